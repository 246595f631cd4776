"""Dependency trees as phrase-structure trees, and back.

Each word has one phrase, labelled with its relation, over its own tag and its dependents' phrases.
An arc that crosses others is lifted to an ancestor of its head (Nivre and Nilsson 2005), and its
label says how to find the head again: `nmod^obj` is an `nmod` of the nearest `obj`, and
`nmod^obj^2` is one of the second nearest.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from glr import _native
from glr.core.sentence import Sentence
from glr.core.tree import ROOT, MeaningTree, Tree
from glr.errors import GlrError, require

ROOT_TYPE = "root"
LIFT = "^"


class Arc(NamedTuple):
    """Words count from 1, and the head 0 is the root."""

    type: str
    head: int
    dependent: int

    def fits(self, wanted: Arc) -> bool:
        """Whether it is the wanted arc, in which an empty type stands for any."""
        return self[1:] == wanted[1:] and wanted.type in ("", self.type)


class Arcs(NamedTuple):
    """Each word's head and relation. Words count from 1, so the first of each list is a filler."""

    heads: list[int]
    types: list[str]


class DependencyTree(Tree):
    """The top of a tree that was read as dependencies."""

    sentence: Sentence | None = None
    """With the columns that the tree does not hold."""


def sentence_of(tree: Tree) -> Sentence:
    """The words and tags of any tree; and if it was read as dependencies, all its columns."""
    if isinstance(tree, MeaningTree):
        # Its tags would give the meaning away.
        return Sentence(tree.leaves(), tree=tree)
    pairs, given = tree.tagged(), tree.sentence if isinstance(tree, DependencyTree) else None
    sentence = given or Sentence([word for word, _ in pairs])
    return sentence._replace(tags=[tag for _, tag in pairs], tree=tree)


def checked_arcs(given: Iterable[tuple[str | None, int, int]]) -> list[Arc]:
    """A user's arcs, or an error that says what one is."""
    require(given, Iterable, "a list of arcs, each (type or None, head, dependent)")
    found = []
    for arc in given:
        match arc:
            case (str() | None as type, int(head), int(word), *_) if 0 <= head != word > 0:
                found.append(Arc(type or "", head, word))
            case _:
                raise GlrError(
                    f"an arc is (type or None, head, dependent), not {arc!r}: give a list"
                )
    return found


def tree_of(words: Sequence[str], tags: Sequence[str], arcs: Arcs) -> DependencyTree:
    """The tree of a sentence that has one root and no cycle.

    >>> print(tree_of(["Owls", "hunt"], ["NOUN", "VERB"], Arcs([0, 2, 0], ["", "nsubj", "root"])))
    (ROOT (root (nsubj (NOUN Owls)) (VERB hunt)))
    """
    heads, types = lifted(arcs)
    top = DependencyTree(ROOT)
    phrases = [top, *map(Tree, types[1:])]
    for word, leaf in enumerate(map(Tree, tags, ([word] for word in words)), 1):
        phrases[word].children.append(leaf)
        phrases[heads[word]].children.append(phrases[word])
    return top


def arcs_of(tree: Tree, partial: bool = False) -> Arcs:
    """The arcs that a tree's phrases stand for. Any that were lifted stay so: see `lowered`.

    In a `partial` parse, a word may stand directly under the top. It is then a `dep` of the root.
    """
    numbers: dict[int, int] = {}
    found: list[tuple[Tree, Tree]] = []
    stack = [(child, tree, tree) for child in reversed(tree.children)]
    while stack:
        node, mother, above = stack.pop()
        if isinstance(node, Tree) and not node.is_tag:
            if sum(isinstance(x, Tree) and x.is_tag for x in node.children) != 1 and not partial:
                raise GlrError(f"the phrase {node.label} needs one word of its own, its head")
            stack += [(child, node, mother) for child in reversed(node.children)]
        elif (isinstance(node, str) or mother is tree) and not partial:
            raise GlrError("each word of a dependency tree needs a tag, and a phrase of its own")
        else:
            found.append((mother, above))
            numbers[id(mother)] = 0 if mother is tree else len(found)
    heads = [numbers.get(id(above), 0) for _, above in found]
    return Arcs([0, *heads], ["", *("dep" if x is tree else x.label for x, _ in found)])


def projective(heads: Sequence[int]) -> list[int]:
    """Lift the crossing arcs, the shortest first, until none is left.

    >>> projective([0, 3, 4, 0, 3])
    [0, 3, 3, 0, 3]
    """
    heads = list(heads)
    while crossing := crossing_arcs(heads):
        word = min(crossing, key=lambda word: abs(heads[word] - word))
        heads[word] = heads[heads[word]]
    return heads


def crossing_arcs(heads: list[int]) -> list[int]:
    """The words whose arcs pass over a word that is not below their head."""
    if _native.is_nested(heads):
        return []
    below, order, stack = _dependents(heads), [], [0]
    while stack:
        order.append(stack.pop())
        stack += below[order[-1]]
    # In that order, what is below a word follows it in one run.
    places, sizes = [0] * len(heads), [1] * len(heads)
    for place, word in reversed(list(enumerate(order))[1:]):
        places[word] = place
        sizes[heads[word]] += sizes[word]
    found = []
    for word in order[1:]:
        head = heads[word]
        between = places[min(word, head) + 1 : max(word, head)]
        if (
            between
            and not places[head] <= min(between) <= max(between) < places[head] + sizes[head]
        ):
            found.append(word)
    return found


def lifted(arcs: Arcs) -> Arcs:
    """Arcs that do not cross, from which `lowered` gives these back."""
    heads, types = projective(arcs.heads), list(arcs.types)
    for word, head in enumerate(arcs.heads):
        if head != heads[word]:
            kind = arcs.types[head]
            rank = _candidates(Arcs(heads, arcs.types), word, heads[word], kind).index(head) + 1
            types[word] += f"{LIFT}{kind}" + (f"{LIFT}{rank}" if rank > 1 else "")
    return Arcs(heads, types)


def lowered(arcs: Arcs) -> Arcs:
    """Undo `lifted`. An arc whose head cannot be found stays where it is."""
    heads = list(arcs.heads)
    for word, type in enumerate(arcs.types):
        if LIFT in type and not is_below(
            heads, head := true_head(arcs, word, heads[word], type), word
        ):
            heads[word] = head
    return Arcs(heads, list(map(plain_type, arcs.types)))


def lowered_arc(arc: Arc, others: Arcs) -> Arc:
    """What an arc stands for among the other words' arcs."""
    if LIFT not in arc.type:
        return arc
    return Arc(
        plain_type(arc.type), true_head(others, arc.dependent, arc.head, arc.type), arc.dependent
    )


def plain_type(type: str) -> str:
    """A relation without any mark of lifting."""
    return type.partition(LIFT)[0]


def true_head(arcs: Arcs, word: int, head: int, type: str) -> int:
    """The head that a lifted arc from `head` to `word` stands for, among these other arcs."""
    kind, _, number = type.partition(LIFT)[2].partition(LIFT)
    found = _candidates(arcs, word, head, kind)
    rank = int(number) if number.isdecimal() else 1
    return found[min(rank, len(found)) - 1] if found else head


def _candidates(arcs: Arcs, word: int, head: int, kind: str) -> list[int]:
    """The words of a relation: those below `head` level by level, and then the others."""
    found = [
        x for x, type in enumerate(arcs.types) if type.startswith(kind) and plain_type(type) == kind
    ]
    found = [x for x in found if x not in (0, head) and not is_below(arcs.heads, x, word)]
    if len(found) < 2:
        return found
    below = _dependents(arcs.heads)
    seen, order = {0, word, head}, [head]
    for above in order:
        level = sorted((x for x in below[above] if x not in seen), key=lambda x: abs(x - word))
        seen.update(level)
        order += level
    return [x for x in order if x in found] + [x for x in found if x not in seen]


def is_below(heads: Sequence[int], word: int, ancestor: int) -> bool:
    """Whether a word is the ancestor, or depends on it through any number of arcs."""
    for _ in heads:
        if word in (ancestor, 0):
            break
        word = heads[word]
    return word == ancestor


def _dependents(heads: Sequence[int]) -> list[list[int]]:
    below: list[list[int]] = [[] for _ in heads]
    for word in range(1, len(heads)):
        below[heads[word]].append(word)
    return below
