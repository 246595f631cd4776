"""LFG-DOP on MASC, against f-structures derived from its own function tags and traces."""

from __future__ import annotations

import time
from collections import Counter
from collections.abc import Iterator
from typing import Any

import glr
from eval.common.bench import Bench
from eval.common.markdown import table
from glr.analysis.meanings.lfg import likely_trees
from glr.analysis.meanings.lfg_annotation import annotated
from glr.analysis.meanings.lfg_search import Chart
from glr.core.f_structures import PRED, WORD, equations_of, nested
from glr.grammar.profile import Profile

_LONGEST, _EVERY = 20, 4
_COLUMNS = {"Chosen by": "", "P": ".1f", "R": ".1f", "F1": ".1f"}


def run(bench: Bench) -> Iterator[str]:
    """Every fourth short sentence of the dev set, from its words."""
    plain, parser = glr.load(), glr.load().train(bench.files("masc/train"), f_structures=True)
    trees = glr.read_trees(bench.data / "masc/dev", profile=Profile.default().keeping_functions())
    analyses = filter(None, (annotated(tree, plain.language.lemma) for tree in trees))
    gold = bench.some([x for x in analyses if len(x.tree().leaves()) <= _LONGEST][::_EVERY])
    forests = list(plain.parse_all(x.tree().leaves() for x in gold))

    def by_tags(tree: glr.Tree) -> dict[str, Any]:
        linked = annotated(plain.with_function_tags(tree, traces=True), plain.language.lemma)
        return nested(equations_of(linked)) if linked else {}

    def without_f_structures(forest: glr.Forest) -> glr.Tree:
        candidates = (tree for tree, _ in likely_trees(forest, True))
        return max(candidates, key=lambda tree: Chart(parser._lfg, tree).inside[0])

    started = time.process_time()
    best = [parser.f_structures(forest)[0] for forest in forests]
    seconds = time.process_time() - started
    systems = {
        "LFG-DOP": [x.f_structure for x in best],
        "LFG-DOP's tree, then function tags": [by_tags(x.tree) for x in best],
        "The same fragments without f-structures, then function tags": [
            by_tags(without_f_structures(x)) for x in forests
        ],
        "`crf`, then function tags": [by_tags(forest.best().tree) for forest in forests],
    }
    wanted = [_triples(nested(equations_of(x))) for x in gold]
    rows = []
    for name, found in systems.items():
        triples = list(map(_triples, found))
        right = sum((a & b).total() for a, b in zip(wanted, triples, strict=True))
        sizes = [sum(x.total() for x in side) for side in (triples, wanted)]
        rows.append([name, *(100 * right / size for size in sizes), 200 * right / sum(sizes)])
    valid = sum(x.is_grammatical is not None for x in best)
    yield f"{len(gold)} sentences, {seconds / len(gold):.2f} s each; {valid} have derivations."
    yield table(_COLUMNS, rows)


def _triples(top: dict[str, Any]) -> Counter[tuple[Any, ...]]:
    """Each function and feature, between the places of the words that give units their PREDs."""
    units, found = [top], Counter[tuple[Any, ...]]()
    for unit in units:
        units += (x for value in unit.values() for x in _members(value) if isinstance(x, dict))
    shared = {unit["id"]: unit for unit in units if "id" in unit}
    for unit in units:
        for name in unit.keys() - {PRED, WORD, "id", "ref"}:
            for value in _members(unit[name]):
                own = (
                    shared.get(value.get("ref"), value).get(WORD)
                    if isinstance(value, dict)
                    else value
                )
                found[unit.get(WORD), name, own] += 1
    return found


def _members(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]
