"""The screen's search for lasting changes, and its findings on them."""

from contextlib import suppress
from dataclasses import replace

from pakake._declaring import CLEAR_GAIN, Change, Finding
from pakake.config._declarations.assumptions import OF_CHANGE
from pakake.config._relaxing import key_of_change
from pakake.errors import PakakeError
from pakake.tag_resight._posterior.curvature import Curvature
from pakake.tag_resight._process.study import StudyArrays
from pakake.tag_resight._screen.candidates import Candidates, Keys
from pakake.tag_resight._screen.change import Evidence, evidence_of_change
from pakake.tag_resight._screen.modes import find_mode


class LastingChanges:
    """What one of the candidates, given year effects, shows of them.

    Attributes:
        keys: Of the clear changes, those for which that model has no term.
    """

    def __init__(self, models: Candidates, relaxing: Keys) -> None:
        self._evidence, lacking = _evidence(models, relaxing), set()
        for rate in (rate for rate, one in self._evidence.items() if _is_clear(one)):
            key = key_of_change(rate, _step(self._evidence[rate]))
            without, extended = (models.reduced(one) for one in (relaxing, relaxing | {key}))
            with suppress(PakakeError):  # her formula spans it, as C(season) does
                if not extended.same_model(without) and models.design_of(extended):
                    lacking.add(key)
        self.keys = frozenset(lacking)

    @property
    def clear(self) -> list[Change]:
        return [one.change for one in self._evidence.values() if one and _is_clear(one)]

    @property
    def findings(self) -> list[Finding]:
        """Where her own model has the change already, nothing that it assumes has failed."""
        return [
            _finding(rate, one)
            for rate, one in self._evidence.items()
            if not _is_clear(one) or key_of_change(rate, _step(one)) in self.keys
        ]


def _evidence(models: Candidates, keys: Keys) -> dict[str, Evidence | None]:
    models.try_all([keys])
    design, mode, study = models.built(keys), models.modes[keys], models.tables.study
    if not (variant := design.variant).model.year_effects:
        model = variant.model.model_copy(update={"year_effects": True})
        mode = find_mode(design := models.design_of(replace(variant, model=model)))
    curvature = Curvature(StudyArrays.of(design, models.histories), mode.as_draws)
    fixed = [rate for rate, one in design.effects.of.items() if one.estimated.empty]
    rates = [rate for rate in list(OF_CHANGE)[: design.n_bred] if rate not in fixed]
    return {rate: evidence_of_change(design, study, curvature, rate) for rate in rates}


def _is_clear(evidence: Evidence | None) -> bool:
    return evidence is not None and evidence.aic_gain > CLEAR_GAIN


def _step(evidence: Evidence | None) -> int | None:
    return evidence.change.since if evidence and evidence.change.is_step else None


def _finding(rate: str, evidence: Evidence | None) -> Finding:
    finding = Finding(assumption=OF_CHANGE[rate], verdict="cannot_tell")
    if evidence is None:
        return finding.model_copy(update={"limit": "too_few_seasons"})
    verdict = "fails" if _is_clear(evidence) else "holds" if evidence.is_small else "cannot_tell"
    return finding.model_copy(update={"verdict": verdict, "aic_gain": round(evidence.aic_gain, 1)})
