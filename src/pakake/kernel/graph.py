"""Compile histories into a sum-product graph, which stan/functions/sum_product.stan evaluates.

A model supplies a table of probabilities, and says which entries multiply on each step between
hidden states. The table's entries are the graph's first nodes. Every other node is a sum of
products of two earlier nodes, and equal nodes are built once. A history is cut wherever its state
is certain, so cost follows the number of distinct pieces, not of animals.
"""

from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from functools import cache
from typing import Any

ONE = 0  # the table's first entry must be 1

Step = tuple[tuple[int, ...], Hashable]  # table entries to multiply, and the next state
Steps = Callable[[Any, Any], Iterable[Step]]  # from an occasion and the state before it
_States = tuple[Hashable, ...]
_Edges = tuple[tuple[int, int], ...]


class ImpossibleHistoryError(ValueError):
    """No path through the hidden states gives this history."""


class Graph:
    """A sum-product graph for the likelihood of the histories that are added to it."""

    def __init__(self, table_size: int, steps: Steps) -> None:
        """`steps(occasion, state)` lists the steps that agree with what the occasion observed."""
        self._table_size = table_size
        self._steps = cache(lambda occasion, state: tuple(steps(occasion, state)))
        self._edges: list[_Edges] = [() for _ in range(table_size)]
        self._depth = [0] * len(self._edges)
        self._node_of: dict[_Edges, int] = {}
        self._pieces: Counter[tuple[Hashable, tuple[Hashable, ...]]] = Counter()
        self._outside: Counter[int] = Counter()
        self._wanted: set[int] = set()  # roots besides those of the likelihood
        self._factors = cache(self._factors_of)
        self._advance = cache(self._reachable)
        self._rest = cache(self._chance_of_rest)

    def add(self, state: Hashable, occasions: Sequence[Hashable], count: int = 1) -> None:
        """Add `count` histories that start in a known state."""
        for piece in self._cut(state, occasions):
            self._pieces[piece] += count

    def multiply(self, node: int, count: int) -> None:
        """Put a power of this node in the likelihood, outside any history."""
        self._outside[node] += count

    def factors(self, state: Hashable, occasions: Sequence[Hashable]) -> Counter[int]:
        """The power of each node in the chance of one history, which is not added."""
        pieces = (self._rest(*piece) for piece in self._cut(state, occasions))
        return Counter(node for piece in pieces for node in self._factors(piece))

    def root_places(self, wanted: Iterable[int]) -> dict[int, int]:
        """Make roots of these nodes, if need be with a count of 0. Gives each root's place."""
        self._wanted.update(wanted)
        return {node: place for place, node in enumerate(sorted(self._roots()))}

    def _factors_of(self, node: int) -> tuple[int, ...]:
        if len(self._edges[node]) == 1:
            return tuple(part for factor in self._edges[node][0] for part in self._factors(factor))
        return () if node == ONE else (node,)

    def _cut(
        self, state: Hashable, occasions: Sequence[Hashable]
    ) -> Iterator[tuple[Hashable, tuple[Hashable, ...]]]:
        """Each piece of a history, with the state in which it starts."""
        possible: _States = (state,)
        start = 0
        for position, occasion in enumerate(occasions, start=1):
            possible = self._advance(occasion, possible)
            if not possible:
                raise ImpossibleHistoryError(f"no state can give {occasion}")
            if len(possible) == 1 or position == len(occasions):
                yield state, tuple(occasions[start:position])
                start, state = position, possible[0]

    def new_entry(self) -> int:
        """A node for a further entry of the table, whose place `stan_data` is told."""
        self._edges.append(())
        self._depth.append(0)
        return len(self._edges) - 1

    def sum_of_products(self, products: Iterable[Sequence[int]]) -> int:
        """A node, which a step can multiply as it does an entry."""
        return self._node([self._halves([n for n in one if n != ONE]) for one in products])

    def reachable(self, occasion: Hashable, states: _States) -> _States:
        """The states that can follow any of these, given what the occasion observed."""
        return self._advance(occasion, states)

    def needed_entries(self) -> set[int]:
        """The nodes from `new_entry` that the likelihood depends on."""
        return {node for node in self._needed(self._roots()) if not self._edges[node]}

    def stan_data(self, new_entries: Sequence[int] | None = None) -> dict[str, Any]:
        """Nodes renumbered from 1, in blocks of equal depth and edge count. The table ends with the
        `new_entries`, in this order; by default, with those that are needed, oldest first."""
        new_entries = sorted(self.needed_entries()) if new_entries is None else new_entries
        roots = self._roots()
        sums = (node for node in self._needed(roots) if self._edges[node])
        order = sorted(sums, key=lambda n: (self._depth[n], len(self._edges[n]), n))
        every = [*range(self._table_size), *new_entries, *order]
        number = {node: place for place, node in enumerate(every, start=1)}
        blocks = Counter((self._depth[node], len(self._edges[node])) for node in order)
        edges = [edge for node in order for edge in self._edges[node]]
        return {
            "n_node": len(number),
            "n_edge": len(edges),
            "n_block": len(blocks),
            "n_root": len(roots),
            "block_nodes": list(blocks.values()),
            "block_edges": [edge_count for _, edge_count in blocks],
            "edge_left": [number[left] for left, _ in edges],
            "edge_right": [number[right] for _, right in edges],
            "root": [number[node] for node in sorted(roots)],
            "root_count": [roots[node] for node in sorted(roots)],
        }

    def _reachable(self, occasion: Hashable, states: _States) -> _States:
        """In a fixed order: a set's varies between processes, and the Stan data would follow it."""
        reached = {after for state in states for _, after in self._steps(occasion, state)}
        return tuple(sorted(reached, key=repr))

    def _chance_of_rest(self, state: Hashable, occasions: tuple[Hashable, ...]) -> int | None:
        """The node for these occasions given the state before them; None if it is zero."""
        if not occasions:
            return ONE
        edges = []
        for entries, after in self._steps(occasions[0], state):
            rest = self._rest(after, occasions[1:])
            if rest is not None:
                factors = [entry for entry in entries if entry != ONE]
                edge = self._halves(factors) if rest == ONE else (self._product(factors), rest)
                edges.append(edge)
        return self._node(edges) if edges else None

    def _halves(self, entries: Sequence[int]) -> tuple[int, int]:
        """Neighbouring entries pair up first, so a model lists together those that recur so."""
        middle = (len(entries) + 1) // 2
        return self._product(entries[:middle]), self._product(entries[middle:])

    def _product(self, entries: Sequence[int]) -> int:
        if len(entries) <= 1:
            return entries[0] if entries else ONE
        return self._node([self._halves(entries)])

    def _node(self, edges: list[tuple[int, int]]) -> int:
        if len(edges) == 1 and ONE in edges[0]:
            return max(edges[0])
        key = tuple(sorted(edges))
        if key not in self._node_of:
            self._node_of[key] = len(self._edges)
            self._edges.append(key)
            self._depth.append(1 + max(self._depth[node] for edge in key for node in edge))
        return self._node_of[key]

    def _roots(self) -> dict[int, int]:
        """The power of each node in the likelihood. A plain product hands its power down."""
        power: Counter[int] = Counter({ONE: 0})
        power.update(self._outside)
        for (state, occasions), count in self._pieces.items():
            node = self._rest(state, occasions)
            assert node is not None
            power[node] += count
        for node in reversed(range(self._table_size, len(self._edges))):
            if power.get(node) and len(self._edges[node]) == 1:
                count = power.pop(node)
                for factor in self._edges[node][0]:
                    power[factor] += count
        return dict.fromkeys(self._wanted, 0) | dict(power)

    def _needed(self, roots: Iterable[int]) -> list[int]:
        needed = set(roots)
        for node in reversed(range(self._table_size, len(self._edges))):
            if node in needed:
                needed.update(factor for edge in self._edges[node] for factor in edge)
        return [node for node in needed if node >= self._table_size]


class Table:
    """Numbers the entries of a table whose runs are added in the order that Stan joins them."""

    def __init__(self) -> None:
        self.size = ONE + 1

    def add(self, length: int) -> range:
        """Add a run of this many entries, and give their numbers."""
        self.size += length
        return range(self.size - length, self.size)
