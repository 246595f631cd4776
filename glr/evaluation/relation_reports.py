"""The measures of relations as a table and as plots."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from glr.evaluation.calibration import calibration_error, reliability
from glr.evaluation.plots import figure
from glr.evaluation.relations import Comparison
from glr.evaluation.tables import table_text

_SCORES = {"precision": ("Precision", ".2f"), "recall": ("Recall", ".2f"), "f1": ("F1", ".2f")}
_COUNTS = {"gold": ("Gold", "d"), "test": ("Test", "d"), "correct": ("Correct", "d")}
_FIGURES = {
    "sentences": ("Sentences", "d"),
    "errors": ("Not scored: other words", "d"),
    "uas": ("UAS", ".2f"),
    "las": ("LAS", ".2f"),
    "recall_at_95_precision": ("Recall at 95% precision", ".2f"),
    "threshold_at_95_precision": ("  from the threshold", ".4f"),
    "calibration_error": ("Calibration error", ".4f"),
}
_MARKED_THRESHOLDS = (0.1, 0.5, 0.9, 0.99)


def relations_text(measures: Mapping[str, Any]) -> str:
    """A row for each type, then the averages and the other figures. It ends with a newline."""
    cut = f"weight {measures['threshold']:g} and over"
    titles = {
        "": f"Micro-average, {cut}",
        "macro_": f"Macro-average, {cut}",
        "weighted_": "Weighted",
        "upper_bound_": "Upper bounds",
    }
    averages = [
        {"title": title, **{key: measures[prefix + key] for key in _SCORES}}
        for prefix, title in titles.items()
    ]
    figures = [
        f"{title:<24}{measures[key]:>10{spec}}"
        for key, (title, spec) in _FIGURES.items()
        if measures.get(key) is not None and (key != "errors" or measures[key])
    ]
    parts = (
        table_text(measures["types"], {"type": ("Type", ""), **_COUNTS, **_SCORES}),
        table_text(averages, {"title": ("", ""), **_SCORES}),
        "\n".join(figures),
    )
    return "\n\n".join(parts) + "\n"


def plot_relations(comparison: Comparison, path: str) -> None:
    """Precision against recall as the threshold falls, and the reliability diagram."""
    curve = comparison.curve()
    bins = reliability(comparison.weights, comparison.correct)
    error = calibration_error(comparison.weights, comparison.correct)
    with figure(path, 9, 4.2) as drawn:
        tradeoff, diagram = drawn.subplots(1, 2)
        tradeoff.axhline(95, color="0.7", linestyle="--", linewidth=1)
        tradeoff.plot([point.recall for point in curve], [point.precision for point in curve])
        reached = ([p for p in curve if p.threshold >= t] for t in _MARKED_THRESHOLDS)
        marks = {kept[-1]: t for t, kept in zip(_MARKED_THRESHOLDS, reached, strict=True) if kept}
        for point, threshold in marks.items():
            place = point.recall, point.precision
            tradeoff.plot(*place, "o", color="C0")
            tradeoff.annotate(
                f"{threshold:g}", place, (-5, -5), textcoords="offset points", ha="right", va="top"
            )
        tradeoff.set(xlabel="Recall", ylabel="Precision", xlim=(0, 101), ylim=(None, 101))
        tradeoff.set_title("Precision and recall, by threshold")

        diagram.plot([0, 1], [0, 1], color="0.7", linestyle="--", linewidth=1)
        diagram.plot([b.mean_weight for b in bins], [b.share_correct for b in bins], "o-")
        for size, weight, share in bins:
            diagram.annotate(
                f"{size:,}",
                (weight, share),
                (4, -10),
                textcoords="offset points",
                fontsize=7,
                color="0.35",
            )
        diagram.set(xlabel="Mean weight (labels count relations)", ylabel="Share correct")
        diagram.set(xlim=(-0.03, 1.1), ylim=(-0.06, 1.03), title=f"Calibration error {error:.3f}")
