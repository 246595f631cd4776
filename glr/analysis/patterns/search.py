"""The matches of a pattern in one sentence, each with its probability."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Sequence
from difflib import get_close_matches
from functools import partial
from typing import Any, NamedTuple

from glr.analysis.patterns.events import NEVER, SAMPLES, Event, standard_error, summed
from glr.analysis.patterns.graphs import Dependencies
from glr.analysis.patterns.matching import Patterns, patterns_of
from glr.analysis.patterns.passages import Passage, Text, source_of
from glr.analysis.patterns.phrases import Phrases
from glr.analysis.patterns.reader import read_pattern
from glr.analysis.patterns.readings import Readings
from glr.analysis.patterns.syntax import Pattern
from glr.analysis.relations.scheme import Scheme
from glr.core.dependencies import plain_type
from glr.core.forest import NONE
from glr.core.sentence import Sentence
from glr.errors import GlrError, GlrWarning, located
from glr.grammar.model import Model
from glr.io.conllu import UNIVERSAL_TAGS

THRESHOLD = 0.05
"""By default, a less probable match is left out."""

# A part of a match that is this much lighter than the threshold is not worth its time.
_NEGLIGIBLE = 1 / 200

# Older examples of Semgrex use Stanford's names.
_RENAMED = {"dobj": "obj", "nsubjpass": "nsubj:pass", "auxpass": "aux:pass", "nn": "compound"}

_Place = tuple[int, int, str | None, bool]
"""A node's first and last word, its label, and whether it is a bare word."""


class Match(NamedTuple):
    """One place where a pattern holds. Its text runs over the first node and all named ones."""

    text: str
    start: int
    end: int
    probability: float
    """That the sentence's reading has all of it."""
    error: float | None
    """The standard error of that, if it was estimated from drawn readings."""
    nodes: dict[str, Passage]
    """The named ones."""
    first: int
    last: int
    """Of its words, counted from 1."""
    sentence: Sentence

    def to_json(self) -> dict[str, Any]:
        """As `glr search --output json` has it."""
        own = {name: getattr(self, name) for name in ("text", "start", "end", "first", "last")}
        nodes = {name: passage.to_json() for name, passage in self.nodes.items()}
        found = {**source_of(self.sentence), **own, "probability": self.probability, "nodes": nodes}
        return found | trust_of(self.sentence, self.error) | {"sentence": Text(self.sentence).text}


def trust_of(sentence: Sentence, error: float | None) -> dict[str, Any]:
    """What a JSON record says of how far its probability can be trusted."""
    found = {"status": "full" if sentence.full else "fragments", "pruned": sentence.pruned}
    return found | ({"estimate": True, "error": error} if error is not None else {})


def pattern_of(text: object) -> Pattern:
    """A caller's pattern."""
    if not isinstance(text, str):
        raise GlrError("the pattern must be a string, such as 'VP < NP' or '{} >obj {}=thing'")
    return read_pattern(text)


def warn_of_unknown(pattern: Pattern, model: Model, scheme: Scheme) -> None:
    """A pattern with a relation or a tag that the model lacks would fail in silence."""
    types = set(map(plain_type, model.grammar.labels))
    known = {
        "type": types if model.has_dependencies else {label.type for label in scheme.labels},
        "tag": {*model.grammar.terminal_ids},
        "upos": {*model.grammar.terminal_ids} if model.has_dependencies else UNIVERSAL_TAGS,
    }
    patterns = patterns_of((pattern.root,))
    tests = [x for node in patterns.nodes for x in node.tests] + [x.test for x in patterns.links]
    for attribute, strings, _, _ in filter(None, tests if model.backbone else ()):
        for name in sorted(strings.difference(own := known.get(attribute, strings))):
            meant = _RENAMED.get(name, name) if attribute == "type" else name.upper()
            like = get_close_matches(meant, own, 1)
            cause = f"the model has no {'relation' if attribute == 'type' else attribute} {name!r}"
            warnings.warn(cause + "".join(f": try {x}" for x in like), GlrWarning, stacklevel=3)


def checked_threshold(threshold: object, default: float) -> float:
    """A caller's threshold, or the default for None."""
    if threshold is None:
        return default
    if isinstance(threshold, bool) or not (
        isinstance(threshold, int | float) and 0 <= threshold <= 1
    ):
        raise GlrError("the threshold must be a number from 0 to 1")
    return threshold


def matches(pattern: Pattern, readings: Readings, threshold: float = THRESHOLD) -> list[Match]:
    """In the order of their words. Matches differ in their first node or in a named one."""
    floor, sentence = threshold * _NEGLIGIBLE, readings.sentence
    structures: Sequence[tuple[float, Any]]
    if pattern.is_of_relations:
        structures = [(share, Dependencies(graph, floor)) for share, graph in readings.graphs]
        samples = readings.samples
    else:
        structures, samples = readings.phrases(floor)
    try:
        find: Callable[[Any], Any] = partial(_events, patterns_of((pattern.root,)))
        found, drawn = summed(structures, find)
    except GlrError as error:
        place = sentence.source, sentence.line
        raise GlrError(located(*place, str(error)) if sentence.source else str(error)) from None
    kept = {key: x for key, x in found.items() if x >= threshold and x > 0}
    text, result = Text(sentence) if kept else None, []

    def passage(first: int, last: int, label: str | None, is_word: bool) -> Passage:
        assert text
        word = readings.words[first - 1]
        lemma = word.lemma if first == last else None
        return text.passage(first, last, label=word.tag if is_word else label, lemma=lemma)

    for (root, named), probability in kept.items():
        places = [root, *(place for _, place in named)]
        first, last = min(x[0] for x in places), max(x[1] for x in places)
        nodes = {
            name: passage(*dict(named)[name]) for name in pattern.names() if name in dict(named)
        }
        error_of = standard_error(probability, samples or SAMPLES * ((root, named) in drawn))
        whole = passage(first, last, None, False)
        result.append(Match(*whole[:3], probability, error_of, nodes, first, last, sentence))
    return sorted(result, key=lambda match: (match.first, -match.last, -match.probability))


def _events(
    patterns: Patterns, structure: Dependencies | Phrases
) -> dict[tuple[_Place, tuple[tuple[str, _Place], ...]], Event]:
    def place(number: int) -> _Place:
        if not isinstance(structure, Phrases):
            return number, number, None, True
        item = structure.items[number]
        return item.start + 1, item.end, item.label, item.is_word

    found: dict[Any, Event] = {}
    for root, named, event in structure.matcher(patterns).matches(patterns.roots[0], 0):
        pairs = zip(patterns.names, named, strict=True)
        key = place(root), tuple((name, place(x)) for name, x in pairs if x != NONE)
        found[key] = structure.events.either(found.get(key, NEVER), event)
    return found
