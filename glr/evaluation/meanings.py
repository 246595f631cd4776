"""Exact match of syntax, of meaning and of both, as Sima'an reports them."""

from __future__ import annotations

import json
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from glr._util.files import Source, name_of, read_lines
from glr.core.tree import MeaningTree, Tree
from glr.errors import GlrError, InputError
from glr.evaluation.brackets import percent
from glr.evaluation.calibration import calibration_error
from glr.grammar.semantics.registry import NOTATIONS
from glr.grammar.semantics.schemas import split_label
from glr.io.trees.meanings import top_tree
from glr.io.trees.penn import parse_tree
from glr.io.trees.treebank import notation_of, read_treebank

NO_MEANING = "no meaning"


class Found(NamedTuple):
    """What a parser gave for one request."""

    meaning: str | None
    tree: Tree | None = None
    probability: float | None = None


def gold_meanings(source: Source, notation: str | None, encoding: str | None) -> list[MeaningTree]:
    """The trees of a treebank with meanings."""
    found = []
    for tree, name, line in read_treebank([source], encoding=encoding, expected=notation):
        if not isinstance(tree, MeaningTree):
            raise InputError(name, line, "this tree has no meaning to score against")
        found.append(tree)
    return found


def found_meanings(source: Source, notation: str, encoding: str | None) -> Iterator[Found]:
    """The output of `glr meanings`, as text or JSON; or a second treebank."""
    if notation != "top" and notation_of(source, encoding) == notation:
        yield from (Found(x.meaning, x) for x in gold_meanings(source, notation, encoding))
        return
    for number, line in read_lines(source, encoding):
        text = line.strip()
        if not text.startswith('{"'):
            yield from [Found(None if text == NO_MEANING else text)] * bool(text)
            continue
        try:
            best = (json.loads(text)["meanings"] or [None])[0]
            yield (
                Found(str(best["meaning"]), parse_tree(best["tree"]), float(best["probability"]))
                if best
                else Found(None)
            )
        except (GlrError, LookupError, RecursionError, TypeError, ValueError):
            cause = "expected a line of glr meanings --output json"
            raise InputError(name_of(source), number, cause) from None


def score_meanings(gold: Sequence[MeaningTree], test: Sequence[Found]) -> dict[str, Any]:
    """Percentages of the requests. Syntax needs trees, and calibration needs probabilities."""
    if len(gold) != len(test) or not gold:
        counts = f"there are {len(gold):,} gold requests and {len(test):,} answers"
        raise GlrError(f"{counts}: give one answer for each, with no -k unless it is JSON")
    key, size = NOTATIONS[gold[0].notation]().key, len(gold)
    pairs = list(zip(gold, test, strict=True))
    right = [x.meaning is not None and key(x.meaning) == key(tree.meaning) for tree, x in pairs]
    figures: dict[str, Any] = {
        "sentences": size,
        "no_meaning": sum(x.meaning is None for x in test),
    }
    figures["meaning"] = figures["exact_match"] = percent(sum(right), size)
    if gold[0].notation == "top" or any(x.tree for x in test):
        same = [
            _syntax(_tree(x, tree), tree.notation) == _syntax(tree, tree.notation)
            for tree, x in pairs
        ]
        figures["syntax"] = percent(sum(same), size)
        figures["both"] = percent(sum(map(min, same, right)), size)
    if any(x.probability is not None for x in test):
        figures["calibration_error"] = calibration_error(
            [x.probability or 0.0 for x in test], right
        )
    return figures


def _tree(found: Found, gold: MeaningTree) -> Tree | None:
    try:
        return found.tree or (
            top_tree(found.meaning) if found.meaning and gold.notation == "top" else None
        )
    except GlrError:
        return None


def _syntax(tree: Tree | None, notation: str) -> list[tuple[str, int]]:
    """Categories and shape. A schema's formula or type is no part of them, nor a TOP's name."""
    labels = (lambda x: x) if notation == "funql" else (lambda x: split_label(x)[0])
    return [
        ("" if x.is_tag and notation == "top" else labels(x.label), len(x.children))
        for x in (tree.subtrees() if tree else ())
    ]


def meanings_text(figures: Mapping[str, Any]) -> str:
    """The result of `score_meanings` as a table."""
    lines = [
        f"{'Requests':<24}{figures['sentences']:>8}",
        f"{'With no meaning':<24}{figures['no_meaning']:>8}",
        "",
    ]
    names = (name for name in ("syntax", "meaning", "both") if name in figures)
    lines += [f"{'Exact match of ' + name:<24}{figures[name]:8.2f}" for name in names]
    if "calibration_error" in figures:
        lines.append(f"{'Calibration error':<24}{figures['calibration_error']:8.3f}")
    return "\n".join(lines)
