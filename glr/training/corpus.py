"""Passes over a corpus: one forest at a time, and an account of the sentences left out."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from enum import Enum

from glr.errors import GlrError, located
from glr.forest.forest import Forest
from glr.parser import Parser
from glr.progress import track
from glr.training.confidence import count_possible
from glr.training.consistency import crossing_edges, edges_outside, unweighted, without
from glr.training.examples import Example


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

# No other weights would change these, or else finding out costs too much to do at every pass.
_HOPELESS = (Outcome.UNKNOWN, Outcome.NO_PARSE, Outcome.NO_MATCH, Outcome.NO_TREE, Outcome.LIMIT)


class Corpus:
    """Sentences that are parsed afresh at each pass, so that no forest need be kept."""

    def __init__(self, examples: Sequence[Example]) -> None:
        self.examples = examples
        self.outcomes: dict[int, Outcome] = {}
        """For each sentence's index, what its last parse showed."""
        self._unknown: dict[int, str] = {}

    def forests(
        self, parser: Parser, leave_out: Outcome | None = None
    ) -> Iterator[tuple[Forest, Outcome]]:
        """The forest of each usable sentence, with weight on its consistent derivations alone."""
        skipped = (*_HOPELESS, leave_out) if leave_out else _HOPELESS
        indices = [i for i in range(len(self.examples)) if self.outcomes.get(i) not in skipped]
        forests = parser.parse_all(self.examples[i].lattice for i in indices)
        for index, parsed in zip(track(indices, "Parsing"), forests, strict=True):
            forest, outcome = _constrained(parsed, self.examples[index])
            self.outcomes[index] = outcome
            if outcome is Outcome.UNKNOWN:
                self._unknown[index] = forest.status.unknown[0]
            if outcome in USABLE:
                yield forest, outcome
        if not any(outcome in USABLE for outcome in self.outcomes.values()):
            raise GlrError("\n".join(["no sentence can be trained on", *self._reasons()]))

    def account(self, used: Sequence[Outcome] = USABLE) -> str:
        """How many sentences were used, and why the others were not."""
        counts = Counter(self.outcomes.values())
        total = sum(counts[outcome] for outcome in used)
        kinds = ", ".join(f"{counts[outcome]:,} {outcome.value}" for outcome in used)
        heading = f"Used {total:,} of {len(self.examples):,} sentences: {kinds}."
        return "\n".join([heading, *self._reasons(used)])

    def _reasons(self, used: Sequence[Outcome] = USABLE) -> Iterator[str]:
        for outcome in Outcome:
            indices = [index for index, found in self.outcomes.items() if found is outcome]
            if indices and outcome not in used:
                first = self.examples[indices[0]]
                cause = f"left out, the first of {len(indices):,} {outcome.value}"
                if outcome is Outcome.UNKNOWN:
                    cause += f" (here {self._unknown[indices[0]]!r}; see --retag)"
                yield located(first.source, first.line, cause)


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
