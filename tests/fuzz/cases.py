"""A case is a target and a number, which seeds every choice that the target makes."""

import random
import warnings
from contextlib import suppress

import glr
from tests.fuzz import calls, readers, saved

TARGETS = {**readers.TARGETS, **saved.TARGETS, **calls.TARGETS}


def run_case(target, number, folder):
    """Raises unless the outcome is a result or a `GlrError`. The input is left in `folder`."""
    with warnings.catch_warnings(action="ignore"), suppress(glr.GlrError):
        TARGETS[target](random.Random(f"{target}:{number}"), folder)
