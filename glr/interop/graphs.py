"""Forests and relations as networkx graphs. No attribute is None, which GraphML cannot hold."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

from glr.core.forest import NONE, Forest
from glr.core.relation import Relation, checked_relations
from glr.core.tree import ROOT
from glr.errors import GlrError, require

if TYPE_CHECKING:
    from networkx import MultiDiGraph


def forest_to_networkx(forest: Forest) -> MultiDiGraph:
    """An and-or graph: node `n3` leads to each alternative, such as `e7`, and that to its tails."""
    import networkx as nx

    require(forest, Forest, "a forest")
    grammar, lattice, status = forest.grammar, forest.lattice, forest.status
    graph = nx.MultiDiGraph(
        root=f"n{len(forest.nodes) - 1}", full=status.full, pruned=status.pruned
    )
    rows = forest.nodes[["symbol", "start", "end", "arc"]].tolist()
    shares = forest.node_posteriors().tolist()
    for node, ((number, start, end, arc), share) in enumerate(zip(rows, shares, strict=True)):
        symbol = None if number == NONE else grammar.symbols[number]
        if symbol and symbol.terminal:
            about = _given(kind="word", label=lattice.words[arc], tag=lattice.tags[arc])
        elif symbol and symbol.labels:
            about = {"kind": "phrase", "label": " ".join(symbol.labels)}
        else:
            about = {"kind": "hidden", "label": ""}
        graph.add_node(f"n{node}", **about, start=start, end=end, posterior=share)
    columns = forest.edges.tolist(), forest.weights.tolist(), forest.posteriors().tolist()
    for edge, ((head, *tails, rule), weight, share) in enumerate(zip(*columns, strict=True)):
        name, label = f"e{edge}", "" if rule == NONE else grammar.rule_text(rule)
        graph.add_node(name, kind="alternative", label=label, log_weight=weight, posterior=share)
        graph.add_edge(f"n{head}", name)
        for position, tail in enumerate(tail for tail in tails if tail != NONE):
            graph.add_edge(name, f"n{tail}", position=position)
    return graph


def relations_to_networkx(
    relations: Iterable[Relation], words: Sequence[str] | None = None
) -> MultiDiGraph:
    """An edge from head to dependent for each relation, or a loop for one with no dependent."""
    import networkx as nx

    relations = checked_relations(relations)
    if isinstance(words, str) or not isinstance(words, Iterable | None):
        raise GlrError("give the words as a list, such as forest.best().tree.leaves()")
    graph = nx.MultiDiGraph()
    for number, word in enumerate([ROOT, *(words or ())]):
        graph.add_node(number, label=word)
    for type, head, dependent, weight, subtype, initial in relations:
        ends = head, (head if dependent is None else dependent)
        if words is not None and max(ends) > len(words):
            raise GlrError(f"a relation names word {max(ends)}, but the last is {len(words)}")
        graph.add_edge(*ends, **_given(type=type, weight=weight, subtype=subtype, initial=initial))
    return graph


def _given(**attributes: Any) -> dict[str, Any]:
    return {name: value for name, value in attributes.items() if value is not None}
