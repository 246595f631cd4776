"""The conventions of bracket scoring, and EVALB's parameter files."""

from __future__ import annotations

import re
from dataclasses import dataclass
from typing import Any

from glr._util.files import Source, name_of, read_lines
from glr.core.tree import CLOSING_QUOTE, EITHER_QUOTE, OPENING_QUOTE, ROOT, unescape
from glr.errors import faults_at

# Joins the top nodes of a line that has several. No label in a file can have a space.
UNSCORED = "no bracket"

_NUMBERS = {"MAX_ERROR": "max_errors", "CUTOFF_LEN": "cutoff_length", "LABELED": "labelled"}
_SETS = {
    "DELETE_LABEL": "delete_labels",
    "DELETE_LABEL_FOR_LENGTH": "delete_for_length",
    "QUOTE_LABEL": "quote_labels",
}
_PAIRS = {"EQ_LABEL": "equal_labels", "EQ_WORD": "equal_words"}
_KEYS = (*_NUMBERS, *_SETS, *_PAIRS, "DEBUG")
_FUNCTION_MARK = re.compile("[-=]")


@dataclass(frozen=True)
class Parameters:
    """What counts as a bracket and as a match. The defaults are EVALB's for an empty file.

    With `score_all`, the gold tags decide which words are deleted from both trees, and a missing
    parse counts against recall. EVALB leaves both kinds of sentence out of its totals.
    """

    labelled: bool = True
    cutoff_length: int = 40
    max_errors: int | None = 10
    delete_labels: frozenset[str] = frozenset()
    delete_for_length: frozenset[str] = frozenset()
    equal_labels: tuple[tuple[str, str], ...] = ()
    equal_words: tuple[tuple[str, str], ...] = ()
    score_all: bool = False
    quote_labels: frozenset[str] = frozenset()

    @staticmethod
    def read(source: Source) -> Parameters:
        """Read an EVALB `.prm` file."""
        name = name_of(source)
        fields: dict[str, Any] = {}
        for number, line in read_lines(source):
            if not line.strip() or line.lstrip().startswith("#"):
                continue
            key, *values = line.split()
            with faults_at(name, number, ValueError):
                _set_field(fields, key, values)
        return Parameters(**fields)

    def bracket_label(self, label: str) -> str | None:
        """The label by which a phrase is matched, or None if it is not scored.

        >>> [DEFAULT.bracket_label(label) for label in ("NP-SBJ", "PRT", "ROOT")]
        ['NP', 'ADVP', None]
        """
        label = _FUNCTION_MARK.split(label, maxsplit=1)[0]
        if label in self.delete_labels or label == UNSCORED:
            return None
        return _representative(label, self.equal_labels)

    def same_tag(self, first: str, second: str) -> bool:
        """Whether two tags count as one."""
        return _equal(first, second, self.equal_labels)

    def same_word(self, first: str, second: str) -> bool:
        """Whether two words count as one."""
        return _equal(first, second, self.equal_words)


DEFAULT = Parameters(
    max_errors=None,
    delete_labels=frozenset({"", ROOT, "TOP", "-NONE-", ",", ":", "``", "''", '"', "."}),
    delete_for_length=frozenset({"-NONE-"}),
    equal_labels=(("ADVP", "PRT"), (EITHER_QUOTE, OPENING_QUOTE), (EITHER_QUOTE, CLOSING_QUOTE)),
    score_all=True,
)


def _equal(first: str, second: str, pairs: tuple[tuple[str, str], ...]) -> bool:
    return first == second or (first, second) in pairs or (second, first) in pairs


def _representative(label: str, pairs: tuple[tuple[str, str], ...]) -> str:
    """The least of the labels that a chain of pairs joins to this one."""
    joined = {label}
    for _ in pairs:
        joined.update(*[pair for pair in pairs if not joined.isdisjoint(pair)])
    return min(joined)


def _set_field(fields: dict[str, Any], key: str, values: list[str]) -> None:
    if key not in _KEYS:
        raise ValueError(f"unknown parameter {key[:40]!r}: expected one of {', '.join(_KEYS)}")
    if key in _PAIRS:
        if len(values) != 2:
            raise ValueError(f"{key} needs two values")
        pair = tuple(map(unescape, values) if key == "EQ_WORD" else values)
        fields[_PAIRS[key]] = (*fields.get(_PAIRS[key], ()), pair)
    elif key in _SETS:
        if len(values) != 1:
            raise ValueError(f"{key} needs one label")
        fields[_SETS[key]] = fields.get(_SETS[key], frozenset()).union(values)
    elif not values or not values[0].isdecimal():
        raise ValueError(f"{key} needs a whole number")
    elif key in _NUMBERS:
        fields[_NUMBERS[key]] = int(values[0]) != 0 if key == "LABELED" else int(values[0])
