"""The sentences and small tables of the main report's results."""

from typing import Any

from pakake.report._first_page.tag_resight import seasons_in_words
from pakake.report._tables.grid import Grid
from pakake.report.tag_resight.view import View
from pakake.report.wording import BLANK, and_list, chance, estimate, number, p_value, sentence

_SUBJECTS = {"survival": "survival", "breeding": "the chance of breeding next season"}


def ranking(view: View, found: dict[str, Any]) -> str:
    names = view.results._names
    worse, close = ([f"the {names(j.fit)}" for j in found[kind]] for kind in ("worse", "close"))
    if not (worse or close):
        return ""
    parts = [f"clearly better than {and_list(worse)}"] * bool(worse)
    parts += [f"not clearly better than {and_list(close, 'or')}"] * bool(close)
    return f"The {names(found['best'].fit)} predicts best. It is {', but '.join(parts)}."


def verdict(view: View, found: dict[str, Any]) -> str:
    names = view.results._names
    said = [ranking(view, found)]
    if gains := found["inflation"]:
        each = (
            f"{'raises' if gain.elpd > 0 else 'lowers'} the elpd of the {names(model)} by "
            f"{number(abs(gain.elpd))} (SE {number(gain.se)})"
            for model, gain in gains.items()
        )
        said.append(f"Zero inflation {and_list(each)}.")
    alike: dict[str, list[str]] = {}
    for one in found["rejected"]:
        alike.setdefault(one.verdict.headline, []).append(f"the {names(one.fit)}")
    for how, models in alike.items():
        said.append(
            sentence(f"{and_list(models)} {how.replace('fails', 'fail', len(models) > 1)}.")
        )
    if accepted := [f"the {names(one.fit)}" for one in found["accepted"]]:
        said.append(f"No check rejects {and_list(accepted, 'or')}.")
    return " ".join(filter(None, said))


def extremes(rate: str, found: dict[str, Any]) -> str:
    """Follows 'In the ... model,'."""
    means = sorted((one for one in found["means"] if one[1] is not None), key=lambda m: m[1]["q50"])
    if len(means) < 2:
        return f"{_SUBJECTS[rate]} is {estimate(means[0][1] if means else None)}"
    return (
        f"{_SUBJECTS[rate]} is estimated to be highest for {means[-1][0].who}, and lowest for"
        f" {means[0][0].who}"
    )


def details(rate: str, found: dict[str, Any]) -> str:
    said = []
    if contrast := found["contrast"]:
        group, direction = contrast["group"], contrast["direction"]
        subject = f"At age {group.age_label} it" if group.ages else "It"
        how = (
            f"{direction} for breeders than for"
            if direction
            else "not clearly different for breeders and"
        )
        sure = chance(contrast["chance_higher"])
        said.append(
            f"{subject} is {how} non-breeders (the chance that breeders' is higher is {sure})."
        )
    for line in found["slopes"]:
        trend = f"{line['trend']} with age" if line["trend"] else "shows no clear trend with age"
        said.append(f"For adult {line['who']} it {trend}.")
    seasons = seasons_in_words(rate, found["years"])
    return " ".join(said + (seasons or ["No season stands out clearly."] * bool(found["years"])))


def rates_grid(name: str, rates: dict[str, Any]) -> Grid:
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
    rows = [[who, *(row.get(rate, BLANK) for rate in rates)] for who, row in cells.items()]
    caption = f"The {name}: rates averaged over seasons, with 95% intervals."
    return Grid(None, caption, ["", *map(sentence, rates)], rows)


def sighting_grid(found: dict[str, Any], tag_loss: bool, daily: bool) -> Grid:
    marks = {"brand": "a brand", "chip": "a chip" + " alone" * tag_loss}
    seen = f"Seen {'on one day' if daily else 'in a season'}, with"
    rows = [[f"{seen} {marks.get(m, m)}", number(p, 3)] for m, p in found["typical"].items()]
    rows += [[f"Present, {who}", estimate(row)] for who, row in found["availability"].items()]
    caption = "Sighting and presence. Each chance of a sighting is the middle one of those drawn."
    return Grid(None, caption, ["Chance of being", "Estimate"], rows)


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
