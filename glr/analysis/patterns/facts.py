"""Facts: who did what to whom, each with one probability for all of it."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from functools import partial
from typing import Any, NamedTuple

from glr.analysis.patterns.events import (
    NEVER,
    SAMPLES,
    Event,
    any_of,
    opposite,
    standard_error,
    summed,
)
from glr.analysis.patterns.fact_rules import ROLES, FactRules
from glr.analysis.patterns.graphs import Dependencies, Graph
from glr.analysis.patterns.matching import patterns_of
from glr.analysis.patterns.passages import Passage, Text, source_of
from glr.analysis.patterns.readings import Readings
from glr.analysis.patterns.search import trust_of
from glr.core.dependencies import Arc
from glr.core.dependency_tree import universal
from glr.core.sentence import Sentence

THRESHOLD = 0.1
"""By default, a less probable fact is left out."""

_NEGLIGIBLE = 1 / 20
_DETAILS = "modality", "speaker", "argument"
# These dependents of its head are no part of a phrase that fills a role.
_APART = frozenset(["conj", "cc", "appos", "parataxis", "case", "mark", "discourse", "list"])
_OF_A_CLAUSE = frozenset(["nsubj", "csubj", "cop", "aux", "expl", "advcl", "vocative"])
_NOMINAL = "NOUN", "PROPN", "PRON", "NUM"


class Fact(NamedTuple):
    """A passive is turned round, so its subject may be missing. So may any fact's object."""

    subject: Passage | None
    predicate: Passage
    """With no text, if no word says it."""
    object: Passage | None
    negated: bool
    probability: float
    """That the sentence's reading has this subject, predicate and object, and is so negated."""
    error: float | None
    """The standard error of that, if it was estimated from drawn readings."""
    modality: str | None
    """The lemmas of the words that make it less than asserted, such as `might` or `not want`."""
    speaker: Passage | None
    arguments: list[tuple[Passage, float]]
    """Further ones, each with the probability that it holds together with the fact."""
    rule: str
    sentence: Sentence

    def to_json(self) -> dict[str, Any]:
        """As `glr facts --output json` has it."""
        record = source_of(self.sentence)
        for name in *ROLES, "negated", "probability", "modality", "speaker":
            value = getattr(self, name)
            record[name] = value.to_json() if isinstance(value, Passage) else value
        record["arguments"] = [{**x.to_json(), "probability": p} for x, p in self.arguments]
        trust = trust_of(self.sentence, self.error)
        return {**record, "rule": self.rule, **trust, "sentence": Text(self.sentence).text}


class _Core(NamedTuple):
    """Words count from 1, and 0 is for none."""

    subject: int
    predicate: int
    object: int
    negated: bool
    clause: int
    rule: str


def facts(rules: FactRules, readings: Readings, threshold: float = THRESHOLD) -> list[Fact]:
    """In the order of their predicates, and then the likeliest first."""
    floor = threshold * _NEGLIGIBLE
    graphs = [(x, Dependencies(graph, floor, best_tags=True)) for x, graph in readings.graphs]
    least = threshold if len(graphs) == 1 else 0
    found, drawn = summed(graphs, partial(_events, rules, least))
    cores = [core for (core, detail, _), x in found.items() if not detail and x >= threshold and x]
    if not cores:
        return []
    phrases = _Phrases(max(readings.graphs, key=lambda pair: pair[0])[1], readings)
    result = []
    for core in sorted(cores, key=lambda x: (x.predicate or x.clause, -found[x, "", 0], x)):
        probability, roles = found[core, "", 0], {*core[:3], core.clause}
        details: dict[str, list[int]] = {name: [] for name in _DETAILS}
        for (own, name, word), joint in found.items():
            if name and own == core and joint > probability / 2:
                details[name].append(word)
        speakers = sorted(details["speaker"])
        further = sorted(set(details["argument"]) - roles - {*speakers})
        apart = {*roles, *further, *details["modality"]}
        if core.negated:
            apart |= phrases.denials(core)
        rule = rules.facts[core.rule]
        modality = [rule.modality, *map(phrases.lemma, sorted(details["modality"]))]
        subject, object = (
            phrases.filling(x, apart) if x else None for x in (core.subject, core.object)
        )
        result.append(
            Fact(
                subject,
                phrases.predicate(core, rule.lemma),
                object,
                core.negated,
                probability,
                standard_error(probability, readings.samples or SAMPLES * ((core, "", 0) in drawn)),
                " ".join(filter(None, modality)) or None,
                phrases.filling(speakers[0], apart) if speakers else None,
                [(phrases.argument(x, apart), found[core, "argument", x]) for x in further],
                core.rule,
                readings.sentence,
            )
        )
    return result


def _events(
    rules: FactRules, least: float, words: Dependencies
) -> dict[tuple[_Core, str, int], Event]:
    """Each fact by itself, and then with each of its details."""
    roots = tuple(rule.root for rule in rules.facts.values())
    patterns = patterns_of(roots, tuple(rules.relations.items()))
    events, matcher, cores = words.events, words.matcher(patterns), dict[_Core, Event]()
    places = [patterns.names.get(role) for role in ROLES]
    negation, exclusion = patterns.relations["negation"], patterns.relations["exclusion"]
    for name, root in zip(rules.facts, patterns.roots, strict=True):
        for clause, named, event in matcher.matches(root, least):
            subject, predicate, object = [0 if x is None else max(named[x], 0) for x in places]
            if subject == object or events.probability(event) < least:
                continue
            # What is said in passing, as by an apposition, is not denied with its clause.
            denials = [*matcher.follow(negation, clause)] if predicate else []
            for word in filter(None, (subject, object)):
                denials += matcher.follow(exclusion, word)
            denied = any_of(events, (own for _, own in denials))
            for negated, polarity in (True, denied), (False, opposite(denied)):
                if (own := events.both(event, polarity)) != NEVER:
                    core = _Core(subject, predicate, object, negated, clause, name)
                    cores[core] = events.either(cores.get(core, NEVER), own)
    found = {}
    for core, event in cores.items():
        probability = events.at_most(event) >= least and events.probability(event)
        if probability and probability >= least:
            found[core, "", 0] = event
            for name in _DETAILS if core.predicate else ():
                for word, detail in matcher.follow(patterns.relations[name], core.clause):
                    if events.at_most(detail) > probability / 2:
                        found[core, name, word] = events.both(event, detail)
    return found


class _Phrases:
    """The words below each head, by every word's likeliest arc."""

    def __init__(self, graph: Graph, readings: Readings) -> None:
        self._words = [readings.words[0], *readings.words]
        self._arcs = [Arc("", 0, 0)] * len(self._words)
        best = [0.0] * len(self._words)
        for arc, weight in zip(graph.arcs, graph.marginals, strict=True):
            if weight > best[arc[2]] and arc[0]:
                self._arcs[arc[2]], best[arc[2]] = arc, weight
        self._text = Text(readings.sentence)
        self._kinds = [universal(arc.type) for arc in self._arcs]
        self._below: list[list[int]] = [[] for _ in self._arcs]
        for word, arc in enumerate(self._arcs[1:], 1):
            self._below[arc.head].append(word)

    def lemma(self, word: int) -> str:
        return self._words[word].lemma or self._words[word].word

    def denials(self, core: _Core) -> set[int]:
        """The `not` of "is not cheap" is the fact's, so its object must not say it again."""
        joined = (x for x in (core.subject, core.object) if self._kinds[x] in ("conj", "appos"))
        below = (x for head in (core.clause, *joined) for x in self._below[head])
        adverbs = (x for x in below if self._kinds[x] == "advmod")
        return {x for x in adverbs if "=Neg" in (self._words[x].feats or "")}

    def predicate(self, core: _Core, implied: str | None) -> Passage:
        if not (word := core.predicate):
            start = self._text.passage(core.clause, core.clause).end
            return Passage("", start, start, core.clause + 1, core.clause, lemma=implied)
        particles = [x for x in self._below[word] if self._arcs[x].type == "compound:prt"]
        lemma = " ".join(map(self.lemma, [word, *particles]))
        return self._text.passage(word, word + (word + 1 in particles), lemma=lemma, head=word)

    def filling(self, head: int, apart: Collection[int]) -> Passage:
        """The phrase of a subject, an object or a speaker."""
        own, left_out = self._below[head], set(_APART)
        if any(self._kinds[x] == "cop" for x in own):
            # A copula's complement heads the whole clause. Its preposition is part of what is said.
            left_out = left_out - {"case"} | _OF_A_CLAUSE
            left_out |= {"obl", "advmod"} if self._words[head].upos in _NOMINAL else set()
        elif self._kinds[head] == "csubj":
            left_out.remove("mark")
        return self._phrase(head, [x for x in own if self._kinds[x] not in left_out], apart)

    def argument(self, head: int, apart: Collection[int]) -> Passage:
        """Labelled with its preposition, or else its relation."""
        own = self._below[head]
        markers = [x for x in own if self._kinds[x] == "case"]
        markers += [
            x for marker in markers for x in self._below[marker] if self._kinds[x] == "fixed"
        ]
        # A passive's subject is left over only where it is the recipient: "Bo was given tea".
        kind = "iobj" if self._arcs[head].type == "nsubj:pass" else self._kinds[head]
        role = " ".join(self._words[x].word.lower() for x in sorted(markers)) or kind
        return self._phrase(head, [x for x in own if x not in markers], apart)._replace(label=role)

    def _phrase(self, head: int, dependents: list[int], apart: Collection[int]) -> Passage:
        inside = {head, *self._under(dependents, {head, *apart})}
        first = last = head
        while first - 1 in inside:
            first -= 1
        while last + 1 in inside:
            last += 1

        # Brackets and quotation marks stay where the phrase has both of a pair.
        def is_loose(word: int, others: range) -> bool:
            partners = _PARTNERS.get(self._words[word].word, "")
            is_paired = any(self._words[x].word in partners for x in others if x != word)
            return word != head and self._kinds[word] == "punct" and not is_paired

        while is_loose(first, range(first, last + 1)):
            first += 1
        while is_loose(last, range(first, last + 1)):
            last -= 1
        return self._text.passage(first, last, lemma=self.lemma(head), head=head)

    def _under(self, words: list[int], barred: set[int]) -> Iterator[int]:
        for word in words:
            if word not in barred:
                barred.add(word)
                words += self._below[word]
                yield word


_PARTNERS = {"(": ")", ")": "(", "[": "]", "]": "[", '"': '"', "“": "”", "”": "“"}
