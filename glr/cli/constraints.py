"""`--require` and `--forbid`."""

from __future__ import annotations

import re
from collections.abc import Sequence

import click

from glr.core.constraints import Constraint

_SPAN = re.compile(r"(?:(.*):)?([0-9]{1,9})(?:-([0-9]{1,9}))?")


def read_constraints(
    context: click.Context, option: click.Parameter, texts: Sequence[str]
) -> list[Constraint]:
    """From words counted from 1, to the gaps between them counted from 0."""
    found: list[Constraint] = []
    for text in texts:
        match = _SPAN.fullmatch(text)
        if not (match and 1 <= int(match[2]) <= int(match[3] or match[2])):
            raise click.BadParameter(
                f"{text!r} is not LABEL:FIRST-LAST with words counted from 1, as in NP:3-7"
            )
        found.append((match[1] or None, int(match[2]) - 1, int(match[3] or match[2])))
    return found
