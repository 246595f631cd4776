"""The forest of a unification grammar, whose nodes have features."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from glr.errors import GlrError
from glr.forest.forest import NONE, Forest, Ints, Parse, Status
from glr.grammar.features import Features
from glr.grammar.grammar import ACCEPT
from glr.trees.tree import ROOT, Tree

LABELS = ("categories", "features", "rules")
"""What a tree's phrases can be labelled with."""


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class FeatureForest(Forest):
    """A node has the features that its own subtrees give it, which are the same for all of them."""

    categories: Ints
    """For each node, a number that is equal where the features are; NONE between fragments."""
    tokens: Ints
    offsets: Ints
    """Where each category's term starts in `tokens`."""

    def features(self, node: int) -> dict[str, Any]:
        """A constituent's features, as nested dictionaries with its name under `*type*`."""
        symbol = self.nodes["symbol"][node]
        if symbol < self.grammar.terminal_count:
            return {}
        return self._features.values(self._term(node))

    def label(self, edge: int, labels: str) -> str:
        """The label, in one of the styles `LABELS`, of the constituent that an edge completes."""
        node, _, _, rule = self.edges[edge].tolist()
        category = "".join(self.grammar.symbols[self.nodes["symbol"][node]].labels)
        if labels == "categories" or not category or rule == ACCEPT:
            return category
        if labels == "rules":
            return self._features.rule_name(rule, category)
        return self._features.text(self._term(node))

    @property
    def _features(self) -> Features:
        if self.grammar.features is None:
            raise GlrError("the forest's grammar has no features")
        return self.grammar.features

    def _term(self, node: int) -> Sequence[int]:
        category = self.categories[node]
        term: list[int] = self.tokens[self.offsets[category] : self.offsets[category + 1]].tolist()
        return term

    def carried_to(self, other: Forest, images: Ints) -> FeatureForest:
        """Another forest with these features, given each edge's edge there or NONE."""
        kept = images != NONE
        categories = np.full(len(other.nodes), NONE, np.int32)
        categories[other.edges["head"][images[kept]]] = self.categories[self.edges["head"][kept]]
        return replace(
            self, nodes=other.nodes, edges=other.edges, weights=other.weights, categories=categories
        )

    def restricted_to(self, derivation: Sequence[int]) -> FeatureForest:
        """The forest of just one derivation, whose edges are given in post-order."""
        edges = self.edges[list(derivation)]
        heads = edges["head"].copy()
        waiting: list[int] = []
        for node, (_, left, right, rule) in enumerate(edges.tolist()):
            last = waiting.pop() if right != NONE else NONE
            edges[node] = node, waiting.pop() if left != NONE else NONE, last, rule
            waiting.append(node)
        return replace(
            self,
            nodes=self.nodes[heads],
            edges=edges,
            weights=np.zeros(len(edges)),
            status=Status(),
            categories=self.categories[heads],
        )

    def _labelled(self, parse: Parse, labels: str) -> Tree:
        if labels not in LABELS:
            raise GlrError(f"there are no labels {labels!r}: choose from {', '.join(LABELS)}")
        built: list[list[Tree | str]] = []
        for edge in np.asarray(parse.derivation).tolist():
            node, left, right, _ = self.edges[edge].tolist()
            last = built.pop() if right != NONE else []
            children = (built.pop() if left != NONE else []) + last
            symbol = self.nodes["symbol"][node]
            if NONE < symbol < self.grammar.terminal_count:
                children = [self._leaf(self.nodes["arc"][node])]
            elif symbol != NONE and (label := self.label(edge, labels)):
                children = [Tree(label, children)]
            built.append(children)
        top = built[0][0] if self.status.full else None
        return top if isinstance(top, Tree) else Tree(ROOT, built[0])
