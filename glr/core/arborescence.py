"""The heaviest spanning tree of a directed graph, with one arc from the root."""

from __future__ import annotations

from collections.abc import Sequence
from heapq import heapify, heappop, heappush

Arc = tuple[int, int, float]
"""Head, dependent and weight."""


def heaviest_arborescence(size: int, arcs: Sequence[Arc]) -> list[int]:
    """The head of each node below `size`. Node 0 is the root; the rest must be strongly connected.

    This is Chu-Liu-Edmonds along a growing path. Arcs from the root wait until all the other nodes
    have been contracted into one, so just one of them is taken.

    >>> heaviest_arborescence(3, [(0, 1, 0.9), (0, 2, 0.8), (1, 2, 0.1), (2, 1, 0.3)])
    [0, 2, 0]
    """
    graph = _Contraction(size, arcs)
    entering: dict[int, int] = {}
    path = {1: None}  # an ordered set
    while True:
        node = next(reversed(path))
        entering[node], source = graph.take_best_arc(node)
        if source == 0:
            break
        if source in path:
            cycle = [path.popitem()[0]]
            while cycle[-1] != source:
                cycle.append(path.popitem()[0])
            source = graph.contract(cycle)
        path[source] = None

    # From the outside in, the arc that enters a cycle displaces one of the cycle's own.
    heads = [0] * size
    for node in sorted(entering, reverse=True):
        if node in entering:
            head, inner, _ = arcs[entering[node]]
            heads[inner] = head
            while inner != node:
                del entering[inner]
                inner = graph.cycle_of[inner]
    return heads


class _Contraction:
    """A graph whose cycles become new nodes. Each node has a heap of the arcs that enter it."""

    def __init__(self, size: int, arcs: Sequence[Arc]) -> None:
        self.cycle_of: dict[int, int] = {}
        self._arcs = arcs
        self._outer = list(range(size))
        self._offsets = [0.0] * size  # added to every cost in a node's heap
        self._heaps: list[list[tuple[bool, float, int]]] = [[] for _ in range(size)]
        for index, (head, dependent, weight) in enumerate(arcs):
            self._heaps[dependent].append((head == 0, -weight, index))
        for heap in self._heaps:
            heapify(heap)

    def take_best_arc(self, node: int) -> tuple[int, int]:
        """The best arc from outside, and its source. Other costs become relative to its cost."""
        while True:
            _, cost, index = heappop(self._heaps[node])
            if (source := self._outermost(self._arcs[index][0])) != node:
                self._offsets[node] = -cost
                return index, source

    def contract(self, cycle: list[int]) -> int:
        """Make one node of several."""
        merged = len(self._outer)
        largest = max(cycle, key=lambda node: len(self._heaps[node]))
        heap, offset = self._heaps[largest], self._offsets[largest]
        for node in cycle:
            if node != largest:
                for from_root, cost, index in self._heaps[node]:
                    heappush(heap, (from_root, cost + self._offsets[node] - offset, index))
            self._heaps[node] = []
            self._outer[node] = self.cycle_of[node] = merged
        self._outer.append(merged)
        self._heaps.append(heap)
        self._offsets.append(offset)
        return merged

    def _outermost(self, node: int) -> int:
        outer = self._outer
        while outer[node] != node:
            outer[node] = outer[outer[node]]
            node = outer[node]
        return node
