"""Relax assumptions one at a time while the data clearly call for it, then look for a rival.

docs/assumptions.md states these rules.
"""

import logging
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache, cached_property

import numpy as np

from pakake._declaring import CLEAR_GAIN, Finding, Limit, Screen, Task
from pakake._forking import map_in_forks
from pakake.config._declarations.assumptions import ASSUMPTIONS, OF_CHANGE
from pakake.config._relaxing import in_order, key_of_change, name_of, relaxed
from pakake.config.models import Model
from pakake.errors import PakakeError
from pakake.tag_resight._posterior.curvature import Curvature
from pakake.tag_resight._posterior.density import Point
from pakake.tag_resight._process.study import StudyArrays
from pakake.tag_resight._screen.answers import NAMES, key_answers
from pakake.tag_resight._screen.change import Evidence, evidence_of_change
from pakake.tag_resight._screen.departures import DEPARTURES, record_grows_with_days
from pakake.tag_resight._screen.modes import Mode, find_mode, nearby, rough_interval
from pakake.tag_resight.design import Design
from pakake.tag_resight.posterior import label_draws
from pakake.tag_resight.variant import Variant, reduce_model

log = logging.getLogger(__name__)
Keys = frozenset[str]  # the assumptions that a model relaxes
_NONE: Keys = frozenset()
_MISSED = "missed_pups"
_CLASSES = {key for key, one in ASSUMPTIONS.items() if one.option == "hidden_classes"}
_PLAIN_GAIN = 5 * CLEAR_GAIN
_QUIET_SECONDS = 15  # between reports of progress
_LEAST_REACH = 1  # in SDs: a rival must stretch some 95% interval by a quarter


def screen(task: Task, cores: Callable[[], int] = lambda: 1) -> Screen:
    """A lasting change is looked for first, so that no other option is taken to explain it."""
    search = _Search(task, cores=cores)
    if lasting := search.keys_for(search.evidence_of_change(_NONE), _NONE):
        search = _Search(task, lasting, cores)
    return search.result()


class _Search:
    def __init__(
        self, task: Task, lasting: Keys = _NONE, cores: Callable[[], int] = lambda: 1
    ) -> None:
        """Every model of the search has the `lasting` changes."""
        self._lasting, self._obstacles = lasting, dict[Keys, str]()
        self._cores, self._last_report = cores, time.monotonic()
        self.evidence_of_change = cache(self._evidence_of_change)
        self._task, self._tables, self._base = task, task.tables, Model.model_validate(task.model)
        self._histories = self._tables.histories(task.fit.definition)
        self._modes: dict[Keys, Mode] = {}
        self._aics: dict[Keys, float] = {}  # of every model tried; infinite if it cannot be built
        self._design, self._answers = cache(self._build), cache(self._key_answers)
        self._nearby = cache(lambda keys: nearby(self._built(keys), self._modes[keys]))

    def result(self) -> Screen:
        chosen = self._choose()
        findings = [finding for key in DEPARTURES if (finding := self._finding(key, chosen))]
        rival, evidence = self._rival(chosen), self.evidence_of_change(chosen)
        lasting = self.keys_for(evidence, chosen)
        findings += [
            _finding_of_change(rate, one)
            for rate, one in evidence.items()
            # Where her own model has the change already, nothing that it assumes has failed.
            if not _is_clear(one) or key_of_change(rate, _step(one)) in lasting
        ]
        return Screen(
            findings=findings,
            chosen=in_order(chosen | lasting),
            rival=in_order(rival | lasting) if rival else [],
            rival_aic_gain=round(self._gain(rival, chosen), 1) if rival else None,
            changes=[one.change for one in evidence.values() if one and _is_clear(one)],
        )

    def _evidence_of_change(self, keys: Keys) -> dict[str, Evidence | None]:
        """By rate, in this model with year effects."""
        self._aic(keys)
        design, mode, study = self._built(keys), self._modes[keys], self._tables.study
        if not (variant := design.variant).model.year_effects:
            model = variant.model.model_copy(update={"year_effects": True})
            mode = find_mode(design := self._design_of(replace(variant, model=model)))
        curvature = Curvature(StudyArrays.of(design, self._histories), mode.as_draws)
        fixed = [rate for rate, one in design.effects.of.items() if one.estimated.empty]
        rates = [rate for rate in list(OF_CHANGE)[: design.n_bred] if rate not in fixed]
        return {rate: evidence_of_change(design, study, curvature, rate) for rate in rates}

    def keys_for(self, evidence: dict[str, Evidence | None], keys: Keys) -> Keys:
        """Of the clear changes, those for which the model that relaxes `keys` has no term."""
        lasting = set()
        for rate in (rate for rate, one in evidence.items() if _is_clear(one)):
            key = key_of_change(rate, _step(evidence[rate]))
            without, extended = (self._reduced(one) for one in (keys, keys | {key}))
            with suppress(PakakeError):  # her formula spans it, as C(season) does
                if not extended.same_model(without) and self._design_of(extended):
                    lasting.add(key)
        return frozenset(lasting)

    def _variant(self, keys: Keys) -> Variant:
        return self._reduced(keys | self._lasting)

    def _reduced(self, keys: Keys) -> Variant:
        model = relaxed(self._base, keys)
        return reduce_model(model, self._tables.study, self._task.fit.definition)

    def _design_of(self, variant: Variant) -> Design:
        return Design.build(variant, self._tables.study, self._histories, self._tables)

    def _build(self, keys: Keys) -> Design | None:
        """None if one of these adds nothing for these data, or cannot be told from the others."""
        variant = self._variant(keys)
        if any(variant.same_model(self._variant(keys - {key})) for key in keys):
            return None
        try:
            return self._design_of(variant)
        except PakakeError as error:
            if not keys:
                raise
            self._obstacles[keys] = str(error).partition(": ")[2].partition(". ")[0].rstrip(".")
            return None

    def _built(self, keys: Keys) -> Design:
        """The design of a model that has a mode."""
        design = self._design(keys)
        assert design
        return design

    def _aic(self, keys: Keys) -> float:
        self._try([keys])
        return self._aics[keys]

    def _try(self, models: Sequence[Keys], near: Point | None = None) -> None:
        """Find the modes of those that are new. No design is kept, as each is large."""

        def found(keys: Keys) -> Mode | None:
            design = self._build(keys) if near else self._design(keys)
            return find_mode(design, near) if design else None

        new = [keys for keys in dict.fromkeys(models) if keys not in self._aics]
        for keys, mode in zip(new, map_in_forks(found, new, self._cores()), strict=True):
            self._aics[keys] = mode.aic if mode else np.inf
            if mode:
                self._modes[keys] = mode
                log.debug("%s: AIC %.1f", name_of(keys), mode.aic)

    def _report_progress(self, chosen: Keys) -> None:
        if time.monotonic() - self._last_report > _QUIET_SECONDS:
            self._last_report = time.monotonic()
            failed = f"assumptions failed so far: {len(chosen)}"
            log.info("models tried: %d; %s", len(self._modes), failed)

    def _gain(self, keys: Keys, over: Keys) -> float:
        return self._aic(over) - self._aic(keys)

    def _choose(self) -> Keys:
        """A local search, in which each relaxed assumption is charged `CLEAR_GAIN`.

        Missed pups must show in the records instead. Breeders that are easier to see give nearly
        the same likelihood, so even where half of the pups are missed the gain is often less.
        """
        chosen = _NONE
        self._aic(chosen)

        def cost(keys: Keys) -> float:
            aic = self._aic(keys) + CLEAR_GAIN * len(keys - {_MISSED})
            return np.inf if _MISSED in keys and not self._missed_pups_show else aic

        while True:
            for neighbours in (_with_one_more, _with_one_less_or_another):
                self._try(models := list(neighbours(chosen)), self._modes[chosen].point)
                self._report_progress(chosen)
                best = min(models, key=cost, default=chosen)
                if neighbours is _with_one_more:
                    gains = {
                        key: cost(chosen) - cost(keys) for keys in models for key in keys - chosen
                    }
                    self._try([at_once := chosen | _plain_gains(gains)], self._modes[chosen].point)
                    best = min(best, at_once, key=cost)
                if cost(best) < cost(chosen):
                    chosen = best
                    break
            else:
                return chosen

    @cached_property
    def _missed_pups_show(self) -> bool:
        """Mothers that differ fit much as missed pups do, so the model's word is not enough."""
        animals = self._tables.cleaned("animals")
        return record_grows_with_days(self._histories, animals, self._base.age_classes[0])

    @cached_property
    def _has_one_occasion(self) -> bool:
        return max(self._tables.study.effort[1:]) <= 1

    def _finding(self, key: str, chosen: Keys) -> Finding | None:
        """None if the leading model does not assume it, or it has no meaning for these data."""
        larger, smaller = chosen | {key}, chosen - {key}
        if self._design(larger) is None:
            return self._untested(key, self._obstacles.get(larger, ""))
        gain = self._gain(larger, smaller)
        finding = Finding(
            assumption=key,
            verdict="fails" if key in chosen else "cannot_tell",
            aic_gain=round(gain, 1),
            moves=self._moves(larger, smaller),
        )
        if key in chosen:
            return finding
        if key == _MISSED and self._has_one_occasion:
            # The posterior is then a long ridge, and its mode can be far from its median.
            return finding.model_copy(update={"limit": "one_occasion", "moves": {}})
        if key == _MISSED and gain > 0:
            return finding.model_copy(update={"limit": "no_direct_evidence"})
        if key in _CLASSES and self._variant(chosen).model.hidden_classes:
            return self._apart_from_other_classes(finding, chosen)
        return self._if_ruled_out(finding, larger)

    def _if_ruled_out(self, finding: Finding, keys: Keys) -> Finding:
        holds = DEPARTURES[finding.assumption].is_ruled_out(self._nearby(keys))
        return finding.model_copy(update={"verdict": "holds"}) if holds else finding

    def _apart_from_other_classes(self, finding: Finding, chosen: Keys) -> Finding:
        """A model has only two classes. Animals may differ in one rate along other lines than in
        the rate that has taken them, so this one is tried with the classes to itself."""
        without = chosen - _CLASSES
        alone = without | {finding.assumption}
        if self._base.hidden_classes or self._design(alone) is None:
            return finding.model_copy(update={"limit": "classes_taken"})
        if (gain := self._gain(alone, without)) <= CLEAR_GAIN:
            return self._if_ruled_out(finding, alone)
        failure = {"verdict": "fails", "aic_gain": round(gain, 1), "limit": "classes_taken"}
        return finding.model_copy(update=failure | {"moves": self._moves(alone, without)})

    def _moves(self, larger: Keys, smaller: Keys) -> dict[str, float]:
        after, before = (self._answers(keys, False) for keys in (larger, smaller))
        shared = (name for name in before if name in after)
        return {name: round((after[name] - before[name]).item(), 4) for name in shared}

    def _untested(self, key: str, obstacle: str) -> Finding | None:
        """For an assumption that no model of these data can do without."""
        assumption, variant = ASSUMPTIONS[key], self._variant(_NONE)
        is_made = assumption.relax(self._base) != self._base
        if not (
            assumption.limit and is_made and assumption.bears_on(variant.model, variant.breeding)
        ):
            return None
        limit: Limit = "not_built" if obstacle else assumption.limit
        return Finding(assumption=key, verdict="cannot_tell", limit=limit, obstacle=obstacle)

    def _key_answers(self, keys: Keys, spread: bool) -> dict[str, np.ndarray]:
        """At the mode, or with `spread` at draws about it."""
        design, study, task = self._built(keys), self._tables.study, self._task
        at_mode = self._modes[keys].as_draws
        posterior = self._nearby(keys) if spread else label_draws(design, at_mode)
        oldest = task.max_age or study.max_age
        return key_answers(design.variant, study, posterior, task.female_share, oldest)

    def _rival(self, chosen: Keys) -> Keys:
        """Of the models that explain the data about as well, the one whose answers reach furthest
        beyond the chosen one's. With no sign of any fault there is none. An option of her own model
        that others can pass for is such a sign, or else adding it would hide the rival."""
        own = (key for key, one in ASSUMPTIONS.items() if one.shows_in)
        departs = bool(chosen) or any(relaxed(self._base, [key]) == self._base for key in own)
        gains = {keys: self._gain(keys, chosen) for keys in self._modes if keys != chosen}
        close = [
            keys
            for keys, gain in gains.items()
            for founded in [departs and (_MISSED not in keys or self._missed_pups_show)]
            if gain > (-CLEAR_GAIN if founded else CLEAR_GAIN)
        ]
        if departs and self._has_one_occasion and chosen | {_MISSED} in gains:
            close.append(chosen | {_MISSED})  # it has the chosen one as its limit
        reaches = {keys: self._reach(keys, chosen) for keys in close}
        furthest = max(reaches, key=reaches.__getitem__, default=_NONE)
        return furthest if reaches.get(furthest, 0) > _LEAST_REACH else _NONE

    def _reach(self, keys: Keys, chosen: Keys) -> float:
        own, other = (dict(self._answers(one, True)) for one in (chosen, keys))
        if "pre_breeders" in keys ^ chosen:  # their non-breeders are different animals
            own.pop(NAMES["breeding"][0], None)
        reach = 0.0
        for name in own.keys() & other.keys():
            ours, theirs = rough_interval(own[name]), rough_interval(other[name])
            reach = max(reach, ((theirs - ours) * [-1, 1]).max() / (np.ptp(ours) / 4))
        return reach


def _is_clear(evidence: Evidence | None) -> bool:
    return evidence is not None and evidence.aic_gain > CLEAR_GAIN


def _step(evidence: Evidence | None) -> int | None:
    return evidence.change.since if evidence and evidence.change.is_step else None


def _finding_of_change(rate: str, evidence: Evidence | None) -> Finding:
    finding = Finding(assumption=OF_CHANGE[rate], verdict="cannot_tell")
    if evidence is None:
        return finding.model_copy(update={"limit": "too_few_seasons"})
    verdict = "fails" if _is_clear(evidence) else "holds" if evidence.is_small else "cannot_tell"
    return finding.model_copy(update={"verdict": verdict, "aic_gain": round(evidence.aic_gain, 1)})


def _plain_gains(gains: dict[str, float]) -> Keys:
    """Those that are too large to need a round each. Of any that can pass for each other, or that
    would share the hidden classes, only the largest counts."""
    taken, signs = set[str](), set[str]()
    for key in sorted(gains, key=gains.__getitem__, reverse=True):
        own = {ASSUMPTIONS[key].shows_in, ASSUMPTIONS[key].option} - {""}
        if gains[key] > _PLAIN_GAIN and not own & signs:
            taken.add(key)
            signs |= own
    return frozenset(taken)


def _with_one_more(keys: Keys) -> Iterator[Keys]:
    yield from (keys | {key} for key in DEPARTURES if key not in keys)


def _with_one_less_or_another(keys: Keys) -> Iterator[Keys]:
    for key in in_order(keys):
        yield keys - {key}
        sign = ASSUMPTIONS[key].shows_in
        alike = {other for other, one in ASSUMPTIONS.items() if sign and one.shows_in == sign}
        yield from ((keys - {key}) | {other} for other in in_order(alike - keys))
