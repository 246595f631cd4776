"""Watson's section 5.5 on MASC: training a hand-written grammar on another scheme's brackets."""

from __future__ import annotations

import random
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np

from eval.common.bench import Bench
from eval.common.markdown import table
from glr._util.files import shipped
from glr.core.forest import Forest
from glr.core.tree import Tree, spans_of
from glr.evaluation.brackets import gold_brackets, percent, score_sentence
from glr.evaluation.significance import wilcoxon
from glr.grammar.model import Model
from glr.io.models import open_model
from glr.io.sentences import lattice_of
from glr.scorers.assembly import ModelSearch
from glr.scorers.counts.action_counts import ActionCounts
from glr.training.bootstrap.confidence import MEASURES, confident_uses
from glr.training.bootstrap.consistency import Span
from glr.training.bootstrap.corpus import Corpus
from glr.training.bootstrap.estimation import Bootstrap
from glr.training.bootstrap.examples import Example
from glr.training.tally import Tally, no_counts

SHORTEST, LONGEST = 5, 15
TRAINING_SENTENCES, TEST_SENTENCES = 2000, 1000
SMOOTHING = "add-one"
EM_PASSES = 6
SHOWN_PASSES = (1, 2, EM_PASSES)

_COLUMNS = {
    "Training": "",
    **dict.fromkeys(["Precision", "Recall", "F1", "No crossing"], ".2f"),
    "Against supervised": ">",
    "Against `rank`": ">",
    "Cross-entropy": ".3f",
}


class Trained(NamedTuple):
    """One way's counts. For EM, also the cross-entropy as the pass began."""

    name: str
    counts: ActionCounts
    cross_entropy: float | None = None


def sample(treebank: Sequence[Tree], size: int) -> list[Tree]:
    """Short sentences, the same ones each time."""
    trees = [tree for tree in treebank if SHORTEST <= len(tree.leaves()) <= LONGEST]
    return random.Random(0).sample(trees, min(size, len(trees)))


def example_of(tree: Tree) -> Example:
    """A tree's tags and unlabelled brackets."""
    return Example(lattice_of(tree), [(start, end) for _, start, end in spans_of(tree)], "MASC")


def scored_spans(tree: Tree) -> set[Span]:
    """The distinct spans of two words or more, punctuation aside: schemes differ on the rest."""
    return {(start, end) for _, start, end in gold_brackets(tree)[0] if end - start > 1}


def supervised(learner: Bootstrap, trees: Sequence[Tree]) -> ActionCounts:
    """In place of a treebank in the grammar's labels: the derivations closest to the gold trees."""
    tally, parser = Tally(), learner.parser(no_counts())
    for tree in trees:
        example = example_of(tree)
        if (forest := parser.parse(example.lattice)).status.full:
            closest = _by_agreement(forest, set(example.brackets))
            tally.add_forest(forest, confident_uses(closest, "self"))
    return tally.total()


def _by_agreement(forest: Forest, gold: set[Span]) -> Forest:
    """A point for each phrase of several daughters that is in the gold tree, and -1 for others."""
    edges = forest.rule_edges()
    edges = edges[forest.edges["right"][edges] >= 0]
    spans = forest.nodes[forest.edges["head"][edges]][["start", "end"]].tolist()
    points = np.zeros(len(forest.edges))
    points[edges] = [1 if span in gold else -1 for span in spans]
    return forest.reweighted(points)


def by_em(learner: Bootstrap, start: ActionCounts, name: str) -> Iterator[Trained]:
    """The counts after some passes of EM."""
    for number, done in enumerate(islice(learner.em(start), EM_PASSES), 1):
        if number in SHOWN_PASSES:
            yield Trained(f"{name}, pass {number}", done.counts, done.cross_entropy)


def trainings(model: Model, trees: Sequence[Tree]) -> tuple[list[Trained], str]:
    """Each way to train, the baseline first; and an account of the sentences used."""
    learner = Bootstrap(model, Corpus(list(map(example_of, trees))), smoothing=SMOOTHING)
    ways = [Trained("Supervised", supervised(learner, trees)), Trained("Uniform", no_counts())]
    seed = learner.unambiguous()
    account = learner.corpus.account()
    ways.append(Trained("Brackets: unambiguous", seed))
    for measure in MEASURES:
        counts = learner.by_confidence(seed, measure, is_seed=True)
        ways.append(Trained(f"Brackets: {measure}", counts))
    ways += by_em(learner, seed, "Brackets: em")

    bare = Corpus([Example(lattice_of(tree)) for tree in trees])
    learner = Bootstrap(model, bare, smoothing=SMOOTHING)
    for measure in MEASURES:
        ways.append(Trained(f"Tags alone: {measure}", learner.by_confidence(no_counts(), measure)))
    ways += by_em(learner, no_counts(), "Tags alone: em")
    return ways, account


def evaluate(
    parser: ModelSearch, tests: Sequence[tuple[Tree, Forest]]
) -> tuple[list[float], list[float]]:
    """A row's scores, and each sentence's F1."""
    rows = []
    for gold, forest in tests:
        tree = parser.scorer.score(forest).best().tree
        wanted, found = scored_spans(gold), scored_spans(tree)
        uncrossed = not score_sentence(gold, tree).crossing
        rows.append((len(wanted & found), len(wanted), len(found), uncrossed))
    matched, in_gold, in_test, clean = np.sum(rows, axis=0).tolist()
    shares = (matched, in_test), (matched, in_gold), (2 * matched, in_gold + in_test)
    cells = [percent(*share) for share in [*shares, (clean, len(rows))]]
    return cells, [percent(2 * both, first + second) for both, first, second, _ in rows]


def run(bench: Bench) -> Iterator[str]:
    """Train the English tag grammar on MASC's training set, and test on its dev set."""
    model = open_model(shipped("grammars/english-tags.yaml"))
    rescoring = Bootstrap(model, Corpus([]), smoothing=SMOOTHING)
    dev = sample(bench.trees("masc/dev"), bench.scaled(TEST_SENTENCES, 40))
    parser = rescoring.parser(no_counts())
    parsed = ((tree, parser.parse(lattice_of(tree))) for tree in dev)
    tests = [(tree, forest) for tree, forest in parsed if forest.status.full]
    yield f"The test is the {len(tests)} of {len(dev):,} sentences that have a full parse."
    training = sample(bench.trees("masc/train"), bench.scaled(TRAINING_SENTENCES, 40))
    ways, account = trainings(model, training)
    yield f"```\n{account}\n```"
    results = {way.name: evaluate(rescoring.parser(way.counts), tests) for way in ways}

    def against(name: str, rival: str) -> str | None:
        z, p = wilcoxon(results[name][1], results[rival][1])
        return None if rival == name else f"{'+' if z > 0 else '-'} {p:.2g}"

    rows = []
    for name, _, cross_entropy in ways:
        rank = "Tags alone: rank" if name.startswith("Tags") else "Brackets: rank"
        tested = against(name, "Supervised"), against(name, rank)
        rows.append((name, *results[name][0], *tested, cross_entropy))
    yield table(_COLUMNS, rows)
