"""PARSEVAL scores: bracket precision and recall, crossing brackets and tag accuracy."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from enum import IntEnum
from itertools import accumulate

from glr.core.tree import Tree, spans_of
from glr.evaluation.parameters import DEFAULT, Parameters

Bracket = tuple[str, int, int]
_Tagged = Sequence[tuple[str, str | None]]


class Status(IntEnum):
    """Whether a sentence counts in the totals. The numbers are EVALB's."""

    VALID = 0
    ERROR = 1
    SKIPPED = 2


@dataclass(frozen=True)
class SentenceScore:
    """The counts for one sentence. `mismatch` says why its status is `ERROR`."""

    status: Status
    length: int
    words: int
    gold: int = 0
    test: int = 0
    matched: int = 0
    unlabelled_matched: int = 0
    crossing: int = 0
    correct_tags: int = 0
    mismatch: str | None = None

    @property
    def is_exact(self) -> bool:
        """Whether the two trees have the same brackets."""
        return self.status is Status.VALID and self.matched == self.gold == self.test

    @property
    def f1(self) -> float:
        """The F1 in percent, which is 100 if neither tree has a bracket."""
        return 100.0 if self.is_exact else percent(2 * self.matched, self.gold + self.test)


def percent(part: float, whole: float) -> float:
    """A share in percent. A share of nothing is 0."""
    return 100.0 * part / whole if whole else 0.0


def gold_brackets(
    gold: Tree, parameters: Parameters = DEFAULT
) -> tuple[Counter[Bracket], list[int]]:
    """A tree's scored brackets, and for each token boundary the number of kept words before it."""
    positions = _positions(_kept(gold.tagged(), parameters))
    return _brackets(gold, positions, parameters), positions


def score_sentence(
    gold: Tree, test: Tree | None, parameters: Parameters = DEFAULT
) -> SentenceScore:
    """Compare a parse with the gold tree. A missing parse is None, or a tree without words."""
    gold_tagged, test_tagged = gold.tagged(), test.tagged() if test else []
    gold_kept, test_kept = _kept(gold_tagged, parameters), _kept(test_tagged, parameters)
    if parameters.score_all:
        test_kept = _kept_as_in_gold(gold_tagged, test_tagged, parameters) or test_kept
    elif sum(gold_kept) != sum(test_kept):
        _restore_quotes(gold_tagged, test_tagged, gold_kept, test_kept, parameters)
    gold_words, test_words = _select(gold_tagged, gold_kept), _select(test_tagged, test_kept)
    length = sum(tag not in parameters.delete_for_length for _, tag in gold_tagged)
    words = len(gold_words)
    wanted = _brackets(gold, _positions(gold_kept), parameters)

    if test is None or not (test_tagged if parameters.score_all else test_words):
        if parameters.score_all and gold_tagged:
            return SentenceScore(Status.VALID, length, words, gold=wanted.total())
        return SentenceScore(Status.SKIPPED, length, words)
    if mismatch := _mismatch(gold_words, test_words, parameters):
        return SentenceScore(Status.ERROR, length, words, mismatch=mismatch)

    found = _brackets(test, _positions(test_kept), parameters)
    wanted_spans, found_spans = _spans(wanted), _spans(found)
    unlabelled_matched = (wanted_spans & found_spans).total()
    return SentenceScore(
        Status.VALID,
        length,
        words,
        gold=wanted.total(),
        test=found.total(),
        matched=(wanted & found).total() if parameters.labelled else unlabelled_matched,
        unlabelled_matched=unlabelled_matched,
        crossing=_crossing(wanted_spans, found_spans),
        correct_tags=sum(
            parameters.same_tag(gold_tag or "", test_tag or "")
            for (_, gold_tag), (_, test_tag) in zip(gold_words, test_words, strict=True)
        ),
    )


def summarise(scores: Iterable[SentenceScore]) -> dict[str, float]:
    """Pool the counts of the valid sentences. Shares are in percent."""
    scores = list(scores)
    valid = [score for score in scores if score.status is Status.VALID]
    gold, test = total(valid, "gold"), total(valid, "test")
    matched, unlabelled = total(valid, "matched"), total(valid, "unlabelled_matched")
    return {
        "sentences": len(scores),
        "errors": sum(score.status is Status.ERROR for score in scores),
        "skipped": sum(score.status is Status.SKIPPED for score in scores),
        "precision": percent(matched, test),
        "recall": percent(matched, gold),
        "f1": percent(2 * matched, gold + test),
        "unlabelled_precision": percent(unlabelled, test),
        "unlabelled_recall": percent(unlabelled, gold),
        "unlabelled_f1": percent(2 * unlabelled, gold + test),
        "exact_match": percent(sum(score.is_exact for score in valid), len(valid)),
        "average_crossing": total(valid, "crossing") / len(valid) if valid else 0.0,
        "no_crossing": percent(sum(score.crossing == 0 for score in valid), len(valid)),
        "two_or_less_crossing": percent(sum(score.crossing <= 2 for score in valid), len(valid)),
        "non_crossing_precision": percent(test - total(valid, "crossing"), test),
        "non_crossing_recall": percent(test - total(valid, "crossing"), gold),
        "tag_accuracy": percent(total(valid, "correct_tags"), total(valid, "words")),
    }


def total(scores: Iterable[SentenceScore], count: str) -> int:
    """The sum of one field."""
    return sum(getattr(score, count) for score in scores)


def _kept(tagged: _Tagged, parameters: Parameters) -> list[bool]:
    return [tag not in parameters.delete_labels for _, tag in tagged]


def _kept_as_in_gold(gold: _Tagged, test: _Tagged, parameters: Parameters) -> list[bool] | None:
    """Which test words the gold tags keep, or None if the trees have different lengths."""
    traces = parameters.delete_for_length
    decisions = [tag not in parameters.delete_labels for _, tag in gold if tag not in traces]
    if len(decisions) != sum(tag not in traces for _, tag in test):
        return None
    remaining = iter(decisions)
    return [tag not in traces and next(remaining) for _, tag in test]


def _restore_quotes(
    gold: _Tagged,
    test: _Tagged,
    gold_kept: list[bool],
    test_kept: list[bool],
    parameters: Parameters,
) -> None:
    """QUOTE_LABEL: a mark that one tree has as a quote and the other as a word counts in both."""
    traces = parameters.delete_for_length
    places = ([i for i, (_, tag) in enumerate(x) if tag not in traces] for x in (gold, test))
    for i, j in zip(*places, strict=False):
        is_mark = gold[i][0] == test[j][0] and gold[i][0] in ("'", '"', "/")
        if is_mark and {gold[i][1], test[j][1]} <= parameters.quote_labels:
            gold_kept[i] = test_kept[j] = gold_kept[i] or test_kept[j]


def _select(tagged: _Tagged, kept: list[bool]) -> _Tagged:
    return [leaf for leaf, is_kept in zip(tagged, kept, strict=True) if is_kept]


def _positions(kept: list[bool]) -> list[int]:
    return list(accumulate(kept, initial=0))


def _mismatch(gold: _Tagged, test: _Tagged, parameters: Parameters) -> str | None:
    if len(gold) != len(test):
        return f"the parse has {len(test)} scored words where the gold tree has {len(gold)}"
    for (gold_word, _), (test_word, _) in zip(gold, test, strict=True):
        if not parameters.same_word(gold_word, test_word):
            return f"the parse has {test_word!r} where the gold tree has {gold_word!r}"
    return None


def _brackets(tree: Tree, positions: list[int], parameters: Parameters) -> Counter[Bracket]:
    found: Counter[Bracket] = Counter()
    for node, start, end in spans_of(tree):
        label = None if node.is_tag else parameters.bracket_label(node.label)
        if label is not None and positions[start] < positions[end]:
            found[label, positions[start], positions[end]] += 1
    return found


def _spans(brackets: Counter[Bracket]) -> Counter[tuple[int, int]]:
    return Counter((start, end) for _, start, end in brackets.elements())


def _crossing(gold: Counter[tuple[int, int]], test: Counter[tuple[int, int]]) -> int:
    """How many test brackets cross a gold one. One that the gold tree has crosses none."""
    return sum(
        count
        for (start, end), count in test.items()
        if (start, end) not in gold
        and any(left < start < right < end or start < left < end < right for left, right in gold)
    )


def precision_and_recall(gold: int, test: int, correct: int) -> dict[str, float]:
    """The counts, with precision, recall and F1 in percent."""
    shares = percent(correct, test), percent(correct, gold), percent(2 * correct, gold + test)
    counts = {"gold": gold, "test": test, "correct": correct}
    return {**counts, **dict(zip(("precision", "recall", "f1"), shares, strict=True))}
