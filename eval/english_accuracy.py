"""The built-in models' accuracy and calibration, from words."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from copy import deepcopy
from statistics import mean
from typing import Any, NamedTuple

import glr
from eval.common.bench import Bench
from eval.common.markdown import table
from eval.common.models import built_in_parsers
from eval.common.parsing import brackets_of, f1
from eval.common.plots import MARKERS, panels
from eval.english import without_layout
from glr.core.tree import CLOSING_QUOTE, EITHER_QUOTE, OPENING_QUOTE, ROOT
from glr.evaluation.calibration import calibration_error
from glr.evaluation.relations import relation_measures
from glr.io.relations.readers import read_relations

SHORT = range(5, 26)
DEPENDENCIES = {"GUM": "gum/dev", "EWT": "ud/english/dev.conllu.gz"}

Predictions = list[tuple[float, bool]]
"""Probabilities, each with whether it was of something correct."""


class TreeFigures(NamedTuple):
    """A parser's results on gold trees, and the predictions behind its calibration errors."""

    figures: dict[str, float | None]
    brackets: Predictions
    best_trees: Predictions


def error_of(predictions: Predictions) -> float:
    """The expected calibration error."""
    return calibration_error(*zip(*predictions, strict=True))


def tree_figures(parser: glr.Parser, gold: Sequence[glr.Tree]) -> TreeFigures:
    """The figures that need a k-best list are for the `SHORT` sentences."""
    best, richest, tags, brackets, best_trees = [], [], [], [], []
    ranked, ranked_bare, kept, masses = [], [], [], []
    for given, forest in zip(gold, parser.parse_all(x.leaves() for x in gold), strict=True):
        parse, posteriors = forest.best(), glr.bracket_posteriors(forest)
        tree = _with_quotes_of(parse, given)
        best.append(parse.tree)
        richest.append(glr.most_brackets(forest).tree)
        tags += [x == y for x, y in zip(tree.tagged(), parse.tagged(), strict=True)]
        wanted = {bracket for bracket in brackets_of(tree) if bracket[0] != ROOT}
        brackets += [
            (min(weight, 1.0), bracket in wanted)
            for bracket, weight in posteriors.items()
            if weight >= 0.01 and bracket[0] != ROOT
        ]
        if forest.lattice.length in SHORT:
            is_best = parse.tree == tree
            best_trees.append((parse.posterior, is_best))
            ranked.append(is_best or str(tree) in map(str, forest.kbest(100)))
            ranked_bare.append(ranked[-1] or _has_bracketing(forest, brackets_of(tree)))
            kept += [bracket in posteriors for bracket in wanted]
            masses += filter(None, [forest.status.pruned_mass])
    figures = {
        "F1": f1(gold, best),
        "F1, `--decode brackets`": f1(gold, richest),
        "Tags": 100 * mean(tags),
        "Calibration error: brackets": error_of(brackets),
        "Short: calibration error of the best tree": error_of(best_trees),
        "Short: gold tree in the 100 best, %": 100 * mean(ranked),
        "Short: the same with `--ignore-tags`, %": 100 * mean(ranked_bare),
        "Short: gold brackets in the forest, %": 100 * mean(kept),
        "Short: mean `pruned_mass`": mean(masses) if masses else None,
    }
    return TreeFigures(figures, brackets, best_trees)


def _with_quotes_of(parse: glr.Parse, gold: glr.Tree) -> glr.Tree:
    """MASC has one tag for both ends of a quotation, so either of Penn's two is right for it."""
    gold = deepcopy(gold)
    for node, (_, tag) in zip(
        (x for x in gold.subtrees() if x.is_tag), parse.tagged(), strict=True
    ):
        if node.label == EITHER_QUOTE and tag in (OPENING_QUOTE, CLOSING_QUOTE):
            node.label = tag
    return gold


def _has_bracketing(forest: glr.Forest, wanted: set[tuple[str, int, int]]) -> bool:
    if not wanted <= glr.bracket_posteriors(forest).keys():
        return False
    return any(brackets_of(x.tree) == wanted for x in forest.kbest(100, ignore_tags=True))


def relation_figures(
    parser: glr.Parser, gold: Sequence[glr.Sentence]
) -> tuple[dict[str, Any], Predictions]:
    """The measures of `glr eval`, and each relation's weight."""
    found = [x for _, x in parser.parse_with_relations(sentence.tokens for sentence in gold)]
    predictions = []
    for right, test in zip(gold, found, strict=True):
        correct = {relation[:3] for relation in right.relations}
        predictions += [(relation.weight, relation[:3] in correct) for relation in test.relations]
    return relation_measures(gold, found), predictions


def run(bench: Bench) -> Iterator[str]:
    """Each built-in model, beside the first release's."""
    trees, craft = bench.some(bench.trees("masc/dev")), list(map(without_layout, bench.short_dev()))
    gold = {
        name: bench.some(list(read_relations(bench.data / part, weighted=False)))
        for name, part in DEPENDENCIES.items()
    }
    columns: dict[str, dict[str, float | None]] = {}
    with panels(bench.folder / "reliability.png", 3) as plots:
        for (name, parser), marker in zip(built_in_parsers(bench).items(), MARKERS, strict=False):
            found, arcs = tree_figures(parser, trees), []
            columns[name] = found.figures
            best = [x.best().tree for x in parser.parse_all(tree.leaves() for tree in craft)]
            columns[name]["CRAFT `dev-601` F1, less layout labels"] = f1(
                craft, list(map(without_layout, best))
            )
            for corpus, sentences in gold.items():
                measures, predictions = relation_figures(parser, sentences)
                columns[name][f"{corpus} LAS"] = measures["las"]
                columns[name][f"{corpus} calibration error: arcs"] = measures["calibration_error"]
                arcs += predictions
            for axes, predictions in zip(
                plots, (found.brackets, found.best_trees, arcs), strict=True
            ):
                axes.plot(*_reliability(predictions), marker=marker, label=name.replace("`", ""))
        titles = "Brackets (MASC)", "Best tree (MASC, 5 to 25 words)", "Arcs (GUM and EWT)"
        for axes, title in zip(plots, titles, strict=True):
            axes.plot([0, 1], [0, 1], color="0.5", linewidth=0.8, zorder=0)
            axes.set(title=title, xlabel="Probability given", ylabel="Share that is right")
        plots[0].legend(frameon=False)
    yield "Trees are of MASC's dev set. Short sentences have 5 to 25 words."
    first = next(iter(columns.values()))
    rows = [(key, *(_cell(column[key]) for column in columns.values())) for key in first]
    yield table(dict.fromkeys(["Figure", *columns], ""), rows)


def _cell(value: float | None) -> str:
    return "" if value is None else f"{value:.3f}" if value < 1 else f"{value:.1f}"


def _reliability(predictions: Predictions) -> tuple[list[float], list[float]]:
    bins = [[x for x in predictions if min(int(10 * x[0]), 9) == i] for i in range(10)]
    full = [each for each in bins if each]
    return [mean(x for x, _ in each) for each in full], [mean(y for _, y in each) for each in full]
