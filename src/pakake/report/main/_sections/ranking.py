"""How the models of one definition fare: by prediction, and by the checks."""

from pakake._declaring import Fit
from pakake._words.filters import BLANK, number, p_value
from pakake._words.macros import say
from pakake.report._common.grid import Grid
from pakake.report._common.naming import definition_shown, names_of
from pakake.report.main._types import Comparison
from pakake.report.tag_resight import comparison
from pakake.report.tag_resight._shared.types import Ranking
from pakake.report.tag_resight.comparison import Judged
from pakake.report.tag_resight.view import View


def compared(view: View, fits: list[Fit]) -> Comparison:
    """The fits' ranking, with its sentences and its small table."""
    ranking, names = comparison.verdict(view, fits), names_of(view.results)
    best, close = ranking["best"], [names(one.fit) for one in ranking["close"]]
    ranked = say.main.ranking(names(best.fit), close) if close or ranking["worse"] else ""
    fails = best.verdict.headline if best.failed else None
    others = sum(one.fit != best.fit for one in ranking["rejected"])
    in_words = say.main.verdict(ranked, names(best.fit), fails, others)
    return {**ranking, "ranking": ranked, "in_words": in_words, "table": _verdicts(view, ranking)}


def _verdicts(view: View, ranking: Ranking[Judged]) -> Grid:
    standing = {one.fit: "clearly worse" for one in ranking["worse"]}
    standing |= {one.fit: "not clearly worse" for one in ranking["close"]}
    standing[ranking["best"].fit] = "best"
    gains = {m: f"{number(g.elpd)} ({number(g.se)})" for m, g in ranking["inflation"].items()}
    fits = [one.fit for one in ranking["models"]]
    columns = {"Model": list(map(names_of(view.results).label, fits))}
    if len(standing) > 1:
        columns["Predicts"] = [standing.get(fit, "other data") for fit in fits]
    columns["Checks failed"] = [", ".join(one.failed) or "none" for one in ranking["models"]]
    first_numeric = len(columns)
    if gains:
        columns["Gain in elpd from zero inflation (SE)"] = [gains.get(f.model, BLANK) for f in fits]
    rows = [list(row) for row in zip(*columns.values(), strict=True)]
    return Grid(
        None, say.main.verdicts_table(len(standing) > 1), list(columns), rows, first_numeric
    )


def comparison_grid(view: View, definition: str, ranking: Ranking[Judged]) -> Grid:
    """Each model's deviances and elpd."""
    rows = [
        [
            names_of(view.results).label(one.fit),
            number(checks["deviance"], 1),
            p_value(checks["p_value"], checks["replicates"]),
            number(checks["conditional_deviance"]),
            p_value(checks["conditional_p_value"], checks["replicates"]),
            number(checks["elpd_loo"], 1),
            f"{number(behind.elpd, 1)} ({number(behind.se, 1)})" if behind else BLANK,
            number(one.rank),
            number(checks["high_pareto_k"]),
        ]
        for one in ranking["models"]
        for checks, behind in [(one.checks, None if one.rank == 1 else one.behind)]
    ]
    caption = say.main.comparison_table(
        definition_shown(view.results, definition),
        some_are_unranked=any(not one.rank for one in ranking["models"]),
    )
    header = ["Model", "Deviance", "p-value", "Conditional deviance", "p-value", "elpd"]
    header += ["Behind best (SE)", "Rank", "High k"]
    return Grid(f"models/{definition}", caption, header, rows)
