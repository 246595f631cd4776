"""Enhanced Universal Dependencies (Schuster and Manning 2016), from the basic ones.

Each enhanced arc follows from a few basic arcs, and weighs the probability of them all together.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from glr.analysis.patterns.events import ALWAYS, NEVER, Event, any_of, opposite, summed
from glr.analysis.patterns.graphs import Dependencies, Graph, weighted
from glr.core.dependencies import Arc
from glr.core.dependency_tree import universal
from glr.core.relation import Relation

_NEGLIGIBLE = 1 / 5
_MARKERS = {"nmod": ("case",), "obl": ("case",), "acl": ("mark", "case"), "advcl": ("mark", "case")}
_RELATIVES = frozenset(["who", "whom", "whose", "which", "that", "where", "when", "why", "how"])
_NOT_SHARED = frozenset(["root", "conj", "parataxis", "punct", "list", "discourse", "cc", "dep"])
_SYMBOLS = {"&": "and", "/": "and", "+": "plus", "-": "to", "–": "to", "@": "at"}
_DEEPEST = 6

_Found = list[tuple[Arc, Event]]


def enhanced(
    graphs: Sequence[tuple[float, Graph]], threshold: float
) -> tuple[list[Relation], bool]:
    """The enhanced relations of some readings; and whether any weight had to be estimated."""
    floor = threshold * _NEGLIGIBLE
    basic = [(share, Dependencies(graph, floor, best_tags=True)) for share, graph in graphs]
    found, drawn = summed(basic, lambda own: _Enhancer(own).arcs(threshold * (len(basic) == 1)))
    return weighted(found, found.values(), threshold), bool(drawn)


class _Enhancer:
    def __init__(self, basic: Dependencies) -> None:
        self._events = basic.events
        self._words = [None, *basic.graph.words[: basic.length]]
        self._below: list[_Found] = [[] for _ in self._words]
        self._above: list[_Found] = [[] for _ in self._words]
        for found in basic.arcs():
            self._below[found[0].head].append(found)
            self._above[found[0].dependent].append(found)

    def arcs(self, least: float) -> dict[Arc, Event]:
        """Some that are less probable are left out."""
        events, found = self._events, dict[Arc, Event]()
        for word in range(1, len(self._words)):
            for arc, event in *self._to(word), *self._shared_subjects(word, 0):
                for resolved, both in self._resolved(arc, event):
                    if resolved.head != resolved.dependent:
                        found[resolved] = events.either(found.get(resolved, NEVER), both)
        return {arc: event for arc, event in found.items() if events.at_most(event) >= least}

    def _dependents(self, word: int, *kinds: str) -> _Found:
        return [x for x in self._below[word] if universal(x[0].type) in kinds]

    def _lacks(self, word: int, *kinds: str) -> Event:
        return opposite(any_of(self._events, (x for _, x in self._dependents(word, *kinds))))

    def _given(self, event: Event, found: _Found | Iterator[tuple[Arc, Event]]) -> _Found:
        if event == NEVER:
            return []
        return [(arc, self._events.both(event, own)) for arc, own in found]

    def _to(self, word: int) -> Iterator[tuple[Arc, Event]]:
        """A word's own arc; and if it is a later conjunct, also the one of the first."""
        for arc, event in self._above[word]:
            yield from self._given(event, self._marked(arc, arc.head if arc.type == "conj" else 0))
            for first, own in self._above[arc.head] if arc.type == "conj" else ():
                if universal(first.type) not in _NOT_SHARED:
                    shared = self._marked(first._replace(dependent=word), arc.head)
                    yield from self._given(self._events.both(event, own), shared)

    def _marked(self, arc: Arc, first: int) -> Iterator[tuple[Arc, Event]]:
        """The arc with the word that marks it, as in `obl:in`. A conjunct may borrow another's."""
        events = self._events
        kinds = ("cc",) if arc.type == "conj" else _MARKERS.get(arc.type, ())
        markers = self._dependents(arc.dependent, *kinds)[::-1]
        if arc.type == "conj":
            later = (x for x in self._dependents(first, "conj") if x[0].dependent > arc.dependent)
            markers += [
                y for x, own in later for y in self._given(own, self._dependents(x.dependent, "cc"))
            ]
        elif first:
            markers += self._dependents(first, *kinds)[::-1]
        rest = ALWAYS
        for marker, event in markers:
            if rest != NEVER and (name := self._name(marker.dependent)):
                yield arc._replace(type=f"{arc.type}:{name}"), events.both(rest, event)
                rest = events.both(rest, opposite(event))
        yield arc, rest

    def _name(self, word: int) -> str:
        fixed = self._dependents(word, "fixed")
        parts = [word, *(x.dependent for x, own in fixed if self._events.probability(own) > 0.5)]
        words = [self._words[x] for x in parts]
        # A verb that serves as a preposition keeps its ending: `including`.
        names = [(x.word if x.upos == "VERB" else x.lemma or x.word).lower() for x in words if x]
        names = [_SYMBOLS.get(name, name) for name in names]
        return "_".join(names) if all(map(str.isalpha, names)) else ""

    def _subjects(self, word: int, depth: int) -> _Found:
        own = [x for x in self._dependents(word, "nsubj", "csubj") if x[0].type[5:] != ":outer"]
        conjuncts = [
            (arc._replace(dependent=other.dependent), both)
            for arc, event in own
            for other, both in self._given(event, self._dependents(arc.dependent, "conj"))
        ]
        return [*own, *conjuncts, *self._shared_subjects(word, depth + 1)]

    def _shared_subjects(self, word: int, depth: int) -> _Found:
        """Those of a later conjunct, or of a verb that another controls."""
        events, found = self._events, _Found()
        for arc, event in self._above[word] if depth < _DEEPEST else ():
            if arc.type not in ("conj", "xcomp"):
                continue
            event = events.both(event, self._lacks(word, "nsubj", "csubj", "expl"))
            if event == NEVER:
                continue
            subjects = self._subjects(arc.head, depth)
            if arc.type == "xcomp":
                objects = self._dependents(arc.head, "obj", "iobj")
                subjects = [*objects, *self._given(self._lacks(arc.head, "obj", "iobj"), subjects)]
            for subject, both in self._given(event, subjects):
                found += self._given(both, self._as_subject(word, subject, arc.type == "xcomp"))
        return found

    def _as_subject(self, word: int, subject: Arc, is_controlled: bool) -> _Found:
        events, own = self._events, self._words[word]
        passive = any_of(events, (x for arc, x in self._below[word] if arc.type == "aux:pass"))
        if not is_controlled and ":pass" in subject.type and own and own.tag == "VBN":
            passive = events.either(passive, self._lacks(word, "aux", "obj"))
        kind = "csubj" if subject.type.startswith("csubj") else "nsubj"
        end = ":xsubj" if is_controlled or subject.type.endswith(":xsubj") else ""
        voices = (":pass", passive), ("", opposite(passive))
        return [(Arc(kind + voice + end, word, subject.dependent), x) for voice, x in voices]

    def _resolved(self, arc: Arc, event: Event) -> _Found:
        """A relative pronoun gives its place to its antecedent, of which it is then the `ref`."""
        events, word = self._events, self._words[arc.dependent]
        is_relative = word and (
            word.word.lower() in _RELATIVES or "PronType=Rel" in (word.feats or "")
        )
        if event == NEVER or not is_relative or universal(arc.type) in ("mark", "det", "acl"):
            return [] if event == NEVER else [(arc, event)]
        clauses = self._relative_clauses(arc.head, 0)
        type = "obl" if arc.type == "advmod" else arc.type
        found = [(arc, events.both(event, opposite(any_of(events, (x for _, x in clauses)))))]
        for clause, both in self._given(event, clauses):
            found += (
                (Arc("ref", clause.head, arc.dependent), both),
                (Arc(type, arc.head, clause.head), both),
            )
        return found

    def _relative_clauses(self, word: int, depth: int) -> _Found:
        """The arc of the nearest relative clause that has this word."""
        found = _Found()
        for arc, event in self._above[word] if depth < _DEEPEST // 2 else ():
            if arc.type == "acl:relcl":
                found.append((arc, event))
            elif universal(arc.type) in ("conj", "xcomp", "ccomp", "obl", "nmod", "nsubj", "obj"):
                found += self._given(event, self._relative_clauses(arc.head, depth + 1))
        return found
