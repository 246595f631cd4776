"""The scheme of a dependency model, whose phrases are labelled with their own relations."""

from __future__ import annotations

import threading
from collections import defaultdict
from collections.abc import Sequence
from itertools import groupby
from operator import attrgetter, itemgetter
from typing import TYPE_CHECKING

from glr import _native
from glr.analysis.relations.scheme import Scheme
from glr.analysis.relations.specs.programs import Label
from glr.core.dependencies import LIFT, ROOT_TYPE, Arc, Arcs, lowered_arc
from glr.core.forest import Forest
from glr.core.grammar import Symbol
from glr.core.relation import Relation
from glr.core.sentence import Sentence
from glr.core.tree import ROOT
from glr.encoders.feature_networks import WORD

if TYPE_CHECKING:
    from glr._native import FoundRelations

_ANY_WORD = WORD.pack(0, 0, 0, 0, 0)
_HELPER = 0


class DependencyScheme(Scheme):
    """See `native/relations/head_scheme.hpp`. It serves any grammar of such trees."""

    default_threshold = 0.01
    lists_every_tree = True

    def __init__(self) -> None:
        super().__init__()
        self.labels: list[Label] = [Label(""), Label(ROOT), Label(ROOT_TYPE)]
        self._numbers = {label.type: i for i, label in enumerate(self.labels)}
        self._lifted: set[str] = set()
        self._numbering = threading.Lock()

    def packed_words(self, words: Sequence[str], tags: Sequence[str | None]) -> bytes:
        return _ANY_WORD * len(words)

    def symbol_chain(self, symbol: Symbol) -> list[int]:
        is_helper = symbol.name.startswith("@") and not (symbol.labels or symbol.terminal)
        return [_HELPER] if is_helper else super().symbol_chain(symbol)

    def chain(self, labels: tuple[str, ...]) -> list[int]:
        with self._numbering:
            for label in labels:
                if label not in self._numbers:
                    self._numbers[label] = len(self.labels)
                    self.labels.append(Label(label))
                if LIFT in label:
                    self._lifted.add(label)
        return [self._numbers[label] for label in labels]

    def make_native(self) -> _native.Scheme:
        return _native.HeadScheme()

    def _sentence(self, forest: Forest, found: FoundRelations) -> Sentence:
        sentence = super()._sentence(forest, found)
        is_plain = self._lifted.isdisjoint(map(itemgetter(0), sentence.relations))
        return sentence if is_plain else _lowered(sentence)


def _lowered(sentence: Sentence) -> Sentence:
    """Each lifted arc goes to the head that it has among the other words' heaviest arcs.

    In another reading it might have gone elsewhere, so the weights are then no longer exact.
    """
    size = len(sentence.tokens) + 1
    arcs, relations = Arcs([0] * size, [""] * size), list[Relation]()
    for type, head, word, _, _, _ in reversed(sentence.relations):
        arcs.heads[word or 0], arcs.types[word or 0] = head, type
    lifted = {relation[2] for relation in sentence.relations if LIFT in relation[0]}
    for word, own in groupby(sentence.relations, attrgetter("dependent")):
        if word not in lifted:
            relations += own
            continue
        weights: dict[Arc, float] = defaultdict(float)
        for relation in own:
            weights[lowered_arc(Arc(relation.type, relation.head, word), arcs)] += relation.weight
        merged = (Relation(*arc, min(weight, 1.0)) for arc, weight in weights.items())
        relations += sorted(merged, key=lambda relation: -relation.weight)
    is_certain = all(relation.weight == 1 for relation in sentence.relations)
    return sentence._replace(relations=relations, pruned=sentence.pruned or not is_certain)
