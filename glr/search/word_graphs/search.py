"""Parsing a word graph so that its paths can be compared (Sima'an 5.4.6).

A tree's weight is the recogniser's score for its path, times P(words, tree) raised to the parser's
weight. A conditional scorer cannot compare paths, so it only divides a path's weight among trees.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache, partial
from itertools import compress, islice
from typing import NamedTuple

import numpy as np

from glr.core.forest import Floats, Forest
from glr.core.lattice import Lattice
from glr.core.status import Status
from glr.grammar.model import Model
from glr.io.limits import MOST_ARCS
from glr.search.driver import EXACT, Driver
from glr.search.plain import PlainSearch
from glr.search.specialised import credited
from glr.search.strategy import Scoring, Search
from glr.search.word_graphs.lexicon import Lexicon
from glr.search.word_graphs.paths import MOST_PATHS, Path, confined, distinct_paths, joined
from glr.search.word_graphs.pruning import on_whole_paths, pushed, shortfalls, within_limit

# The HMM is less accurate than the parser, so it prunes at this multiple of the beam.
_HMM_MARGIN = 1.5
# Keeps the recogniser's scores finite when they are put in the parser's units.
_LEAST_PARSER_WEIGHT = 1e-4


class _Tagged(NamedTuple):
    graph: Lattice
    origins: list[int]
    """Each arc's arc in the graph without tags."""
    emissions: Floats
    estimates: Floats
    """For each arc, about what the parser will add: the log prior of its tag."""
    pruned: bool


class WordGraphSearch(Search):
    """`path_scorer` is generative, and compares the paths. `sentences` parses one path."""

    def __init__(
        self,
        model: Model,
        sentences: PlainSearch,
        path_scorer: Scoring | None,
        driver: Driver,
        beam: float,
    ) -> None:
        self._model, self._sentences = model, sentences
        self._path_scorer, self._driver, self._beam = path_scorer, driver, beam
        self._lexicon = Lexicon(self._model)
        self._is_conditional = not sentences.scorer.is_generative

    def parse_all(
        self, lattices: Sequence[Lattice], keep_encoding: bool = False
    ) -> Iterator[Forest]:
        forests = map(self._parse_graph, lattices)
        return map(partial(credited, "full"), forests) if self._model.specialised else forests

    def unscored(self, lattice: Lattice) -> Forest:
        return self._search(self._tagged(self._lexicon.tokenised(lattice)))

    def _parse_graph(self, given: Lattice) -> Forest:
        """The readings of all paths; or, if none has a full parse, partial parses of the best."""
        graph = self._lexicon.tokenised(given)
        tagged = self._tagged(graph)
        found = self._search(tagged)
        if not found.status.full:
            return self._best_path_alone(graph, tagged, found.status)
        own = self._path_scored(found, tagged)
        power = graph.parser_weight
        weights = max(power, _LEAST_PARSER_WEIGHT) * own.weights + own.arc_weights()
        # At power 1 each tree's derivations keep their shares, so DOP's closure still holds.
        whole = replace(own, weights=weights) if power == 1 else own.reweighted(weights)
        if self._is_conditional or not power:
            return self._by_path(graph, tagged, own, whole)
        return whole

    def _tagged(self, graph: Lattice) -> _Tagged:
        lexicon = self._lexicon
        if lexicon.hmm is None:
            nothing = np.zeros(len(graph.words))
            return _Tagged(graph, list(range(len(nothing))), nothing, nothing, False)
        emissions = np.empty((len(graph.words), len(lexicon.tag_priors)))
        for arc, word in enumerate(graph.words):
            emissions[arc] = lexicon.log_emissions(word)
        possible = kept = emissions > -math.inf
        if self._beam != EXACT or possible.sum() > MOST_ARCS:
            scores = emissions + _in_parser_units(graph)[:, None]
            margin = _HMM_MARGIN * self._beam + 1e-12 * abs(scores[possible]).sum()
            behind = shortfalls(graph, scores, np.log(lexicon.hmm.transitions))
            del scores
            kept = within_limit(possible & (behind <= margin), behind, MOST_ARCS)
        arcs, tags = np.nonzero(kept)
        # Rounding at the margin can keep part of a path.
        is_whole = on_whole_paths(graph, arcs.tolist())
        arcs, tags = arcs[is_whole], tags[is_whole]
        names = self._model.grammar.terminal_names
        chosen = graph.taking(arcs.tolist(), [names[tag] for tag in tags])
        pruned = len(arcs) < int(possible.sum())
        priors = lexicon.tag_priors[tags]
        return _Tagged(chosen, arcs.tolist(), emissions[arcs, tags], priors, pruned)

    def _search(self, tagged: _Tagged) -> Forest:
        graph = tagged.graph
        weights = pushed(graph, _in_parser_units(graph) + tagged.emissions, tagged.estimates)
        words = list(map(self._lexicon.spelling, graph.words))
        lattice = Lattice(graph.starts, graph.ends, words, graph.tags, weights)
        found = self._driver.parse(lattice, fragments=False)
        status = found.status._replace(pruned=found.status.pruned or tagged.pruned)
        return replace(found, lattice=replace(lattice, weights=[0.0] * len(words)), status=status)

    def _path_scored(self, found: Forest, tagged: _Tagged) -> Forest:
        """The forest over the recogniser's own words, weighted by P(words, tree) alone."""
        graph = tagged.graph
        if self._path_scorer is None:
            return replace(found, lattice=graph, weights=np.zeros(len(found.edges)))
        scored = self._path_scorer.score(found)
        emissions = tagged.emissions.tolist()
        if scored.derivations:
            # DOP generates the words itself, but treats all unknown words as one word.
            emissions = list(map(self._lexicon.log_share_of_unknown, graph.words))
            trees = replace(scored.derivations.trees, lattice=graph)
            scored = replace(scored, derivations=scored.derivations._replace(trees=trees))
        emitting = replace(scored, lattice=replace(graph, weights=emissions))
        return replace(scored, lattice=graph, weights=scored.weights + emitting.arc_weights())

    def _by_path(self, graph: Lattice, tagged: _Tagged, own: Forest, whole: Forest) -> Forest:
        origins = tagged.origins
        parses = list(islice(distinct_paths(whole, origins), MOST_PATHS + 1))
        floor = parses[0].log_prob - self._beam * max(graph.parser_weight, 1)
        likely = [parse for parse in parses[:MOST_PATHS] if parse.log_prob >= floor]
        parse_words = cache(self._parse_words)
        paths = []
        for parse in likely:
            arcs = [origins[arc] for arc in parse.arcs()]
            weight = math.fsum(graph.weights[arc] for arc in arcs)
            if self._path_scorer and graph.parser_weight:
                on_path = confined(own, np.isin(origins, arcs).tolist())
                weight += graph.parser_weight * on_path.log_total
            paths.append(Path(arcs, weight, parse_words(tuple(graph.words[a] for a in arcs))))
        # Partial parses cannot share a root with full trees.
        kept = list(compress(paths, (path.forest.status.full for path in paths)))
        kept = kept if paths[0].forest.status.full else paths[:1]
        statuses = [whole.status, *(path.forest.status for path in kept)]
        pruned = len(kept) < len(parses) or any(status.pruned for status in statuses)
        cyclic = any(status.cyclic for status in statuses)
        return joined(graph, kept, statuses[1]._replace(pruned=pruned, cyclic=cyclic))

    def _best_path_alone(self, graph: Lattice, tagged: _Tagged, failed: Status) -> Forest:
        weights = _in_parser_units(tagged.graph) + tagged.emissions + tagged.estimates
        best = replace(tagged.graph, weights=weights.tolist()).best_path()
        arcs = [tagged.origins[arc] for arc in best]
        forest = self._parse_words(tuple(graph.words[arc] for arc in arcs))
        status = forest.status._replace(
            pruned=forest.status.pruned or failed.pruned, limit=forest.status.limit or failed.limit
        )
        return joined(graph, [Path(arcs, sum(graph.weights[a] for a in arcs), forest)], status)

    def _parse_words(self, words: tuple[str, ...]) -> Forest:
        return self._sentences.parse(Lattice.from_tokens(list(map(self._lexicon.spelling, words))))


def _in_parser_units(graph: Lattice) -> Floats:
    return np.array(graph.weights) / max(graph.parser_weight, _LEAST_PARSER_WEIGHT)
