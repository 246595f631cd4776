"""The sentences of a file, in the order in which an annotator should look at them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from itertools import islice
from typing import NamedTuple

from glr._util.progress import track
from glr.core.decoders import doubt
from glr.core.sentence import Sentence
from glr.errors import GlrError
from glr.io.relations.conllu import sentence_id
from glr.parser import Parser

MOST_SENTENCES = 50_000


class Item(NamedTuple):
    """`figure` is its doubt; or with a pattern, the probability of its likeliest match."""

    sentence: Sentence
    id: str
    figure: float


def queue_of(
    parser: Parser, sentences: Iterable[Sentence], pattern: str | None = None
) -> list[Item]:
    """The highest figure first. With a pattern, only the sentences that may match."""
    given = list(islice((x for x in sentences if x.tokens), MOST_SENTENCES + 1))
    if len(given) > MOST_SENTENCES:
        raise GlrError(f"a queue has up to {MOST_SENTENCES:,} sentences: choose some with glr rank")
    items, seen = [], Counter[str]()
    for sentence, forest in zip(
        track(given, "Parsing the queue"), parser.parse_all(given), strict=True
    ):
        name = sentence.id if sentence.rows and sentence.id else sentence_id(sentence)
        seen[name] += 1
        name += f"-{seen[name]}" * (seen[name] > 1)
        if pattern is None:
            items.append(Item(sentence, name, doubt(forest)))
        elif found := [match.probability for match in parser.search(pattern, forest)]:
            items.append(Item(sentence, name, max(found)))
    if not items:
        raise GlrError("no sentence matches the pattern" if given else "there are no sentences")
    return sorted(items, key=lambda item: -item.figure)
