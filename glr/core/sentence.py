"""The record of one input, from its reader to its writer."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence, Set
from dataclasses import dataclass, fields
from typing import Any

from glr.core.lattice import Lattice
from glr.core.relation import Relation
from glr.core.tree import Tree
from glr.errors import GlrError, require

_COLUMNS = frozenset(
    ["tags", "offsets", "lemmas", "upos", "xpos", "features", "token_weights", "text_offsets"]
)


@dataclass(frozen=True, init=False, repr=False)
class Sentence:
    """One input with all that is known of it. Each stage returns a copy with more filled in.

    Give the tokens, or a lattice whose best path they are, and any other field by name. A parser
    tokenises a sentence that has only `text`. A column has one item for each token.

    >>> Sentence(["Owls", "hunt"], tags=["NNS", None], id="s1")
    Sentence(tokens=['Owls', 'hunt'], tags=['NNS', None], id='s1')
    """

    tokens: list[str]
    tags: list[str | None]
    relations: list[Relation]
    """In order of dependent, and then heaviest first."""
    source: str = ""
    line: int = 0
    """Where it starts in the source, from 1; or 0 if it has no source."""
    id: str | None = None
    comments: Sequence[str] = ()
    text: str | None = None
    offsets: list[tuple[int, int]] | None = None
    """Where each token starts and ends, in characters of the whole document."""
    text_offsets: list[tuple[int, int]] | None = None
    """The same in `text`, if that lacks markup or invisible characters which the document has."""
    lemmas: Sequence[str | None] | None = None
    upos: Sequence[str | None] | None = None
    xpos: Sequence[str | None] | None = None
    features: Sequence[str | None] | None = None
    multiword_tokens: Sequence[tuple[int, int, str]] = ()
    """For each, its first and last token, counted from 1, and its written form."""
    token_weights: Sequence[float] | None = None
    """From a learned tokeniser, the probability that each token is cut rightly."""
    rows: Sequence[str] = ()
    """If it was read from CoNLL-U, its lines as written."""
    tree: Tree | None = None
    """The tree that the tokens were taken from."""
    alternatives: Lattice | None = None
    """The input, if it was a lattice: a word graph, or words with weighted tags."""
    fault: str | None = None
    """Why the input could not be read. There are then no tokens."""
    full: bool = True
    """With `pruned` and `constraints_ignored`, the status of the relations' forest."""
    pruned: bool = False
    constraints_ignored: bool = False
    path: list[int] | None = None
    """With a word graph's relations, the numbers of the tokens on the best path."""
    spans: dict[str, list[tuple[float, float]]] | None = None
    """With a word graph's relations, the `times` or the `nodes` of the tokens."""

    def __init__(
        self, tokens: Iterable[str] | Lattice = (), source: str = "", line: int = 0, **more: Any
    ) -> None:
        # Only the given fields are stored, which is quick and keeps a pickle small.
        if isinstance(tokens, Lattice):
            tags = [tokens.tags[arc] for arc in tokens.best_path()]
            tokens, more = tokens.tokens, {"alternatives": tokens, "tags": tags, **more}
        words = _words(tokens)
        for name, value in more.items():
            if name not in self.__dataclass_fields__:
                known = ", ".join(self.__dataclass_fields__)
                raise GlrError(f"a sentence has no field {name!r}: choose from {known}")
            if name in _COLUMNS and value is not None and not _is_column(value, len(words)):
                raise GlrError(f"{name} must be a list with one item for each token")
        if more.get("text") is not None:
            require(more["text"], str, "the text as a string")
        more["tags"] = more.get("tags") or [None] * len(words)
        more["relations"] = more.get("relations") or []
        self.__dict__.update(more, tokens=words, source=source, line=line)

    def _replace(self, **changes: Any) -> Sentence:
        """A copy with some fields changed. Unlike `dataclasses.replace`, it checks nothing."""
        copy = object.__new__(Sentence)
        copy.__dict__.update(self.__dict__, **changes)
        return copy

    def __repr__(self) -> str:
        values = ((field, getattr(self, field.name)) for field in fields(self))
        shown = (f"{x.name}={value!r}" for x, value in values if value not in (x.default, []))
        return f"Sentence({', '.join(shown)})"

    @property
    def lattice(self) -> Lattice:
        """What the parser reads."""
        return self.alternatives or Lattice.from_tokens(self.tokens, self.tags)

    @property
    def utterance(self) -> str | None:
        """The id, if this is a word graph."""
        return self.id if self.alternatives and self.alternatives.is_word_graph else None


def unchecked(tokens: list[str], **more: Any) -> Sentence:
    """`Sentence(tokens, **more)` for a tokeniser, in a quarter of the time."""
    sentence = object.__new__(Sentence)
    tags = [None] * len(tokens)
    sentence.__dict__.update(tokens=tokens, tags=tags, relations=[], source="", **more)
    return sentence


def _words(tokens: Iterable[str]) -> list[str]:
    if isinstance(tokens, str):
        raise GlrError("pass a sentence's tokens as a list, or raw text as Sentence(text=...)")
    try:
        words = list(tokens)
        "".join(words)  # the quickest check that all are strings
    except TypeError:
        raise GlrError("a sentence's tokens must be a list of strings") from None
    return words


def sentence_of_tokens(given: Any) -> Sentence:
    """From words, or pairs of word and tag."""
    try:
        if isinstance(given, Mapping | Set):
            raise TypeError
        pairs = [(x, None) if isinstance(x, str) else tuple(x) for x in given]
        if not all(isinstance(x, str) and isinstance(tag, str | None) for x, tag in pairs):
            raise TypeError
    except (TypeError, ValueError):
        wanted = "a string, a list of words or of (word, tag) pairs, a Lattice or a Sentence"
        raise GlrError(f"a sentence must be {wanted}, not {repr(given)[:60]}") from None
    return Sentence([word for word, _ in pairs], tags=[tag for _, tag in pairs])


def _is_column(value: object, length: int) -> bool:
    return isinstance(value, list | tuple) and len(value) == length


def tokenised(sentence: Sentence, cut: Callable[[str], Sentence]) -> Sentence:
    """The sentence with what `cut` makes of its text, if it had only that."""
    if sentence.tokens or not (text := sentence.text):
        return sentence
    own = {name: vars(sentence)[name] for name in ("source", "line", "text", "relations")}
    found = cut(text)
    return sentence._replace(
        **vars(found) | own | ({"text": found.text} if found.text_offsets else {})
    )


def cut_at(text: str, offsets: list[tuple[int, int]]) -> Sentence:
    """The sentence whose tokens are these slices of a text."""
    return Sentence([text[start:end] for start, end in offsets], offsets=offsets)


def with_tokens(sentence: Sentence | None, tokens: list[str]) -> Sentence:
    """The sentence of a forest that read these tokens.

    A word graph's need not be those of its best path, and then the old columns no longer apply.
    """
    if sentence is None:
        return Sentence(tokens)
    if sentence.tokens == tokens:
        return sentence
    columns = {**dict.fromkeys(_COLUMNS), "tags": [None] * len(tokens)}
    return sentence._replace(tokens=tokens, rows=(), multiword_tokens=(), **columns)


def arc_count(sentence: Sentence) -> int:
    """The size of a sentence's lattice, by which batches are measured."""
    return len(sentence.alternatives.words if sentence.alternatives else sentence.tokens)
