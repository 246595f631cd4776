"""The sentences of a file, in the order in which an annotator should look at them."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from itertools import islice
from typing import NamedTuple

from glr._util.progress import track
from glr.core.decoders import doubt
from glr.core.sentence import Sentence
from glr.errors import GlrError
from glr.explorer.saving import SavedFile, letters
from glr.io.relations.conllu import sentence_id
from glr.parser import Parser

MOST_SENTENCES = 50_000


class Item(NamedTuple):
    """`figure` is its doubt; or with a pattern, the probability of its likeliest match."""

    sentence: Sentence
    id: str
    figure: float


def queue_of(
    parser: Parser,
    sentences: Iterable[Sentence],
    pattern: str | None = None,
    saved: SavedFile | None = None,
) -> list[Item]:
    """The highest figure first. With a pattern, only the sentences that may match."""
    given = list(islice((x for x in sentences if x.tokens), MOST_SENTENCES + 1))
    if len(given) > MOST_SENTENCES:
        raise GlrError(f"a queue has up to {MOST_SENTENCES:,} sentences: choose some with glr rank")
    items, seen, spelled = [], Counter[str](), {}
    taken = saved.texts() if saved else {}
    for sentence, forest in zip(
        track(given, "Parsing the queue"), parser.parse_all(given), strict=True
    ):
        stem = _id_of(sentence, saved)
        spellings = {letters("".join(x)) for x in (sentence.tokens, forest.lattice.tokens)}
        # Another sentence, of an edited file perhaps, may have been saved under this id.
        while True:
            seen[stem] += 1
            name = stem + f"-{seen[stem]}" * (seen[stem] > 1)
            if name not in taken or taken[name] in spellings:
                break
        spelled[name] = spellings
        if pattern is None:
            items.append(Item(sentence, name, doubt(forest)))
        elif found := [match.probability for match in parser.search(pattern, forest)]:
            items.append(Item(sentence, name, max(found)))
    if not items:
        raise GlrError("no sentence matches the pattern" if given else "there are no sentences")
    earlier = _earlier_ids(spelled, taken)
    return sorted((x._replace(id=earlier.get(x.id, x.id)) for x in items), key=lambda x: -x.figure)


def _earlier_ids(spelled: dict[str, set[str]], taken: dict[str, str]) -> dict[str, str]:
    """The ids under which sentences were saved, before an edit moved them within their file."""
    spare = {(_file_of(x), text): x for x, text in taken.items() if x not in spelled}
    return {
        name: spare.pop(key)
        for name, spellings in spelled.items()
        if _file_of(name) and name not in taken
        for text in spellings
        if (key := (_file_of(name), text)) in spare
    }


def _file_of(name: str) -> str:
    return name.rpartition(":")[0]


def _id_of(sentence: Sentence, saved: SavedFile | None) -> str:
    """A file is named from the saved file's folder, so that its spelling does not matter."""
    if sentence.rows and sentence.id:
        return sentence.id
    if saved and os.path.isfile(sentence.source):
        with suppress(ValueError):  # on another drive
            source = os.path.relpath(os.path.realpath(sentence.source), saved.path.resolve().parent)
            sentence = sentence._replace(source=source)
    return sentence_id(sentence)
