"""From a forest to the meanings of its treebank, of its grammar's `SEM` feature, or in RMRS."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from glr import _native
from glr.analysis.meanings.decoder import Meaning, best_meanings
from glr.analysis.meanings.rmrs import Rmrs
from glr.analysis.meanings.rmrs_rules import rmrs_of
from glr.analysis.patterns.readings import Readings
from glr.analysis.relations.learned import STORED_AS as CONVERSION
from glr.core.dependencies import Arc
from glr.core.dependency_tree import one_tree
from glr.core.derivations import tree_forest
from glr.core.forest import Forest, Parse
from glr.core.logic.feature_values import LogicPrinter, is_logic
from glr.core.logic.formulas import FormulaError
from glr.errors import GlrError
from glr.grammar.model import Model
from glr.grammar.semantics.schemas import Schemas
from glr.io.sentences import Language
from glr.scorers.scorer import Scorer
from glr.text.requests import Requests

LEAST_IN_DOMAIN = 0.01
"""A request that is less like the treebank's than this has no meaning."""

# A structure can hold itself.
_DEEPEST = 8
_CERTAIN = 0.9995


def has_meanings(model: Model) -> bool:
    """Whether its own trees have meanings."""
    return bool(model.semantics or _feature(model))


def _feature(model: Model) -> str | None:
    names = model.grammar.features.names if model.grammar.features else ()
    return next((name for name in names if name.lower() == "sem"), None)


def meanings_of(
    model: Model, language: Language, scorer: Scorer, forest: Forest, k: int
) -> list[Meaning]:
    """See `Parser.meanings`."""
    if feature := _feature(model):
        return _of_features(forest, feature)[:k]
    if not model.semantics:
        mend = "build one with --format top, funql or schemas; for English, ask for RMRS"
        raise GlrError(f"the model's trees have no meanings: {mend}")
    found = best_meanings(forest, model.semantics, k)
    if found and isinstance(language, Requests):
        lattice = forest.lattice
        words = found[0].parse.tree.leaves() if lattice.is_word_graph else lattice.tokens
        share = language.in_domain(words) * (
            scorer.encoder.network.ceiling if scorer.encoder else 1
        )
        kept = found if share >= LEAST_IN_DOMAIN else []
        return [Meaning(x.text, share * x.probability, x.log_prob, x.parse) for x in kept]
    return found


def _of_features(forest: Forest, feature: str) -> list[Meaning]:
    """Categories that differ are different nodes, so each edge at the root has one meaning."""
    if not forest.status.full:
        return []
    forest = tree_forest(forest)
    (features, categories), posteriors = forest._featured(), forest.posteriors()
    is_top = forest.edges["head"] == len(forest.nodes) - 1
    texts, groups = dict[object, str](), defaultdict(list)
    for edge in np.flatnonzero(is_top & (posteriors > 0)).tolist():
        term = categories.term(forest.edges["left"][edge])
        if (value := features.structures(term)[0].get(feature)) is not None:
            try:
                text = _value_text(LogicPrinter(), value)
            except FormulaError:
                continue
            texts.setdefault(key := Schemas().key(text), text)
            groups[key].append(edge)
    found = []
    for key, edges in groups.items():
        weights = np.where(is_top, -math.inf, forest.ranking_weights)
        weights[edges] = forest.ranking_weights[edges]
        share, best = min(float(posteriors[edges].sum()), 1.0), _native.best(forest.edges, weights)
        log_prob = math.log(share) + forest.log_total
        found.append(Meaning(texts[key], share, log_prob, Parse(forest, best)))
    return sorted(found, key=lambda x: (-round(x.probability, 12), x.text))


def _value_text(printer: LogicPrinter, value: object, depth: int = 0) -> str:
    """A formula; or a structure of them, such as a core and its store."""
    if not isinstance(value, dict) or is_logic(value) or depth > _DEEPEST:
        return printer.text(value, brackets=depth > 0)
    pairs = sorted((name, x) for name, x in value.items() if not name.startswith("*"))
    return (
        "[" + ", ".join(f"{name}={_value_text(printer, x, depth + 1)}" for name, x in pairs) + "]"
    )


def require_english(model: Model) -> None:
    """Refuse a model whose relations or tags the rules of RMRS cannot read."""
    if CONVERSION not in model.parameters or "NN" not in model.grammar.terminal_ids:
        mend = "use -m english, or run glr train --scheme ud on a model with Penn tags"
        raise GlrError(f"RMRS is built from English relations, which this model lacks: {mend}")


def weighted_rmrs(readings: Readings) -> Rmrs:
    """The RMRS of the best tree of relations. Each argument has the weight of all it rests on."""
    sentence = readings.sentence._replace(relations=readings.relations(0))
    tree = one_tree(sentence)

    def weigh(words: Sequence[int]) -> float:
        doubtful = [tree[word - 1] for word in words if tree[word - 1].weight < _CERTAIN]
        if len(doubtful) < 2:
            return min((tree[word - 1].weight for word in words), default=1.0)
        return readings.probability([Arc(x.type, x.head, x.dependent or 0) for x in doubtful])

    return rmrs_of(sentence, tree, weigh)
