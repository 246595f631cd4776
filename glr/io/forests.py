"""Forests as JSON, which reads back, and as Graphviz DOT."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import asdict, astuple, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from glr import _native
from glr._util.escaping import quote
from glr._util.typed_json import from_json
from glr.core.categories import Categories
from glr.core.forest import NONE, Forest
from glr.core.grammar import END, Grammar, Rule
from glr.core.lattice import Lattice, TimedWord
from glr.core.status import Failure, Status
from glr.errors import GlrError, require

FORMAT = "glr-forest"
VERSION = 2
"""Version 2 adds `pruned_mass` and `categories`. A forest with neither is written as version 1."""

_LARGEST_TOKEN = 1 << 22


def finite(value: float) -> float | None:
    """JSON has no infinity, so the log of 0 is written as null."""
    return value if value > -math.inf else None


def forest_to_json(forest: Forest) -> dict[str, Any]:
    """A forest that stands alone: it holds the symbols and rules that it uses."""
    require(forest, Forest, "a forest")
    forest = _with_own_grammar(forest)
    categories = forest.categories and {
        k: x.tolist() for k, x in forest.categories._asdict().items()
    }
    return {
        "format": FORMAT,
        "version": 1 if forest.status.pruned_mass is None and not categories else VERSION,
        "status": status_to_json(forest.status),
        "grammar": forest.grammar.to_json(),
        "lattice": _lattice_to_json(forest.lattice),
        "nodes": _columns(forest.nodes),
        "edges": _columns(forest.edges),
        "weights": [finite(weight) for weight in forest.weights.tolist()],
        **({"categories": categories} if categories else {}),
    }


def forest_from_json(data: Mapping[str, Any]) -> Forest:
    """Undo `forest_to_json`."""
    try:
        if data["format"] != FORMAT:
            raise ValueError("it has another format")
        if data["version"] > VERSION:
            raise GlrError(f"this forest has format version {data['version']}: upgrade glr")
        forest = Forest(
            Grammar.from_json(data["grammar"]),
            _lattice_from_json(data["lattice"]),
            _records(data["nodes"], _native.NODE),
            _records(data["edges"], _native.EDGE),
            np.array([-math.inf if w is None else w for w in data["weights"]], float),
            status_from_json(data["status"]),
            Categories(**{name: np.array(x, np.int32) for name, x in data["categories"].items()})
            if "categories" in data
            else None,
        )
        check_forest(forest)
        _check_features(forest)
    except (LookupError, AttributeError, TypeError, ValueError, OverflowError) as error:
        raise GlrError(f"this is not a glr forest, or it is damaged ({error!r})") from None
    return forest


def status_to_json(status: Status) -> dict[str, Any]:
    """A status as plain data."""
    data = status._asdict()
    if failure := data.pop("failure"):
        data["failure"] = failure.to_json()
    if data["pruned_mass"] is None:
        del data["pruned_mass"]
    for rare in "grammar", "constraints_ignored":
        if not data[rare]:
            del data[rare]
    return data


def status_from_json(data: Mapping[str, Any]) -> Status:
    """Undo `status_to_json`."""
    failure = astuple(Failure.from_json(data["failure"])) if "failure" in data else None
    return from_json(Status, Status(**{**data, "failure": failure}))


def _columns(records: NDArray[np.void]) -> dict[str, list[int]]:
    return {name: records[name].tolist() for name in records.dtype.names or ()}


def _records(columns: Mapping[str, list[int]], dtype: np.dtype[np.void]) -> NDArray[np.void]:
    rows = zip(*(columns[name] for name in dtype.names or ()), strict=True)
    return np.array(list(rows), dtype)


def _lattice_to_json(lattice: Lattice) -> dict[str, Any]:
    data = asdict(lattice)
    if not data.pop("is_word_graph"):
        del data["heard"], data["is_timed"], data["parser_weight"]
    return data


def _lattice_from_json(data: Mapping[str, Any]) -> Lattice:
    lattice = Lattice(**data, is_word_graph="heard" in data)
    reached, previous = {0}, 0
    columns = lattice.starts, lattice.ends, lattice.words, lattice.tags, lattice.weights
    if not all(isinstance(column, list | tuple) for column in columns):
        raise ValueError("a column of the lattice is not a list")
    for start, end, word, tag, weight in zip(*columns, strict=True):
        if not (isinstance(word, str) and isinstance(tag, str | None) and math.isfinite(weight)):
            raise ValueError("an arc's word, tag or weight is wrong")
        if not (type(start) is type(end) is int and start in reached and previous <= start < end):
            raise ValueError("the arcs are not in topological order")
        reached.add(end)
        previous = start
    if not len(reached) - 1 == max(reached) == lattice.length:
        raise ValueError("the lattice's nodes are not numbered from its first to its last")
    if not lattice.is_word_graph:
        return lattice
    if len(lattice.heard) != len(lattice.words):
        raise ValueError("its arrays differ in length")
    return replace(lattice, heard=[from_json(TimedWord, heard) for heard in lattice.heard])


def check_forest(forest: Forest) -> None:
    """Raise a `ValueError` unless the arrays of a forest that was read agree."""
    lattice, arcs = forest.lattice, len(forest.lattice.words)
    if not 0 <= (forest.status.pruned_mass or 0) <= 1:
        raise ValueError("its pruned mass is not a probability")
    inside = forest.inside()
    if forest.weights.ndim != 1 or len(inside) != len(forest.nodes):
        raise ValueError("its arrays differ in length")
    if not (inside < math.inf).all():
        raise ValueError("its weights are too large to add up")
    for values, low, limit in (
        (forest.nodes["symbol"], NONE, len(forest.grammar.symbols)),
        (forest.edges["rule"], NONE, len(forest.grammar.rules)),
        (forest.nodes["arc"], NONE, arcs),
        (forest.nodes["lookahead"], NONE, arcs),
        (forest.nodes["start"], 0, lattice.length + 1),
        (forest.nodes["end"], 0, lattice.length + 1),
    ):
        if ((values < low) | (values >= limit)).any():
            raise ValueError("an index is out of range")
    leaves = forest.edges[forest.leaf_edges()]
    read = forest.nodes["arc"][leaves["head"]]
    if ((read == NONE) | (leaves["left"] != NONE)).any():
        raise ValueError("a leaf has no arc, or has daughters")
    _check_spans(forest)


def _check_features(forest: Forest) -> None:
    """Each category must read back."""
    if not (categories := forest.categories):
        return
    if not forest.grammar.features or categories.ids.shape != forest.nodes.shape:
        raise ValueError("its features do not fit its nodes")
    is_phrase = forest.nodes["symbol"] >= forest.grammar.terminal_count
    phrases = np.flatnonzero(is_phrase)
    for node in phrases[np.unique(categories.ids[phrases], return_index=True)[1]]:
        if max(term := categories.term(node), default=0) > _LARGEST_TOKEN:
            raise ValueError("a category is out of range")
        forest.grammar.features.values(term)
        forest.grammar.features.text(term)


def _check_spans(forest: Forest) -> None:
    """Each edge's tails, or its word, must cover its head exactly."""
    nodes, edges, lattice = forest.nodes, forest.edges, forest.lattice
    heads, leaves = nodes[edges["head"]], forest.leaf_edges()
    reached = heads["start"].copy()
    arcs = heads["arc"][leaves]
    fits = np.array_equal(reached[leaves], np.array(lattice.starts, int)[arcs])
    reached[leaves] = np.array(lattice.ends, int)[arcs]
    for side in "left", "right":
        present = edges[side] != NONE
        tails = nodes[edges[side][present]]
        fits &= np.array_equal(tails["start"], reached[present])
        reached[present] = tails["end"]
    if not (fits and np.array_equal(reached, heads["end"])):
        raise ValueError("a node's span is not that of its daughters")


def _with_own_grammar(forest: Forest) -> Forest:
    grammar, nodes, edges = forest.grammar, forest.nodes.copy(), forest.edges.copy()
    rules = sorted(set(edges["rule"].tolist()) - {NONE})
    in_rules = (x for r in rules for x in (grammar.rules[r].lhs, *grammar.rules[r].rhs))
    symbols = sorted({END, *in_rules, *nodes["symbol"].tolist()} - {NONE})
    new = {old: i for i, old in enumerate(symbols)}
    nodes["symbol"] = np.searchsorted([NONE, *symbols], nodes["symbol"]) - 1
    edges["rule"] = np.searchsorted([NONE, *rules], edges["rule"]) - 1
    kept = (grammar.rules[rule] for rule in rules)
    own = Grammar(
        [grammar.symbols[symbol] for symbol in symbols],
        [Rule(new[lhs], tuple(new[x] for x in rhs)) for lhs, rhs in kept],
        reads_words=grammar.reads_words,
        features=grammar.features and grammar.features.of_rules(rules)
        if forest.categories
        else None,
    )
    return Forest(
        own, forest.lattice, nodes, edges, forest.weights, forest.status, forest.categories
    )


def forest_to_dot(forest: Forest) -> str:
    """Constituents as boxes with their posteriors, and a dot for each packed alternative."""
    require(forest, Forest, "a forest")
    lines = ["digraph forest {", "  ordering=out; node [shape=box]; edge [arrowhead=none];"]
    symbols, words = forest.grammar.symbols, forest.lattice.words
    rows = forest.nodes[["symbol", "start", "end", "arc"]].tolist()
    shares = forest.node_posteriors().tolist()
    for node, ((symbol, start, end, arc), share) in enumerate(zip(rows, shares, strict=True)):
        if symbol == NONE:
            lines.append(f'  n{node} [shape=circle, width=0.1, label=""];')
        elif symbols[symbol].terminal:
            text = " ".join(filter(None, [forest.lattice.tags[arc], words[arc]]))
            lines.append(f"  n{node} [shape=plaintext, label={quote(text)}];")
        else:
            name = " ".join(symbols[symbol].labels) or symbols[symbol].name
            lines.append(f"  n{node} [label={quote(f'{name} {start}-{end} ({share:.3g})')}];")
    alternatives = np.bincount(forest.edges["head"])
    for edge, (head, left, right, _) in enumerate(forest.edges.tolist()):
        mother = f"n{head}"
        if alternatives[head] > 1:
            lines.append(f"  e{edge} [shape=point]; {mother} -> e{edge} [style=dashed];")
            mother = f"e{edge}"
        lines += [f"  {mother} -> n{tail};" for tail in (left, right) if tail != NONE]
    return "\n".join([*lines, "}"])
