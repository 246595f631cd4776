"""Facts: who did what to whom, each with one probability for all of it."""

from __future__ import annotations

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
from glr.analysis.patterns.extents import Extents
from glr.analysis.patterns.fact_rules import ROLES, FactRules
from glr.analysis.patterns.graphs import Dependencies
from glr.analysis.patterns.matching import patterns_of
from glr.analysis.patterns.passages import Passage, Text, source_of
from glr.analysis.patterns.readings import Readings
from glr.analysis.patterns.search import trust_of
from glr.core.sentence import Sentence

THRESHOLD = 0.1
"""By default, a less probable fact is left out."""

_NEGLIGIBLE = 1 / 20
_DETAILS = "modality", "speaker", "argument"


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
    if not graphs:
        return []
    phrases = Extents(max(readings.graphs, key=lambda pair: pair[0])[1], readings)
    found, drawn = summed(graphs, partial(_events, rules, least, phrases.leaders))
    cores = [core for (core, detail, _), x in found.items() if not detail and x >= threshold and x]
    result = []
    for core in sorted(cores, key=lambda x: (x.predicate or x.clause, -found[x, "", 0], x)):
        probability, roles = found[core, "", 0], {*core[:3], core.clause}
        details: dict[str, list[int]] = {name: [] for name in _DETAILS}
        for (own, name, word), joint in found.items():
            if name and own == core and joint > probability / 2:
                details[name].append(word)
        speakers = sorted(details["speaker"])
        further = sorted(set(details["argument"]) - roles - {*speakers})
        apart = {*roles, *further, *details["modality"], *phrases.above(core.clause)}
        if core.negated:
            apart |= phrases.denials(core.clause, core.subject, core.object)
        rule = rules.facts[core.rule]
        modality = [rule.modality, *map(phrases.lemma, sorted(details["modality"]))]
        subject, object = (
            phrases.filling(x, apart) if x else None for x in (core.subject, core.object)
        )
        result.append(
            Fact(
                subject,
                phrases.predicate(core.predicate, core.clause, rule.lemma),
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
    rules: FactRules, least: float, leaders: dict[int, int], words: Dependencies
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
            own_words = subject, object
            subject, object = leaders.get(subject, subject), leaders.get(object, object)
            if subject == object or (predicate and predicate in (subject, object)):
                subject, object = own_words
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
