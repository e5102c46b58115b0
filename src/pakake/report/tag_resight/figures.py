"""Figures that more than one report draws."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from pakake._declaring import Fit
from pakake._words.filters import sentence
from pakake._words.macros import say
from pakake.cleaning.breeders import has_status
from pakake.config._declarations.rates import FORMULA_RATES
from pakake.figures.spec import INTERVAL, Figure
from pakake.fitting._columns import IDENTIFIED
from pakake.report._common.drawings import has_open_points
from pakake.report.tag_resight._shared.answering import Answering
from pakake.report.tag_resight._shared.summaries import summary_rows
from pakake.report.tag_resight.view import View

RATE_LABELS = {rate: FORMULA_RATES[rate].axis for rate in ("survival", "breeding")}
# For a user's own figures. The reports take these from reports/words/tag_resight.txt.
RATE_PHRASES = {
    "survival": "Survival to the next season",
    "breeding": "Breeding in the next season",
}
PROBABILITY = (0.0, 1.02)
_SEEN_BY = ("brand", "chip", "one tag", "two tags", "tags")


def sighting_rows(view: View, fit: Fit, stratum: dict[str, str] | None = None) -> pd.DataFrame:
    """Sighting probabilities of the cells in which some animal was recorded.

    They are for the `stratum`, or else the first level of each covariate; and by season if they
    vary by season.
    """
    model, records = view.variant(fit).model, view.results.cleaned("records")
    seen = records[(records["days_seen"] > 0) & ~records["released"]]
    seen_by = seen["mark"].replace("tag", "tags")
    if model.tag_loss:
        by_count = seen["tags"].map({0: "chip", 1: "one tag", 2: "two tags"})
        seen_by = by_count.where(seen["mark"] != "brand", "brand")
    statuses = view.study.definitions[fit.definition].statuses
    cells = pd.DataFrame({"seen_by": seen_by, "bred": 1 * has_status(seen["statuses"], statuses)})
    if model.resighting != "constant":
        cells["season"] = seen["season"]
    if model.resighting == "season_age":
        first = model.age_classes[0]
        cells["age_group"] = np.where(seen["age"] >= first, f"{first}+", f"0-{first - 1}")
    rows = view.results.rows(fit, "sighting", **stratum or {})
    rows = rows.dropna(subset="season") if rows["season"].notna().any() else rows
    return rows.merge(cells.dropna().drop_duplicates())


def sighting_figures(view: View, fit: Fit, key: str = "sighting") -> Iterator[Figure]:
    """A figure of sighting probabilities for each kind of mark that was seen, under this `key`."""
    rows, model = sighting_rows(view, fit), view.variant(fit).model
    daily = max(view.study.effort) > 1
    states = tuple(map(sentence, view.states(fit)))
    rows["state"] = [states[bred] for bred in rows["bred"]]
    rows["ages"] = "Age " + rows["age_group"].str.replace("-", "–")
    by_season, by_age = bool(rows["season"].notna().any()), model.resighting == "season_age"
    seasons = view.study.seasons
    for seen_by in _SEEN_BY:
        values = rows[rows["seen_by"] == seen_by].sort_values(["age_group", "bred", "season"])
        if values.empty:
            continue
        caption = say.tag_resight.sighting_figure(
            seen_by,
            has_tag_loss=bool(model.tag_loss),
            is_daily=daily,
            is_by_season=by_season,
            has_zero_inflation=model.zero_inflation,
            source=view.named(fit, of_sighting=True),
            has_open_points=has_open_points(values),
        )
        yield Figure(
            f"{key}/{seen_by}",
            caption,
            "intervals",
            values[["season", "ages", "state", *INTERVAL, IDENTIFIED]],
            x="season" if by_season else "state",
            xlabel="Season" if by_season else "Breeding state" if len(states) > 1 else "Group",
            ylabel="Daily sighting probability" if daily else "Sighting probability",
            series="state" if len(states) > 1 else None,
            styles=states if len(states) > 1 else (),
            panel="ages" if by_age else None,
            columns=1,
            xlim=(seasons[1] - 0.6, seasons[-1] + 0.6) if by_season else None,
            ylim=(
                (max(rows["q2.5"].min() * 0.7, 1e-5), min(1.4 * rows["q97.5"].max(), 1))
                if daily
                else PROBABILITY
            ),
            log_y=daily,
        )


def growth_figure(view: View, fit: Fit) -> Iterator[Figure]:
    """The growth rate by season, if the fit has one that varies."""
    rows = summary_rows(view.results, fit, "growth_rate")
    answering = Answering(view, fit)
    if answering.has_growth and answering.varies_by_season:
        below = summary_rows(view.results, fit, "growth_rate_below_1")["mean"].to_numpy()
        yield Figure(
            "growth",
            say.tag_resight.growth_figure(view.named(fit), has_open_points(rows)),
            "intervals",
            rows[["season", *INTERVAL]].assign(chance_below_1=below).join(rows[IDENTIFIED]),
            x="season",
            xlabel="Season at the start of the interval",
            ylabel="Growth rate",
            reference=1,
            first_style=2,
        )
