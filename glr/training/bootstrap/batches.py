"""Batches of a corpus that any worker can parse, and the outcome for each sentence."""

from __future__ import annotations

import math
import pickle
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import Enum

from glr.core.forest import Forest
from glr.errors import located
from glr.scorers.assembly import ModelSearch
from glr.training.bootstrap.confidence import count_possible
from glr.training.bootstrap.consistency import crossing_edges, edges_outside, unweighted, without
from glr.training.bootstrap.examples import Example


class Outcome(Enum):
    """What became of a sentence."""

    UNAMBIGUOUS = "with one consistent derivation"
    AMBIGUOUS = "with several"
    UNKNOWN = "with a word or tag that the grammar lacks"
    NO_PARSE = "with no full parse"
    NO_MATCH = "where every derivation crosses a bracket"
    NO_TREE = "with a tree that the grammar does not derive"
    PRUNED = "where the beam kept no consistent derivation"
    IMPOSSIBLE = "where every consistent derivation has probability 0"
    LIMIT = "over the limit of time, memory, length or features"


USABLE = (Outcome.UNAMBIGUOUS, Outcome.AMBIGUOUS)

# Later passes skip these: new weights would not change them, or a retry would cost too much.
_FINAL = (Outcome.UNKNOWN, Outcome.NO_PARSE, Outcome.NO_MATCH, Outcome.NO_TREE, Outcome.LIMIT)

_CODES = {outcome: code for code, outcome in enumerate(Outcome, 1)}


@dataclass
class Outcomes:
    """The latest `Outcome` of each sentence in a batch, a byte each."""

    codes: bytearray
    unknown: str | None = None
    """The first word or tag that the grammar lacks."""

    def count(self, outcome: Outcome) -> int:
        """How many sentences have this outcome."""
        return self.codes.count(_CODES[outcome])

    def first(self, outcome: Outcome) -> int:
        """The index of the first that has it."""
        return self.codes.index(_CODES[outcome])


@dataclass
class Batch:
    """Examples, pickled so that a cluster's client can pass them on without reading them."""

    packed: bytes
    place: str
    outcomes: Outcomes

    @classmethod
    def of(cls, examples: Sequence[Example]) -> Batch:
        """Pack one or more examples."""
        place = located(examples[0].source, examples[0].line, "").removesuffix(": ")
        return cls(pickle.dumps(examples), place, Outcomes(bytearray(len(examples))))

    def examples(self) -> Sequence[Example]:
        """Unpack them."""
        return pickle.loads(self.packed)

    def forests(
        self, search: ModelSearch, leave_out: Outcome | None = None
    ) -> Iterator[tuple[Forest, Outcome]]:
        """The forest of each usable sentence, with weight on its consistent derivations alone."""
        examples, outcomes = self.examples(), self.outcomes
        skipped = [_CODES[outcome] for outcome in (*_FINAL, leave_out) if outcome]
        indices = [index for index, code in enumerate(outcomes.codes) if code not in skipped]
        forests = search.stream(examples[index].lattice for index in indices)
        for index, parsed in zip(indices, forests, strict=True):
            forest, outcome = _constrained(parsed, examples[index])
            outcomes.codes[index] = _CODES[outcome]
            if outcome is Outcome.UNKNOWN and outcomes.unknown is None:
                outcomes.unknown = forest.status.unknown[0]
            if outcome in USABLE:
                yield forest, outcome

    def __str__(self) -> str:
        return self.place


def _constrained(forest: Forest, example: Example) -> tuple[Forest, Outcome]:
    status = forest.status
    if status.limit:
        return forest, Outcome.LIMIT
    if not status.full:
        failure = Outcome.PRUNED if status.pruned else Outcome.NO_PARSE
        return forest, Outcome.UNKNOWN if status.unknown else failure
    if example.tree:
        wrong, failure = edges_outside(forest, example.tree), Outcome.NO_TREE
    else:
        wrong, failure = crossing_edges(forest, example.brackets), Outcome.NO_MATCH
    count = count_possible(without(unweighted(forest), wrong), 2)
    if not count:
        return forest, Outcome.PRUNED if status.pruned else failure
    forest = without(forest, wrong)
    if forest.log_total == -math.inf:
        return forest, Outcome.IMPOSSIBLE
    return forest, Outcome.UNAMBIGUOUS if count == 1 else Outcome.AMBIGUOUS
