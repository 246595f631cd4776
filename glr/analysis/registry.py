"""Analyses by name: ours, and those that other packages register.

An analysis is a function of a forest. `glr parse --output NAME` prints what it returns: a string
as it is, and anything else as a line of JSON.
"""

from __future__ import annotations

from collections.abc import Callable

from glr._util.escaping import json_line
from glr.core.forest import Forest
from glr.errors import GlrError
from glr.io.forests import forest_to_dot
from glr.io.plug_ins import load_plug_in

ANALYSIS_GROUP = "glr.analyses"

ANALYSES: dict[str, Callable[[Forest], object]] = {"dot": forest_to_dot}


def analysis_writer(name: str) -> Callable[[Forest], str]:
    """A function that gives the text of a forest's analysis."""
    analyse = ANALYSES.get(name) or load_plug_in(ANALYSIS_GROUP, "analysis", name, ANALYSES)

    def write(forest: Forest) -> str:
        result = analyse(forest)
        try:
            return result if isinstance(result, str) else json_line(result)
        except (TypeError, ValueError) as error:
            cause = f"must return a string or what JSON can hold: {error}"
            raise GlrError(f"the analysis {name!r} {cause}") from None

    return write
