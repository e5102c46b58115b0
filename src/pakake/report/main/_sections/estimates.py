"""The findings and small tables of one model's survival and breeding."""

from dataclasses import replace

from pakake._declaring import Fit
from pakake._words.filters import BLANK, chance, estimate, sentence
from pakake._words.macros import say
from pakake.report._common.deciding import SURE
from pakake.report._common.grid import Grid, is_identified
from pakake.report._common.naming import model_name
from pakake.report.main._former import details
from pakake.report.main._types import Contrast, ModelFindings, RateFindings, Slope
from pakake.report.tag_resight._first_page.seasons import standouts, year_effects
from pakake.report.tag_resight._shared.answering import Answering
from pakake.report.tag_resight._shared.types import Standout
from pakake.report.tag_resight.findings import excludes_zero
from pakake.report.tag_resight.view import Group, View


def model_findings(answering: Answering, fit: Fit) -> ModelFindings:
    """Only the model that answers spans the rivals, and names the seasons that stand out."""
    view, answers = answering.view, fit == answering.fit
    own, name = answering if answers else Answering(view, fit), model_name(view.results, fit)
    rates = {
        rate: _rate_findings(own, rate, standouts(own, rate) if answers else [])
        for rate in view.rates(fit)
        if view.groups(fit, rate)
    }
    return {
        "fit": fit,
        "label": view.variant(fit).label,
        "rates": rates,
        "table": _rates_grid(name, rates, own.spanned),
        "patterns": _patterns_grid(name, rates),
    }


def _rate_findings(answering: Answering, rate: str, seasons: list[Standout]) -> RateFindings:
    """The extremes often rest on a few old animals, so they serve only without breeders."""
    view, fit = answering.view, answering.fit
    groups = view.groups(fit, rate)
    means = [(group, answering.mean(group)) for group in groups]
    identified = [(g.who, row) for g, row in means if row is not None and is_identified(row)]
    extremes = say.main.extremes(rate, sorted(identified, key=lambda one: one[1]["q50"]))
    contrast, slopes = _contrast(view, fit, groups), _slopes(view, fit, rate)
    finding = sentence(say.main.contrast(rate, contrast) if contrast else extremes)
    years = year_effects(view, fit, rate)
    return {
        "means": means,
        "standouts": seasons,
        "contrast": contrast,
        "years": years,
        "slopes": slopes,
        "finding": finding,
        "extremes": extremes,
        "details": details(rate, finding, contrast, slopes, years),
    }


def _contrast(view: View, fit: Fit, groups: list[Group]) -> Contrast | None:
    """Breeders against non-breeders, at the youngest age shown for both."""
    group = next((group for group in groups if group.bred), None)
    if group is None:
        return None
    means = (view.mean(fit, replace(group, bred=bred)) for bred in (0, 1))
    if not all(row is None or is_identified(row) for row in means):
        return None
    draws = view.rate_draws(fit, group)
    higher = float((draws.sel(bred=1) > draws.sel(bred=0)).mean())
    return {
        "group": group,
        "chance_higher": higher,
        "direction": "higher" if higher > SURE else "lower" if higher < 1 - SURE else None,
    }


def _slopes(view: View, fit: Fit, rate: str) -> list[Slope]:
    if view.variant(fit).model.age != "linear":
        return []
    rows = {
        who: view.results.row(fit, "coefficient", term=f"{rate}, {state}, age")
        for who, state in zip(view.states(fit), ("non-breeder", "breeder"), strict=False)
    }
    return [
        Slope(
            who=who,
            slope=row,
            trend=None if not excludes_zero(row) else "rises" if row["q50"] > 0 else "falls",
        )
        for who, row in rows.items()
        if row is not None
    ]


def _rates_grid(name: str, rates: dict[str, RateFindings], spanned: str) -> Grid:
    each = rates.items()
    cells = [(sentence(group.who), r, row) for r, own in each for group, row in own["means"]]
    slope, sd = "Slope with age, {} (logit scale)", "SD of the year effect, {} (logit scale)"
    cells += [(slope.format(o["who"]), r, o["slope"]) for r, own in each for o in own["slopes"]]
    cells += [(sd.format(o["who"]), r, o["sd"]) for r, own in each for o in own["years"]]
    shown = [(label, rate, estimate(row)) for label, rate, row in cells]
    return _by_rate(say.main.rates_table(name, spanned), shown, list(rates))


def _patterns_grid(name: str, rates: dict[str, RateFindings]) -> Grid | None:
    """What differs clearly: between breeding states, with age, and among seasons."""
    cells = []
    for rate, own in rates.items():
        if contrast := own["contrast"]:
            group, sure = contrast["group"], chance(contrast["chance_higher"])
            ages = f", at age {group.age_label}" if group.ages else ""
            cells.append((f"Probability that breeders have the higher rate{ages}", rate, sure))
        for line in own["slopes"]:
            trend = line["trend"] or "none is clear"
            cells.append((f"Trend with age, adult {line['who']}", rate, trend))
        for year in own["standouts"]:
            seasons = say.main.seasons_cell(rate, year["low"], year["high"])
            cells.append((f"Seasons that stand out, {year['who']}", rate, seasons))
    caption = say.main.patterns_table(name, has_breeding="breeding" in rates)
    return replace(_by_rate(caption, cells, list(rates)), numeric=len(rates) + 1) if cells else None


def _by_rate(caption: str, cells: list[tuple[str, str, str]], rates: list[str]) -> Grid:
    """Each cell is a row's label, a rate, and what to show there."""
    by_label: dict[str, dict[str, str]] = {}
    for label, rate, text in cells:
        by_label.setdefault(label, {})[rate] = text
    rows = [[label, *(row.get(rate, BLANK) for rate in rates)] for label, row in by_label.items()]
    return Grid(None, caption, ["", *map(sentence, rates)], rows)
