"""Noun chunks from Universal Dependencies, in any language."""

from __future__ import annotations

from collections.abc import Callable, Iterator

from spacy.errors import Errors
from spacy.tokens import Doc, Span, Token

Chunker = Callable[[Doc | Span], Iterator[tuple[int, int, int]]]

_NOMINAL = frozenset(["NOUN", "PROPN", "PRON"])
# These depend on a noun from inside its chunk. So they head no chunk of their own.
_INSIDE = frozenset(
    ["det", "amod", "nummod", "compound", "nmod:poss", "nmod:desc", "flat", "fixed", "clf"]
)


class NounChunks:
    """spaCy's own English rules look for other names of relations, and so miss all objects."""

    def __init__(self, usual: Chunker | None, is_ours: Callable[[Doc], bool]) -> None:
        self._usual, self._is_ours = usual, is_ours

    def __call__(self, part: Doc | Span) -> Iterator[tuple[int, int, int]]:
        """Each noun with what comes before it in its phrase, and with the rest of its name."""
        if self._usual and not self._is_ours(part.doc):
            yield from self._usual(part)
            return
        if not part.doc.has_annotation("DEP"):
            raise ValueError(Errors.E029)
        label, done = part.doc.vocab.strings.add("NP"), 0
        for token in part:
            if token.pos_ in _NOMINAL and not _is_inside(token) and token.i >= done:
                starts = (x.left_edge.i for x in token.lefts if _is_inside(x))
                ends = (x.i for x in token.rights if x.dep_.partition(":")[0] in ("flat", "fixed"))
                start, done = (
                    max(min(starts, default=token.i), done),
                    max(ends, default=token.i) + 1,
                )
                yield start, done, label


def _is_inside(token: Token) -> bool:
    is_after = token.head.i < token.i and token.dep_ not in ("flat", "fixed")
    is_part = token.dep_ in _INSIDE or token.dep_.partition(":")[0] in _INSIDE
    return is_part and not is_after
