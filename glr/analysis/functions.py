"""Putting function tags and traces into a parser's tree (Blaheta and Charniak 2000; Gabbard 2006).

One classifier tags each phrase. Another then fills the gaps between daughters with empty phrases,
and rules join a trace to the nearest phrase that can bind it.
"""

from __future__ import annotations

from collections.abc import Iterator
from copy import deepcopy
from itertools import count

from glr.core.functions import EMPTY
from glr.core.tree import Tree
from glr.encoders.feature_networks import key_of, trained
from glr.encoders.storage import names_in
from glr.errors import GlrError
from glr.grammar.model import Model, part
from glr.io.trees.penn import parse_tree

STORED_AS = "functions"
PARTS = "tags", "gaps"

_NOTHING = Tree("", [""])
_BE = frozenset(
    ["be", "is", "are", "was", "were", "been", "being", "am", "'s", "'re", "'m", "get", "got"]
)


class Context:
    """What the classifiers see of a tree's phrases. `tags` has the function tags, once known."""

    def __init__(self, tree: Tree) -> None:
        nodes = list(tree.subtrees())
        self.phrases = [node for node in nodes[1:] if not node.is_tag]
        self.tags: dict[int, str] = {}
        self._places = {id(x): (node, i) for node in nodes for i, x in enumerate(node.children)}
        self._heads: dict[int, Tree] = {id(_NOTHING): _NOTHING}
        self._firsts: dict[int, Tree] = {id(_NOTHING): _NOTHING}
        for node in reversed(nodes):
            daughters = _daughters(node)
            self._heads[id(node)] = self._heads[id(head_of(node, daughters))] if daughters else node
            self._firsts[id(node)] = self._firsts[id(daughters[0])] if daughters else node

    def mother(self, node: Tree) -> Tree:
        """Or a blank."""
        return self._places.get(id(node), (_NOTHING,))[0]

    def _sister(self, node: Tree, step: int) -> Tree:
        mother, place = self._places.get(id(node), (_NOTHING, 0))
        return _child(mother, place + step)

    def _word(self, node: Tree, first: bool = False) -> tuple[str, str]:
        """The head word, or the first, and its tag."""
        leaf = (self._firsts if first else self._heads)[id(node)]
        return str(leaf.children[0]).lower() if leaf.is_tag else "", leaf.label

    def _label(self, node: Tree) -> str:
        return node.label + self.tags.get(id(node), "")

    def phrase_keys(self, node: Tree) -> list[int]:
        """The features by which a phrase is tagged."""
        own, mother = node.label, self.mother(node)
        above, before, after = mother.label, self._sister(node, -1), self._sister(node, 1)
        (head, tag), (first, first_tag) = self._word(node), self._word(node, first=True)
        (verb, verb_tag), where = self._word(mother), f"{own} {above}"
        verb_first = self._word(mother, first=True)[0]
        inner = _child(node, 1) if own in ("PP", "SBAR") else node
        last = self._word(_child(node, len(node.children) - 1))
        return _keys(
            where,
            f"{where} {self.mother(mother).label}",
            f"{where} {before.label}",
            f"{where} {after.label}",
            f"{where} {before.label} {after.label}",
            f"{where} {after.label} {self._sister(node, 2).label}",
            f"{where} {before.label} {self._sister(node, -2).label}",
            f"{own} {_rule(node)}",
            f"{where} {_rule(mother)}",
            f"{own} {head}",
            head,
            f"{where} {tag}",
            f"{own} {first}",
            f"{where} {first} {verb_tag}",
            f"{own} {first_tag} {tag}",
            f"{own} {first} {head}",
            f"{own} {first} {tag}",
            f"{own} {head[-3:]}",
            f"{own} {verb}",
            f"{own} {verb} {first}",
            f"{own} {verb[:4]} {first}",
            f"{own} {verb[:4]} {before.label}",
            f"{own} {verb in _BE} {before.label} {self._sister(node, -2).label}",
            f"{own} {self._word(inner, first=True)[0]}",
            f"{own} {last[0]}",
            f"{where} {verb_first} {self._word(self.mother(mother), first=True)[1]}",
            f"{where} {tag} {before.label} {after.label} {self._sister(node, 2).label}",
            f"{own} {self._word(before)[0]}",
            f"{own} {self._word(after, first=True)[0]}",
            f"{where} {self._word(self.mother(mother), first=True)[0]}",
            f"{where} {self._word(self._sister(mother, -1))[0][:4]}",
            f"{own} {' '.join(x.label for x in _daughters(inner)[:3])}",
        )

    def gaps(self) -> Iterator[tuple[Tree, int, str]]:
        """Each phrase with each place among its daughters, and the labels around that."""
        for node in self.phrases:
            for place in range(len(node.children) + 1):
                sides = _child(node, place - 1).label, _child(node, place).label
                yield node, place, " ".join([node.label, *sides])

    def gap_keys(self, node: Tree, place: int, around: str) -> list[int]:
        """The features by which a gap is filled."""
        before, after, mother = _child(node, place - 1), _child(node, place), self.mother(node)
        own, (head, tag) = self._label(node), self._word(node)
        top, clause = node, self.binder(node, "WH")
        while self.mother(top).label == "VP":
            top = self.mother(top)
        subject = any(
            "-SBJ" in self._label(x) for x in _daughters(self.mother(top) if own == "VP" else node)
        )
        wh = f"{clause.label} {self._word(clause, first=True)[0]}" if clause else ""
        kind, verb = wh.partition(" ")[0], self._word(mother, first=True)[0]
        sides = f"{own} {self._label(before)} {self._label(after)}"
        return _keys(
            around,
            sides,
            f"{sides} {subject} {tag}",
            f"{sides} {self._label(mother)}",
            f"{around} {self._label(mother)} {self.mother(mother).label}",
            f"{around} {self._sister(node, -1).label} {self._sister(node, 1).label}",
            f"{own} {place} {' '.join(map(self._label, _daughters(node)[:5]))}",
            f"{around} {kind} {subject}",
            f"{sides} {wh}",
            f"{kind} {self._label(after)} {place == len(node.children)} {subject} {own}",
            f"{around} {head}",
            f"{head[:4]} {kind} {after.label} {place}",
            f"{around} {verb}",
            f"{verb in _BE} {tag} {place} {own} {mother.label} {self._label(after)}",
            f"{around} {self._word(before)[0]}",
            f"{around} {self._word(after, first=True)[0]}",
            f"{around} {self._word(self._sister(node, -1))[0]}",
            f"{around} {self._word(self.mother(mother))[0]}",
            f"{around} {bool(self.binder(node, 'TPC'))}",
            f"{around} {self._label(above := self.mother(top))} {self.mother(above).label} {kind}",
        )

    def binder(self, node: Tree, kind: str) -> Tree | None:
        """The nearest earlier sister of an ancestor that is a `WH` phrase or has such a tag."""
        while node is not _NOTHING:
            mother, place = self._places.get(id(node), (_NOTHING, 0))
            for sister in reversed(_daughters(mother)[:place]):
                if sister.label.startswith(kind) or f"-{kind}" in self._label(sister):
                    return sister
            node = mother
        return None


def _keys(*features: str) -> list[int]:
    return [key_of(f"{number} {feature}") for number, feature in enumerate(features)]


def _daughters(node: Tree) -> list[Tree]:
    return [child for child in node.children if isinstance(child, Tree)]


def _child(node: Tree, place: int) -> Tree:
    found = node.children[place] if 0 <= place < len(node.children) else None
    return found if isinstance(found, Tree) else _NOTHING


def _rule(node: Tree) -> str:
    return " ".join(child.label for child in _daughters(node)[:6])


def head_of(node: Tree, daughters: list[Tree]) -> Tree:
    """The daughter with the phrase's content word, roughly: a preposition's is its object's."""
    if node.label[:1] == "N":
        words = [x for x in daughters if x.is_tag and x.label[:1] in "NC" and x.label != "CC"]
        return words[-1] if words else daughters[0]
    wanted = {"S": ("VP", "S"), "V": ("VP", "V", "MD"), "P": ("N", "S", "P"), "A": ("J", "RB", "A")}
    fitting = (
        x
        for start in wanted.get(node.label[:1], ())
        for x in daughters
        if x.label.startswith(start)
    )
    return next(fitting, daughters[-1])


class FunctionTagger:
    """What a model has learned of a treebank's function tags and empty elements."""

    def __init__(self, model: Model) -> None:
        if not (stored := model.parameters.get(STORED_AS)):
            mend = "run glr train MODEL TREEBANK --function-tags"
            raise GlrError(f"the model has not learned function tags: {mend}")
        try:
            self._networks = {name: trained(part(name, stored)) for name in PARTS}
            self._classes = {name: names_in(stored[f"{name}_classes"]) for name in PARTS}
            self._places = set(stored["places"].tolist())
            self._fillers = [
                parse_tree(f"(X {x})", allow_empty=True) for x in self._classes["gaps"]
            ]
            if any(len(stored[f"{x}_weights_outputs"]) != len(self._classes[x]) for x in PARTS):
                raise ValueError("its arrays disagree")
        except (GlrError, KeyError, TypeError, ValueError) as error:
            raise GlrError(
                f"the model's function tags are damaged ({error}): train them again"
            ) from None

    def _best(self, name: str, keys: list[list[int]]) -> list[int]:
        return self._networks[name].classify(keys).argmax(axis=1).tolist() if keys else []

    def tagged(self, tree: Tree, traces: bool = False) -> Tree:
        """A copy of the tree with function tags, and perhaps with its empty elements."""
        context = Context(tree := deepcopy(tree))
        found = self._best("tags", list(map(context.phrase_keys, context.phrases)))
        for node, number in zip(context.phrases, found, strict=True):
            context.tags[id(node)] = self._classes["tags"][number]
        gaps = [gap for gap in context.gaps() if key_of(gap[2]) in self._places] if traces else []
        found = self._best("gaps", [context.gap_keys(*gap) for gap in gaps])
        for (node, place, _), number in reversed(list(zip(gaps, found, strict=True))):
            node.children[place:place] = deepcopy(self._fillers[number]).children
        for node in context.phrases:
            node.label += context.tags[id(node)]
        return _bound(_with_object_gaps(tree)) if traces else tree


def _with_object_gaps(tree: Tree) -> Tree:
    """Each gap is filled alone, so a relative clause may have none. It then lacks its object."""
    for clause in tree.subtrees():
        daughters = _daughters(clause)
        if daughters[1:] and daughters[0].label == "WHNP" and "*T*" not in clause.leaves():
            phrase = daughters[-1]
            while below := [x for x in _daughters(phrase) if x.label in ("VP", "S")]:
                phrase = below[-1]
            if phrase.label == "VP" and not any(x.label == "NP" for x in _daughters(phrase)):
                phrase.children.insert(1, Tree("NP", [Tree(EMPTY, ["*T*"])]))
    return tree


def _bound(tree: Tree) -> Tree:
    """Give each trace of movement the index of its binder."""
    context, numbers, indices = Context(tree), count(1), dict[int, int]()
    for leaf in (node for node in tree.subtrees() if node.label == EMPTY):
        phrase = context.mother(leaf)
        kinds = {"*T*": ("WH", "TPC"), "*": ("SBJ",)}.get(str(leaf.children[0]), ())
        for kind in kinds[:: -1 if phrase.label == "S" else 1]:
            if binder := context.binder(phrase, kind):
                if id(binder) not in indices:
                    indices[id(binder)] = next(numbers)
                    binder.label += f"-{indices[id(binder)]}"
                leaf.children = [f"{leaf.children[0]}-{indices[id(binder)]}"]
                break
    return tree
