"""Decide the trust and the trend. docs/reports.md states these rules."""

from collections.abc import Iterable, Iterator
from typing import get_args

from pakake._declaring import Fit
from pakake.report._first_page.conclusion import Caution, Conclusion, Estimate, Trend, Trust
from pakake.report._verdict import Verdict, p_values_of
from pakake.report.results import Results
from pakake.tables import data_label

GROWTH = "growth_rate"
_SURE = 0.975


def conclude(
    results: Results,
    fit: Fit,
    estimates: Iterable[Estimate],
    cautions: Iterable[Caution] = (),
    chance_of_decline: float | None = None,
) -> Conclusion:
    """`fit` gives the answers. The cautions that any fit can have are added to the report's own."""
    estimates, every = list(estimates), [*_of_the_fit(results, fit), *cautions]
    every.sort(key=lambda caution: get_args(Trust).index(caution.trust))
    trust = every[0].trust if every else "checked"
    partly = "partly " * bool(results.study.simulated and results.settings.data.published)
    return Conclusion(
        trust=trust,
        trend=None if chance_of_decline is None else _trend(trust, chance_of_decline, estimates),
        chance_of_decline=chance_of_decline,
        models=[fit.name],
        estimates=estimates,
        cautions=every,
        title=results.settings.title,
        data=partly + data_label(results.study.simulated),
        unconverged=[one.name for one in results.plan.fits if results.convergence(one).problems],
    )


def verdict_of(results: Results, fit: Fit) -> Verdict:
    checks = results.checks(fit)
    model = results.provenance(fit)["configuration"]["model"]
    tried = [f"{key}: {str(value).lower()}" for key, value in model.items()]
    return Verdict(p_values_of(checks), checks["replicates"], tried)


def warnings_of(results: Results, fit: Fit) -> list[str]:
    """Signs that it is misleading, though it may have converged and pass its checks."""
    return results.provenance(fit).get("warnings", [])


def _of_the_fit(results: Results, fit: Fit) -> Iterator[Caution]:
    name = results._names(fit)
    if problems := results.convergence(fit).problems:
        text = f"The {name} has not converged: {'; '.join(problems)}."
        yield Caution(text, "unreliable", "the fit has not converged", "elsewhere")
    for warning in warnings_of(results, fit):
        because, headline = "a state of the model has emptied", f"Do not rely on the {name}."
        yield Caution(warning, "unreliable", because, "banner", headline)
    for warning in results.study.warnings:
        yield Caution(warning, "with_care", "the data may have been misread", "elsewhere")
    if (verdict := verdict_of(results, fit)).failed:
        text = (
            f"The {name} {verdict.headline}, so its estimates may be biased or too precise. "
            f"{verdict.advice}"
        )
        yield Caution(text, "with_care", f"the model {verdict.headline}")


def _trend(trust: Trust, chance_of_decline: float, estimates: list[Estimate]) -> Trend:
    if trust == "unreliable":
        return "unclear"
    groups = [one for one in estimates if one.quantity == GROWTH and one.group]
    if any(up.low > down.high and up.median > 1 > down.median for up in groups for down in groups):
        return "mixed"
    if max(chance_of_decline, 1 - chance_of_decline) <= _SURE:
        return "unclear"
    return "declining" if chance_of_decline > 0.5 else "growing"
