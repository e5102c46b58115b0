"""What a report that is made from the main report's models takes over from it."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from pakake._declaring import Fit
from pakake._words.macros import say
from pakake.report._common.conclusion import Caution, Conclusion, Estimate
from pakake.report._common.fits import variables_that_name_fits
from pakake.report._common.naming import WithRejections
from pakake.report.results import Results

Main = dict[str, Any]  # the content of the main report's answers.json
_SAME = ("trust", "trend", "change", "models", "data", "chance_of_decline")


def fits_that_answer(main: Main) -> list[Fit]:
    """The one that answers, and then its rivals."""
    return [Fit(*name.split("/")) for name in main["models"]]


def variables_of_main(results: Results, main: Main) -> dict[str, Any]:
    """The template variables that name those fits, as the main report does."""
    answering, fits = WithRejections(results, ()), fits_that_answer(main)
    answering.plan = replace(results.plan, fits=fits, notes=[])
    return {**variables_that_name_fits(answering), "notes": [], "answering": fits}


def carried_conclusion(
    results: Results, main: Main, estimates: Sequence[Estimate] = (), own: Sequence[Caution] = ()
) -> Conclusion:
    """With its `own` cautions first, and then every one of the main report's."""
    cautions = list(own)
    if main["trust"] == "unreliable":
        text, headline = say.common.built_on_unreliable(), say.common.built_on_unreliable_headline()
        cautions.append(Caution(text, "unreliable", "", "banner", headline))
    return Conclusion(
        **{key: main[key] for key in _SAME},
        estimates=list(estimates),
        cautions=cautions + [Caution(text) for text in main["cautions"]],
        title=results.settings.title,
        unconverged=[name for name in main["unconverged"] if name in main["models"]],
        chance_of_decline_range=main["chance_of_decline_range"],
        carried_reasons=tuple(main["reasons_for_care"]),
    )
