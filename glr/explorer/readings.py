"""A forest's ranked trees, and the constituents on which they disagree."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from glr.core.decoders import Bracket, bracket_posteriors
from glr.core.forest import Forest, Parse
from glr.core.tree import Tree, spans_of
from glr.drawing.notebook import tag_posteriors

_CERTAINTY_MARGIN = 0.005
"""A constituent this close to 0 or to 1 is not in doubt."""
_MOST_DOUBTS = 24


def posteriors(forest: Forest) -> dict[Bracket, float]:
    """The posterior of each phrase, and of each word's tags."""
    return tag_posteriors(forest) | bracket_posteriors(forest)


def doubts(shares: Mapping[Bracket, float]) -> list[tuple[str, int, int, float]]:
    """The least certain constituents with their posteriors, left to right and widest first."""
    uncertain = [
        x for x, share in shares.items() if _CERTAINTY_MARGIN < share < 1 - _CERTAINTY_MARGIN
    ]
    chosen = sorted(uncertain, key=lambda x: abs(shares[x] - 0.5))[:_MOST_DOUBTS]
    return [(*x, shares[x]) for x in sorted(chosen, key=lambda x: (x[1], -x[2], -shares[x]))]


def readings(parses: Sequence[Parse]) -> list[dict[str, Any]]:
    """Each tree, with the constituents that it has and lacks beside the first."""
    brackets = [dict.fromkeys(_brackets(parse.tree)) for parse in parses]
    return [
        {
            "tree": str(parse),
            "posterior": parse.posterior,
            "isEstimate": parse.is_estimate,
            "gains": [x for x in own if x not in brackets[0]],
            "losses": [x for x in brackets[0] if x not in own],
        }
        for parse, own in zip(parses, brackets, strict=True)
    ]


def _brackets(tree: Tree) -> Iterator[Bracket]:
    return ((node.label, start, end) for node, start, end in spans_of(tree))
