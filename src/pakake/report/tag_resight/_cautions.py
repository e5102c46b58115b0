"""What a reader must know before she uses a tag-resight fit's answers."""

from collections.abc import Iterator

from pakake._declaring import Fit
from pakake.report._first_page import counts
from pakake.report._first_page.conclusion import Caution, Conclusion, Estimate
from pakake.report._first_page.deciding import GROWTH, conclude
from pakake.report._parts import prior_mark
from pakake.report.tag_resight import _estimates
from pakake.report.tag_resight.view import View
from pakake.tag_resight._marks import other_marks_tell


def conclusion_of(view: View, fit: Fit, *more: Caution) -> Conclusion:
    cautions = [*more, *_of_marks(view, fit), *_of_sexes(view, fit), *_of_growth(view, fit)]
    decline = _estimates.chance_of_decline(view, fit)
    return conclude(view.results, fit, _estimates.estimates(view, fit), cautions, decline)


def _of_marks(view: View, fit: Fit) -> Iterator[Caution]:
    tag_loss = view.variant(fit).model.tag_loss
    if tag_loss == "independent":
        yield Caution(
            "Each tag is assumed to be lost independently. If both tend to go together, survival "
            "and growth are higher than shown."
        )
    elif tag_loss and not other_marks_tell(view.study):
        yield Caution(
            "With too few brands or chips, losing both tags looks just like dying, so survival and "
            "growth rest on the prior. More draws will not help. Set tag_loss to independent.",
            "unreliable",
            "death cannot be told from tag loss",
            "banner",
            "These data cannot inform tag_loss: free.",
        )
    elif not tag_loss and "tag" in view.study.marks:
        text = "Tag loss is not modelled. If tags are lost, survival and growth are underestimated."
        yield Caution(text, place="elsewhere")


def _of_sexes(view: View, fit: Fit) -> Iterator[Caution]:
    """Without breeding states, the survival of both sexes together is a fair answer."""
    pooled = len(view.study.sexes) > 1 and "sex" not in view.names(fit, "survival")
    if pooled and view.variant(fit).breeding:
        text = "Survival is that of females and males together. Add sex to effects.survival."
        yield Caution(text, "with_care", "the model pools the sexes")


def _of_growth(view: View, fit: Fit) -> Iterator[Caution]:
    if rows := _estimates.growth_rows(view, fit, {}):
        yield from counts.contradiction(view.study, Estimate.of(GROWTH, *rows))
        if prior_mark(rows[0]):
            text = "The growth rate rests partly on its prior."
            yield Caution(
                text, because="the growth rate rests partly on its prior", place="elsewhere"
            )
