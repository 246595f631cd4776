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
from glr.analysis.patterns.graphs import Graph, Word
from glr.analysis.patterns.phrases import category
from glr.analysis.patterns.readings import Readings
from glr.core.dependencies import Arc
from glr.core.forest import NONE, Forest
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


def _records(
    numbers: NDArray[np.int32], count: int, dtype: np.dtype[np.void]
) -> tuple[NDArray[np.void], NDArray[np.int32]]:
    """The first records, and the numbers that are left."""
    size = count * len(dtype.names or ())
    rows = np.ascontiguousarray(numbers[:size].reshape(len(dtype.names or ()), count).T, np.int32)
    return rows.view(dtype).reshape(count), numbers[size:]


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
    """The readings' relations."""
    headers, arrays = [], []
    for share, graph in readings.graphs:
        arcs, words, edges, weights = graph.arcs, graph.words, graph.edges, graph.weights
        headers.append((share, arcs, words, 0 if edges is None else len(edges)))
        if edges is not None and weights is not None:
            arrays += [*_columns(edges), weights.astype("<f4")]
    return _packed((headers, readings.samples), arrays)


def graphs_from(value: bytes, length: int) -> tuple[list[tuple[float, Graph]], int]:
    """Undo `graphs_value`, for a sentence of this length."""
    (headers, samples), numbers = _unpacked(value)
    graphs = []
    for share, arcs, words, count in headers:
        graph = Graph(list(map(Arc._make, arcs)), list(map(Word._make, words)))
        if {word.number for word in graph.words} != set(range(1, length + 1)) or not all(
            0 <= head <= length and 0 < word <= length for _, head, word in graph.arcs
        ):
            raise ValueError("an arc is not between the sentence's words")
        if count:
            edges, numbers = _records(numbers, count, _native.EDGE)
            graph = replace(graph, edges=edges, weights=numbers[:count].view("<f4").astype(float))
            numbers = numbers[count:]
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
