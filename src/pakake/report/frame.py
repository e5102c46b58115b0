"""What every report says about its data, convergence and provenance."""

import datetime
from pathlib import Path
from typing import Any

import pandas as pd
import yaml
from markdown_it import MarkdownIt
from markupsafe import Markup

from pakake import convergence
from pakake._words.filters import BLANK, number, sentence
from pakake._words.macros import say
from pakake.provenance import software
from pakake.reading.text_files import decode
from pakake.report._common import builders
from pakake.report._common.answers import idle_seasons
from pakake.report._common.fits import variables_that_name_fits
from pakake.report._common.grid import Grid, prior_note
from pakake.report._common.verdict import Verdict
from pakake.report.results import Results
from pakake.study import ONE_OCCASION


def data_context(results: Results) -> dict[str, Any]:
    """The template variables of every report and page, which need only the cleaned data."""
    return {
        "config": results.config,
        "settings": results.settings,
        "study": results.study,
        "account": results.account,
        "rows_read": say.common.rows_read(results.account["rows_by_table"]),
        "simulated": results.study.simulated,
        "ledger_file": results.layout.scope + "cleaning/ledger.csv",
        "season_rows": _seasons(results),
        "idle_seasons": idle_seasons(results.study),
        "cleaning_table": _cleaning(results),
        "date": datetime.date.today().isoformat(),
        "software": software(),
    }


def fits_context(results: Results) -> dict[str, Any]:
    """The template variables that every report has once its models are fitted."""
    layout = results.layout
    configuration = results.config.model_dump(mode="json")
    return variables_that_name_fits(results) | {
        "alarms": [],
        "judge": Verdict,
        "phrases": builders,
        "discussion": _discussion(results.settings.discussion),
        "prior_note": prior_note(),
        "max_rhat": convergence.MAX_RHAT,
        "min_ess": convergence.MIN_ESS_BULK,
        "notes": results.plan.notes + results.study.notes,
        "inputs": results.inputs,
        "sampling_software": _sampling_software(results),
        "configuration": yaml.safe_dump(
            configuration, sort_keys=False, allow_unicode=True, default_flow_style=None
        ),
        "configuration_file": layout.link(f"{layout.figures(results.name)}/provenance.json"),
    }


def _sampling_software(results: Results) -> list[str]:
    """The versions that the fits' jobs had, if any differs from that here, as under conda."""
    own, theirs = _versions(software()), set[str]()
    for fit in results.plan.fits:
        theirs |= _versions(results.provenance(fit))
    return [] if theirs <= own else sorted(theirs)


def _versions(provenance: dict[str, Any]) -> set[str]:
    named = {"Python": provenance["python"], **provenance["packages"]}
    return {f"{name} {version}" for name, version in named.items() if version[:1].isdigit()}


def _cleaning(results: Results) -> Grid:
    reasons = results.account["reasons"]
    rows = [[one["action"], sentence(one["reason"]), number(one["rows"])] for one in reasons]
    return Grid("cleaning", say.common.cleaning_table(), ["Action", "Reason", "Rows"], rows, 2)


def _seasons(results: Results) -> list[list[str]]:
    records, study = results.cleaned("records"), results.study
    released = records[records["released"] & (records["segment"] == 0)]
    seen = records[~records["released"] & (records["days_seen"] > 0)]
    counts = pd.DataFrame(index=study.seasons)
    counts["effort"] = study.effort
    counts["released"] = released["season"].value_counts()
    counts["seen"] = seen["season"].value_counts()
    counts["days"] = seen.groupby("season")["days_seen"].sum()
    rows = [[str(season), *map(number, row)] for season, row in counts.fillna(0).iterrows()]
    if study.effort_source == ONE_OCCASION:  # nothing can be resighted in the first season
        rows[0][1] = BLANK
    return rows


def _discussion(path: str | None) -> Markup:
    """Any HTML in it stays text, and a picture becomes a link. Its headings become subheadings."""
    if not path:
        return Markup("")
    markdown = MarkdownIt("commonmark", {"html": False}).enable("table").disable("image")
    tokens = markdown.parse(decode(Path(path), None)[0])
    if (
        tokens[1:]
        and tokens[0].type == "heading_open"
        and tokens[1].content.lower() == "discussion"
    ):
        tokens = tokens[3:]
    headings = [token for token in tokens if token.type in ("heading_open", "heading_close")]
    top = min((token.tag for token in headings), default="")
    for token in headings:
        token.tag = "h3" if token.tag == top else "h4"
    return Markup(markdown.renderer.render(tokens, markdown.options, {}))
