"""The sentences and small tables of the main report's results."""

from dataclasses import replace
from itertools import compress
from typing import Any

from pakake.report._common.builders import figures_in_brief
from pakake.report._common.grid import Grid
from pakake.report.tag_resight._first_page.seasons import seasons_in_words
from pakake.report.tag_resight.view import View
from pakake.report.wording import (
    BLANK,
    _is_identified,
    chance,
    estimate,
    number,
    p_value,
    sentence,
    spans,
)

_SUBJECTS = {"survival": "survival", "breeding": "the chance of breeding next season"}
_MOST = 0.75


def ranking(view: View, found: dict[str, Any]) -> str:
    names, close = view.results._names, found["close"]
    if not (found["worse"] or close):
        return ""
    best = f"The {names(found['best'].fit)} predicts"
    if not close:
        return f"{best} clearly best."
    others = f"the {names(close[0].fit)}" if len(close) == 1 else f"{len(close)} others"
    return f"{best} best, but not clearly better than {others}."


def verdict(view: View, found: dict[str, Any]) -> str:
    best, rejected, ranked = found["best"], found["rejected"], ranking(view, found)
    it = "it" if ranked else f"the {view.results._names(best.fit)}"
    others = sum(one.fit != best.fit for one in rejected)
    also = "one other model" if others == 1 else f"{others} other models"
    if best.failed:
        checked = f"{it} {best.verdict.headline}" + f", and checks reject {also}" * bool(others)
    else:
        checked = f"no check rejects {it}" + f", though they reject {also}" * bool(others)
    return f"{ranked} {sentence(checked)}.".strip()


def verdict_grid(view: View, found: dict[str, Any]) -> Grid:
    standing = {one.fit: "clearly worse" for one in found["worse"]}
    standing |= {one.fit: "not clearly worse" for one in found["close"]}
    standing[found["best"].fit] = "best"
    gains = {m: f"{number(g.elpd)} ({number(g.se)})" for m, g in found["inflation"].items()}
    columns = {
        "Model": [view.results._names.label(one.fit) for one in found["models"]],
        "Predicts": [standing.get(one.fit, "other data") for one in found["models"]],
        "Checks failed": [", ".join(one.failed) or "none" for one in found["models"]],
        "Gain in elpd from zero inflation (SE)": [
            gains.get(one.fit.model, BLANK) for one in found["models"]
        ],
    }
    shown = [True, len(standing) > 1, True, bool(gains)]
    header = list(compress(columns, shown))
    rows = [list(row) for row in zip(*(columns[name] for name in header), strict=True)]
    return Grid(None, "How each model fares.", header, rows, len(header) - bool(gains))


def extremes(rate: str, found: dict[str, Any]) -> str:
    """Follows 'In the ... model,'."""
    means = [one for one in found["means"] if one[1] is not None and _is_identified(one[1])]
    means.sort(key=lambda one: one[1]["q50"])
    if not means:
        return f"{_SUBJECTS[rate]} is not identified by these data"
    if len(means) < 2:
        return f"{_SUBJECTS[rate]} is {estimate(means[0][1])}"
    highest, lowest = means[-1][0].who, means[0][0].who
    return f"{_SUBJECTS[rate]} is estimated to be highest for {highest}, and lowest for {lowest}"


def finding(rate: str, found: dict[str, Any]) -> str:
    """The extremes often rest on a few old animals, so they serve only without breeders."""
    if not (contrast := found["contrast"]):
        return sentence(extremes(rate, found))
    group, direction = contrast["group"], contrast["direction"]
    how = (
        f"{direction} for breeders than for"
        if direction
        else "not clearly different for breeders and"
    )
    ages = f"at age {group.age_label} " * bool(group.ages)
    return sentence(f"{ages}{_SUBJECTS[rate]} is {how} non-breeders")


def details(rate: str, found: dict[str, Any]) -> str:
    """What `patterns_grid` tabulates, as prose for a user's template."""
    said = []
    if contrast := found["contrast"]:
        sure = chance(contrast["chance_higher"])
        said.append(f"{finding(rate, found)} (the chance that breeders' is higher is {sure}).")
    for line in found["slopes"]:
        trend = f"{line['trend']} with age" if line["trend"] else "shows no clear trend with age"
        said.append(f"For adult {line['who']} it {trend}.")
    seasons = seasons_in_words(rate, found["years"])
    return " ".join(said + (seasons or ["No season stands out clearly."] * bool(found["years"])))


def rates_grid(name: str, rates: dict[str, Any], spanned: str) -> Grid:
    cells: dict[str, dict[str, str]] = {}
    for kind, label, key in (
        ("means", "", ""),
        ("slopes", "Slope with age, {} (logit scale)", "slope"),
        ("years", "SD of the year effect, {} (logit scale)", "sd"),
    ):
        for rate, found in rates.items():
            for one in found[kind]:
                who, row = (label.format(one["who"]), one[key]) if key else (one[0].who, one[1])
                cells.setdefault(sentence(who), {})[rate] = estimate(row)
    caption = f"The {name}: rates averaged over seasons, with 95% intervals.{spanned}"
    return _by_rate(caption, cells, rates)


def patterns_grid(name: str, rates: dict[str, Any]) -> Grid | None:
    """What differs clearly: between breeding states, with age, and among seasons."""
    cells: dict[str, dict[str, str]] = {}
    for rate, found in rates.items():
        said = {}
        if contrast := found["contrast"]:
            group, sure = contrast["group"], chance(contrast["chance_higher"])
            ages = f", at age {group.age_label}" * bool(group.ages)
            said[f"Chance that breeders' is the higher{ages}"] = sure
        for line in found["slopes"]:
            said[f"Trend with age, adult {line['who']}"] = line["trend"] or "none is clear"
        for year in found["standouts"]:
            when = "in" if rate == "breeding" else "after"
            ways = [f"{way} {when} {spans(year[way])}" for way in ("low", "high") if year[way]]
            said[f"Seasons that stand out, {year['who']}"] = "; ".join(ways) or "none"
        for what, words in said.items():
            cells.setdefault(what, {})[rate] = words
    caption = f"Patterns in the rates of the {name}."
    caption += " Breeders are those of the season before." * ("breeding" in rates)
    return replace(_by_rate(caption, cells, rates), numeric=len(rates) + 1) if cells else None


def _by_rate(caption: str, cells: dict[str, dict[str, str]], rates: dict[str, Any]) -> Grid:
    rows = [[who, *(row.get(rate, BLANK) for rate in rates)] for who, row in cells.items()]
    return Grid(None, caption, ["", *map(sentence, rates)], rows)


def sighting(found: dict[str, Any]) -> str:
    said = []
    if pairs := found["pairs"]:
        share = found["breeders_higher"] / pairs
        who = "Breeders" if share >= _MOST else "Non-breeders" if share <= 1 - _MOST else ""
        said.append(
            f"{who} are mostly the easier to see."
            if who
            else "Neither breeders nor non-breeders are consistently easier to see."
        )
    if (odds := found["odds_ratio"]) is not None:
        effect = "raises" if odds["q2.5"] > 1 else "lowers" if odds["q97.5"] < 1 else ""
        said.append(f"A second tag {effect or 'has no clear effect on'} the chance of a sighting.")
    return " ".join(said)


def sighting_grid(name: str, found: dict[str, Any], tag_loss: bool, daily: bool) -> Grid:
    marks = {"brand": "a brand", "chip": "a chip" + " alone" * tag_loss}
    seen = f"seen {'on one day' if daily else 'in a season'}, with"
    figures = {f"{seen} {marks.get(m, m)}": number(p, 3) for m, p in found["typical"].items()}
    figures |= {f"present, {who}": estimate(row) for who, row in found["availability"].items()}
    if found["odds_ratio"] is not None:
        figures["odds ratio of a sighting, with a second tag"] = estimate(found["odds_ratio"])
    if found["pairs"]:
        higher = f"{found['breeders_higher']} of {found['pairs']}"
        figures["estimates in which breeders are the easier to see"] = higher
    caption = (
        f"Sighting and presence in the {name}. Each chance of a sighting is the median over "
        "seasons and kinds of animal."
    )
    return figures_in_brief(caption, figures)


def tag_loss_grid(tags: dict[str, Any], whose: str = "") -> Grid:
    lost = {(1, 0): "a lone tag", (2, 1): "one of two", (2, 0): "both of two"}
    rows = {f"loss of {what}": (tags["rates"][change], 2) for change, what in lost.items()}
    caption = f"The chance of loss in a year. {whose}".strip()
    if tags["excess_both"] is not None:
        rows["excess loss of both"] = (tags["excess_both"], 3)
        rows["excess loss of one"] = (tags["excess_one"], 3)
        caption += " An excess is over what independent loss at a lone tag's rate would give."
    return figures_in_brief(
        caption, {what: estimate(*one) for what, one in rows.items() if one[0] is not None}
    )


def curves_grid(name: str, curves: list[dict[str, Any]]) -> Grid:
    rows = [
        [sentence(f"{curve['rate']} of {curve['who']}")]
        + [
            cell
            for end in ("peak", "oldest")
            for cell in (number(curve[end]["age"]), estimate(curve[end]))
        ]
        for curve in curves
    ]
    header = ["Rate", "Highest at age", "Estimate there", "Oldest age", "Estimate there"]
    return Grid(None, f"The {name}, which predicts best of the exploratory ones.", header, rows)


def tags_grid(view: View, tables: dict[str, Any]) -> Grid | None:
    if not tables:
        return None
    changes = [
        change for change, row in next(iter(tables.values()))["rates"].items() if row is not None
    ]
    rows = [[*map(str, c), *(estimate(t["rates"][c]) for t in tables.values())] for c in changes]
    definition = f", under the {view.lead.definition} definition" * view.variant(view.lead).breeding
    caption = (
        "The chance of each number of tags, given the number a season earlier: medians and 95% "
        f"intervals from each model{definition}."
    )
    header = ["Tags before", "Tags after", *map(view.results._names.label, tables)]
    return Grid("tags", caption, header, rows, 0)


def comparison_grid(view: View, definition: str, found: dict[str, Any]) -> Grid:
    rows = [
        [
            view.results._names.label(one.fit),
            number(checks["deviance"], 1),
            p_value(checks["p_value"], checks["replicates"]),
            number(checks["conditional_deviance"]),
            p_value(checks["conditional_p_value"], checks["replicates"]),
            number(checks["elpd_loo"], 1),
            (
                f"{number(one.behind.elpd, 1)} ({number(one.behind.se, 1)})"
                if (one.rank or 0) > 1
                else BLANK
            ),
            number(one.rank),
            number(checks["high_pareto_k"]),
        ]
        for one in found["models"]
        for checks in [one.checks]
    ]
    under = f", under the {definition} definition" * view.variant(view.lead).breeding
    caption = (
        f"Mean deviances with their p-values, and leave-one-animal-out ranks{under}. The last "
        "column counts animals with Pareto k above 0.7, whose share of elpd is unreliable."
        + " Only models of the same data are ranked."
        * any(not one.rank for one in found["models"])
    )
    header = ["Model", "Deviance", "p-value", "Conditional deviance", "p-value", "elpd"]
    return Grid(
        f"models/{definition}", caption, [*header, "Behind best (SE)", "Rank", "High k"], rows
    )


def truth_grid(kinds: list[dict[str, Any]]) -> Grid:
    rows = [
        [sentence(k["kind"]), number(k["n"]), number(k["covered"]), number(k["error"], 3)]
        for k in kinds
    ]
    header = ["Rates", "Estimated", "Covered", "Mean of median minus truth"]
    return Grid("truth", "Coverage and error of the estimates.", header, rows)
