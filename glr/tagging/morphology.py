"""UPOS, XPOS, FEATS and lemmas under a dependency model: see `native/network/column_head.hpp`."""

from __future__ import annotations

import re
from collections.abc import Sequence
from functools import cached_property

from glr.core.forest import NONE, Forest
from glr.core.lattice import Lattice
from glr.core.sentence import Sentence
from glr.encoders.encoder import encoder_of
from glr.encoders.network import STORED_AS
from glr.errors import GlrError
from glr.grammar.model import Model
from glr.io.conllu import specified
from glr.tagging.lemma_edits import edited
from glr.text.normalisation import APOSTROPHES, QUOTES, composed, plain

FIELDS = "xpos", "features", "lemmas"
"""The network's columns, as a `Sentence` names them."""

# The likeliest edit need not apply to the word.
_EDITS_TRIED = 6
_HAS_LOOK_ALIKE = re.compile(f"[{APOSTROPHES}{QUOTES}]").search


class Morphology:
    """Fills in the columns that a tagged sentence lacks. A model with no network has only UPOS."""

    def __init__(self, model: Model) -> None:
        self._terminals = model.grammar.terminal_ids
        self._encoder = encoder_of(model) if STORED_AS in model.parameters else None
        self._columns = self._encoder.network.heads.columns if self._encoder else None

    def annotated(self, sentence: Sentence, forest: Forest) -> Sentence:
        """`sentence` has the words and tags of one of the forest's parses."""
        upos = filled(sentence.upos, sentence.tags)
        found = self._predicted(sentence, forest) if self._columns and sentence.tokens else {}
        blank = [None] * len(upos)
        columns = {x: filled(getattr(sentence, x), found.get(x, blank)) for x in FIELDS}
        # Where FEATS are given at all, a blank says that the word has none.
        if any(sentence.features or ()):
            del columns["features"]
        return sentence._replace(upos=upos, **columns)

    def _predicted(self, sentence: Sentence, forest: Forest) -> dict[str, list[str | None]]:
        assert self._encoder and self._columns
        words, network, encoding = composed(sentence.tokens), self._encoder.network, forest.encoding
        if not encoding or len(encoding.fenceposts) != len(words) + 1:
            encoding = self._encoder.encode([Lattice.from_tokens(words)])
        tags = [self._terminals.get(tag or "", 0) for tag in sentence.tags]
        features = network.vocabulary.features(words), network.vocabulary.slots
        best = network.native.best_columns(*features, tags, encoding.fenceposts, _EDITS_TRIED)
        if len(best) != len(words) * len(FIELDS) * _EDITS_TRIED:
            raise GlrError("the model's network is damaged (its columns disagree): build it again")
        best, values = best.reshape(len(words), len(FIELDS), -1), self._values
        xpos, feats = ([values[x] for x in best[:, column, 0].tolist()] for column in (0, 1))
        known, lemmas = self._known_lemmas, []
        for word, tag, edits in zip(words, sentence.tags, best[:, 2].tolist(), strict=True):
            lemma = known.get(f"{word}\t{tag}")
            if not lemma and _HAS_LOOK_ALIKE(word):
                lemma = known.get(f"{plain(word)}\t{tag}")
            lemmas.append(lemma or self._lemma(word, edits))
        return {"xpos": xpos, "features": feats, "lemmas": lemmas}

    def _lemma(self, word: str, edits: list[int]) -> str | None:
        if edits[0] == NONE and not self._known_lemmas:
            return None
        tries = (edited(word, self._values[edit] or "") for edit in edits if edit != NONE)
        return next(filter(None, tries), word)

    @cached_property
    def _values(self) -> list[str | None]:
        """With one more at the end, for `NONE`."""
        assert self._columns
        return [*map(specified, self._columns.values), None]

    @cached_property
    def _known_lemmas(self) -> dict[str, str]:
        assert self._columns
        return dict(entry.rpartition("\t")[::2] for entry in self._columns.lemmas if entry)


def filled(given: Sequence[str | None] | None, found: Sequence[str | None]) -> list[str | None]:
    """A column that came with the input, with its blanks filled in."""
    return [old or new for old, new in zip(given, found, strict=True)] if given else list(found)
