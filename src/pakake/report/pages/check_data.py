"""The page that shows how the export was understood."""

import tempfile
from pathlib import Path
from typing import Any

import pandas as pd

from pakake._words.filters import BLANK, and_list, day_and_month, number, sentence
from pakake._words.macros import say
from pakake.cleaning._study.suspicions import YEAR
from pakake.cleaning.breeders import has_status
from pakake.figures.spec import Figure
from pakake.reading import values
from pakake.reading._tables.spellings import DEAD
from pakake.report._common.grid import Grid
from pakake.report._common.labels import shortened
from pakake.report.document import svg_address, template_folders
from pakake.report.main._sections.classical import classical_tests
from pakake.report.pages._types import Picture
from pakake.report.results import Results

_WORDS: dict[str, dict[Any, str]] = {
    "sex": {"F": "female", "M": "male"},
    "dead": {0: "alive", 1: "dead"},
    "seen": {0: "not seen", 1: "seen"},
    "retagged": {0: "no", 1: "yes"},
    "tags": {0: "no tags", 1: "one tag", 2: "two tags"},
    "mark": dict(enumerate(values.MARKS)),
}


def context(results: Results) -> dict[str, Any]:
    """The variables of the template."""
    records, study = results.cleaned("records"), results.study
    present = records[records["released"] | (records["days_seen"] > 0)]
    present = present.drop_duplicates(["animal_id", "season"])
    cohort = (present["season"] - present["age"]).astype("string").fillna("unknown")
    counts = pd.crosstab(cohort, present["season"]).reindex(columns=study.seasons, fill_value=0)
    rows = [[name, *(f"{n:,}" if n else "" for n in row)] for name, row in counts.iterrows()]
    return {
        "readings": [(reading, _columns(reading)) for reading in results.account["readings"]],
        "not_used": results.account.get("not_used", []),
        "first_faults": _first_faults(results.account["reasons"]),
        "cohort_rows": rows,
        "notes": results.plan.notes + study.notes,
        "pictures": _pictures(results),
        "codes": _codes_grid(results),
        "examples": _examples(results),
        "covariates": _covariates(results),
        "classical": classical_tests(results),
        "sites_and_deaths": _sites_and_deaths(results),
    }


def _sites_and_deaths(results: Results) -> Grid | None:
    """As the models of movement and recoveries read them."""
    records = results.cleaned("records").drop_duplicates(["animal_id", "season"])
    study, columns, said = results.study, {}, []
    if study.sites:
        counts = pd.crosstab(records["season"], records["site"]).reindex(
            study.seasons, fill_value=0
        )
        for site, days in zip(study.sites, zip(*study.site_effort, strict=True), strict=True):
            animals = counts.get(site, 0 * counts.index)
            columns[site] = [f"{n:,} ({d})" for n, d in zip(animals, days, strict=True)]
        said.append(say.check_data.sites_table(study.moves))
    if "found_dead" in records:
        dead = records.groupby("season")["found_dead"].sum().reindex(study.seasons, fill_value=0)
        columns["Found dead"] = list(map(number, dead))
        said.append(say.check_data.deaths_table())
    rows = [list(row) for row in zip(map(str, study.seasons), *columns.values(), strict=True)]
    return Grid("sites-and-deaths", " ".join(said), ["Season", *columns], rows) if columns else None


def _covariates(results: Results) -> Grid:
    kinds = {"season": "a season", "animal": "an animal", "sighting": "an animal in a season"}
    rows = []
    for covariate in results.study.covariates:
        if covariate.span:
            values = "numbers from {:g} to {:g}".format(*covariate.span)
        else:
            unlisted = covariate.n_levels - len(covariate.levels)
            more = f" and {unlisted:,} more" if unlisted > 0 else ""
            values = f"groups: {', '.join(covariate.levels)}{more}"
            values = f"numbers and words: {covariate.mixed}" if covariate.mixed else values
        missing = BLANK if covariate.kind == "sighting" else number(covariate.missing)
        about = [covariate.name, covariate.place, kinds[covariate.kind]]
        rows.append([*about, values, number(covariate.values), missing])
    header = ["Name", "From", "Describes", "Read as", "Values", "Missing"]
    return Grid("covariates", say.check_data.covariates_table(), header, rows, 4)


def _columns(reading: dict[str, Any]) -> Grid:
    rows = [
        [
            column["heading"],
            column["name"] + (f" ({column['how']})" if column["how"] else ""),
            number(column["filled"]),
            " · ".join(shortened(example, 40) for example in column["examples"]),
        ]
        for column in reading["columns"]
    ]
    groups = [f"{name}, {number(animals)}" for name, animals in reading.get("groups", {}).items()]
    caption = say.check_data.columns_table(
        reading["rows"], reading["header_row"], reading["form"], reading["ignored"], groups
    )
    header = ["Your column", "Read as", "Values understood", "First values"]
    return Grid(None, caption, header, rows, 2, 3)


def _first_faults(reasons: list[dict[str, Any]]) -> Grid:
    faults = [line for line in reasons if line["action"] in ("dropped", "corrected")]
    rows = [[sentence(line["reason"]), line["first"], line["value"]] for line in faults]
    caption = say.check_data.faults_table()
    return Grid("faults", caption, ["Reason", "Place", "Value"], rows, 9)


def _pictures(results: Results) -> list[Picture]:
    from pakake.figures.draw import save

    styles = [place / "plots.mplstyle" for place in template_folders(results.config.templates)]
    shown = []
    with tempfile.TemporaryDirectory() as scratch:
        for figure in filter(None, (_days(results), _ages(results))):
            path = Path(scratch) / "figure.svg"
            save(figure, path, [style for style in styles[::-1] if style.exists()], results.stamp)
            address = svg_address(path.read_bytes())
            shown.append(Picture(address=address, alt=figure.alt, caption=figure.caption))
    return shown


def _days(results: Results) -> Figure | None:
    """The year is drawn from the season's start, so fieldwork at both ends has been cut in two."""
    counts = results.account.get("evidence", {}).get("by_day_of_year")
    study = results.settings.study
    if not counts:
        return None
    start = YEAR.get_loc(study.season_start)
    order = [*range(start, len(YEAR)), *range(start)]
    table = pd.DataFrame(counts).iloc[order].assign(day=range(len(YEAR)))
    days = list(YEAR[order])
    field = [days.index(day) for day in study.field_season or ()]
    return Figure(
        "days",
        say.check_data.days_figure(study.season_start, has_field_season=bool(field)),
        "counts",
        table.rename(columns=str.capitalize).melt("Day", var_name="table", value_name="rows"),
        x="Day",
        y="rows",
        xlabel="Day of the season",
        ylabel="Rows",
        panel="table",
        columns=1,
        share_y=False,
        xlim=(-2, len(YEAR) + 1),
        ylim=(0, None),
        ticks={n: day_and_month(day)[:5] for n, day in enumerate(days) if day.endswith("-01")},
        bounds=tuple(field),
    )


def _ages(results: Results) -> Figure | None:
    animals = results.cleaned("animals")
    ages = (animals["marked_season"] - animals["birth_season"]).dropna().astype(int)
    if ages.empty:
        return None
    return Figure(
        "ages",
        say.check_data.ages_figure(unknown=len(animals) - len(ages)),
        "counts",
        ages.value_counts().rename_axis("age").reset_index(),
        x="age",
        y="count",
        xlabel="Age at first marking",
        ylabel="Animals",
        xlim=(-0.6, max(ages.max(), 4) + 0.6),
        ylim=(0, None),
    )


def _codes_grid(results: Results) -> Grid:
    counts: dict[tuple[str, str, str], int] = {}
    for reading in results.account["readings"]:
        for code in reading.get("codes", ()):
            column = f"{code['heading']} ({reading['table']})"
            meaning = _meaning(code["column"], code["meaning"], results)
            key = column, code["text"] or "(blank)", meaning
            counts[key] = counts.get(key, 0) + code["rows"]
    rows = [[*key, number(count)] for key, count in sorted(counts.items(), key=lambda c: c[0][0])]
    caption = say.check_data.codes_table()
    return Grid("codes", caption, ["Column", "Text", "Read as", "Cells"], rows, 3)


def _meaning(column: str, meaning: Any, results: Results) -> str:
    if column == "occasion":
        unseen = "not seen" if meaning.get("searched", True) else "not searched for"
        words = ["found dead" if meaning["dead"] else "seen" if meaning["seen"] else unseen]
        words += [_WORDS["tags"][meaning["tags"]]] if meaning["tags"] is not None else []
        words += [f"at {meaning['site']}"] if meaning.get("site") else []
        status = values.statuses(meaning["status"] or "")
        return "; ".join([*words, *([_meaning("status", status, results)] if status else [])])
    if meaning == "":
        return "not recorded"
    if column == "status":
        definitions = results.config.breeder_definitions.items()
        under = [name for name, own in definitions if has_status(pd.Series([meaning]), own).item()]
        if DEAD & set(meaning.split("|")):
            return "dead"
        return f"a breeder, by the definition {and_list(under)}" if under else "not a breeder"
    if column == "site":
        sites = results.settings.study.sites or [meaning]
        return "a study site" if values.fold(meaning) in map(values.fold, sites) else "another site"
    return _WORDS.get(column, {}).get(meaning, str(meaning))


def _examples(results: Results) -> list[tuple[Grid, Grid]]:
    """For a few animals, her rows as they were typed and the history that was made of them."""
    definition, examples = next(iter(results.config.breeder_definitions)), []
    histories = results.tables.histories(definition)
    seen = "Days seen" if max(results.study.effort) > 1 else "Seen"
    header = ["Season", "Age", seen, "Tags", "Mark", f"Breeder ({definition})", ""]
    for animal, rows in results.account.get("evidence", {}).get("examples", {}).items():
        own = histories[histories["animal_id"] == animal]
        own = own.assign(found_dead=own.get("found_dead", False), site=own.get("site", None))
        recorded = own[own["released"] | (own["days_seen"] > 0) | own["found_dead"]]
        history = [
            [
                str(row.season),
                *map(number, (row.age, row.days_seen, row.tags)),
                row.mark,
                BLANK if pd.isna(row.bred) else "yes" if row.bred else "no",
                ("released" if row.released else "")
                + ("found dead" if row.found_dead else "")
                + (f" at {row.site}" if pd.notna(row.site) else ""),
            ]
            for row in recorded.itertuples()
        ]
        typed = Grid(None, say.check_data.rows_table(animal), ["Place", "Cells"], rows, 9)
        made = Grid(None, say.check_data.history_table(animal), header, history, 1, 4)
        examples.append((typed, made))
    return examples
