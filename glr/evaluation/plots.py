"""Plots, drawn with matplotlib from the `plot` extra."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from glr._util.files import replacing
from glr.errors import GlrError, InputError
from glr.evaluation.tables import Rows

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# By image format. It leaves the date out, so that a plot is reproducible.
_METADATA: dict[str, dict[str, None]] = {
    "png": {},
    "svg": {"Date": None},
    "pdf": {"CreationDate": None},
}


def check_can_plot(path: str) -> str:
    """Return the image format, or fail before any long work is done."""
    kind = Path(path).suffix[1:].lower()
    if kind not in _METADATA:
        raise InputError(path, None, f"a plot's name must end in .{', .'.join(_METADATA)}")
    if not Path(path).parent.is_dir():
        raise InputError(path, None, "cannot write it: there is no such folder")
    try:
        import matplotlib  # noqa: F401
    except ImportError:
        raise GlrError("plots need matplotlib: pip install matplotlib") from None
    return kind


@contextmanager
def figure(path: str, width: float, height: float) -> Iterator[Figure]:
    """A figure, in inches, that is saved on leaving the block."""
    kind = check_can_plot(path)
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    # Names are text even with `$` in them, and the same figure gives the same bytes.
    with rc_context({"text.parse_math": False, "svg.hashsalt": "glr"}):
        drawn = Figure((width, height), dpi=150, layout="constrained")
        yield drawn
        with replacing(path) as file:
            drawn.savefig(file, format=kind, metadata=_METADATA[kind])


def plot_comparison(rows: Rows, path: str) -> None:
    """Each scorer's F1 against its forest's oracle, and its speed."""
    names = [row["scorer"] for row in rows]
    with figure(path, 9, 1.5 + 0.4 * len(rows)) as drawn:
        accuracy, speed = drawn.subplots(1, 2, sharey=True, width_ratios=[2, 1])
        accuracy.barh(names, [row["oracle_f1"] for row in rows], color="0.88", label="Oracle")
        bars = accuracy.barh(names, [row["f1"] for row in rows], label="Chosen tree")
        accuracy.bar_label(bars, fmt="%.1f", padding=3)
        accuracy.set(xlabel="Labelled F1", xlim=(0, 112))
        accuracy.invert_yaxis()
        bars = speed.barh(names, [row["sentences_per_second"] or 0 for row in rows], color="C1")
        speed.bar_label(bars, fmt="%.0f", padding=3)
        speed.set(xlabel="Sentences a second")
        speed.margins(x=0.2)
        drawn.legend(loc="outside upper center", ncols=2, frameon=False)
