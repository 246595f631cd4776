"""Choosing and counting a treebank's fragments."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from glr import _native
from glr._util.files import Source, shipped
from glr.analysis.relations.specs.programs import HEAD, Daughter
from glr.core.forest import NONE, Floats, Forest, Ints
from glr.core.grammar import Grammar, Symbol
from glr.errors import GlrError
from glr.grammar.model import Parameters
from glr.scorers.fragments.estimation import ESTIMATORS
from glr.scorers.fragments.fragment_set import KINDS, FragmentSet, native_labels, word_keys

DEFAULT_HEADS = "grammars/rasp.yaml"

_UNLIMITED = 2**31 - 1
_RARE = 1  # a word's key
_LIMIT_OPTIONS = "--max-depth", "--max-sites", "--max-words", "--max-adjacent"
# Counting stops at this many times the limit, since the options will be refused anyway.
_COUNTING_CUTOFF = 1000


@dataclass(frozen=True)
class FragmentOptions:
    """Which fragments to take. Those of depth 1 are taken in any case."""

    kind: str = KINDS[0]
    max_depth: int | None = None
    max_sites: int | None = None
    max_words: int | None = None
    max_adjacent: int | None = None
    min_count: int = 1
    roots: Sequence[str] = ()
    """The labels that a larger fragment may be rooted in; if none, any."""
    heads: Source | None = None
    """A relation spec with the head rules."""
    max_fragments: int = 20_000_000

    def __post_init__(self) -> None:
        is_narrowed = set(self.limits) != {_UNLIMITED} or self.min_count > 1 or self.roots
        if self.kind not in ("recurring", "limited") and is_narrowed:
            raise GlrError(f"the fragment set {self.kind} takes no limits: try --fragments limited")

    @property
    def limits(self) -> list[int]:
        """Sima'an's limits: depth, substitution sites, words, and words in a row."""
        given = self.max_depth, self.max_sites, self.max_words, self.max_adjacent
        return [_UNLIMITED if limit is None else min(limit, _UNLIMITED) for limit in given]


def treebank_of(
    grammar: Grammar, gold: Sequence[Forest], inner: int = 0, mismatch: bool = False
) -> _native.Treebank:
    """The trees, with each distinct subtree held once. With `mismatch`, rare words are one word."""
    literals = set()
    if grammar.reads_words:
        tags = {tag for forest in gold for tag in forest.lattice.tags}
        literals = {number for name, number in grammar.terminal_ids.items() if name not in tags}
    treebank = _native.Treebank(native_labels(grammar, literals, inner))
    rare = set(_rare_words(gold) if mismatch else ())
    for forest in gold:
        keys = word_keys(forest)
        if rare:
            keys = [_RARE if x in rare else x[0] for x in _tagged_keys(forest)]
        treebank.add(forest.nodes, forest.edges, forest.weights, keys)
    return treebank


def _tagged_keys(forest: Forest) -> Iterator[tuple[int, str | None]]:
    return zip(word_keys(forest), forest.lattice.tags, strict=True)


def _mismatching(stored: Parameters, grammar: Grammar, gold: Sequence[Forest]) -> Parameters:
    """Bod's mismatching subtrees: an unknown word matches wherever one seen once stood.

    So each shape of fragment keeps Good-Turing's share for the words not yet seen in it.
    """
    items, first_word = stored["items"].T.copy(), 2 * len(grammar.rules)
    is_word = items[:, 0] >= first_word
    is_rare = is_word & (items[:, 2] == _RARE)
    is_replaced = is_word & (items[:, 2] == NONE) & np.isin(items[:, 0], items[is_rare, 0])
    items[is_rare, 2], items[is_replaced, 2] = NONE, _RARE
    # The rare words themselves come back, each under its tag alone.
    rare = [(first_word + 2 * grammar.terminal_ids[x], NONE, key) for key, x in _rare_words(gold)]
    found = {**stored, "is_fragment": stored["is_fragment"] & ~is_replaced}
    for name in found.keys() & {"is_fragment", "counts", "shares"}:
        found[name] = np.r_[found[name], np.ones(len(rare), found[name].dtype)]
    return {**found, "items": np.r_[items, np.array(rare, np.int32).reshape(-1, 3)].T}


def _rare_words(gold: Sequence[Forest]) -> list[tuple[int, str]]:
    seen = Counter(x for forest in gold for x in _tagged_keys(forest))
    return [(key, tag) for (key, tag), count in seen.items() if count == 1 and tag and key != NONE]


def count(fragments: FragmentSet, treebank: _native.Treebank) -> tuple[Floats, Floats]:
    """Each fragment's count; and its count when each node is divided among its fragments."""
    found = np.zeros((2, len(fragments.items)))
    found[:, fragments.transitions.items] = treebank.count(fragments.automaton)
    return found[0], found[1]


def depths(fragments: FragmentSet) -> Ints:
    """Each item's levels of labels, less one. The rules that binarise a rule make one level."""
    symbols = fragments.grammar.symbols
    is_shown = np.array([bool(symbol.labels) or symbol.terminal for symbol in symbols])
    is_level = is_shown[fragments.roots] & ~fragments.is_partial
    found = np.zeros(len(fragments.items) + 2, np.int32)
    for level in fragments.levels:
        found[level] = found[fragments.parts[level]].max(axis=1) + is_level[level]
    return found[:-2] + ~is_level


def extract(
    grammar: Grammar, treebank: _native.Treebank, options: FragmentOptions, is_sdop: bool = False
) -> FragmentSet:
    """The chosen fragments, with their counts. SDOP's depth is counted in marked nodes."""
    builder = _native.FragmentSet(treebank)
    if options.kind in ("all", "min-max"):
        subtrees = builder.add_maximal()
    elif options.kind == "head-driven":
        builder.add_head_driven(daughters_after_heads(grammar, options.heads))
    elif options.kind == "limited":
        _check_number(treebank, options)
        builder.add_limited(options.limits)
    else:
        builder.add_recurring()
    items, sizes, flags = builder.arrays()
    counts = np.zeros(len(items))
    rows = np.column_stack([items[name] for name in items.dtype.names or ()])
    found = FragmentSet(grammar, options.kind, rows, flags > 0, counts)
    if options.kind == "all":
        counts[subtrees] = treebank.subtree_counts()
        return found
    levels = sizes["depth"] if is_sdop else depths(found)
    measures = levels, sizes["sites"], sizes["words"], sizes["adjacent"]
    wanted = np.all([x <= most for x, most in zip(measures, options.limits, strict=True)], axis=0)
    found = found.keeping(wanted & _is_allowed_root(grammar, options.roots)[found.roots])
    found = replace(found, counts=count(found, treebank)[0])
    return found.keeping(found.counts >= options.min_count) if options.min_count > 1 else found


def train_dop(
    grammar: Grammar,
    gold: Sequence[Forest],
    options: FragmentOptions,
    estimator: str = ESTIMATORS[0],
    mismatch: bool = False,
) -> Parameters:
    """Choose the fragments of one-tree forests, and count them."""
    treebank = treebank_of(grammar, gold, mismatch=mismatch)
    found = extract(grammar, treebank, options)
    stored = dop_parameters(found, treebank, estimator)
    return _mismatching(stored, grammar, gold) if mismatch else stored


def dop_parameters(
    fragments: FragmentSet, treebank: _native.Treebank, estimator: str = ESTIMATORS[0]
) -> Parameters:
    """The arrays that `Dop` reads, for fragments that are already chosen."""
    stored = {**fragments.to_parameters(), "estimator": np.array(ESTIMATORS.index(estimator))}
    if estimator == "equal-weights":
        shares = fragments.counts if fragments.kind == "all" else count(fragments, treebank)[1]
        stored["shares"] = shares.astype(np.float32)
    return stored


def _is_allowed_root(grammar: Grammar, roots: Sequence[str]) -> np.ndarray:
    tops = [symbol.labels[0] if symbol.labels else None for symbol in grammar.symbols]
    if unknown := [root for root in roots if root not in tops]:
        raise GlrError(f"the grammar has no phrase labelled {unknown[0]!r} to root fragments in")
    return np.array([not roots or top in roots for top in tops])


def _check_number(treebank: _native.Treebank, options: FragmentOptions) -> None:
    enough = _COUNTING_CUTOFF * options.max_fragments
    number = treebank.count_limited(options.limits, enough)
    if number > options.max_fragments:
        told = f"over {enough:,}" if number > enough else f"up to {number:,.0f}"
        raise GlrError(
            f"these limits yield {told} fragments, and memory is kept for"
            f" {options.max_fragments:,}:"
            f" lower {', '.join(_LIMIT_OPTIONS[:2])} or {_LIMIT_OPTIONS[2]}, raise --max-fragments,"
            " or use --fragments all"
        )


def daughters_after_heads(grammar: Grammar, spec_file: Source | None = None) -> list[int]:
    """For each rule, how many daughters follow the head that the spec's head rules choose."""
    from glr.analysis.relations.specs.reader import read_spec

    spec = read_spec(spec_file or shipped(DEFAULT_HEADS))
    symbols, anything = grammar.symbols, spec.word_classes("", None)
    known: dict[tuple[str, ...], int] = {}
    found = []
    for lhs, rhs in grammar.rules:
        key = _as_mother(symbols[lhs]), *(_as_daughter(symbols[x]) for x in rhs)
        if key not in known and len(rhs) > 1:
            daughters = [
                Daughter(_as_daughter(symbols[x]), symbols[x].terminal, anything) for x in rhs
            ]
            moves = spec.program(key[0], daughters).moves
            head = next((move.source.daughter for move in moves if move.register == HEAD), 0)
            known[key] = len(rhs) - 1 - head
        found.append(known.get(key, 0))
    return found


def _as_mother(symbol: Symbol) -> str:
    if symbol.labels:
        return symbol.labels[-1]
    return symbol.name.removeprefix("@").partition("<")[0].partition("^")[0]


def _as_daughter(symbol: Symbol) -> str:
    """A helper symbol is taken for the last daughter that it remembers."""
    return symbol.labels[0] if symbol.labels else symbol.name.rpartition("<")[2] or symbol.name
