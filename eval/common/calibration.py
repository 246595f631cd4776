"""Fixed jobs that do not use glr, by which to compare machines and days."""

from __future__ import annotations

import sys

import nltk

from eval.common.comparison_set import patient
from eval.common.processes import attempt
from eval.common.timing import seconds_of

_GRAMMAR = nltk.CFG.fromstring("S -> S S | 'a'")
_WORDS = 25


def _chart() -> float:
    parser = patient(nltk.ChartParser, _GRAMMAR)
    return seconds_of(lambda: parser.chart_parse(["a"] * _WORDS))


def _import_numpy() -> float:
    return attempt([sys.executable, "-c", "import numpy"]).usage.processor


CALIBRATIONS = {
    f"NLTK {nltk.__version__}'s chart for {_WORDS} words of `S -> S S`": _chart,
    "Starting Python and importing NumPy": _import_numpy,
}
"""Each returns its processor seconds."""
