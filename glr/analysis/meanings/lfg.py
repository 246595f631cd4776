"""A forest's most probable LFG analyses."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from glr.analysis.meanings.lfg_annotation import annotated
from glr.analysis.meanings.lfg_search import COMPETITIONS, Derivations, Fact
from glr.core.f_structures import equations_of, nested
from glr.core.forest import Forest
from glr.core.tree import Tree
from glr.errors import GlrError
from glr.io.trees.lfg import f_structure_text

# How many c-structures are analysed, under a hand-written bank and otherwise.
_TREES_BY_HAND, _TREES = 50, 5
_LEAST_RATIO = 0.02
# Beyond this a derivation's probability is too small for a float.
_MOST_WORDS = 60


@dataclass(frozen=True)
class Analysis:
    """A c-structure and its f-structure. It prints as the f-structure."""

    tree: Tree
    f_structure: dict[str, Any]
    """A set is a list. `WORD` numbers a PRED's word, and `{"ref": 1}` is the unit of that `id`."""
    probability: float
    is_grammatical: bool | None
    """Whether the sentence has a derivation with no Discard; None if no fragments were used."""

    def __str__(self) -> str:
        return f_structure_text(self.f_structure)


def by_fragments(
    forest: Forest, derivations: Derivations, k: int, competition: str
) -> list[Analysis]:
    """LFG-DOP: probabilities are shares of the valid derivations of the likeliest c-structures."""
    if competition not in COMPETITIONS:
        raise GlrError(f"competition must be one of {', '.join(COMPETITIONS)}, not {competition!r}")
    if not forest.status.full or forest.lattice.longest_path() > _MOST_WORDS:
        return []
    trees = [tree for tree, _ in likely_trees(forest, derivations.bank.is_derived)]
    found = {
        (tree, facts): p
        for tree in trees
        for facts, p in derivations.analyses(tree, competition).items()
    }
    is_grammatical = any(derivations.analyses(x, "M1", discard=False) for x in trees if found)
    return _best(found, k, is_grammatical)


def by_function_tags(
    forest: Forest, tagged: Callable[[Tree], Tree], lemma: Callable[[str, str | None], str], k: int
) -> list[Analysis]:
    """Each likely tree gets its function tags and traces, and they give its f-structure."""
    found: dict[tuple[Tree, frozenset[Fact]], float] = defaultdict(float)
    for tree, posterior in likely_trees(forest, True, k):
        if linked := annotated(tagged(tree), lemma):
            found[tree, frozenset(equations_of(linked).items())] += posterior
    return _best(found, k, None, 1.0)


def likely_trees(forest: Forest, is_derived: bool, least: int = 0) -> list[tuple[Tree, float]]:
    """The c-structures that are analysed, with their posteriors."""
    parses = forest.kbest(max(_TREES if is_derived else _TREES_BY_HAND, least))
    floor = parses[0].posterior * _LEAST_RATIO * is_derived
    return [
        (x.tree, x.posterior) for i, x in enumerate(parses) if i < least or x.posterior >= floor
    ]


def _best(
    found: dict[tuple[Tree, frozenset[Fact]], float],
    k: int,
    is_grammatical: bool | None,
    total: float = 0.0,
) -> list[Analysis]:
    total = total or math.fsum(found.values())
    ranked = sorted(
        found.items(), key=lambda x: (-round(x[1] / total, 12), sorted(map(str, x[0][1])))
    )
    return [
        Analysis(tree, nested(dict(x)), p / total, is_grammatical) for (tree, x), p in ranked[:k]
    ]
