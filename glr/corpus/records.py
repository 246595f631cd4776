"""One sentence's readings as the compressed values of a corpus's row."""

from __future__ import annotations

import json
import zlib
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from glr import _native
from glr.analysis.patterns.graphs import ArcTable, Graph, Word
from glr.analysis.patterns.phrases import category
from glr.analysis.patterns.readings import Readings
from glr.core.forest import NONE, Forest, Ints
from glr.core.grammar import Grammar
from glr.core.lattice import Lattice
from glr.core.sentence import Sentence
from glr.io.forests import check_forest, status_from_json, status_to_json

DAMAGE = AttributeError, LookupError, OverflowError, TypeError, ValueError, zlib.error
"""What reading a damaged value raises."""

_OF_A_SENTENCE = (
    *("tokens", "source", "line", "id", "text", "offsets", "text_offsets", "tags", "lemmas"),
    *("upos", "xpos", "features", "multiword_tokens", "token_weights", "full", "pruned"),
)
_OF_A_LATTICE = "starts", "ends", "words", "tags", "weights", "guessed_tags"
_INDEXED = "word", "lemma", "tag", "upos", "xpos"
_LARGEST = 1 << 29


def _packed(header: Any, arrays: Sequence[NDArray[Any]] = ()) -> bytes:
    """JSON, a NUL, and numbers of four bytes: all their first bytes, and so on."""
    numbers = np.frombuffer(b"".join(array.tobytes() for array in arrays), np.uint8)
    text = json.dumps(header, separators=(",", ":")).encode()
    return zlib.compress(text + b"\0" + numbers.reshape(-1, 4).T.tobytes(), 3)


def _unpacked(value: bytes) -> tuple[Any, NDArray[np.int32]]:
    text, _, numbers = zlib.decompressobj().decompress(value, _LARGEST).partition(b"\0")
    planes = np.frombuffer(numbers, np.uint8).reshape(4, -1)
    return json.loads(text), np.frombuffer(planes.T.tobytes(), "<i4")


def _columns(records: NDArray[np.void]) -> list[NDArray[Any]]:
    return [records[name].astype("<i4") for name in records.dtype.names or ()]


def _rows(numbers: Ints, count: int, width: int) -> tuple[Ints, Ints]:
    """The first columns as rows, and the numbers that are left."""
    columns = numbers[: count * width].reshape(width, count)
    return np.ascontiguousarray(columns.T, np.int32), numbers[count * width :]


def _records(numbers: Ints, count: int, dtype: np.dtype[np.void]) -> tuple[NDArray[np.void], Ints]:
    rows, rest = _rows(numbers, count, len(dtype.names or ()))
    return rows.view(dtype).reshape(count), rest


def sentence_value(sentence: Sentence) -> bytes:
    """Without its relations."""
    return _packed(
        {name: value for name, value in vars(sentence).items() if name in _OF_A_SENTENCE}
    )


def sentence_from(value: bytes) -> Sentence:
    """Undo `sentence_value`."""
    fields = _unpacked(value)[0]
    for name in fields.keys() & {"offsets", "text_offsets", "multiword_tokens"}:
        fields[name] = fields[name] and list(map(tuple, fields[name]))
    return Sentence(**fields)


def forest_value(forest: Forest) -> bytes:
    """Without its grammar. Its weights keep seven digits."""
    lattice = [getattr(forest.lattice, name) for name in _OF_A_LATTICE]
    header = status_to_json(forest.status), lattice, len(forest.nodes), len(forest.edges)
    return _packed(
        header, [*_columns(forest.nodes), *_columns(forest.edges), forest.weights.astype("<f4")]
    )


def forest_from(value: bytes, grammar: Grammar, sentence: Sentence) -> Forest:
    """Undo `forest_value`."""
    (status, lattice, node_count, edge_count), numbers = _unpacked(value)
    nodes, numbers = _records(numbers, node_count, _native.NODE)
    edges, numbers = _records(numbers, edge_count, _native.EDGE)
    weights = numbers.view("<f4").astype(float)
    check_forest(
        forest := Forest(
            grammar, Lattice(*lattice), nodes, edges, weights, status_from_json(status)
        )
    )
    return replace(forest, sentence=sentence)


def graphs_value(readings: Readings) -> bytes:
    """The readings' relations. A projective graph's edges follow from its arcs, so are left out."""
    headers, arrays = [], list[NDArray[Any]]()
    for share, graph in readings.graphs:
        (types, rows), edges = graph.arcs, graph.edges if graph.factors is None else None
        used, labels = np.unique(rows[:, 0], return_inverse=True)
        arrays += (x.astype("<i4") for x in (labels, rows[:, 1], rows[:, 2]))
        arrays += [] if edges is None else _columns(edges)
        weights = graph.weights if graph.factors is None else graph.factors
        arrays += [] if weights is None else [weights.astype("<f4")]
        sizes = len(rows), *(0 if x is None else len(x) for x in (edges, weights))
        headers.append(
            (share, [types[x] for x in used], list(zip(*graph.words, strict=True)), *sizes)
        )
    return _packed((headers, readings.samples), arrays)


def graphs_from(value: bytes, length: int) -> tuple[list[tuple[float, Graph]], int]:
    """Undo `graphs_value`, for a sentence of this length."""
    (headers, samples), numbers = _unpacked(value)
    graphs = []
    for share, types, columns, arc_count, edge_count, weight_count in headers:
        rows, numbers = _rows(numbers, arc_count, 3)
        arcs, words = ArcTable(tuple(types), rows), list(map(Word, *columns))
        is_within = (rows >= (0, 0, 1)) & (rows < (len(types), length + 1, length + 1))
        if {*columns[0]} != {*range(1, length + 1)} or not is_within.all():
            raise ValueError("an arc is not between the sentence's words")
        edges, numbers = _records(numbers, edge_count, _native.EDGE)
        weights, numbers = numbers[:weight_count].view("<f4").astype(float), numbers[weight_count:]
        graph: Graph | None = Graph(arcs, words, *(edges, weights) if edge_count else ())
        if weight_count and not edge_count:
            graph = Graph.projective(arcs, words, weights)
        if not graph:
            raise ValueError("its arcs make no tree")
        graphs.append((float(share), graph))
    return graphs, int(samples)


def terms_of(readings: Readings) -> Iterator[tuple[str, str]]:
    """Each attribute and value that some word or phrase has in some reading."""
    words = {*readings.words, *(word for _, graph in readings.graphs for word in graph.words)}
    yield from ((name, value) for x in words for name in _INDEXED if (value := getattr(x, name)))
    if forest := readings.forest:
        symbols = (
            forest.grammar.symbols[x] for x in np.unique(forest.nodes["symbol"]) if x != NONE
        )
        tags = filter(None, forest.lattice.tags)
        yield from (("label", x) for x in (*tags, *(y for x in symbols for y in x.labels), "ROOT"))


def indexed_as(attribute: str) -> tuple[str, ...]:
    """The attributes among whose terms a test must find one, if it is to pass; or none."""
    return (
        ("label", "word")
        if attribute in ("label", "category")
        else (attribute,) * (attribute in _INDEXED)
    )


def term_value(attribute: str, text: str) -> str:
    """What a test of this attribute sees of a term."""
    return category(text) if attribute == "category" else text
