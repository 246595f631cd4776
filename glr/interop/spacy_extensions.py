"""Trees and weighted relations as spaCy extensions, read from plain data in `doc.user_data`."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple
from weakref import WeakValueDictionary

from spacy.tokens import Doc, Span, Token

from glr.core.tree import Tree
from glr.errors import GlrError

if TYPE_CHECKING:
    from glr.core.forest import Forest, Parse
    from glr.core.relation import Relation
    from glr.core.status import Status

# Keyed as a token's extension is, which `Doc.from_docs` and `Span.as_doc` know how to move.
_KEY = "._.", "glr_sentence"

COMPONENTS: WeakValueDictionary[int, Any] = WeakValueDictionary()
"""The component that last parsed a document of each vocabulary, by the `id` of that."""

_Outline = Sequence[str | tuple[str, int]]
"""A tree in pre-order: each word, and each label with its number of children."""


class TokenRelation(NamedTuple):
    """A `Relation` between tokens. The root's head is None."""

    type: str
    head: Token | None
    dependent: Token | None
    weight: float
    subtype: str | None
    initial: str | None


class _StoredParse(NamedTuple):
    """Words are found by their characters, which outlast retokenising."""

    origin: int
    offsets: Sequence[tuple[int, int]]
    """Each word's start and end, counted from `origin`."""
    outline: _Outline
    relations: Sequence[Sequence[Any]]
    status: dict[str, Any]

    @property
    def end(self) -> int:
        return self.origin + self.offsets[-1][1]

    def words_in(self, span: Span) -> range:
        """The numbers, from 1, of the words that start in a span."""
        low, high = span.start_char - self.origin, span.end_char - self.origin
        found = [n for n, (start, _) in enumerate(self.offsets, 1) if low <= start < high]
        return range(found[0], found[-1] + 1) if found else range(0)


def register_extensions() -> None:
    """Add the `glr_` extensions to `Doc`, `Span` and `Token`."""
    Doc.set_extension("glr_trees", getter=_trees, force=True)
    Span.set_extension("glr_tree", getter=_constituent, force=True)
    Span.set_extension("glr_status", getter=_status, force=True)
    Span.set_extension("glr_forest", getter=_forest, force=True)
    Span.set_extension("glr_kbest", method=_kbest, force=True)
    for kind in Doc, Span, Token:
        kind.set_extension("glr_relations", getter=_relations, force=True)


def is_parsed(doc: Doc) -> bool:
    """Whether it has our results."""
    return any(isinstance(key, tuple) and key[:2] == _KEY for key in doc.user_data)


def forget(doc: Doc) -> None:
    """Drop what an earlier run stored."""
    for key in [key for key in doc.user_data if isinstance(key, tuple) and key[:2] == _KEY]:
        del doc.user_data[key]


def store(words: list[Token], tree: Tree, relations: list[Relation], status: Status) -> None:
    """Keep a sentence's results, in types that msgpack can write."""
    origin = words[0].idx
    words[0].doc.user_data[*_KEY, origin, None] = {  # type: ignore[index]
        "offsets": [(word.idx - origin, word.idx - origin + len(word)) for word in words],
        "outline": _outline(tree),
        "relations": list(map(tuple, relations)),
        "status": status._replace(failure=None)._asdict(),
    }


def _outline(tree: Tree) -> _Outline:
    outline: list[str | tuple[str, int]] = []
    stack: list[Tree | str] = [tree]
    while stack:
        node = stack.pop()
        if isinstance(node, str):
            outline.append(node)
        else:
            outline.append((node.label, len(node.children)))
            stack.extend(reversed(node.children))
    return outline


def _subtrees(sentence: _StoredParse) -> Iterator[tuple[Tree, range]]:
    """Each subtree with the numbers of its words, daughters before their mothers."""
    built: list[tuple[Tree | str, int]] = []
    first = len(sentence.offsets) + 1
    for piece in reversed(sentence.outline):
        if isinstance(piece, str):
            built.append((piece, first))
            first -= 1
        else:
            label, count = piece
            children = [built.pop() for _ in range(count)]
            tree = Tree(label, (child for child, _ in children))
            built.append((tree, children[-1][1] if children else first))
            yield tree, range(first, built[-1][1])


def _stored_at(token: Token) -> _StoredParse | None:
    data = token.doc.user_data.get((*_KEY, token.idx, None))  # type: ignore[call-overload]
    return data and _StoredParse(token.idx, **data)


def _sentences(span: Span) -> list[_StoredParse]:
    """Those that overlap a span, less any that `Span.as_doc` has cut short."""
    if not len(span):
        return []
    doc = span.doc
    earlier = (_stored_at(doc[i]) for i in range(span.start, -1, -1))
    found = [next(filter(None, earlier), None), *map(_stored_at, span[1:])]
    return [s for s in found if s and span.start_char < s.end <= doc[-1].idx + len(doc[-1])]


def _trees(doc: Doc) -> list[Tree]:
    return [list(_subtrees(sentence))[-1][0] for sentence in _sentences(doc[:])]


def _constituent(span: Span) -> Tree | None:
    if len(sentences := _sentences(span)) != 1 or not (words := sentences[0].words_in(span)):
        return None
    matches = [tree for tree, covered in _subtrees(sentences[0]) if covered == words]
    return matches[-1] if matches else None


def _forest(span: Span) -> Forest | None:
    """A forest is too large to keep in every document, so it is parsed again when asked for."""
    if len(sentences := _sentences(span)) != 1:
        return None
    if (component := COMPONENTS.get(id(span.doc.vocab))) is None:
        raise GlrError("a forest needs the pipeline: load the document with its nlp.vocab")
    return component.parser.parse([x for x in sentences[0].outline if isinstance(x, str)])


def _kbest(span: Span, k: int) -> list[Parse]:
    return forest.kbest(k) if (forest := _forest(span)) else []


def _status(span: Span) -> Status | None:
    from glr.core.status import Status

    if len(sentences := _sentences(span)) != 1:
        return None
    status = Status(**sentences[0].status)
    return status._replace(unknown=tuple(status.unknown))


def _relations(part: Doc | Span | Token) -> list[TokenRelation]:
    doc = part.doc
    span = doc[part.i : part.i + 1] if isinstance(part, Token) else part[:]
    found = []
    for sentence in _sentences(span):
        words = sentence.words_in(span)
        for type, head, dependent, *rest in sentence.relations:
            if (dependent or head) in words:
                above, below = _token(doc, sentence, head), _token(doc, sentence, dependent)
                # Merging tokens hides the relations between them.
                if above is None or below is None or above.i != below.i:
                    found.append(TokenRelation(type, above, below, *rest))
    return found


def _token(doc: Doc, sentence: _StoredParse, number: int | None) -> Token | None:
    if not number:
        return None
    start, end = (sentence.origin + offset for offset in sentence.offsets[number - 1])
    span = doc.char_span(start, end, alignment_mode="expand")
    return span[0] if span else None
