"""Word error and speed on simulated word graphs."""

from __future__ import annotations

import math
import random
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cache, partial
from itertools import product

import numpy as np

from eval.common.bench import Bench
from eval.common.markdown import table
from eval.common.timing import median_timed
from glr.core.lattice import Lattice
from glr.core.tree import Tree
from glr.evaluation.word_errors import edits, word_errors
from glr.grammar.model import Model
from glr.io.models import open_model
from glr.io.word_graphs.links import Link, Links, Weights, word_graph
from glr.parser import Parser
from glr.search.word_graphs.lexicon import Lexicon
from glr.search.word_graphs.pruning import shortfalls
from glr.tagging.hmm import Counts

HALF = 150
RIVALS = 4
# The spoken word's lead over each rival, in standard deviations of the noise.
LEAD = 2.0
GRID = [Weights(a, word_penalty=p) for a, p in product((4, 6, 9), (3, 7))]

Chooser = Callable[[Lattice], list[str]]
Utterance = tuple[list[str], Links]


class Recogniser:
    """Confuses words that are spelled alike, the commoner ones more often."""

    def __init__(self, model: Model, seed: int) -> None:
        counts = Counts.of(model)
        self.counts: Counter[str] = Counter()
        for word, count in zip(counts.pairs[:, 0].tolist(), counts.counts.tolist(), strict=True):
            self.counts[counts.words[word].lower()] += count
        self._by_pair = defaultdict(list)
        for word, count in self.counts.items():
            for pair in _letter_pairs(word) if count >= 10 and word.isalpha() else ():
                self._by_pair[pair].append(word)
        self._random = random.Random(seed)
        self._neighbours = cache(self._spelled_like)

    def _spelled_like(self, word: str) -> list[str]:
        shared = Counter(x for pair in _letter_pairs(word) for x in self._by_pair[pair])
        del shared[word]
        return sorted(shared, key=lambda x: (-shared[x] / (len(x) + len(word) + 2), x))[:30]

    def _rivals(self, word: str, count: int) -> list[str]:
        near = self._neighbours(word)
        return sorted(near, key=lambda x: self._random.expovariate(self.counts[x]))[:count]

    def hear(self, words: Sequence[str], rivals: int = RIVALS) -> Links:
        """Rivals for each word; and now and then one word for two, or two for one."""
        links, chance = [], self._random

        def add(start: int, end: int, word: str, lead: float = 0.0) -> None:
            # Each word lasts two nodes, and noise grows with time.
            noise = chance.gauss(0, math.sqrt((end - start) / 2))
            links.append(Link(start, end, word, lead + noise))

        for i, word in enumerate(words):
            add(2 * i, 2 * i + 2, word, LEAD)
            for rival in self._rivals(word, rivals):
                add(2 * i, 2 * i + 2, rival)
            if i + 1 < len(words) and chance.random() < 0.3:
                for rival in self._rivals(word + words[i + 1], 1):
                    add(2 * i, 2 * i + 4, rival)
            if len(word) > 3 and chance.random() < 0.3:
                for j, half in enumerate((word[: len(word) // 2], word[len(word) // 2 :])):
                    for rival in self._rivals(half, 1):
                        add(2 * i + j, 2 * i + j + 1, rival)
        chance.shuffle(links)
        return Links(links, 0, [Link(2 * len(words), 2 * len(words), "")], {}, (1, 1, 0))


def _letter_pairs(word: str) -> list[str]:
    return sorted({f" {word} "[i : i + 2] for i in range(len(word) + 1)})


def spoken(tree: Tree) -> list[str]:
    """In lower case, with clitics joined and no punctuation; nothing if it has digits or marks."""
    words: list[str] = []
    for word, tag in tree.tagged():
        if words and (word.lower() == "n't" or (word[0] == "'" and word[1:].isalpha())):
            words[-1] += word.lower()
        elif word.isalpha():
            words.append(word.lower())
        elif tag not in (".", ",", ":", "``", "''", "HYPH"):
            return []
    return words


def choosers(model: Model, counts: Counter[str]) -> dict[str, Chooser]:
    """Ways to choose a path, from the least informed."""
    lexicon, total = Lexicon(model), counts.total()

    def by_unigrams(given: Lattice) -> list[str]:
        graph = lexicon.tokenised(given)
        logs = np.log([(counts[word] + 0.3) / total for word in graph.words])
        return graph.transcript(replace(graph, weights=list(logs + graph.weights)).best_path())

    def by_hmm(given: Lattice) -> list[str]:
        assert lexicon.hmm
        graph = lexicon.tokenised(given)
        scores = np.array(list(map(lexicon.log_emissions, graph.words))) + np.c_[graph.weights]
        behind = shortfalls(graph, scores, np.log(lexicon.hmm.transitions)).min(axis=1)
        return graph.transcript(replace(graph, weights=list(-behind)).best_path())

    def by_parser(parser: Parser, graph: Lattice) -> list[str]:
        best = parser.parse(graph).best()
        return best.forest.lattice.as_word_graph().transcript(best.arcs())

    return {
        "word frequencies": by_unigrams,
        "HMM": by_hmm,
        "inui": partial(by_parser, Parser(model, "inui")),
    }


def errors(choose: Chooser, utterances: Sequence[Utterance], weights: Weights) -> list[int]:
    """The number in each utterance."""
    return [sum(edits(words, choose(word_graph(links, weights)))) for words, links in utterances]


def run(bench: Bench) -> Iterator[str]:
    """Simulate a recogniser on MASC's dev set. Tune on half of the sentences; test on the rest."""
    model, half = open_model(None), bench.scaled(HALF, 5)
    recogniser = Recogniser(model, seed=0)
    found = {tuple(words) for words in map(spoken, bench.trees("masc/dev"))}
    sentences = random.Random(0).sample(sorted(x for x in found if 4 <= len(x) <= 25), 2 * half)
    utterances = [(list(words), recogniser.hear(words)) for words in sentences]
    tuning, test = utterances[:half], utterances[half:]
    plain = word_errors((words, word_graph(links, Weights()).tokens) for words, links in test)
    yield f"{len(test)} simulated graphs, {plain['words']:,} words."
    rows = [("acoustic scores alone", plain["wer"], None, None, None)]
    before = np.array(errors(lambda graph: graph.tokens, test, Weights()))
    for name, choose in choosers(model, recogniser.counts).items():
        weights = min(GRID, key=lambda weights: sum(errors(choose, tuning, weights)))
        after = np.array(errors(choose, test, weights))
        margin = 196 * (before - after).std() * math.sqrt(len(test)) / plain["words"]
        rate = 100 * after.sum() / plain["words"]
        rows.append((name, rate, margin, weights.acoustic, weights.word_penalty))
    columns = {"Path chosen by": "", "Word error, %": ".1f", "95% margin of the change": ".1f"}
    yield table(columns | {"A": "g", "W": "g"}, rows)

    long = max((words for words, _ in test), key=len)
    graph = word_graph(recogniser.hear(2 * long, rivals=20), weights)
    rows = []
    for name in "inui", "lexical":
        forest, seconds = median_timed(partial(Parser(model, name).parse, graph), bench.scaled(3))
        rows.append((f"`{name}`", seconds, "full" if forest.status.full else "fragments"))
    yield f"One graph of {len(graph.words):,} arcs over {2 * len(long)} words:"
    yield table({"Scorer": "", "Seconds": ".2f", "Status": ""}, rows)
