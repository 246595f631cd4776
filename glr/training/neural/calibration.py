"""Making the network's probabilities mean what they say, on trees that it was not trained on.

Each softmax gets one inverse temperature, which its scores are multiplied by.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from functools import partial

import numpy as np

from glr.analysis.meanings.decoder import best_meanings
from glr.analysis.relations.dependencies import DependencyScheme
from glr.core.decoders import bracket_posteriors, constituents
from glr.core.forest import Forest
from glr.core.hypergraph import has_one_derivation
from glr.core.lattice import Lattice
from glr.encoders.encoder import Encoder
from glr.encoders.network import Network
from glr.grammar.model import Model
from glr.grammar.semantics.composition import Semantics
from glr.scorers.crf.crf import Crf
from glr.scorers.neural.lexical import Lexical
from glr.search.driver import Limits
from glr.search.marginals import MarginalDriver
from glr.search.plain import PlainSearch
from glr.tagging.stage import Tagging
from glr.tagging.tagger import Neural
from glr.training.neural.config import FEWEST_TREES

_BLOCK = 100
_SHARE = 0.02
_MOST_BLOCKS = 8
_FEWEST_FOR_NOW, _BLOCKS_FOR_NOW, _SHARE_FOR_NOW = 10, 4, 0.08
# What a network of dependencies gets if it is too small to spare any trees.
_TINY_SCALE = 0.15
_SCALE_RANGE, _LOWEST_ARC_SCALE = (0.3, 1.3), 0.1
# The brackets' error is nearly flat around this, so without a pull towards it chance would decide.
_USUAL_ACTION_SCALE, _PULL = 0.8, 0.5
_MEANING_SCALES, _CEILINGS = (0.2, 0.25, 0.32, 0.4, 0.5, 0.63), (0.99, 0.98, 0.97, 0.96, 0.94, 0.9)
_USUAL_MEANING_SCALE, _MEANING_PULL, _CRF_BESIDE_TAGS = 0.36, 5.0, 1.3
_LEAST_PROBABILITY = 1e-4
_GOLDEN_RATIO = (math.sqrt(5) - 1) / 2


def hold_back(gold: Sequence[Forest], for_now: bool = False) -> tuple[list[Forest], list[Forest]]:
    """Split trees into those to train on and those to calibrate on; a tiny treebank spares none.

    Runs of neighbours are held back, since a new text's words are new in runs too. More can
    be spared `for_now`, if they will be trained on afterwards.
    """
    if len(gold) < (_FEWEST_FOR_NOW if for_now else FEWEST_TREES):
        return list(gold), []
    blocks = min(math.ceil(len(gold) * _SHARE / _BLOCK), _MOST_BLOCKS)
    size = min(_BLOCK, len(gold) // 10)
    if for_now:
        blocks = min(_BLOCKS_FOR_NOW, len(gold) // 5)
        size = min(max(_BLOCK, len(gold) // 100), math.ceil(len(gold) * _SHARE_FOR_NOW / blocks))
    stride = len(gold) // blocks
    is_held = [stride // 2 <= i % stride < stride // 2 + size for i in range(len(gold))]
    pairs = [
        (tree, held and has_one_derivation(tree)) for tree, held in zip(gold, is_held, strict=True)
    ]
    return [tree for tree, held in pairs if not held], [tree for tree, held in pairs if held]


def calibrate(model: Model, network: Network, held: Sequence[Forest]) -> None:
    """Fit the network's temperatures on trees that were held back, if there are any."""
    if not held:
        if network.heads.arcs_are_phrases:
            network.crf_inverse_temperature = network.label_inverse_temperature = _TINY_SCALE
            network.tag_inverse_temperature = _TINY_SCALE
        return
    encoder = Encoder(model.grammar, network)
    tagging, limits = Tagging(model, Neural(model, encoder)), Limits(seconds=math.inf)
    lattices = [Lattice.from_tokens(gold.lattice.tokens) for gold in held]
    fit_tag_temperature(network, held)
    lexical = Lexical(model, encoder)
    search = PlainSearch(model, tagging, lexical, lexical, lexical.beam, limits)
    # Each try parses again, so beside a CRF, which is then the default, a sample has to do.
    some = slice(None, None, 4 if network.has_crf or network.heads.arcs_are_phrases else 1)
    fit_action_temperature(network, held[some], lambda: search.parse_all(lattices[some]))
    if network.has_crf or network.heads.arcs_are_phrases:
        crf = Crf(model, encoder)
        marginals = MarginalDriver(model.table, crf, crf.beam, limits)
        parts = tagging.keeping(crf.tags), crf, lexical, crf.beam, limits
        search = PlainSearch(model, *parts, marginals=marginals)
        if network.heads.arcs_are_phrases:
            fit_arc_temperatures(network, held, lambda: search.parse_all(lattices))
            return
        network.crf_inverse_temperature = 1.0
        forests = list(search.parse_all(lattices))
        if model.semantics:
            fit_to_meanings(network, model.semantics, held, forests)
            return
        network.crf_inverse_temperature = fit_crf_temperature(held, forests)
        network.crf_tag_power = fit_tag_power(network, held, forests)


def fit_arc_temperatures(
    network: Network, held: Sequence[Forest], parse: Callable[[], Iterable[Forest]]
) -> None:
    """Minimise the squared error of the labelled arcs' weights, for heads and then for labels."""
    scheme = DependencyScheme()
    truths = [{r[:3] for r in found.relations} for _, found in scheme.weigh_all(held)]

    def loss(name: str, scale: float) -> float:
        setattr(network, name, scale)
        total = 0.0
        for (_, found), truth in zip(scheme.weigh_all(parse()), truths, strict=True):
            total += sum(r.weight * (r.weight - 2 * (r[:3] in truth)) for r in found.relations)
        return total

    network.label_inverse_temperature = network.tag_inverse_temperature
    for name in "crf_inverse_temperature", "label_inverse_temperature":
        setattr(network, name, _minimise(partial(loss, name), lowest=_LOWEST_ARC_SCALE))


def fit_crf_temperature(held: Sequence[Forest], parsed: Iterable[Forest]) -> float:
    """Minimise the log loss of the brackets' posteriors, given forests at a temperature of 1."""
    cases = []
    for gold, forest in zip(held, parsed, strict=True):
        truth, (groups, members) = bracket_posteriors(gold), constituents(forest)
        brackets = [(label, start, end) for labels, start, end in groups for label in labels]
        numbers = {bracket: i for i, bracket in enumerate(dict.fromkeys(brackets))}
        owners = np.repeat(np.arange(len(groups)), [len(labels) for labels, _, _ in groups])
        places = np.array([numbers[bracket] for bracket in brackets], int)
        is_right = np.array([bracket in truth for bracket in numbers], bool)
        cases.append((forest, forest.arc_weights(), members, owners, places, is_right))

    def loss(scale: float) -> float:
        total = 0.0
        for forest, tags, members, owners, places, is_right in cases:
            scaled = forest.reweighted(tags + scale * (forest.weights - tags))
            found = np.bincount(places, np.bincount(members, scaled.node_posteriors())[owners])
            total -= np.log(np.where(is_right, found, 1 - found).clip(_LEAST_PROBABILITY, 1)).sum()
        return total

    return _minimise(loss, steps=9)


def fit_tag_power(network: Network, held: Sequence[Forest], parsed: Sequence[Forest]) -> float:
    """Make the best trees' mean probability the share of them that are right.

    Wrong tags come in clusters, so probabilities that suit each word are too timid for a sentence.
    """
    cases = [(x, x.arc_weights(), str(gold.best())) for x, gold in zip(parsed, held, strict=True)]

    def gap(scale: float) -> float:
        total, power = 0.0, scale / network.tag_inverse_temperature
        for forest, tags, wanted in cases:
            rest = network.crf_inverse_temperature * (forest.weights - tags)
            best = forest.reweighted(power * tags + rest).best()
            total += best.posterior - (str(best) == wanted)
        return abs(total)

    return round(_minimise(gap) / network.tag_inverse_temperature, 3)


def fit_to_meanings(
    network: Network, semantics: Semantics, held: Sequence[Forest], parsed: Sequence[Forest]
) -> None:
    """Minimise the log loss of whether the best meaning is right, by one scale and a ceiling."""
    wanted = [semantics.meaning_of(gold.best().tree) for gold in held]
    tried = []
    for scale in _MEANING_SCALES:
        power, shares, is_right = scale / network.tag_inverse_temperature, [], []
        for forest, text in zip(parsed, wanted, strict=True):
            tags = forest.arc_weights()
            scaled = forest.reweighted(
                power * tags + _CRF_BESIDE_TAGS * scale * (forest.weights - tags)
            )
            for best in best_meanings(scaled, semantics, 1):
                shares.append(best.probability)
                is_right.append(best.text == text)
        for ceiling in _CEILINGS:
            found = ceiling * np.array(shares)
            loss = -np.log(np.where(is_right, found, 1 - found).clip(_LEAST_PROBABILITY)).sum()
            # A few trees say little, so the usual values have some pull.
            pull = math.log(scale / _USUAL_MEANING_SCALE) ** 2 * _MEANING_PULL - math.log(
                1 - ceiling
            )
            tried.append((loss + pull, scale, power, ceiling))
    _, scale, power, network.ceiling = min(tried)
    network.crf_inverse_temperature, network.crf_tag_power = _CRF_BESIDE_TAGS * scale, power


def fit_tag_temperature(network: Network, held: Sequence[Forest]) -> None:
    """Minimise the log loss of the tags."""
    network.tag_inverse_temperature = 1.0
    posteriors = network.encode([gold.lattice.tokens for gold in held]).tag_posteriors
    tags = np.concatenate([gold.nodes["symbol"][gold.leaf_edges()] for gold in held])

    def loss(scale: float) -> float:
        weights = posteriors**scale
        return -np.log(weights[np.arange(len(tags)), tags] / weights.sum(axis=1)).sum()

    lowest = _LOWEST_ARC_SCALE if network.heads.arcs_are_phrases else _SCALE_RANGE[0]
    network.tag_inverse_temperature = _minimise(loss, lowest=lowest)


def fit_action_temperature(
    network: Network, held: Sequence[Forest], parse: Callable[[], Iterable[Forest]]
) -> None:
    """Minimise the squared error of the brackets' posteriors when parsing from words."""
    truths = [bracket_posteriors(gold) for gold in held]

    def loss(scale: float) -> float:
        network.action_inverse_temperature = scale
        total = 0.0
        for forest, truth in zip(parse(), truths, strict=True):
            found = bracket_posteriors(forest)
            total += sum((found.get(b, 0) - truth.get(b, 0)) ** 2 for b in {**found, **truth})
        return total * (1 + _PULL * (scale - _USUAL_ACTION_SCALE) ** 2)

    network.action_inverse_temperature = _minimise(loss)


def _minimise(
    loss: Callable[[float], float], steps: int = 7, lowest: float = _SCALE_RANGE[0]
) -> float:
    """Golden-section search."""
    low, high = lowest, _SCALE_RANGE[1]
    inner = high - _GOLDEN_RATIO * (high - low)
    best = loss(inner)
    for _ in range(steps):
        other = low + high - inner
        if (value := loss(other)) < best:
            inner, other, best = other, inner, value
        low, high = (other, high) if other < inner else (low, other)
    return round(inner, 3)
