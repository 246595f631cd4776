"""The look of the plots."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.ticker import LogLocator, NullFormatter

from glr.evaluation.plots import figure

MARKERS = "os^Dv"


@contextmanager
def panels(file: Path, count: int = 1) -> Iterator[list[Axes]]:
    """Plots side by side, saved on leaving the block."""
    with figure(str(file), 3 + 3 * count, 3.8) as drawn:
        row = list(drawn.subplots(1, count, squeeze=False)[0])
        for axes in row:
            axes.grid(color="0.9")
            axes.spines[["top", "right"]].set_visible(False)
        yield row


def plain_ticks(axis: Axis, ticks: Sequence[float] = ()) -> None:
    """Ordinary numbers on a log scale: by default 1, 2, 5, 10 and so on."""
    if ticks:
        axis.set_ticks(ticks)
    else:
        axis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    axis.set_major_formatter("{x:,g}")
    axis.set_minor_formatter(NullFormatter())
