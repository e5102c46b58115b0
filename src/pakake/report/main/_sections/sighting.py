"""The findings and the table of one model's sighting and presence."""

import numpy as np

from pakake._declaring import Fit
from pakake._words.filters import dashes, estimate, number
from pakake._words.macros import paragraph, say
from pakake.fitting._columns import IDENTIFIED
from pakake.report._common.builders import figures_in_brief
from pakake.report._common.naming import model_name
from pakake.report.main._types import SightingFindings
from pakake.report.tag_resight.figures import sighting_rows
from pakake.report.tag_resight.view import View

_MOST = 0.75  # of the pairs of estimates


def sighting_findings(view: View, fit: Fit) -> SightingFindings:
    """From the cells in which some animal was recorded, and that the data identify."""
    rows = sighting_rows(view, fit)
    rows = rows[rows[IDENTIFIED] != 0]
    typical = rows.groupby("seen_by")["q50"].median().sort_values(ascending=False).to_dict()
    paired = rows.set_index(["season", "age_group", "seen_by", "bred"])["q50"].unstack("bred")
    paired = paired.reindex(columns=[0, 1]).dropna()
    pairs, higher = len(paired), int((paired[1] > paired[0]).sum())
    log_odds = view.results.row(fit, "two_tag_log_odds_ratio")
    odds = None if log_odds is None else np.exp(log_odds[["q2.5", "q50", "q97.5"]].astype(float))
    availability = {
        _class_label(row["availability_class"]): row
        for _, row in view.results.rows(fit, "availability").iterrows()
    }

    chip = "a chip alone" if view.variant(fit).model.tag_loss else "a chip"
    marks = {"brand": "a brand", "chip": chip}
    when = "on one day" if max(view.study.effort) > 1 else "in a season"
    seen = f"chance of being seen {when}, for an animal with"
    figures = {f"{seen} {marks.get(mark, mark)}": number(p, 3) for mark, p in typical.items()}
    figures |= {
        f"chance of being present {who}": estimate(row) for who, row in availability.items()
    }
    said = []
    if pairs:
        said.append(say.main.easier_to_see(higher / pairs >= _MOST, higher / pairs <= 1 - _MOST))
    if odds is not None:
        said.append(say.main.second_tag(raises=odds["q2.5"] > 1, lowers=odds["q97.5"] < 1))
        figures["odds ratio of a sighting, with a second tag"] = estimate(odds)
    if pairs:
        figures["comparisons, by season and mark, in which breeders are easier to see"] = (
            f"{higher} of {pairs}"
        )
    return {
        "typical": typical,
        "pairs": pairs,
        "breeders_higher": higher,
        "odds_ratio": odds,
        "availability": availability,
        "finding": paragraph(*said),
        "table": figures_in_brief(say.main.sighting_table(model_name(view.results, fit)), figures),
    }


def _class_label(name: str) -> str:
    ages, *state = dashes(name).split(", ")
    return f"for {state[0]}s of {ages}" if state else f"at {ages}"
