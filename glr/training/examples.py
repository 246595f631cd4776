"""Sentences to train on, with whatever brackets their files give them."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from glr.errors import InputError
from glr.files import Source, files_under, name_of
from glr.lattice.bracketed import read_brackets
from glr.lattice.lattice import Lattice
from glr.lattice.readers import FORMATS, Reader
from glr.lattice.susanne import read_susanne
from glr.model.model import Model
from glr.parser import open_model
from glr.progress import track
from glr.tagging.registry import make_tagger, ready_taggers
from glr.tagging.tag_models import DEFAULT_TAG_MODEL, tag_model
from glr.training.consistency import Span, spans_of
from glr.trees.tree import Tree

_BRACKETED = {"brackets": read_brackets, "susanne": read_susanne}

INPUTS = ("trees", *_BRACKETED, "text", "tokens", "tagged", "conllu")


class Example(NamedTuple):
    """A sentence, the brackets that a derivation may not cross, and where it came from."""

    lattice: Lattice
    brackets: Sequence[Span] = ()
    source: str = "<sentences>"
    line: int | None = None
    tree: Tree | None = None
    """What a derivation of a unification grammar must print as, if the labels count too."""


def read_examples(
    reader: Reader, sources: Sequence[Source], *, labelled: bool = False
) -> list[Example]:
    """The sentences of files and folders in one of `INPUTS`. Trees give their brackets."""
    # The reader of trees picks the treebank's files out of a folder itself.
    files = sources if reader.format == "trees" else files_under(sources)
    read = (example for file in files for example in _read(reader, file, labelled))
    found = [example for example in track(read, "Reading sentences") if example.lattice.words]
    if not found:
        raise InputError(", ".join(map(name_of, sources)), None, "there are no sentences")
    return found


def _read(reader: Reader, source: Source, labelled: bool) -> Iterator[Example]:
    if reader.format in FORMATS:
        for sentence in reader.read(source):
            spans = spans_of(sentence.tree) if sentence.tree else []
            brackets = [(start, end) for _, start, end in spans if end - start > 1]
            tree = sentence.tree if labelled else None
            yield Example(sentence.lattice, brackets, sentence.source, sentence.line, tree)
    else:
        read = _BRACKETED[reader.format]
        for lattice, brackets, line in read(source, reader.encoding, skip_bad=reader.skip_bad):
            yield Example(lattice, brackets, name_of(source), line)


def retagged(examples: Iterable[Example], model: Model) -> list[Example]:
    """With each word's best tag from the model's tagger, or else from the built-in model's."""
    model = model if ready_taggers(model) else open_model(None)
    tagger, choice = make_tagger(model, ready_taggers(model)[0]), tag_model(DEFAULT_TAG_MODEL)
    found = []
    for example in track(examples, "Tagging"):
        words = example.lattice.tokens
        guesses = next(choice.lattices(tagger, words))
        tags = [guesses.tags[arc] for arc in guesses.best_path()]
        found.append(example._replace(lattice=Lattice.from_tokens(words, tags)))
    return found
