"""John Carroll's parser comparison set, and NLTK's chart parsers as peers."""

from __future__ import annotations

import inspect
import warnings
from pathlib import Path

import nltk

import glr
from glr._util.files import read_lines
from glr.grammar.model import Model
from glr.io.models import open_model

ENCODING = "latin-1"

Case = tuple[list[str], int]


def published_counts(path: Path) -> list[Case]:
    """Each test sentence with its number of parses."""
    lines = (line for _, line in read_lines(path, ENCODING))
    cases = (line.split(":", 1) for line in lines if line[:1].isdigit())
    return [(text.split(), int(count)) for count, text in cases]


def compiled(grammar: Path) -> Model:
    """The grammar's table, without the warnings about its unused rules."""
    with warnings.catch_warnings(action="ignore", category=glr.GlrWarning):
        return open_model(grammar, ENCODING)


def counts_of(parser: glr.Parser, cases: list[Case]) -> list[int]:
    """Build each sentence's forest, and count its trees."""
    return [parser.count(words)[0] for words, _ in cases]


def patient(kind: type[nltk.ChartParser], grammar: nltk.CFG) -> nltk.ChartParser:
    """Recent versions give up on a sentence after a few seconds, which would spoil the timing."""
    has_limit = "max_time" in inspect.signature(nltk.ChartParser).parameters
    return kind(grammar, **({"max_time": None} if has_limit else {}))
