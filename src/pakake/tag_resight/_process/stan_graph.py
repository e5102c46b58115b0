"""Compile a study's histories into the data of Stan's likelihood. See stan/likelihood/chances.stan.

The chance of k sightings in n days would underflow along a long history. So each sighting has a
*reference* probability, whose binomial term is added outside the graph. Any other that she could
have had enters the graph as a ratio to it.
"""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator, Sequence
from functools import cache
from itertools import groupby
from math import lgamma, log
from typing import Any, NamedTuple

import numpy as np

from pakake.kernel.distinct import distinct_rows
from pakake.kernel.graph import ONE, Graph
from pakake.kernel.graph import Step as Edge
from pakake.tag_resight._process.contexts import Groups, Records
from pakake.tag_resight._process.language import Chance, Columns, Numbering, Step, as_values
from pakake.tag_resight._process.rates import Model, Predictor, Term
from pakake.tag_resight.encounters import UNKNOWN, Encounters


class _Stage(NamedTuple):
    """Steps that are taken together, in one context, which is given as names and values."""

    steps: tuple[Step, ...]
    context: tuple[tuple[str, Any], ...]


class _Sighting(NamedTuple):
    record: int  # its code
    recording_row: int
    days: int = 0
    reference: int = 0  # the number of its reference probability


class _Occasion(NamedTuple):
    """Some stages of one season, by number. The season's last stage is that of observation."""

    stages: tuple[int, ...]
    later: tuple[int, ...] = ()  # the rest, if she was seen, so that dead ends can be dropped
    sighting: _Sighting | None = None
    effort: int | None = None  # given if its last stage is that of observation


class _Release(NamedTuple):
    stage: int
    days: int


class Likelihood:
    """States are numbered as they are met, and 0 is death. So are stages."""

    def __init__(self, model: Model) -> None:
        self._model, self._process, self._records = model, model.process, Records(model.design)
        self._stages, self._states = Numbering[_Stage](), Numbering(model.dead)
        self.graph = Graph(ONE + 1, self._edges)
        self.entries: dict[tuple[Any, ...], int] = {}  # of the table: what each is, and its node
        self.days: Counter[tuple[int, bool]] = Counter()  # by reference, and whether seen
        self.log_ways = 0.0  # the sum of log binomial coefficients
        for method in ("_paths", "_observed", "_can_give", "_node", "_season", "_reached"):
            setattr(self, method, cache(getattr(self, method)))
        found, which = model.design.encounters.distinct()
        for history, count in zip(self._histories(found), np.bincount(which).tolist(), strict=True):
            if len(history) > 1:
                self.graph.add(0, history, count)
            for occasion in history[1:]:
                if occasion.sighting and occasion.effort:
                    self._add_binomial(occasion.sighting, occasion.effort, count)

    def _add_binomial(self, sighting: _Sighting, effort: int, count: int) -> None:
        seen, missed = sighting.days, effort - sighting.days
        self.days[sighting.reference, True] += count * seen
        self.days[sighting.reference, False] += count * missed
        self.log_ways += count * (lgamma(effort + 1) - lgamma(seen + 1) - lgamma(missed + 1))

    def _histories(self, found: Encounters) -> Iterator[list[Any]]:
        """Each one's release, and then its occasions."""
        design, process = self._model.design, self._process
        groups, (row, season) = Groups(design, found), np.nonzero(found.followed)
        contexts = groups.contexts(groups.of_history[row], found.mark[row], season)
        entering = groups.releases(groups.of_history, found.mark, found.first)
        for field in self._records.fields:
            values = getattr(found, field)
            known = np.flip(np.flip(values != UNKNOWN, axis=1).cumsum(axis=1) > 0, axis=1)
            contexts[f"{field}_recorded_later"] = known[row, season]
            entering[f"recorded_{field}"] = found.at_release(values)
        first, *rest = process.transitions
        parts = [first], rest, [*process.presence, process.detection]
        stages = np.column_stack([self._number(steps, contexts) for steps in parts])
        recording = np.zeros_like(found.days) if found.recording is None else found.recording
        facts = [grid[row, season] for grid in (found.days, self._records.of(found), recording)]
        own_survival = contexts["survival_rows"].sum(axis=1) > 0
        columns = stages, own_survival, design.effort[season], *facts
        seasons = zip(*map(as_values, columns), strict=True)
        releases = map(
            _Release, self._number(process.entry, entering), found.days_at_release.tolist()
        )
        for release, length in zip(releases, (found.last - found.first).tolist(), strict=True):
            history: list[Any] = [release]
            possible = self._reached(release, (0,)) if length else ()
            for _ in range(length):
                occasions, possible = self._season(possible, *next(seasons))
                history += occasions
            yield history

    def _number(self, steps: Sequence[Step], contexts: Columns) -> list[int]:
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
        self, possible: tuple[int, ...], stages: tuple[int, ...], own_survival: bool, effort: int,
        days: int, record: int, recording_row: int,
    ) -> tuple[list[_Occasion], tuple[int, ...]]:  # fmt: skip
        """A season as occasions, and the states that she could then be in.

        Where a season is cut changes only the number of edges. Cuts let animals share the stages in
        which they do not differ. Without covariates or memory, an unseen season is cheaper whole.
        """
        whole = not (days or self._process.afterwards or self._model.design.effects.of)
        cuts = [] if whole else [1, 2] if own_survival else [2]
        sighting = _Sighting(record, recording_row) if days else None
        occasions = []
        for start, stop in zip([0, *cuts], [*cuts, len(stages)], strict=True):
            occasion = _Occasion(stages[start:stop], stages[stop:] if days else (), sighting)
            if stop == len(stages):
                if sighting:
                    reference = self._reference(stages[-1], sighting, possible)
                    sighting = sighting._replace(days=days, reference=reference)
                occasion = occasion._replace(sighting=sighting, effort=effort)
            occasions.append(occasion)
            possible = self._reached(occasion, possible)
        return occasions, possible

    def _reference(self, stage: int, sighting: _Sighting, possible: tuple[int, ...]) -> int:
        """Her daily probability in the state that is most like the record. That of another could be
        one that no sighting holds down, and as it neared 1 the ratios to it would overflow."""
        ways = (way for state in possible for way in self._observed(stage, sighting, state))
        distances = [
            (self._records.distance(sighting.record, self._states.items[after]), daily)
            for _, daily, after in ways
            if daily is not None
        ]
        return min(distances, key=lambda pair: pair[0], default=(0, 0))[1]

    def _reached(self, occasion: Any, states: tuple[int, ...]) -> tuple[int, ...]:
        reached = self.graph.reachable(occasion, states)
        return tuple(sorted(reached, key=lambda state: self._states.items[state]))  # type: ignore

    def _paths(self, stage: int, state: int) -> list[tuple[tuple[Chance, ...], int]]:
        steps, context = self._stages.items[stage]
        paths = self._model.paths(steps, dict(context), self._states.items[state])
        return [(chances, self._states(after)) for chances, after in paths]

    def _observed(
        self, stage: int, sighting: _Sighting | None, state: int
    ) -> list[tuple[tuple[Chance, ...], int | None, int]]:
        """Each way to give this sighting, or none: its other chances, the number of her daily
        probability of being seen (None if she could not be), and her next state."""
        model, process, ways = self._model, self._process, []
        if not state:
            return [] if sighting else [((), None, state)]
        context = dict(self._stages.items[stage].context) | {"seen": bool(sighting)}
        for chances, there in model.paths(process.presence, context, self._states.items[state]):
            detection = model.outcomes(process.detection, context, there)
            daily = detection[0][0].entries[0] // 2 if detection else None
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
            paths = self._paths(occasion.stage, self._states(self._process.newborn))
            return [
                (tuple(self._node(c, occasion.days) for c in chances), s) for chances, s in paths
            ]
        observes = occasion.effort is not None
        arcs: list[tuple[tuple[Chance, ...], int]] = [((), state)]
        for stage in occasion.stages[: len(occasion.stages) - observes]:
            arcs = [(a + b, after) for a, before in arcs for b, after in self._paths(stage, before)]
        if occasion.later:
            arcs = [
                arc for arc in arcs if self._can_give(occasion.later, occasion.sighting, arc[1])
            ]
        # Nodes are multiplied in pairs of neighbours, so those that vary by season go together.
        steps = [step for stage in occasion.stages for step in self._stages.items[stage].steps]
        order = sorted(
            range(len(steps)), key=lambda n: "season" not in self._model.reads(steps[n].outcomes)
        )
        edges = [(tuple(self._node(c[n], 1) for n in order if n < len(c)), s) for c, s in arcs]
        if not observes:
            return list(edges)
        return [
            ((*nodes, node), after)
            for nodes, s in edges
            for after, node in self._observation(occasion, s)
        ]

    def _observation(self, occasion: _Occasion, state: int) -> list[tuple[int, int]]:
        """Each next state, with one node for all the ways to reach it."""
        sighting, effort, ways = occasion.sighting, occasion.effort, defaultdict(list)
        key = sighting and sighting._replace(days=0, reference=0)
        for chances, daily, after in self._observed(occasion.stages[-1], key, state):
            nodes = [self._node(chance, sighting.days if sighting else 1) for chance in chances]
            if sighting and daily != sighting.reference:
                nodes.append(self._entry("ratio", daily, sighting.reference, sighting.days, effort))
            elif not sighting and daily is not None and effort:
                nodes.append(self._entry("unseen", daily, effort))
            ways[after].append(nodes)
        return [(after, self.graph.sum_of_products(nodes)) for after, nodes in ways.items()]

    def _node(self, chance: Chance, days: int) -> int:
        nodes = [self._entry("constant", chance.scale)] if chance.scale != 1 else []
        for number, complement in (divmod(entry, 2) for entry in chance.entries):
            terms, link, slope = self._model.predictors[number]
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
        needed, predictors = self.graph.needed_entries(), self._model.predictors
        used: dict[Hashable, list[Any]] = defaultdict(list)
        for (kind, *what), node in self.entries.items():
            used[kind] += [what] * (node in needed)
        chances = sorted({p: 0 for p, _ in used["chance"]}, key=lambda p: p.link != "logit")
        daily = Numbering(*dict.fromkeys(reference for reference, _ in self.days))
        powers: list[tuple[Any, ...]] = [((daily(p), 0, effort),) for p, effort in used["unseen"]]
        powers += [((daily(p), k, n), (daily(r), -k, -n)) for p, r, k, n in used["ratio"]]
        n_daily = len(daily.items)
        # p^k (1 - p)^(n - k) is exp(k logit p + n log(1 - p)). The logs follow the logits.
        log_powers = [
            tuple(
                (place + shift, w)
                for place, *ws in one
                for shift, w in zip((0, n_daily), ws, strict=True)
                if w
            )
            for one in powers
        ]
        linear, places = _linear(
            self._model.vector.size, [*chances, *(predictors[n] for n in daily.items)]
        )
        table: list[tuple[Any, ...]] = [("constant", value) for (value,) in used["constant"]]
        table += [("chance", p, complement) for complement in (0, 1) for p in chances]
        table += [(kind, *what) for kind in ("unseen", "ratio") for what in used[kind]]
        n_logit = sum(p.link == "logit" for p in chances)
        return {
            **self.graph.stan_data([self._entry(*what) for what in table]),
            **_weighted_sums("linear", linear),
            **_weighted_sums("power", log_powers),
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


def _linear(n_parameters: int, predictors: list[Predictor]) -> tuple[list[Term], list[int]]:
    """Weighted sums that follow the parameters: first the terms, and then the sums of terms.
    Also each predictor's place among them all, from 1."""
    rows = sorted(
        {t: 0 for p in predictors for t in p.terms if len(t) > 1 or t[0][1] != 1}, key=len
    )
    place = {row: n_parameters + number for number, row in enumerate(rows)}
    sums = [tuple((place.get(t, t[0][0]), 1.0) for t in p.terms) for p in predictors]
    later = sorted({one: 0 for one in sums if len(one) != 1}, key=len)
    after = {row: n_parameters + len(rows) + number for number, row in enumerate(later)}
    return [*rows, (), *later], [1 + (after[one] if len(one) != 1 else one[0][0]) for one in sums]


def _weighted_sums(name: str, rows: list[Term]) -> dict[str, Any]:
    """In blocks of rows of one length. An empty row only ends a block."""
    blocks = [(width, len(list(run))) for width, run in groupby(map(len, rows)) if width]
    return {
        f"n_{name}_block": len(blocks),
        f"n_{name}_term": sum(map(len, rows)),
        f"{name}_block_rows": [size for _, size in blocks],
        f"{name}_block_width": [width for width, _ in blocks],
        f"{name}_index": [place + 1 for row in rows for place, _ in row],
        f"{name}_weight": [weight for row in rows for _, weight in row],
    }
