"""Sentences to train on, with whatever brackets their files give them."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import NamedTuple

from glr._util.files import Source, name_of
from glr.core.lattice import Lattice
from glr.core.tree import Tree, spans_of
from glr.grammar.model import Model
from glr.io.models import open_model
from glr.io.sentences import FORMATS, Reader
from glr.io.shards import ENCODING, Shard
from glr.io.trees.bracketed import read_brackets
from glr.io.trees.susanne import read_susanne
from glr.tagging.stage import make_tagger, ready_taggers
from glr.tagging.tag_models import DEFAULT_TAG_MODEL, tag_model
from glr.tagging.tagger import Tagger
from glr.training.bootstrap.consistency import Span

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


@dataclass(frozen=True)
class ExampleReader:
    """Reads the sentences of a shard in one of `INPUTS`. Trees give their brackets."""

    reader: Reader
    labelled: bool = False
    retagger: Model | None = None
    """Gives each word its best tag: this model's tagger, or else the built-in model's."""

    def read(self, shard: Shard) -> list[Example]:
        """Those that have words."""
        read = partial(_read, replace(self.reader, encoding=ENCODING), labelled=self.labelled)
        found = [x for piece in shard.pieces for x in piece.read(read) if x.lattice.words]
        return [_retagged(x, self._tagger) for x in found] if self.retagger else found

    @cached_property
    def _tagger(self) -> Tagger:
        model = (
            self.retagger if self.retagger and ready_taggers(self.retagger) else open_model(None)
        )
        return make_tagger(model, ready_taggers(model)[0])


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


def _retagged(example: Example, tagger: Tagger) -> Example:
    words = example.lattice.tokens
    guesses = next(tag_model(DEFAULT_TAG_MODEL).lattices(tagger, words))
    tags = [guesses.tags[arc] for arc in guesses.best_path()]
    return example._replace(lattice=Lattice.from_tokens(words, tags))
