"""What every notation of meanings provides, and the simplest of them: TOP's brackets."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from typing import Any, ClassVar, NamedTuple

from glr.core.tree import ROOT, MeaningTree, Tree, spans_of
from glr.errors import GlrError

LocalRule = tuple[str, tuple[tuple[str, bool], ...]]
"""A mother's label; and each daughter's, with whether it is a tag."""


# Up to so many kinds of daughter, any two may start a bracket.
_FEW_KINDS = 6


class NoMeaning(GlrError):
    """A word or a phrase has no meaning under its label."""


class Daughter(NamedTuple):
    """A word or a phrase, as its mother's meaning sees it."""

    label: str
    value: Any
    is_word: bool


class Semantics:
    """Composes a tree's meaning from the bottom up. Values are hashable."""

    notation: ClassVar[str]

    markov: ClassVar[int] = 10_000
    """The default for binarising. It must cover a whole rule, if each rule has its own meaning."""

    def word(self, tag: str, word: str) -> Hashable:
        """A word's value. Raises `NoMeaning`."""
        raise NotImplementedError

    def rules_out(self, tag: str, word: str) -> bool:
        """Whether the word is known, and never has this tag."""
        return False

    def phrase(self, label: str, daughters: Sequence[Daughter]) -> Hashable:
        """A phrase's value. Raises `NoMeaning`."""
        raise NotImplementedError

    def whole(self, daughter: Daughter) -> str:
        """The meaning of a tree's top phrase, in the treebank's notation. Raises `NoMeaning`."""
        return str(daughter.value)

    def key(self, text: str) -> Hashable:
        """What is equal for texts that mean the same."""
        return tuple(text.split())

    def labelled(self, tree: MeaningTree) -> MeaningTree:
        """A tree as it was read, with the labels that the grammar has."""
        return tree

    def further_rules(self, seen: Iterable[LocalRule]) -> Iterable[LocalRule]:
        """Rules that have a meaning, though no tree shows them."""
        return ()

    def to_json(self) -> Mapping[str, Any]:
        """As a model holds it."""
        return {"notation": self.notation}

    def meaning_of(self, tree: Tree) -> str:
        """The meaning of a tree that has the grammar's labels."""
        built: list[Daughter] = []
        for node, _, _ in spans_of(tree):
            if node.is_tag:
                built.append(Daughter(node.label, self.word(node.label, node.leaves()[0]), True))
            elif node is not tree or node.label != ROOT:
                first = len(built) - len(node.children)
                built[first:] = [
                    Daughter(node.label, self.phrase(node.label, built[first:]), False)
                ]
        if len(built) != 1:
            raise NoMeaning("the tree is not one phrase")
        return self.whole(built[0])


def top_word(word: str) -> str:
    """A request's own brackets must not open or close those of its meaning."""
    if word[:1] == "[" or word[-1:] == "]":
        return word.replace("[", "-LSB-").replace("]", "-RSB-")
    return word


class Top(Semantics):
    """Nested intents and slots. The meaning is the tree, in which a word's tag is its mother."""

    notation = "top"
    markov = 0

    def word(self, tag: str, word: str) -> str:
        return top_word(word)

    def phrase(self, label: str, daughters: Sequence[Daughter]) -> str:
        return f"[{label} {' '.join(daughter.value for daughter in daughters)} ]"

    def further_rules(self, seen: Iterable[LocalRule]) -> Iterator[LocalRule]:
        """A bracket's daughters in other orders, of which a small treebank shows few."""
        below: dict[str, set[tuple[str, bool]]] = defaultdict(set)
        for mother, daughters in seen:
            below[mother].update(daughters)
        for mother, kinds in below.items():
            word = mother, True
            for one in kinds | {word} if mother != ROOT else ():
                for other in kinds | {word} if len(kinds) <= _FEW_KINDS else [word]:
                    yield from (
                        (mother, x) for x in [(one, other), (other, one), (one, other, word)]
                    )
                yield from (
                    (mother, x)
                    for x in [(word, one, word), (word, word, one), (word, word, one, word)]
                )
