"""Watson's section 5.5 on MASC: training a hand-written grammar on another scheme's brackets.

python -m eval.training DATA_FOLDER
"""

from __future__ import annotations

import random
from collections.abc import Iterator, Sequence
from itertools import islice
from pathlib import Path

import click
import numpy as np

from eval.common import data_folder, trees_in
from glr.evaluation.brackets import gold_brackets, percent, score_sentence
from glr.evaluation.significance import wilcoxon
from glr.forest.forest import Forest
from glr.lattice.readers import lattice_of
from glr.model.model import Model
from glr.parser import Parser, open_model
from glr.resources import shipped
from glr.scorers.counts import SMOOTHINGS, ActionCounts
from glr.training.bootstrap import Bootstrap
from glr.training.confidence import MEASURES, confident_uses
from glr.training.consistency import Span, spans_of
from glr.training.corpus import Corpus
from glr.training.examples import Example
from glr.training.tally import Tally, no_counts
from glr.trees.tree import Tree

SHORTEST, LONGEST = 5, 15
EM_PASSES = 6
SHOWN_PASSES = (1, 2, EM_PASSES)

Trained = tuple[str, ActionCounts]


def sample(folder: Path, size: int) -> list[Tree]:
    """Short sentences, the same ones each time."""
    trees = [tree for tree in trees_in(folder) if SHORTEST <= len(tree.leaves()) <= LONGEST]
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
        click.echo(f"{name}, pass {number}: cross-entropy {done.cross_entropy:.4f}", err=True)
        if number in SHOWN_PASSES:
            yield f"{name}, pass {number}", done.counts


def trainings(model: Model, trees: Sequence[Tree], smoothing: str) -> Iterator[Trained]:
    """Each way to train, the baseline first."""
    learner = Bootstrap(model, Corpus(list(map(example_of, trees))), smoothing=smoothing)
    yield "Supervised", supervised(learner, trees)
    yield "Uniform", no_counts()
    seed = learner.unambiguous()
    click.echo(learner.corpus.account(), err=True)
    yield "Brackets: unambiguous", seed
    for measure in MEASURES:
        yield f"Brackets: {measure}", learner.by_confidence(seed, measure, is_seed=True)
    yield from by_em(learner, seed, "Brackets: em")

    bare = Corpus([Example(lattice_of(tree)) for tree in trees])
    learner = Bootstrap(model, bare, smoothing=smoothing)
    for measure in MEASURES:
        yield f"Tags alone: {measure}", learner.by_confidence(no_counts(), measure)
    yield from by_em(learner, no_counts(), "Tags alone: em")


def evaluate(parser: Parser, tests: Sequence[tuple[Tree, Forest]]) -> tuple[str, list[float]]:
    """A row's scores, and each sentence's F1."""
    rows = []
    for gold, forest in tests:
        tree = parser.scorer.score(forest).best().tree
        wanted, found = scored_spans(gold), scored_spans(tree)
        uncrossed = not score_sentence(gold, tree).crossing
        rows.append((len(wanted & found), len(wanted), len(found), uncrossed))
    matched, in_gold, in_test, clean = np.sum(rows, axis=0).tolist()
    shares = (matched, in_test), (matched, in_gold), (2 * matched, in_gold + in_test)
    cells = " | ".join(f"{percent(*share):.2f}" for share in [*shares, (clean, len(rows))])
    return cells, [percent(2 * both, first + second) for both, first, second, _ in rows]


@click.command()
@data_folder
@click.option("--sentences", default=2000, show_default=True, help="How many to train on.")
@click.option("--smoothing", type=click.Choice(SMOOTHINGS), default="add-one", show_default=True)
def main(data: Path, sentences: int, smoothing: str) -> None:
    """DATA holds masc/train/ and masc/dev/."""
    model = open_model(shipped("grammars/english-tags.yaml"))
    rescoring = Bootstrap(model, Corpus([]), smoothing=smoothing)
    dev, parser = sample(data / "masc/dev", 1000), rescoring.parser(no_counts())
    parsed = ((tree, parser.parse(lattice_of(tree))) for tree in dev)
    tests = [(tree, forest) for tree, forest in parsed if forest.status.full]
    click.echo(f"Testing on the {len(tests)} of {len(dev)} sentences that have a full parse.")
    results = {
        name: evaluate(rescoring.parser(counts), tests)
        for name, counts in trainings(model, sample(data / "masc/train", sentences), smoothing)
    }
    click.echo("| Training | Precision | Recall | F1 | No crossing | Against supervised", nl=False)
    click.echo(" | Against rank |\n|---|--:|--:|--:|--:|--:|--:|")
    for name, (cells, scores) in results.items():
        rank = "Tags alone: rank" if name.startswith("Tags") else "Brackets: rank"
        for rival in "Supervised", rank:
            z, p = wilcoxon(scores, results[rival][1])
            cells += " | " + ("" if rival == name else f"{'+' if z > 0 else '-'} {p:.2g}")
        click.echo(f"| {name} | {cells} |")


if __name__ == "__main__":
    main()
