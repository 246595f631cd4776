"""The whole phrases that a fact's head words stand for."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterator
from operator import itemgetter

from glr.analysis.patterns.graphs import Graph
from glr.analysis.patterns.passages import Passage, Text
from glr.analysis.patterns.readings import Readings
from glr.core.dependencies import Arc
from glr.core.dependency_tree import universal

# These dependents of its head are no part of a phrase that fills a role.
_APART = frozenset(["conj", "cc", "appos", "parataxis", "case", "mark", "discourse", "list"])
_OF_A_CLAUSE = frozenset(["nsubj", "csubj", "cop", "aux", "expl", "advcl", "vocative"])
_NOMINAL = "NOUN", "PROPN", "PRON", "NUM"
_IN_A_NAME = frozenset(["compound", "flat", "flat:name", "nmod:desc"])
_PARTNERS = {"(": ")", ")": "(", "[": "]", "]": "[", '"': '"', "“": "”", "”": "“"}
# A passive's subject is left over only where it is the recipient: "Bo was given tea".
_ROLES = {"nsubj:pass": "iobj", "compound:prt": "particle"}
_LIGHTEST = 0.01


def _leaders(arcs: list[tuple[Arc, float]]) -> dict[int, int]:
    """Readings differ on whether "Goldman" or "Sachs" is the head, but the phrase is the same."""
    links: dict[tuple[int, int], float] = defaultdict(float)
    free: dict[int, float] = defaultdict(lambda: 1.0)
    for (type, head, word), weight in arcs:
        if type in _IN_A_NAME:
            links[head, word] += weight
            free[word] -= weight
    # When such a word does head a phrase, that phrase mostly has the other.
    leaders = {
        word: head
        for (head, word), weight in sorted(links.items(), key=itemgetter(1))
        if weight > links.get((word, head), 0) > max(free[word], 0) / 2
    }
    for word in list(leaders):
        for _ in range(len(leaders)):
            leaders[word] = leaders.get(leaders[word], leaders[word])
    return {word: head for word, head in leaders.items() if head not in leaders}


class Extents:
    """The words below each head, by every word's likeliest head."""

    def __init__(self, graph: Graph, readings: Readings) -> None:
        self._words = [readings.words[0], *readings.words]
        arcs = sorted(graph.weighed(_LIGHTEST), key=itemgetter(1))
        self.leaders = _leaders(arcs)
        """For a word that may head its name, the one that more probably does."""
        heaviest: dict[tuple[int, int], Arc] = {}
        pooled: dict[tuple[int, int], float] = defaultdict(float)
        for arc, weight in arcs:
            if arc[0] and self.leaders.get(arc[1]) != arc[2]:
                heaviest[arc[1:]] = arc
                pooled[arc[1:]] += weight
        self._arcs = [Arc("", 0, 0)] * len(self._words)
        for pair in sorted(pooled, key=pooled.__getitem__):
            self._arcs[pair[1]] = heaviest[pair]
        for word, leader in self.leaders.items():
            self._arcs[word] = Arc("compound", leader, word)
        self._text = Text(readings.sentence)
        self._kinds = [universal(arc.type) for arc in self._arcs]
        self._below: list[list[int]] = [[] for _ in self._arcs]
        for word, arc in enumerate(self._arcs[1:], 1):
            self._below[arc.head].append(word)

    def lemma(self, word: int) -> str:
        """Or the word itself."""
        return self._words[word].lemma or self._words[word].word

    def above(self, word: int) -> Iterator[int]:
        """Its head, and so on up."""
        for _ in self._arcs:
            if not (word := self._arcs[word].head):
                return
            yield word

    def denials(self, clause: int, *roles: int) -> set[int]:
        """The `not` of "is not cheap" is the fact's, so its object must not say it again."""
        joined = (x for x in roles if self._kinds[x] in ("conj", "appos"))
        below = (x for head in (clause, *joined) for x in self._below[head])
        adverbs = (x for x in below if self._kinds[x] == "advmod")
        return {x for x in adverbs if "=Neg" in (self._words[x].feats or "")}

    def predicate(self, word: int, clause: int, implied: str | None) -> Passage:
        """With no word, it is empty and follows the clause's head."""
        if not word:
            start = self._text.passage(clause, clause).end
            return Passage("", start, start, clause + 1, clause, lemma=implied)
        particles = [x for x in self._below[word] if self._arcs[x].type == "compound:prt"]
        lemma = " ".join(map(self.lemma, [word, *particles]))
        return self._text.passage(word, word + (word + 1 in particles), lemma=lemma, head=word)

    def filling(self, head: int, apart: Collection[int]) -> Passage:
        """The phrase of a subject, an object or a speaker."""
        own, left_out = self._below[head], set(_APART)
        if any(x in apart and self._arcs[x].type.endswith(":outer") for x in own):
            left_out.remove("mark")
        elif any(self._kinds[x] == "cop" for x in own):
            # A copula's complement heads the whole clause. Its preposition is part of what is said.
            left_out = left_out - {"case"} | _OF_A_CLAUSE
            left_out |= {"obl", "advmod"} if self._words[head].upos in _NOMINAL else set()
        elif self._kinds[head] == "csubj":
            left_out.remove("mark")
        kept = [x for x in own if self._kinds[x] not in left_out or self._follows_ampersand(x)]
        return self._phrase(head, kept, apart)

    def _follows_ampersand(self, word: int) -> bool:
        return any(self._words[x].word == "&" and x < word for x in self._below[word])

    def argument(self, head: int, apart: Collection[int]) -> Passage:
        """Labelled with its preposition, or else its relation."""
        own = self._below[head]
        markers = [x for x in own if self._kinds[x] == "case"]
        markers += [
            x for marker in markers for x in self._below[marker] if self._kinds[x] == "fixed"
        ]
        kind = _ROLES.get(self._arcs[head].type, self._kinds[head])
        role = " ".join(self._words[x].word.lower() for x in sorted(markers)) or kind
        return self._phrase(head, [x for x in own if x not in markers], apart)._replace(label=role)

    def _phrase(self, head: int, dependents: list[int], apart: Collection[int]) -> Passage:
        inside = {head, *self._under(dependents, {head, *apart})}
        first = last = head
        while first - 1 in inside:
            first -= 1
        while last + 1 in inside:
            last += 1

        # Marks stay where the phrase has both of a pair, but for brackets round all of it.
        def is_loose(word: int, others: range) -> bool:
            partners = _PARTNERS.get(self._words[word].word, "")
            is_paired = any(self._words[x].word in partners for x in others if x != word)
            return word != head and self._kinds[word] == "punct" and not is_paired

        while is_loose(first, range(first, last + 1)):
            first += 1
        while is_loose(last, range(first, last + 1)):
            last -= 1
        brackets = [x for x in range(first, last + 1) if self._words[x].word in ("(", ")")]
        if brackets == [first, last] and first < head < last:
            first, last = first + 1, last - 1
        return self._text.passage(first, last, lemma=self.lemma(head), head=head)

    def _under(self, words: list[int], barred: set[int]) -> Iterator[int]:
        for word in words:
            if word not in barred:
                barred.add(word)
                words += self._below[word]
                yield word
