"""`glr.evaluate`: scores for trees, tags, relations, meanings or words against gold ones."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping
from typing import Any

from glr._util.files import Source
from glr.analysis.meanings.decoder import Meaning
from glr.core.forest import Parse
from glr.core.tree import MeaningTree, Tree
from glr.errors import GlrError
from glr.evaluation.alignment import score_files
from glr.evaluation.brackets import summarise
from glr.evaluation.conll import conll_text
from glr.evaluation.functions import functions_text, score_functions
from glr.evaluation.meanings import (
    Found,
    found_meanings,
    gold_meanings,
    meanings_text,
    score_meanings,
)
from glr.evaluation.parameters import DEFAULT, Parameters
from glr.evaluation.plots import check_can_plot
from glr.evaluation.relation_files import compare_as_aligned, hold_relations
from glr.evaluation.relation_reports import plot_relations, relations_text
from glr.evaluation.relations import THRESHOLD
from glr.evaluation.report import evalb_report, summary_text
from glr.evaluation.tags import score_tag_files, tags_text
from glr.evaluation.word_errors import score_transcripts, word_errors_text
from glr.grammar.profile import Profile
from glr.grammar.semantics.registry import NOTATIONS
from glr.io.trees.treebank import notation_of
from glr.training import options as known
from glr.training.data import in_memory, items_of
from glr.training.options import FLAG, PATH, Check, OptionError, Options

_OPTIONS = {
    "format": known.one_of(NOTATIONS),
    "params": PATH,
    "evalb": FLAG,
    "tags": FLAG,
    "function_tags": FLAG,
    "wer": FLAG,
    "ids": FLAG,
    "relations": FLAG,
    "threshold": Check(lambda x: known.is_number(x) and 0 <= x <= 1, "a number from 0 to 1"),
    "plot": PATH,
    **known.among(known.READING, ("profile", "encoding")),
}


class Scores(dict[str, Any]):
    """The figures of `glr eval --json`. It prints as the command's report."""

    def __init__(self, figures: Mapping[str, Any], text: str) -> None:
        super().__init__(figures)
        self._text = text

    def __str__(self) -> str:
        return self._text


def evaluate(gold: Any, test: Any, **options: Any) -> dict[str, Any]:
    """Score `test` against `gold`, as `glr eval` does. The options are its flags.

    Each is a path, or a list of trees or parses with None for a missing parse. With `wer`, a list
    may hold strings. Relations are read from files.
    """
    scores, draw = scores_and_plot(gold, test, options)
    if draw:
        draw()
    return scores


def scores_and_plot(
    gold: Any, test: Any, given: Options
) -> tuple[Scores, Callable[[], None] | None]:
    """The scores, and what draws any plot, so that a command can print before it draws."""
    options = known.checked("evaluate", given, _OPTIONS)
    profile, encoding = known.profile_of(options), options.get("encoding")
    for_words = options.get("wer") or "ids" in options
    for_relations = options.get("relations") or "threshold" in options or "plot" in options
    for_trees = any(map(options.get, ("tags", "evalb", "params")))
    for_others = for_words or for_relations or for_trees or options.get("function_tags")
    if for_others and "format" in options:
        raise OptionError("--format scores meanings, so it takes no option for other measures")
    if not for_others and (notation := options.get("format") or _notation(gold, encoding)):
        return _score_meanings(gold, test, notation, encoding), None
    if options.get("function_tags"):
        if for_words or for_relations or for_trees:
            raise OptionError("--function-tags does not go with the options for other measures")
        given_files = _file("<gold>", gold, False, encoding), _file("<test>", test, False, encoding)
        figures = score_functions(*given_files, profile or Profile.default(), encoding)
        return Scores(figures, functions_text(figures)), None
    if for_words and (for_relations or for_trees):
        raise OptionError("--wer does not go with the options for trees, tags or relations")
    if for_relations and for_trees:
        raise OptionError(
            "--relations, --threshold and --plot do not go with --tags, --evalb or --params"
        )
    if for_relations and not (PATH.passes(gold) and PATH.passes(test)):
        raise GlrError("relations are scored from files: pass two paths")
    files = _file("<gold>", gold, for_words, encoding), _file("<test>", test, for_words, encoding)
    if for_words:
        ids = options.get("ids", None if PATH.passes(gold) and PATH.passes(test) else False)
        figures = score_transcripts(*files, ids, profile or Profile.default(), encoding)
        return Scores(figures, word_errors_text(figures)), None
    if for_relations or (not for_trees and hold_relations(*files, encoding)):
        return _score_relations(*files, options)
    if options.get("tags"):
        figures = score_tag_files(*files, profile, encoding)
        return Scores(figures, tags_text(figures).rstrip()), None
    params = options.get("params")
    parameters = Parameters.read(params) if params else DEFAULT
    # EVALB takes trees as they are written.
    cleaning = profile or (None if params else Profile.default())
    scores = score_files(*files, cleaning, parameters, encoding=encoding)
    figures, is_evalb = summarise(scores), params or options.get("evalb")
    text = evalb_report(scores, parameters) if is_evalb else summary_text(figures)
    return Scores(figures, text.removesuffix("\n")), None


def _notation(gold: Any, encoding: str | None) -> str | None:
    """Of gold trees with meanings. A pipe cannot be read twice, so it needs `format`."""
    if not PATH.passes(gold):
        return (
            getattr(gold[0], "notation", None) if isinstance(gold, list | tuple) and gold else None
        )
    found = notation_of(gold, encoding) if os.path.isfile(gold) else None
    return found if found in NOTATIONS else None


def _score_meanings(gold: Any, test: Any, notation: str, encoding: str | None) -> Scores:
    trees = gold_meanings(gold, notation, encoding) if PATH.passes(gold) else items_of(gold)
    if not all(isinstance(tree, MeaningTree) for tree in trees):
        raise GlrError("pass the gold meanings as a path, or as glr.read_trees returns them")
    found = (
        found_meanings(test, notation, encoding)
        if PATH.passes(test)
        else map(_found, items_of(test))
    )
    figures = score_meanings(trees, list(found))
    return Scores(figures, meanings_text(figures))


def _found(item: Any) -> Found:
    best = (item[0] if item else None) if isinstance(item, list) else item
    if isinstance(best, Meaning):
        return Found(best.text, best.parse.tree, best.probability)
    if isinstance(best, MeaningTree):
        return Found(best.meaning, best)
    if not isinstance(best, str | None):
        raise GlrError("pass a list of what parser.meanings returns, or of strings and None")
    return Found(best)


def _score_relations(
    gold: Source, test: Source, options: Options
) -> tuple[Scores, Callable[[], None] | None]:
    plot = os.fspath(options.get("plot", ""))
    if "plot" in options:
        check_can_plot(plot)
    comparison, counts = compare_as_aligned(gold, test, options.get("encoding"))
    conll = counts.get("conll")
    attachment = conll and {name: conll[name]["f1"] for name in ("uas", "las")}
    figures = counts | comparison.measures(options.get("threshold", THRESHOLD), attachment)
    text = relations_text(figures) + (f"\n{conll_text(conll)}" if conll else "")
    scores = Scores(figures, text.rstrip())
    return scores, (lambda: plot_relations(comparison, plot)) if plot else None


def _file(name: str, data: Any, takes_text: bool | None, encoding: str | None) -> Source:
    if PATH.passes(data):
        return data
    lines = []
    for item in items_of(data):
        if takes_text and isinstance(item, str):
            lines.append(" ".join(item.split()))
        elif isinstance(item, Tree | Parse | None):
            lines.append("" if item is None else str(item))
        else:
            wanted = "pass a path, or a list of Trees or of Parses such as forest.best()"
            raise GlrError(f"cannot score a list that holds a {type(item).__name__}: {wanted}")
    return in_memory(name, lines, encoding)
