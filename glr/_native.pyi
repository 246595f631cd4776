from collections.abc import Callable, Mapping, Sequence
from enum import Enum
from typing import Any, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

_Ints = NDArray[np.int32]
_Floats = NDArray[np.float64]
_Records = NDArray[np.void]
_ForestArrays = tuple[_Records, _Records, _Floats]
ArcColumns = tuple[Sequence[int], Sequence[int], Sequence[int], Sequence[float]]
_Features = tuple[_Ints, _Ints, _Ints, int, int]
FoundRelations = tuple[list[Any], list[int], bool]
Outcome = tuple[_ForestArrays, bool, bool, bool, str | None, _Features | None]

NODE: np.dtype[np.void]
EDGE: np.dtype[np.void]

class Method(Enum):
    lr0 = 0
    slr = 1
    lalr = 2
    lr1 = 3

class Rules:
    def __init__(
        self, terminals: int, symbols: int, lhs: _Ints, offsets: _Ints, rhs: _Ints, /
    ) -> None: ...

def build_table(rules: Rules, method: Method, max_states: int, /) -> dict[str, NDArray[Any]]: ...

class Table:
    def __init__(self, rules: Rules, arrays: Mapping[str, NDArray[Any]], /) -> None: ...
    def transitions(self, state: int, /) -> dict[int, int]: ...
    def reductions(self, state: int, lookahead: int, /) -> list[int]: ...
    def cell_sizes(self, states: ArrayLike, lookaheads: ArrayLike, /) -> _Ints: ...
    def row_sizes(self) -> _Ints: ...
    def conflicts(self) -> tuple[int, int, int, int]: ...
    def replay(self, terminals: Sequence[int], actions: Sequence[int], /) -> _ForestArrays: ...

def is_finite(weights: _Floats, /) -> bool: ...
def inside(edges: _Records, weights: _Floats, /) -> _Floats: ...
def outside(edges: _Records, weights: _Floats, /) -> _Floats: ...
def edge_posteriors(edges: _Records, weights: _Floats, /) -> _Floats: ...
def best(edges: _Records, weights: _Floats, /) -> _Ints: ...
def count(edges: _Records, weights: _Floats, /) -> NDArray[np.uint32]: ...
def sample(edges: _Records, weights: _Floats, count: int, seed: int, /) -> list[list[int]]: ...
def outline(
    nodes: _Records, edges: _Records, derivation: ArrayLike, terminals: int, symbols: int, /
) -> list[int]: ...
def spell(
    nodes: _Records,
    edges: _Records,
    derivation: ArrayLike,
    terminals: int,
    brackets: list[str],
    words: list[str],
    /,
) -> list[str]: ...
def project(
    nodes: _Records,
    edges: _Records,
    weights: _Floats,
    merge: bool,
    categories: Sequence[int] = ...,
    /,
) -> tuple[_ForestArrays, _Ints]: ...
def conditional_weights(edges: _Records, images: _Ints, posteriors: _Floats, /) -> _Floats: ...

class PartialParser:
    def __init__(self, table: Table, origins: Sequence[int], closes: Sequence[int], /) -> None: ...
    def narrow(
        self, nodes: NDArray[np.void], edges: NDArray[np.void], weights: ArrayLike, /
    ) -> tuple[NDArray[np.int32], NDArray[np.int32], bool]: ...

class KBest:
    def __init__(
        self, edges: _Records, weights: _Floats, labels: _Ints, by_rule: bool = ..., /
    ) -> None: ...
    def next(self) -> list[int] | None: ...

class Interpolation:
    def __init__(
        self, levels: Sequence[Sequence[ArrayLike]], states: int, conditions: int, outcomes: int, /
    ) -> None: ...
    def probabilities(
        self, states: ArrayLike, conditions: ArrayLike, outcomes: ArrayLike, base: ArrayLike, /
    ) -> _Floats: ...

class Guide:
    def __init__(self, table: Table, /) -> None: ...
    def weights(
        self, states: ArrayLike, lookaheads: ArrayLike, actions: ArrayLike, /
    ) -> _Floats: ...

class ContextualGuide: ...

class RuleGuide(Guide):
    def __init__(self, table: Table, weights: _Floats, /) -> None: ...

class ActionGuide(Guide):
    def __init__(
        self, table: Table, actions: Interpolation, lookaheads: Interpolation, by_row: ArrayLike, /
    ) -> None: ...
    def mark(self, is_marked: Sequence[int], fallback: float, /) -> None: ...

class Search:
    def __init__(self, beam: float, seconds: float, size: int, length: int, recover: bool, /): ...

class FeatureRules:
    def __init__(
        self,
        table: Table,
        terms: Sequence[Sequence[int]],
        otherwise: Sequence[int],
        features: int,
        atoms: int,
        /,
    ) -> None: ...

class Driver:
    def __init__(
        self,
        guide: Guide,
        cycles: _Ints,
        features: FeatureRules | None = ...,
        by_subsumption: bool = ...,
        /,
    ) -> None: ...
    def diagnose(
        self, arcs: ArcColumns, search: Search, /
    ) -> tuple[int, list[int], tuple[int, int, int, int], tuple[list[int], int, int]] | None: ...
    def parse(
        self,
        inputs: Sequence[ArcColumns],
        first: int,
        search: Search,
        guide: ContextualGuide | None,
        /,
    ) -> list[Outcome]: ...

class SpanDriver:
    def __init__(self, table: Table, /) -> None: ...
    def parse(
        self,
        inputs: Sequence[ArcColumns],
        first: int,
        guide: MarginalGuide,
        beam: float,
        most_edges: int,
        /,
    ) -> list[tuple[_ForestArrays, float, float]]: ...

class BestTrees:
    def __init__(
        self,
        choice: Sequence[float],
        beam: float,
        most_edges: int,
        brackets: Sequence[bytes],
        quotes: Sequence[int],
        /,
    ) -> None: ...
    def print(
        self,
        driver: SpanDriver,
        guide: MarginalGuide,
        posteriors: _Floats,
        offsets: Sequence[int],
        text: bytes,
        openings: Sequence[int],
        /,
    ) -> bytes: ...

LANES: int

class ByteMatrix:
    def __init__(self, weights: NDArray[np.float32], /) -> None: ...
    def apply(
        self, input: NDArray[np.float32], bias: NDArray[np.float32], /
    ) -> NDArray[np.float32]: ...

class BracketReader:
    def __init__(self, text: bytes, tree_type: type, cleaner: Any, /) -> None: ...
    def is_plain(self, most: int, /) -> bool: ...
    def read(self, count: int, /) -> list[tuple[int, Any]]: ...

def likely_tags(
    posteriors: _Floats,
    words: list[str],
    names: list[str],
    certainty: float,
    ratio: float,
    floor: float,
    /,
) -> tuple[list[int], list[int], list[str], list[str], list[float]]: ...
def kernels() -> str: ...
def use_kernels(name: str, /) -> bool: ...

class Network:
    def __init__(
        self,
        table: Table,
        weights: Mapping[str, NDArray[Any]],
        states: _Ints,
        lookaheads: _Ints,
        lengths: _Ints,
        actions: _Ints,
        span_labels: _Ints,
        arc_labels: int,
        roles: ArrayLike,
        column_ranges: ArrayLike,
        /,
    ) -> None: ...
    def moments(self) -> tuple[dict[str, NDArray[np.float32]], dict[str, NDArray[np.float32]]]: ...
    def quantise(self) -> None: ...
    def set_moments(
        self, means: Mapping[str, NDArray[Any]], squares: Mapping[str, NDArray[Any]], /
    ) -> None: ...
    def weights(self) -> dict[str, NDArray[np.float32]]: ...
    def gradients(self) -> dict[str, NDArray[np.float32]]: ...
    def best_columns(
        self, features: ArrayLike, slots: int, tags: Sequence[int], fenceposts: ArrayLike, k: int, /
    ) -> NDArray[np.int32]: ...
    def encode(
        self,
        features: ArrayLike,
        slots: int,
        tags: Sequence[int],
        inverse_temperature: float,
        offsets: Sequence[int],
        pretrained: ArrayLike,
        /,
    ) -> tuple[_Floats, NDArray[np.float32]]: ...

def lexicalised(
    nodes: _Records, edges: _Records, weights: _Floats, roles: Sequence[int], most_edges: int, /
) -> tuple[tuple[_Records, _Records, _Floats], NDArray[np.int32]]: ...

class PackedHead:
    def __init__(self, network: Network, /) -> None: ...

class LexicalGuide(ContextualGuide):
    def __init__(
        self,
        head: PackedHead,
        fenceposts: ArrayLike,
        offsets: Sequence[int],
        inverse_temperature: float,
        /,
    ) -> None: ...
    def weights(self, *columns: ArrayLike) -> _Floats: ...

class MarginalGuide:
    def weights(
        self, input: int, nodes: _Records, edges: _Records, arc_weights: _Floats, /
    ) -> _Floats: ...

class CrfGuide(MarginalGuide):
    def __init__(
        self,
        network: Network,
        fenceposts: ArrayLike,
        offsets: Sequence[int],
        inverse_temperature: float,
        /,
    ) -> None: ...

class ArcGuide(MarginalGuide):
    def __init__(
        self,
        network: Network,
        fenceposts: ArrayLike,
        offsets: Sequence[int],
        arcs: float,
        labels: float,
        /,
    ) -> None: ...

class Example:
    def __init__(self, features: ArrayLike, terminals: ArrayLike, actions: ArrayLike, /): ...
    def set_tags(self, rows: ArrayLike, weights: ArrayLike, /) -> None: ...
    def set_rules(self, rows: ArrayLike, weights: ArrayLike, /) -> None: ...
    def set_columns(self, classes: ArrayLike, /) -> None: ...
    def set_arcs(self, rows: ArrayLike, weights: ArrayLike, /) -> None: ...

class Trainer:
    def __init__(
        self,
        network: Network,
        dropout: float,
        feature_dropout: ArrayLike,
        hide_all_tags: float,
        hide_one_tag: float,
        exploration: float,
        error_steps: int,
        action_share: float,
        seed: int,
        /,
    ) -> None: ...
    def accumulate(
        self,
        batch: Sequence[Example],
        slots: int,
        pretrained: ArrayLike,
        beam: float,
        wants_gradient: bool,
        /,
    ) -> tuple[tuple[float, ...], NDArray[np.float32]]: ...
    def random_state(self) -> int: ...
    def set_random_state(self, state: int, /) -> None: ...
    def update(self, rate: float, beta1: float, beta2: float, epsilon: float, /) -> None: ...

WORD: np.dtype[np.void]

def spelling_keys(word: bytes, lower: bytes, kinds: str, /) -> list[int | None]: ...
def more_spelling_keys(lower: bytes, decomposed: bytes, /) -> list[int | None]: ...

ATOM: np.dtype[np.void]

def word_key(atoms: _Records, /) -> int: ...
def gap_keys(atoms: _Records, lexicon: KeyIndex, /) -> NDArray[np.uint32]: ...

class KeyIndex:
    def __init__(self, keys: ArrayLike, /) -> None: ...
    def places(self, keys: Sequence[int | None], /) -> bytes: ...

class FeatureNetwork:
    def __init__(
        self, weights: Mapping[str, NDArray[Any]], keys: ArrayLike, to_train: bool, /
    ) -> None: ...
    def classify(self, keys: ArrayLike, /) -> NDArray[np.float32]: ...
    def learn_classes(
        self, keys: ArrayLike, classes: ArrayLike, dropout: float, seed: int, /
    ) -> None: ...
    def weights(self) -> dict[str, NDArray[np.float32]]: ...
    def gradients(self) -> dict[str, NDArray[np.float32]]: ...
    def update(self, rate: float, beta1: float, beta2: float, epsilon: float, /) -> None: ...

class Labelling:
    def __init__(self, terminals: int, chains: Sequence[Sequence[int]], root: int, /) -> None: ...

class ArcScorer:
    def __init__(
        self, network: Network, mixture: Sequence[float], labels: Sequence[int], /
    ) -> None: ...

class Choices:
    def __init__(
        self, edges: _Records, weights: ArrayLike, choices: ArrayLike, count: int, /
    ) -> None: ...
    def marginals(self) -> _Floats: ...

SAMPLES: int

class Events:
    def __init__(
        self,
        choices: Choices | None,
        groups: ArrayLike,
        negligible: float,
        most_products: int,
        /,
    ) -> None: ...
    def made(self, choices: Sequence[int], /) -> int: ...
    def both(self, one: int, other: int, /) -> int: ...
    def either(self, one: int, other: int, /) -> int: ...
    def at_most(self, event: int, /) -> float: ...
    def probability(self, event: int, /) -> float: ...
    def is_drawn(self, event: int, /) -> bool: ...

class Patterns:
    def __init__(
        self,
        nodes: Sequence[tuple[int, int, list[int]]],
        conditions: Sequence[tuple[int, list[int], int, int, int]],
        derived: Sequence[Sequence[int]],
        links: int,
        names: int,
        /,
    ) -> None: ...

class Semgrex:
    def __init__(
        self, nodes: Sequence[tuple[bool, bool]], links: Sequence[tuple[int, int, int]], /
    ) -> None: ...

_Findings = list[tuple[int, int]]

class Dependencies:
    def __init__(
        self,
        semgrex: Semgrex,
        events: Events,
        arcs: ArrayLike,
        words: Sequence[int],
        links: bytes,
        nodes: bytes,
        floor: float,
        /,
    ) -> None: ...
    def arcs(self) -> _Findings: ...

class Matcher:
    @overload
    def __init__(self, patterns: Patterns, words: Dependencies, /) -> None: ...
    @overload
    def __init__(
        self,
        patterns: Patterns,
        events: Events,
        starts: Callable[[int], _Findings],
        related: Callable[[int, int], _Findings],
        /,
    ) -> None: ...
    def matches(self, root: int, least: float, /) -> list[tuple[int, list[int], int]]: ...
    def follow(self, relation: int, item: int, /) -> _Findings: ...

def projective_forest(
    length: int, heads: ArrayLike, words: ArrayLike, weights: ArrayLike, /
) -> tuple[_Records, _Records, _Floats]: ...

class RelationInput:
    edge_kinds: list[int]
    node_kinds: list[int]
    def add_evidence(
        self, scorer: ArcScorer, fenceposts: ArrayLike, cut: float, negligible: float, /
    ) -> None: ...
    def __init__(
        self,
        nodes: _Records,
        edges: _Records,
        weights: _Floats,
        words: _Records,
        labelling: Labelling,
        numbers: Sequence[int],
        full: bool,
        cut: float,
        steps: int,
        /,
    ): ...

class Scheme:
    def relations(
        self,
        forests: Sequence[RelationInput],
        negligible: float,
        threshold: float,
        kind: type[tuple[Any, ...]],
        labels: list[Any],
        /,
    ) -> list[FoundRelations]: ...
    def factors(
        self, input: RelationInput, negligible: float, lightest: float, /
    ) -> tuple[_Ints, _Floats, _Floats]: ...
    def best_average(self, forest: RelationInput, negligible: float, /) -> list[int]: ...

class HeadScheme(Scheme): ...

class SpecScheme(Scheme):
    def __init__(
        self, registers: int, compile: Callable[[list[int]], Any], following: int, /
    ) -> None: ...

class LearnedScheme(Scheme):
    def __init__(
        self, attachments: FeatureNetwork, labels: FeatureNetwork, first: float, second: float, /
    ) -> None: ...

def eisner(factors: ArrayLike, /) -> tuple[float, _Floats]: ...

class ConversionExamples:
    def add(
        self,
        forest: RelationInput,
        heads: Sequence[int],
        labels: Sequence[int],
        /,
    ) -> None: ...
    def attachment_count(self) -> int: ...
    def label_count(self) -> int: ...
    def attachment_keys(self) -> NDArray[np.uint32]: ...
    def label_keys(self) -> NDArray[np.uint32]: ...
    def learn_attachments(
        self, network: FeatureNetwork, batch: ArrayLike, dropout: float, seed: int, /
    ) -> float: ...
    def learn_labels(
        self, network: FeatureNetwork, batch: ArrayLike, dropout: float, seed: int, /
    ) -> float: ...

TRANSITION: np.dtype[np.void]

class Labels:
    def __init__(
        self,
        lengths: Sequence[int],
        kinds: Sequence[int],
        terminals: int,
        literals: Sequence[Sequence[bool]],
        /,
    ): ...

class Automaton:
    def __init__(self, labels: Labels, transitions: _Records, items: int, /) -> None: ...
    def match(
        self, nodes: _Records, edges: _Records, weights: _Floats, words: Sequence[int], most: int, /
    ) -> tuple[_ForestArrays, _Ints, _Ints, bool]: ...

class Treebank:
    def __init__(self, labels: Labels, /) -> None: ...
    def add(
        self, nodes: _Records, edges: _Records, weights: _Floats, words: Sequence[int], /
    ) -> None: ...
    def subtree_counts(self) -> _Floats: ...
    def count_limited(self, most: Sequence[int], enough: float, /) -> float: ...
    def count(self, automaton: Automaton, /) -> tuple[_Floats, _Floats]: ...

class FragmentSet:
    def __init__(self, treebank: Treebank, /) -> None: ...
    def add_maximal(self) -> _Ints: ...
    def add_head_driven(self, heads: Sequence[int], /) -> None: ...
    def add_limited(self, most: Sequence[int], /) -> None: ...
    def add_recurring(self) -> None: ...
    def arrays(self) -> tuple[_Records, _Records, NDArray[np.uint8]]: ...

def posteriors_by_length(
    edges: _Records, weights: _Floats, counts: ArrayLike, width: int, /
) -> _Floats: ...

class FeaturedForest:
    def __init__(
        self, nodes: _Records, edges: _Records, weights: _Floats, words: _Records, heads: _Ints, /
    ) -> None: ...
    def keys(self, chosen: ArrayLike, /) -> NDArray[np.uint32]: ...
    def scores(self, network: FeatureNetwork, dropout: float, seed: int, /) -> _Floats: ...
    def learn(
        self, network: FeatureNetwork, dropout: float, seed: int, gradient: ArrayLike, /
    ) -> None: ...

def add_plain_words(
    text: str,
    at: int,
    offset: int,
    special: dict[str, int],
    tokens: list[str] | None,
    offsets: list[tuple[int, int]],
    /,
) -> tuple[int, int]: ...
def heaviest_tree(words: int, relations: tuple[Any, ...], /) -> list[Any]: ...
def is_nested(heads: Sequence[int], /) -> bool: ...
def weight_notes(
    tree: tuple[Any, ...],
    more: tuple[str, ...],
    relations: tuple[Any, ...],
    quoted: dict[str, str],
    /,
) -> list[str]: ...
def relation_table(
    relations: list[Any], types: list[str], tokens: list[str], width_of: Callable[[str], int], /
) -> str: ...
