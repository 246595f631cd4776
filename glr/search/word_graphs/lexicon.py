"""A recogniser's words as the model knows them: their tokens, their spelling and P(word | tag)."""

from __future__ import annotations

import math
import re
from collections import defaultdict
from dataclasses import replace
from functools import lru_cache

import numpy as np

from glr.core.forest import Floats
from glr.core.lattice import Lattice
from glr.grammar.model import Model
from glr.io.limits import MOST_ARCS, MOST_WORDS
from glr.tagging.hmm import Counts, Hmm, Probabilities
from glr.text.language import language_of

_TAG_RATIO = 1000
"""A word keeps the tags that, out of context, are within this factor of its likeliest."""

_CACHED_WORDS = 2**12
_MAY_SPLIT = re.compile(r"[a-z]+(?:['\u2019][a-z]+){0,3}", re.ASCII | re.IGNORECASE)


class Lexicon:
    """A word that is all in one case stands for each way that the model has seen it written."""

    def __init__(self, model: Model) -> None:
        self._language = language_of(model)
        self._splits = model.backbone is not None
        self._spellings: dict[str, list[str]] = defaultdict(list)
        self.hmm: Probabilities | None = None
        """None for a grammar that reads the words themselves."""
        self._rare_words = 1
        known = list(model.grammar.terminal_names[1:])
        if Hmm.stored_as in model.parameters or not model.grammar.reads_words:
            counts = Counts.of(model)
            self.hmm = Probabilities(counts)
            totals = np.bincount(counts.pairs[:, 0], counts.counts)
            known = [counts.words[i] for i in np.argsort(-totals, kind="stable")]
            self._rare_words += int((totals <= 1).sum())
            seen = counts.transitions.sum(axis=0) + 1
            self.tag_priors: Floats = np.log(seen / seen.sum())
        for word in known:
            self._spellings[word.lower()].append(word)
        self.log_emissions = lru_cache(_CACHED_WORDS)(self._log_emissions)
        self._tokens = lru_cache(_CACHED_WORDS)(self._split)

    def spelling(self, word: str) -> str:
        """The commonest way to write it."""
        spellings = self._variants(word)
        return word if self.hmm is None and word in spellings else spellings[0]

    def log_share_of_unknown(self, word: str) -> float:
        """0 for a known word. Unknown words are equally likely, and as many as those seen once."""
        return 0.0 if word.lower() in self._spellings else -math.log(self._rare_words)

    def _variants(self, word: str) -> list[str]:
        if not (word.islower() or word.isupper()):
            return [word]
        return self._spellings.get(word.lower()) or [word.lower()]

    def _log_emissions(self, word: str) -> Floats:
        assert self.hmm
        with np.errstate(divide="ignore"):
            logs = np.log(self.hmm.emissions(self._variants(word)).sum(axis=0))
        joint = logs + self.tag_priors
        return np.where(joint >= joint.max() - np.log(_TAG_RATIO), logs, -np.inf)

    def _split(self, word: str) -> list[str]:
        if not self._splits or not _MAY_SPLIT.fullmatch(word) or word.lower() in self._spellings:
            return [word]
        return [word[start:end] for start, end in self._language.tokenise(word.lower())]

    def tokenised(self, graph: Lattice) -> Lattice:
        """The graph with an arc for each token of a word such as `didn't`, within the limits."""
        if not len(graph.words) < sum(len(self._tokens(x)) for x in graph.words) <= MOST_ARCS:
            return graph
        rows = []
        for arc, word in enumerate(graph.words):
            tokens, start = self._tokens(word), graph.starts[arc]
            inner = [(start, arc, i) for i in range(1, len(tokens))]
            nodes = [(start, -1, 0), *inner, (graph.ends[arc], -1, 0)]
            rows += [(nodes[i], nodes[i + 1], token, arc, i) for i, token in enumerate(tokens)]
        rows.sort(key=lambda row: row[0])
        number = {node: i for i, node in enumerate(sorted({n for r in rows for n in r[:2]}))}
        split = replace(
            graph,
            starts=[number[row[0]] for row in rows],
            ends=[number[row[1]] for row in rows],
            words=[row[2] for row in rows],
            tags=[None] * len(rows),
            weights=[0.0 if piece else graph.weights[arc] for *_, arc, piece in rows],
            heard=[graph.heard[arc]._replace(piece=piece) for *_, arc, piece in rows],
        )
        return split if split.longest_path() <= MOST_WORDS else graph
