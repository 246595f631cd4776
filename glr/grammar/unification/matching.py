"""Finding a tree among a unification grammar's parses, since its labels need not fix the rules."""

from __future__ import annotations

from collections import defaultdict

from glr.core.categories import LABELS
from glr.core.forest import NONE, Forest
from glr.core.grammar import Grammar
from glr.core.lattice import Lattice
from glr.core.tree import ROOT, Tree, escape

# How a forest node derives a piece (a node of the tree): the number of derivations, the top edge
# of one of them, and the pieces where that edge's left and right tails start.
_Match = tuple[int, int, int, int]


class TreeMatcher:
    """A tree as numbered pieces. Each may be labelled in any of the styles `LABELS`."""

    def __init__(self, tree: Tree, grammar: Grammar) -> None:
        self._terminals = grammar.terminal_ids
        self._categories = {label for symbol in grammar.symbols for label in symbol.labels}
        self._labels: list[str] = []
        self._mothers: dict[int, int] = {}  # of first daughters
        self._sisters: dict[int, int] = {}
        self._words: list[int] = []
        self._empties: dict[int, list[int]] = defaultdict(list)
        words, tags = [], []
        last_daughters: dict[int, int] = {}
        waiting: list[tuple[Tree | str, int]] = [
            (tree if tree.label == ROOT else Tree(ROOT, [tree]), NONE)
        ]
        while waiting:
            node, mother = waiting.pop()
            piece = len(self._labels)
            self._labels.append("" if isinstance(node, str) else escape(node.label))
            if mother in last_daughters:
                self._sisters[last_daughters[mother]] = piece
            elif mother != NONE:
                self._mothers[piece] = mother
            last_daughters[mother] = piece
            if isinstance(node, str) or self._is_tag(node):
                self._words.append(piece)
                words.append(node if isinstance(node, str) else node.leaves()[0])
                tags.append(None if isinstance(node, str) else node.label)
            elif node.children:
                waiting += [(child, piece) for child in reversed(node.children)]
            else:
                self._empties[len(words)].append(piece)
        self.lattice = Lattice.from_tokens(words, tags)

    def _is_tag(self, node: Tree) -> bool:
        if not (node.is_tag and node.label in self._terminals):
            return False
        return not (node.label in self._categories and node.children[0] in self._terminals)

    def match(self, forest: Forest) -> tuple[int, list[int]]:
        """How many derivations print as the tree, and the edges of one in post-order."""
        found: list[dict[int, _Match]] = [{} for _ in forest.nodes]
        symbols, starts = forest.nodes["symbol"].tolist(), forest.nodes["start"].tolist()
        for edge, (head, left, right, rule) in enumerate(forest.edges.tolist()):
            if left == NONE:
                start = starts[head]
                pieces = [self._words[start]] if rule == NONE else self._empties[start]
                options = [(piece, (1, edge, NONE, NONE)) for piece in pieces]
            else:
                rests = {NONE: 1} if right == NONE else self._rests(found[right], symbols[right])
                options = [
                    (first, (match[0] * rests[rest], edge, first, rest))
                    for first, match in found[left].items()
                    if (rest := self._sisters.get(first, NONE)) in rests
                ]
            if options and symbols[head] != NONE and rule != NONE:
                options = self._phrases(forest, edge, options)
            for piece, match in options:
                known = found[head].get(piece, (0,))[0]
                found[head][piece] = (known + match[0], *match[1:])
        if 0 not in found[-1]:
            return 0, []
        derivation, waiting = [], [(len(found) - 1, 0)]
        while waiting:
            node, piece = waiting.pop()
            _, edge, first, rest = found[node][piece]
            derivation.append(edge)
            _, left, right, _ = forest.edges[edge].tolist()
            waiting += [pair for pair in ((left, first), (right, rest)) if pair[0] != NONE]
        return found[-1][0][0], derivation[::-1]

    def _rests(self, matches: dict[int, _Match], symbol: int) -> dict[int, int]:
        """The pieces from which a right tail matches all the remaining sisters, and how often."""
        return {
            piece: match[0]
            for piece, match in matches.items()
            if symbol == NONE or piece not in self._sisters
        }

    def _phrases(
        self, forest: Forest, edge: int, options: list[tuple[int, _Match]]
    ) -> list[tuple[int, _Match]]:
        """From matches of a rule's daughters to matches of its mother."""
        labels = {(x := forest.label(edge, style)) and escape(x) for style in LABELS}
        if labels == {""}:
            return options
        if forest.edges["left"][edge] != NONE:
            options = [(self._mothers[x], match) for x, match in options if x in self._mothers]
        return [(piece, match) for piece, match in options if self._labels[piece] in labels]
