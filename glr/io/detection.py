"""Guessing a file's format from its start, so that an error can say what the file really is."""

import os
import re

from glr._util.files import Source

DESCRIPTIONS = {
    "trees": "Penn bracket trees",
    "conllu": "CoNLL-U",
    "tagged": "tagged text (word/TAG)",
    "grammar": "a grammar",
    "slf": "an HTK SLF lattice",
    "json": "JSON",
    "html": "HTML",
    "rtf": "RTF",
    "susanne": "SUSANNE's columns",
    "top": "TOP's brackets",
}

_DATABASE = b"SQLite format 3\0"
_LABEL = r"[A-Z][A-Z0-9$=|+-]*"
_TAGGED_WORD = r"\S+/(?:[A-Z]{1,6}\$?|-[A-Z]{3,4}-|[.,:$#]|``|'')"
_SIGNS = {
    "conllu": r"\d+(?:[-.]\d+)?(?:\t[^\t]+){9}$|# ?(?:sent_id|newdoc id|global\.columns) ?=",
    "trees": rf"(?:\(\s*)?\({_LABEL}\s*\([^\s()]+[\s(]|\(\s*\({_LABEL}$|\((?:ROOT|TOP|S)$"
    rf"|\(\s*\({_LABEL} [^\s()]+\)\s*\)$",
    "top": r"\[IN:\S+ .*\]$",
    "json": r'(?:\[\s*)?\{\s*"[^"]*"\s*:|\[\s*"[^"]*"\s*(?:,\s*"|\]$)',
    "html": r"(?i)<(?:!doctype html|html)[\s>]",
    "rtf": r"\{\\rtf1",
    "susanne": r"[A-Z]\d\d:[\d.]+[a-z]?(?:\s+\S+){4}\s+\S*\.\S*$",
    "slf": r"VERSION=\d|(?:N|NODES)=\d+\s+(?:L|LINKS)=\d+$|I=\d+\s+[tW]=|J=\d+\s+S=\d",
    "grammar": r"%\s*start\s+\S+$|[A-Z][A-Z0-9_/$-]*(?:\[.*\])?\s+->\s+[A-Z\"']",
    # Two words or more, and one true Penn or UD tag: `TCP/IP` and `AC/DC I/O` are plain text.
    "tagged": r"(?=.*/(?:NNP?S?|VB[DGNPZ]?|DT|JJ|IN|PRP|RB|UH|NOUN|PROPN|VERB|PRON|\.)(?:\s|$))"
    rf"(?>{_TAGGED_WORD}\s+)+{_TAGGED_WORD}$",
}


def likely_format(line: str) -> str | None:
    """The key in `DESCRIPTIONS` of the format that a line plainly has. Ordinary text has none.

    >>> likely_format("owls/NNS hunt/VBP"), likely_format("and/or")
    ('tagged', None)
    """
    line = line.strip()
    return next((name for name, sign in _SIGNS.items() if re.match(sign, line)), None)


def is_corpus(source: Source) -> bool:
    """Whether it is an ordinary file that starts as a database does."""
    if not os.path.isfile(source):
        return False
    try:
        with open(source, "rb") as file:
            return file.read(len(_DATABASE)) == _DATABASE
    except OSError:
        return False
