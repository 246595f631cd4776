"""Trees and relations as the nodes and links that both SVG and LaTeX draw."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence, Sized
from dataclasses import dataclass, field
from numbers import Integral, Real

from glr.core.relation import Relation, checked_relations
from glr.core.tree import Tree
from glr.errors import GlrError, require
from glr.io.relations.writers import relation_label

Posteriors = Mapping[tuple[str, int, int], float]

DOUBTFUL = 0.9
"""A constituent or a relation less probable than this is marked."""


@dataclass
class Node:
    """A constituent or a word."""

    text: str
    start: int
    end: int
    is_word: bool
    daughters: list[Node] = field(default_factory=list)
    posterior: float | None = None

    @property
    def is_tag(self) -> bool:
        """Whether it stands over one word and nothing else."""
        return len(self.daughters) == 1 and self.daughters[0].is_word

    @property
    def is_doubtful(self) -> bool:
        """Whether many readings lack it."""
        return self.posterior is not None and self.posterior < DOUBTFUL

    @property
    def figure(self) -> str:
        """Its posterior as text. A tag that is certain has none, which keeps the words close."""
        text = "" if self.posterior is None else f"{self.posterior:.2f}"
        return "" if self.is_tag and text == "1.00" else text


def nodes_of(
    tree: Tree, posteriors: Posteriors | None, positions: Sequence[int] | None
) -> list[Node]:
    """Mothers first and left to right. `positions` renumbers the gaps between words."""
    require(tree, Tree, "a tree, such as forest.best().tree")
    require(posteriors, Mapping | None, "the posteriors as glr.bracket_posteriors gives them")
    require(positions, Sized | None, "the positions as a list of numbers")
    nodes: list[Node] = []
    stack: list[tuple[Tree | str, Node | None]] = [(tree, None)]
    words = 0
    while stack:
        item, mother = stack.pop()
        if isinstance(item, str):
            node = Node(item, words, words := words + 1, True)
        else:
            node = Node(item.label, words, words, False)
            stack += [(child, node) for child in reversed(item.children)]
        nodes.append(node)
        if mother:
            mother.daughters.append(node)
    positions = range(words + 1) if positions is None else positions
    if len(positions) != words + 1:
        raise GlrError(f"a tree of {words} words needs {words + 1} positions")
    for node in reversed(nodes):
        node.start = positions[node.start]
        node.end = node.daughters[-1].end if node.daughters else positions[node.end]
        share = (posteriors or {}).get((node.text, node.start, node.end))
        if share is not None and not node.is_word:
            require(share, Real, "each posterior as a number")
            # A label that repeats in a unary chain is expected more than once.
            node.posterior = min(1.0, share)
    return nodes


def links_of(words: Sequence[str], relations: Iterable[Relation]) -> list[Relation]:
    """The relations, checked against the words. Each one's `type` is its whole label."""
    require(words, Sized, "the words as a list")
    for word in words:
        require(word, str, "each word as a string")
    links = []
    for kind, head, dependent, weight, subtype, initial in checked_relations(relations):
        require(kind, str, "a relation's type as a string")
        require(head, Integral, "a relation's head as a word's number")
        require(dependent, Integral | None, "a relation's dependent as a word's number")
        require(weight, Real, "a relation's weight as a number")
        ends = [head] if dependent is None else [dependent, head or dependent]
        if not all(1 <= end <= len(words) for end in ends):
            if head == 0 and dependent is None:
                continue  # There is no word to draw it at.
            raise GlrError(f"{kind}({head}, {dependent}) is not within the {len(words)} words")
        links.append(Relation(relation_label(kind, subtype, initial), head, dependent, weight))
    return links
