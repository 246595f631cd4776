"""What specialising a grammar gains and loses."""

from __future__ import annotations

import time
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from statistics import median
from typing import Any

from glr._util.progress import track
from glr.core.forest import NONE, Forest
from glr.core.grammar import SHIFT, Rule
from glr.core.tree import Tree
from glr.encoders.network import STORED_AS as NETWORK
from glr.evaluation.brackets import score_sentence, summarise
from glr.grammar.model import Model, NotDerivable, Specialised
from glr.io.sentences import lattice_of
from glr.scorers.assembly import ModelSearch
from glr.scorers.specialised import COMBINATIONS, DEFAULT_SCORER, passes

Row = dict[str, Any]

COLUMNS = {
    "grammar": ("Grammar", ""),
    "threshold": ("Threshold", "g"),
    "scorer": ("Scorer", ""),
    "guide": ("Guide", ""),
    "beam": ("Beam", "g"),
    "rules": ("Rules", ","),
    "tree_coverage": ("Trees %", ".1f"),
    "by_specialised": ("First %", ".1f"),
    "coverage": ("Parsed %", ".1f"),
    "edges": ("Edges", ",.0f"),
    "sentences_per_second": ("Sent/s", ",.0f"),
    "speed_up": ("Speed", ".2f"),
    "f1": ("F1", ".1f"),
}


def compare_stages(
    models: Sequence[Model], gold: Sequence[Tree], scorer: str, runs: int = 3
) -> list[Row]:
    """Specialisations of one model beside that model, each at its own beam and at the other's.

    Using both beams separates the grammar's gain from that of a narrower search.
    """
    full = counting_only(models[0])
    name, colon, variant = scorer.partition(":")
    plain = f"dop{colon}{variant}" if name in COMBINATIONS else scorer
    usual = ModelSearch(full, plain, guide=DEFAULT_SCORER)
    narrow = passes(models[0], scorer, None).beam
    parsers = [(plain, usual), (plain, ModelSearch(full, plain, guide=DEFAULT_SCORER, beam=narrow))]
    for model in models:
        parsers += [(scorer, ModelSearch(model, scorer, beam=beam)) for beam in (usual.beam, None)]
    return measure(parsers, gold, runs)


def counting_only(model: Model) -> Model:
    """The unspecialised model without its network, which the specialised grammar lacks too.

    Otherwise `dop` would mix in a first pass by `inui` with the weights meant for `lexical`.
    """
    kept = {key: arrays for key, arrays in model.parameters.items() if key != NETWORK}
    return replace(model, parameters=kept, specialised=None)


def measure(
    parsers: Sequence[tuple[str, ModelSearch]], gold: Sequence[Tree], runs: int
) -> list[Row]:
    """A row for each parser, with its scorer's name. Speeds are relative to the first's.

    The parsers take turns, and each one's speed is from the median of its processor times.
    """
    lattices = list(map(lattice_of, gold))
    times: list[list[float]] = [[] for _ in parsers]
    rows = []
    for turn in track(range(runs * len(parsers)), "Parsing"):
        index = turn % len(parsers)
        scorer, parser = parsers[index]
        started = time.process_time()
        results = [(forest.best().tree, _facts(forest)) for forest in parser.stream(lattices)]
        times[index].append(max(time.process_time() - started, 1e-9))
        if turn == index:
            trees, facts = zip(*results, strict=True)
            first, parsed, edges = (sum(column) / len(gold) for column in zip(*facts, strict=True))
            f1 = summarise(list(map(score_sentence, gold, trees)))["f1"]
            found = {"by_specialised": 100 * first, "coverage": 100 * parsed, "edges": edges}
            rows.append({"scorer": scorer, **_setting(parser, gold), **found, "f1": f1})
    seconds = list(map(median, times))
    return [
        {**row, "sentences_per_second": len(gold) / taken, "speed_up": seconds[0] / taken}
        for row, taken in zip(rows, seconds, strict=True)
    ]


def _facts(forest: Forest) -> tuple[bool, bool, int]:
    status, trees = forest.status, forest.derivations.trees if forest.derivations else forest
    return status.full and status.grammar == "specialised", status.full, len(trees.edges)


def _setting(parser: ModelSearch, gold: Sequence[Tree]) -> Row:
    first = parser.first or parser.full
    specialised = parser.model.specialised if parser.first else None
    forests = []
    for tree in gold:
        with suppress(NotDerivable):
            forests.append(parser.model.forest_of(tree))
    derived = derivable(specialised, forests) if specialised else len(forests)
    return {
        "grammar": specialised.facts["measure"] if specialised else "full",
        "threshold": specialised.facts["threshold"] if specialised else None,
        "guide": type(first.guide).__name__.lower(),
        "beam": first.beam,
        "rules": len(first.model.grammar.rules) - 1,
        "tree_coverage": 100 * derived / len(gold),
    }


def derivable(specialised: Specialised, gold: Sequence[Forest]) -> int:
    """How many of the full grammar's one-tree forests the partial trees can build in some way."""
    copies: dict[int, list[Rule]] = defaultdict(list)
    for origin, rule in zip(specialised.rule_origins, specialised.model.grammar.rules, strict=True):
        copies[origin].append(rule)
    found = 0
    for forest in gold:
        # For each finished node, the symbols that it can be.
        stack: list[set[int]] = []
        steps = zip(forest.nodes["symbol"].tolist(), forest.edges["rule"].tolist(), strict=True)
        for symbol, action in steps:
            if symbol != NONE and action == SHIFT:
                stack.append({symbol})
            elif symbol != NONE:
                below = [stack.pop() for _ in forest.grammar.rules[action].rhs][::-1]
                stack.append(
                    {x for x, rhs in copies[action] if all(map(set.__contains__, below, rhs))}
                )
        found += bool(stack[-1])
    return found
