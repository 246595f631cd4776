"""Bracket scores as text: a short table, or EVALB's report."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

from glr.evaluation.brackets import SentenceScore, Status, percent, summarise, total
from glr.evaluation.parameters import DEFAULT, Parameters

_HEADER = (
    "  Sent.                        Matched  Bracket   Cross        Correct Tag",
    " ID  Len.  Stat. Recal  Prec.  Bracket gold test Bracket Words  Tags Accracy",
)
_RULE = "=" * 76
_EVALB_FIGURES = {
    "Bracketing Recall": "recall",
    "Bracketing Precision": "precision",
    "Bracketing FMeasure": "f1",
    "Complete match": "exact_match",
    "Average crossing": "average_crossing",
    "No crossing": "no_crossing",
    "2 or less crossing": "two_or_less_crossing",
    "Tagging accuracy": "tag_accuracy",
}
_OTHER_FIGURES = {
    "Exact match": "exact_match",
    "Tag accuracy": "tag_accuracy",
    "No crossing": "no_crossing",
    "At most 2 crossing": "two_or_less_crossing",
    "Average crossing": "average_crossing",
}


def summary_text(summary: Mapping[str, float]) -> str:
    """The result of `summarise` as a table. It ends with a newline."""
    errors, skipped = summary["errors"], summary["skipped"]
    count = f"{'Sentences':<18}{summary['sentences']:>10}"
    if errors or skipped:
        count += f"  (not scored: {errors} with other words, {skipped} skipped)"
    lines = [count, "", f"{'':<18}{'Precision':>10}{'Recall':>10}{'F1':>10}"]
    for title, prefix in (("Labelled", ""), ("Unlabelled", "unlabelled_")):
        cells = (f"{summary[prefix + key]:10.2f}" for key in ("precision", "recall", "f1"))
        lines.append(f"{title:<18}{''.join(cells)}")
    lines.append("")
    lines += [f"{title:<18}{summary[key]:10.2f}" for title, key in _OTHER_FIGURES.items()]
    return "\n".join(lines) + "\n"


def evalb_report(scores: Iterable[SentenceScore], parameters: Parameters = DEFAULT) -> str:
    """The report in EVALB's layout. It ends with a newline."""
    scores = list(scores)
    short = [score for score in scores if score.length <= parameters.cutoff_length]
    lines = [
        *_HEADER,
        _RULE,
        *(_sentence_row(number, score) for number, score in enumerate(scores, 1)),
        _RULE,
        _totals_row([score for score in scores if score.status is Status.VALID]),
        "=== Summary ===",
        *_section("All", scores),
        *_section(f"len<={parameters.cutoff_length}", short),
    ]
    return "\n".join(lines) + "\n"


def _sentence_row(number: int, score: SentenceScore) -> str:
    recall, precision = percent(score.matched, score.gold), percent(score.matched, score.test)
    return (
        f"{number:4d}  {score.length:3d}    {score.status:d}  {recall:6.2f} {precision:6.2f}"
        f"   {score.matched:3d}    {score.gold:3d}  {score.test:3d}    {score.crossing:3d}"
        f"   {score.words:4d}  {score.correct_tags:4d}"
        f"   {percent(score.correct_tags, score.words):6.2f}"
    )


def _totals_row(valid: list[SentenceScore]) -> str:
    matched, gold, test = (total(valid, count) for count in ("matched", "gold", "test"))
    words, tags = total(valid, "words"), total(valid, "correct_tags")
    tag_columns = f"  {words:5d} {tags:5d}   {percent(tags, words):6.2f}"
    if not (gold and test):
        return tag_columns
    # Under "Cross Bracket", EVALB's sample counts the sentences that have no crossing.
    uncrossed = sum(score.crossing == 0 for score in valid)
    return (
        f"{'':16}{percent(matched, gold):6.2f} {percent(matched, test):6.2f}"
        f" {matched:6d}  {gold:5d} {test:4d}  {uncrossed:5d}{tag_columns}"
    )


def _section(title: str, scores: list[SentenceScore]) -> list[str]:
    summary = summarise(scores)
    counts = {
        "Number of sentence": len(scores),
        "Number of Error sentence": summary["errors"],
        "Number of Skip  sentence": summary["skipped"],
        "Number of Valid sentence": len(scores) - summary["errors"] - summary["skipped"],
    }
    return [
        "",
        f"-- {title} --",
        *(f"{name:<26}= {count:6d}" for name, count in counts.items()),
        *(f"{name:<26}= {summary[key]:6.2f}" for name, key in _EVALB_FIGURES.items()),
    ]
