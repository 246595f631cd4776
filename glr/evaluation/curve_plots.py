"""Plots of learning curves, and of accuracy against depth."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from glr.evaluation.curves import AXES
from glr.evaluation.plots import figure

_TITLES = {"size": "Training trees", "depth": "Greatest depth of a fragment"}


def plot_curve(result: Mapping[str, Any], path: str) -> None:
    """A line of F1 for each scorer."""
    rows, axis = result["rows"], AXES[result["curve"]]
    with figure(path, 7, 4.5) as drawn:
        plot = drawn.subplots()
        for name in dict.fromkeys(row["scorer"] for row in rows):
            own = [row for row in rows if row["scorer"] == name]
            plot.plot([row[axis] for row in own], [row["f1"] for row in own], "o-", label=name)
        if result["curve"] == "size":
            plot.set_xscale("log")
            plot.minorticks_off()
        steps = sorted({row[axis] for row in rows})
        plot.set_xticks(steps, [f"{step:,}" for step in steps])
        plot.set(xlabel=_TITLES[result["curve"]], ylabel="Labelled F1")
        plot.grid(color="0.9")
        drawn.legend(loc="outside right upper", frameon=False)
