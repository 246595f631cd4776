"""What the network learns from: each sentence's expected tags, rules and dependencies."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple
from zlib import crc32

import numpy as np

from glr import _native
from glr.core.dependencies import arcs_of, projective
from glr.core.derivations import tree_forest
from glr.core.forest import NONE, Forest
from glr.core.grammar import END, SHIFT, Grammar
from glr.core.hypergraph import has_one_derivation
from glr.core.sentence import Sentence
from glr.encoders.network import Network
from glr.training.neural.columns import ColumnTargets

# A soft target's lighter edges are left out. They would cost more time than they teach.
_LIGHTEST = 0.01


class Example(NamedTuple):
    """One sentence to train on."""

    words: Sequence[str]
    native: _native.Example
    digest: int
    """Changes with the words or the targets, so that a checkpoint is never taken for other data."""


def examples_of(
    grammar: Grammar,
    network: Network,
    targets: Sequence[Forest],
    dependencies: Sequence[Sentence] = (),
) -> list[Example]:
    """One for each target, and for each sentence that has only dependencies."""
    if network.heads.arcs_are_phrases or network.heads.columns:
        return _of_dependency_trees(grammar, network, targets)
    by_words = {tuple(sentence.tokens): sentence for sentence in dependencies}
    examples = [_from_forest(target, network) for target in targets]
    with_trees = {tuple(example.words) for example in examples}
    examples += [
        _from_tags(sentence, grammar, network)
        for sentence in dependencies
        if tuple(sentence.tokens) not in with_trees
    ]
    numbers = {name: i for i, name in enumerate(network.heads.arc_labels)}
    for index, (words, example, digest) in enumerate(examples):
        if sentence := by_words.get(tuple(words)):
            arcs = [
                r for r in sentence.relations if r.dependent and (r.type in numbers or not r.head)
            ]
            if [r.dependent for r in arcs] == list(range(1, len(words) + 1)):
                # With crossing arcs, the loss would have no minimum.
                heads = projective([0, *(r.head for r in arcs)])[1:]
                arcs = [r._replace(head=head) for r, head in zip(arcs, heads, strict=True)]
            rows = [
                ((r.head or word) - 1, word - 1, numbers[r.type] if r.head else NONE)
                for r in arcs
                if (word := r.dependent)
            ]
            # Each word has one head, whatever weight a threshold has cut off.
            dependents, weights = [row[1] for row in rows], np.array([r.weight for r in arcs])
            example.set_arcs(rows, weights / np.bincount(dependents, weights)[dependents])
            examples[index] = Example(words, example, _digest([], np.array(rows), weights) ^ digest)
    return examples


def _of_dependency_trees(
    grammar: Grammar, network: Network, targets: Sequence[Forest]
) -> list[Example]:
    """Each target's best tree gives the arcs."""
    heads, examples = network.heads, []
    numbers = {name: i for i, name in enumerate(heads.arc_labels)}
    columns = heads.columns and ColumnTargets(grammar, heads.columns)
    for target in targets:
        words, example, digest = _from_forest(target, network)
        if heads.arcs_are_phrases and target.status.full:
            arcs = list(zip(*arcs_of(target.best().tree), strict=True))[1:]
            rows = [
                (head - 1, word, numbers[type]) if head else (word, word, NONE)
                for word, (head, type) in enumerate(arcs)
            ]
            example.set_arcs(rows, np.ones(len(rows)))
        classes = np.array(columns.of(target) if columns else [], np.int32)
        example.set_columns(classes)
        examples.append(Example(words, example, _digest([], classes) ^ digest))
    return examples


def _from_forest(target: Forest, network: Network) -> Example:
    target = tree_forest(target)
    words = target.lattice.tokens
    nodes, edges = target.nodes, target.edges
    heads, posteriors = nodes[edges["head"]], target.posteriors()
    terminals, actions = np.full(len(words), END), np.zeros(0, np.int32)
    if has_one_derivation(target) or not network.has_crf:
        # A derivation lists its edges in the order in which an LR parser makes them.
        best = np.asarray(target.best().derivation)
        symbols, rules = heads["symbol"][best], edges["rule"][best]
        terminals, actions = symbols[rules == SHIFT], rules[symbols != NONE]
    example = _native.Example(network.vocabulary.features(words), terminals, actions)
    is_leaf = edges["rule"] == SHIFT
    tags = np.column_stack([heads["start"], heads["symbol"]])
    example.set_tags(*_summed(tags[is_leaf], posteriors[is_leaf]))
    if network.has_crf:
        splits = np.where(edges["right"] == NONE, NONE, nodes["end"][edges["left"]])
        uses = np.column_stack([edges["rule"], heads["start"], splits, heads["end"]])
        example.set_rules(*_summed(uses[~is_leaf], posteriors[~is_leaf]))
    return Example(words, example, _digest(words, nodes, edges, posteriors))


def _summed(rows: np.ndarray, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The distinct rows that are heavy enough, with their total weights."""
    if (weights == 1).all():
        return rows, weights
    distinct, which = np.unique(rows, axis=0, return_inverse=True)
    sums = np.bincount(which.ravel(), weights)
    return distinct[sums >= _LIGHTEST], sums[sums >= _LIGHTEST]


def _from_tags(sentence: Sentence, grammar: Grammar, network: Network) -> Example:
    words = sentence.tokens
    terminals = np.maximum(grammar.terminals_of(words, sentence.tags), END)
    example = _native.Example(network.vocabulary.features(words), terminals, [])
    known = np.flatnonzero(terminals != END)
    example.set_tags(np.column_stack([known, terminals[known]]), np.ones(len(known)))
    return Example(words, example, _digest(words, terminals))


def _digest(words: Sequence[str], *arrays: np.ndarray) -> int:
    text = " ".join(words).encode(errors="replace")
    return crc32(b"".join([text, *(array.tobytes() for array in arrays)]))
