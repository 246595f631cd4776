"""One derivation for each sentence, found by parsing, for scorers that learn from trees."""

from __future__ import annotations

from glr.forest.features import FeatureForest
from glr.forest.forest import NONE, Forest, Parse
from glr.grammar.grammar import SHIFT
from glr.lattice.lattice import Lattice
from glr.model.model import Model
from glr.parser import Parser
from glr.training.corpus import Corpus


def best_forests(parser: Parser, corpus: Corpus) -> list[Forest]:
    """A one-tree forest of each usable sentence's best consistent derivation."""
    return [_replayed(parser.model, Forest.best(forest)) for forest in corpus.forests(parser)]


def _replayed(model: Model, parse: Parse) -> Forest:
    if isinstance(parse.forest, FeatureForest):
        return parse.forest.restricted_to(list(parse.derivation))
    edges = parse.forest.edges[parse.derivation]
    symbols, rules = parse.forest.nodes["symbol"][edges["head"]], edges["rule"]
    terminals = symbols[(symbols != NONE) & (rules == SHIFT)]
    arrays = model.table.native.replay(terminals.tolist(), rules[symbols != NONE].tolist())
    words, tags = zip(*parse.tagged(), strict=True)
    return Forest(model.grammar, Lattice.from_tokens(words, tags), *arrays)
