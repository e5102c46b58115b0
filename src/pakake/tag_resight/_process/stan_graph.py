"""Compile a study's histories into the data of Stan's likelihood. See stan/likelihood/chances.stan.

The chance of k sightings in n days would underflow along a long history. So each sighting has a
*reference* probability, whose binomial term is added outside the graph. Any other that she could
have had enters the graph as a ratio to it. A probability that the user has fixed is no reference:
its whole term is a constant in the graph.
"""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator, Sequence
from functools import cache
from itertools import islice
from math import comb, lgamma, log
from typing import Any, NamedTuple

import numpy as np

from pakake.kernel.distinct import distinct_rows
from pakake.kernel.graph import ONE, Graph
from pakake.kernel.graph import Step as Edge
from pakake.tag_resight._process.contexts import Groups, Records
from pakake.tag_resight._process.language import (
    ALIVE,
    FOUND_DEAD,
    Chance,
    Columns,
    Enumeration,
    ProcessStep,
    as_values,
)
from pakake.tag_resight._process.misreading import Misreading
from pakake.tag_resight._process.rates import CompiledProcess, Predictor
from pakake.tag_resight._process.stan_sums import (
    Ratio,
    linear_sums,
    log_power,
    mixture_sums,
    weighted_sums,
)
from pakake.tag_resight.encounters import UNKNOWN, Encounters

_Detection = tuple[int, int]  # the number of a daily probability, and the days of effort
_NO_REFERENCE = (0, 0)


class _FixedDetection(NamedTuple):
    daily: float
    effort: int


class _Stage(NamedTuple):
    """Steps that are taken together, in one context, which is given as names and values."""

    steps: tuple[ProcessStep, ...]
    context: tuple[tuple[str, Any], ...]


class _Sighting(NamedTuple):
    record: int  # its code
    recording_row: int
    days: int = 0
    reference: _Detection = _NO_REFERENCE
    in_error: int | None = None  # the node for its being another's, if it may be


class _Occasion(NamedTuple):
    """Some stages of one season, by number. The season's last stage is that of observation."""

    stages: tuple[int, ...]
    later: tuple[int, ...] = ()  # the rest, if she was seen, so that dead ends can be dropped
    sighting: _Sighting | None = None
    observes: bool = False  # whether its last stage is that of observation
    found_dead: bool = False


class _Release(NamedTuple):
    stage: int
    days: int
    joined: bool  # whether her state carries on from the history that this retagging ended
    member: int | None = None  # her class in a mixture


_Animal = list[tuple[_Release, list[tuple[Any, ...]]]]  # joined histories, with their seasons


_CACHED = ("_paths", "_observed", "_can_give", "_node", "_season", "_reached", "_order")


class Likelihood:
    """States are numbered as they are met, and 0 is death. So are stages.

    In a mixture, each class has its own cuts and references. The graph's counts and `days` are
    those of the first class, and `_ratios` has what turns each history into the second's.
    """

    def __init__(self, model: CompiledProcess) -> None:
        self._model, self._process, self._records = model, model.process, Records(model.design)
        self._misreading = Misreading(model)
        self._stages, self._states = Enumeration[_Stage](), Enumeration(model.dead)
        self.graph = Graph(ONE + 1, self._edges)
        self.entries: dict[tuple[Any, ...], int] = {}  # of the table: what each is, and its node
        self.days: Counter[tuple[int, bool]] = Counter()  # by reference, and whether seen
        self.log_ways = 0.0  # the sum of log binomial coefficients
        self._ratios: Counter[Ratio] = Counter()
        for method in (*_CACHED, "_observation", "_in_error"):
            setattr(self, method, cache(getattr(self, method)))
        encounters, which = model.design.encounters.distinct()
        for animal, count in self._animals(encounters, np.bincount(which).tolist()):
            history = self._occasions(animal, 0 if self._process.mixture else None)
            self.graph.add(0, history, count)
            for sighting in _sightings(history):
                self._add_binomial(sighting, count)
            if self._process.mixture:
                self._ratios[self._ratio(self._occasions(animal, 1), history)] += count
        for (first, season, days), ways in self._misreading.ways.items():
            if not days:
                self.graph.multiply(self._sum(ways), int(self._misreading.unseen[first, season]))

    def _sum(self, ways: list[Chance]) -> int:
        return self.graph.sum_of_products([self._node(chance, 1)] for chance in ways)

    def _in_error(self, first: int, season: int, days: int, share: float) -> int | None:
        """The node for a record that was put down to her in error, if it may have been."""
        ways = self._misreading.ways.get((first, season, days))
        if not (days and share and ways):
            return None
        return self.graph.sum_of_products([[self._sum(ways), self._entry("constant", share)]])

    def _add_binomial(self, sighting: _Sighting, count: int) -> None:
        reference, effort = sighting.reference
        seen, missed = sighting.days, effort - sighting.days
        self.days[reference, True] += count * seen
        self.days[reference, False] += count * missed
        self.log_ways += count * (lgamma(effort + 1) - lgamma(seen + 1) - lgamma(missed + 1))

    def _ratio(self, history: list[Any], other: list[Any]) -> Ratio:
        """Of the likelihoods of the same records in two classes."""
        nodes = self.graph.factors(0, history)
        nodes.subtract(self.graph.factors(0, other))
        binomials = Counter(
            (own.reference[0], theirs.reference[0], own.days, own.reference[1])
            for own, theirs in zip(_sightings(history), _sightings(other), strict=True)
            if own.reference != theirs.reference
        )
        powers = sorted((node, power) for node, power in nodes.items() if power)
        return Ratio(tuple(powers), tuple(sorted(binomials.items())))

    def _animals(self, encounters: Encounters, counts: list[int]) -> Iterator[tuple[_Animal, int]]:
        """Those that are followed for at least a season, each with the number that are like her."""
        design, process = self._model.design, self._process
        groups, (row, season) = Groups(design, encounters), np.nonzero(encounters.followed)
        contexts = groups.contexts(groups.of_history[row], encounters.mark[row], season)
        entering = groups.releases(groups.of_history, encounters.mark, encounters.first)
        for field in self._records.fields:
            values = getattr(encounters, field)
            known = np.flip(np.flip(values != UNKNOWN, axis=1).cumsum(axis=1) > 0, axis=1)
            contexts[f"{field}_recorded_later"] = known[row, season]
            entering[f"recorded_{field}"] = encounters.at_release(values)
        first, *rest = process.transitions
        parts = [first], rest, [*process.presence, process.detection]
        stages = np.column_stack([self._number(steps, contexts) for steps in parts])
        recording = (
            np.zeros_like(encounters.days) if encounters.recording is None else encounters.recording
        )
        facts = [
            grid[row, season] for grid in (encounters.days, self._records.of(encounters), recording)
        ]
        joined, dead = (
            0 * encounters.last if a is None else a
            for a in (encounters.joined, encounters.found_dead)
        )
        own_survival = contexts["survival_rows"].sum(axis=1) > 0
        columns = stages, own_survival, (season == encounters.last[row]) & (dead[row] > 0), *facts
        adult_female = encounters.females[row] & design.is_adult(encounters.age[row, season])
        share = self._misreading.share[1 * adult_female, facts[1]]
        if self._misreading.spares_the_seen:
            share[encounters.days[row, season - 1] > 0] = 0
        if encounters.handled is not None:
            share[(season == encounters.last[row]) & (encounters.handled[row] > 0)] = 0
        errors = map(
            self._in_error, *map(as_values, (encounters.first[row], season, facts[0], share))
        )
        seasons = zip(*map(as_values, columns), errors, strict=True)
        marking = [step for step in process.entry if step.factor in process.marks]
        stage = np.where(joined, *(self._number(s, entering) for s in (marking, process.entry)))
        releases = map(_Release, *map(as_values, (stage, encounters.days_at_release, joined > 0)))
        animal: _Animal = []
        for place, (release, length) in enumerate(
            zip(releases, encounters.last - encounters.first, strict=True)
        ):
            if length:
                animal.append((release, list(islice(seasons, length))))
            if animal and not joined[place + 1 : place + 2].any():
                yield animal, counts[place]
                animal = []

    def _occasions(self, animal: _Animal, member: int | None) -> list[Any]:
        history: list[Any] = []
        possible: tuple[int, ...] = (0,)
        for release, seasons in animal:
            history.append(release._replace(member=member))
            possible = self._reached(history[-1], possible)
            for season in seasons:
                occasions, possible = self._season(possible, *season)
                history += occasions
        return history

    def _number(self, steps: Sequence[ProcessStep], contexts: Columns) -> list[int]:
        """The stage of these steps in each context."""
        names, size = self._model.context_of(steps), len(contexts["mark"])
        if not size:
            return []
        examples, kind = distinct_rows(np.zeros(size), *(contexts[name] for name in names))
        values = zip(
            examples, *(as_values(contexts[name][examples]) for name in names), strict=True
        )
        stages = [_Stage(tuple(steps), tuple(zip(names, own, strict=True))) for _, *own in values]
        return np.array(list(map(self._stages, stages)))[kind].tolist()

    def _season(
        self, possible: tuple[int, ...], stages: tuple[int, ...], own_survival: bool, dies: bool,
        days: int, record: int, recording_row: int, in_error: int | None,
    ) -> tuple[list[_Occasion], tuple[int, ...]]:  # fmt: skip
        """A season as occasions, and the states that she could then be in.

        Where a season is cut changes only the number of edges. Cuts let animals share the stages in
        which they do not differ. Without covariates or memory, a season in which she may not
        have been seen is cheaper whole.
        """
        if dies:
            return [_Occasion(stages[:1], found_dead=True)], ()
        is_certain = days and in_error is None  # that she was seen
        whole = not (is_certain or self._process.afterwards or self._model.design.effects.of)
        cuts = [] if whole else [1, 2] if own_survival else [2]
        sighting = _Sighting(record, recording_row) if days else None
        occasions = []
        for start, stop in zip([0, *cuts], [*cuts, len(stages)], strict=True):
            occasion = _Occasion(stages[start:stop])
            if is_certain:
                occasion = _Occasion(stages[start:stop], stages[stop:], sighting)
            if stop == len(stages):
                if sighting:
                    there = self._reached(_Occasion(stages[:-1]), possible) if whole else possible
                    reference = self._reference(stages[-1], sighting, there)
                    sighting = sighting._replace(days=days, reference=reference, in_error=in_error)
                occasion = occasion._replace(sighting=sighting, observes=True)
            occasions.append(occasion)
            possible = self._reached(occasion, possible)
        return occasions, possible

    def _reference(self, stage: int, sighting: _Sighting, possible: tuple[int, ...]) -> _Detection:
        """Her daily probability in the state that is most like the record. That of another could be
        one that no sighting holds down, and as it neared 1 the ratios to it would overflow."""
        ways = (way for state in possible for way in self._observed(stage, sighting, state))
        distances = [
            (self._records.distance(sighting.record, self._states.items[after]), daily)
            for _, daily, after in ways
            if daily is not None and not isinstance(daily, _FixedDetection)
        ]
        return min(distances, key=lambda pair: pair[0], default=(0, _NO_REFERENCE))[1]

    def _reached(self, occasion: Any, states: tuple[int, ...]) -> tuple[int, ...]:
        reached = self.graph.reachable(occasion, states)
        return tuple(sorted(reached, key=lambda state: self._states.items[state]))  # type: ignore

    def _paths(self, stage: int, state: int) -> list[tuple[tuple[Chance, ...], int]]:
        steps, context = self._stages.items[stage]
        paths = self._model.paths(steps, dict(context), self._states.items[state])
        return [(chances, self._states(after)) for chances, after in paths]

    def _observed(
        self, stage: int, sighting: _Sighting | None, state: int
    ) -> list[tuple[tuple[Chance, ...], _Detection | _FixedDetection | None, int]]:
        """Each way to give this sighting, or none: its other chances, her detection (None if she
        could not be seen), and her next state."""
        model, process, ways = self._model, self._process, []
        if self._states.items[state].alive != ALIVE:
            return [] if sighting else [((), None, state)]
        context = dict(self._stages.items[stage].context) | {"seen": bool(sighting)}
        for chances, there in model.paths(process.presence, context, self._states.items[state]):
            detection = model.outcomes(process.detection, context, there)
            daily = _detection(*detection[0]) if detection else None
            ((_, after),) = model.paths(process.afterwards, context, there)
            after = process.between_seasons(after)
            written: list[tuple[Chance, ...]] = [()]
            if sighting:
                written = [] if daily is None else list(self._recording(sighting, after))
            ways += [(chances + more, daily, self._states(after)) for more in written]
        return ways

    def _recording(self, sighting: _Sighting, state: Any) -> Iterator[tuple[Chance, ...]]:
        context = {"recording_row": sighting.recording_row}
        fields = self._records.fields
        for chances, full in self._model.paths(self._process.records, context, state):
            code = self._records.code([getattr(full, field) for field in fields])
            if self._records.agree[sighting.record, code]:
                yield chances

    def _can_give(self, stages: tuple[int, ...], sighting: _Sighting, state: int) -> bool:
        if len(stages) == 1:
            return bool(self._observed(stages[0], sighting, state))
        return any(
            self._can_give(stages[1:], sighting, s) for _, s in self._paths(stages[0], state)
        )

    def _edges(self, occasion: Any, state: int) -> list[Edge]:
        """The nodes to multiply on each way through an occasion, and the state that it ends in."""
        if isinstance(occasion, _Release):
            before = state if occasion.joined else self._states(self._process.newborn)
            factor = self._process.mixture
            return [
                (tuple(self._node(chance, occasion.days) for chance in chances), after)
                for chances, after in self._paths(occasion.stage, before)
                if not factor or getattr(self._states.items[after], factor) == occasion.member
            ]
        observes = occasion.observes
        arcs: list[tuple[tuple[Chance, ...], int]] = [((), state)]
        for stage in occasion.stages[: len(occasion.stages) - observes]:
            arcs = [(a + b, after) for a, before in arcs for b, after in self._paths(stage, before)]
        arcs = [
            (chances, after)
            for chances, after in arcs
            if (self._states.items[after].alive == FOUND_DEAD) == occasion.found_dead
        ]
        if occasion.later:
            arcs = [
                arc for arc in arcs if self._can_give(occasion.later, occasion.sighting, arc[1])
            ]
        order = self._order(occasion.stages)
        edges = [(tuple(self._node(c[n], 1) for n in order if n < len(c)), s) for c, s in arcs]
        if not observes:
            return list(edges)
        return [
            ((*nodes, node), after)
            for nodes, s in edges
            for after, node in self._observation(occasion.stages[-1], occasion.sighting, s)
        ]

    def _order(self, stages: tuple[int, ...]) -> list[int]:
        """Nodes are multiplied in pairs of neighbours, so steps that vary by season go together."""
        steps = [step for stage in stages for step in self._stages.items[stage].steps]
        reads = [self._model.reads(step.outcomes) for step in steps]
        return sorted(range(len(steps)), key=lambda place: "season" not in reads[place])

    def _observation(
        self, stage: int, sighting: _Sighting | None, state: int
    ) -> list[tuple[int, int]]:
        """Each next state, with one node for all the ways to reach it."""
        ways = defaultdict(list)
        key = sighting and _Sighting(sighting.record, sighting.recording_row)
        for chances, daily, after in self._observed(stage, key, state):
            nodes = [self._node(chance, sighting.days if sighting else 1) for chance in chances]
            if isinstance(daily, _FixedDetection):
                if not (fixed := self._fixed_nodes(daily, sighting)):
                    continue
                nodes += fixed
            # Her site, and so her effort, is known at a sighting.
            elif sighting and daily and daily != sighting.reference:
                own, reference = daily[0], sighting.reference[0]
                nodes.append(self._entry("ratio", own, reference, sighting.days, daily[1]))
            elif daily and not sighting:
                nodes.append(self._entry("unseen", *daily))
            ways[after].append(nodes)
        if sighting and sighting.in_error is not None:
            error = [sighting.in_error, *self._over_reference(sighting)]
            for after, unseen in self._observation(stage, None, state):
                ways[after].append([*error, unseen])
        return [(after, self.graph.sum_of_products(nodes)) for after, nodes in ways.items()]

    def _over_reference(self, sighting: _Sighting) -> list[int]:
        """The inverse of the binomial term that stands outside the graph, if there is one."""
        if sighting.reference == _NO_REFERENCE:
            return []
        (reference, effort), days = sighting.reference, sighting.days
        coefficient = self._entry("constant", 1 / comb(effort, days))
        return [coefficient, self._entry("power", reference, -days, -effort)]

    def _fixed_nodes(self, detection: _FixedDetection, sighting: _Sighting | None) -> list[int]:
        """The chance of her days seen, over the term that stands outside the graph. None if it is
        zero."""
        (daily, effort), days = detection, sighting.days if sighting else 0
        chance = daily**days * (1 - daily) ** (effort - days)
        if not chance:
            return []
        if sighting and sighting.reference != _NO_REFERENCE:
            inverse = self._entry("power", sighting.reference[0], -days, -effort)
            return [self._entry("constant", chance), inverse]
        return [self._entry("constant", chance * comb(effort, days))]

    def _node(self, chance: Chance, days: int) -> int:
        nodes = [self._entry("constant", chance.scale)] if chance.scale != 1 else []
        for number, complement in (divmod(entry, 2) for entry in chance.entries):
            terms, link, slope, power, each_day = self._model.predictors[number]
            power *= days if each_day else 1
            if power != 1:
                base = self._model.number_of(Predictor(terms))
                raised = self._entry("power", base, power, power)
                rest = [[ONE], [self._entry("constant", -1), raised]]
                nodes.append(self.graph.sum_of_products(rest) if complement else raised)
                continue
            if slope is not None and days > 1:
                terms = (*terms, ((slope, round(log(days), 12)),))
            nodes.append(self._entry("chance", Predictor(terms, link), complement))
        return self.graph.sum_of_products([nodes])

    def _entry(self, *what: Hashable) -> int:
        if what not in self.entries:
            self.entries[what] = self.graph.new_entry()
        return self.entries[what]

    def stan_data(self) -> dict[str, Any]:
        """That of stan/functions/graph_data.stan and stan/likelihood/chances_data.stan."""
        roots = self.graph.root_places(node for one in self._ratios for node, _ in one.nodes)
        needed, predictors = self.graph.needed_entries(), self._model.predictors
        used: dict[Hashable, list[Any]] = defaultdict(list)
        for (kind, *what), node in self.entries.items():
            if node in needed:
                used[kind].append(what)
        chances = sorted({p: 0 for p, _ in used["chance"]}, key=lambda p: p.link != "logit")
        daily = Enumeration(*dict.fromkeys(reference for reference, _ in self.days))
        compared = [*used["ratio"], *(one for ratio in self._ratios for one, _ in ratio.binomials)]
        alone = [p for p, *_ in (*used["unseen"], *used["power"])]
        for number in alone + [p for one in compared for p in one[:2]]:
            daily(number)
        n_daily = len(daily.items)
        log_powers = [log_power(daily(p), 0, effort, n_daily) for p, effort in used["unseen"]]
        log_powers += [
            log_power(daily(p), k, n, n_daily) + log_power(daily(reference), -k, -n, n_daily)
            for p, reference, k, n in used["ratio"]
        ]
        log_powers += [log_power(daily(p), k, n, n_daily) for p, k, n in used["power"]]
        linear, places = linear_sums(
            self._model.vector.size, [*chances, *(predictors[n] for n in daily.items)]
        )
        table: list[tuple[Any, ...]] = [("constant", value) for (value,) in used["constant"]]
        table += [("chance", p, complement) for complement in (0, 1) for p in chances]
        table += [(kind, *what) for kind in ("unseen", "ratio", "power") for what in used[kind]]
        n_logit = sum(p.link == "logit" for p in chances)
        return {
            **self.graph.stan_data([self._entry(*what) for what in table]),
            **weighted_sums("linear", linear),
            **weighted_sums("power", log_powers),
            **mixture_sums(self._ratios, roots, daily, n_daily),
            "n_constant": len(used["constant"]),
            "constants": [value for (value,) in used["constant"]],
            "n_logit": n_logit,
            "n_cloglog": len(chances) - n_logit,
            "n_daily": n_daily,
            "logit_predictor": places[:n_logit],
            "cloglog_predictor": places[n_logit : len(chances)],
            "daily_predictor": places[len(chances) :],
            "days_seen": [self.days[number, True] for number in daily.items],
            "days_missed": [self.days[number, False] for number in daily.items],
            "log_binomial_coefficients": self.log_ways,
        }


def _sightings(history: list[Any]) -> list[_Sighting]:
    """Those that have a reference."""
    every = (one.sighting for one in history if getattr(one, "observes", False) and one.sighting)
    return [sighting for sighting in every if sighting.reference != _NO_REFERENCE]


def _detection(chance: Chance, effort: int) -> _Detection | _FixedDetection:
    if chance.entries:
        return chance.entries[0] // 2, effort
    return _FixedDetection(chance.scale, effort)
