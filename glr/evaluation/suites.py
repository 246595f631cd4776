"""Regression suites: sentences, each with the number of parses that it should have."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

from glr._util.files import Source, name_of, read_lines
from glr.errors import InputError

_CASE = re.compile(r"([0-9]{1,4000})\s*:\s*(\S.*)")


class Case(NamedTuple):
    """One line of a suite."""

    source: str
    line: int
    expected: int
    text: str


def read_suite(source: Source, encoding: str | None = None) -> list[Case]:
    """Read `N: sentence` lines, passing over blank lines and `#` comments."""
    if not (cases := list(_cases(source, encoding))):
        raise InputError(name_of(source), None, "there is no line such as `2: owls hunt mice`")
    return cases


def _cases(source: Source, encoding: str | None) -> Iterator[Case]:
    name = name_of(source)
    for number, line in read_lines(source, encoding):
        if match := _CASE.fullmatch(text := line.strip()):
            yield Case(name, number, int(match[1]), match[2])
        elif text and not text.startswith("#"):
            cause = "write the number of parses, a colon and the sentence: `2: owls hunt mice`"
            raise InputError(name, number, cause)
