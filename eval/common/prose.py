"""Raw text from a treebank's tokens."""

from __future__ import annotations

import re
from collections.abc import Iterable

import glr

ONE_SENTENCE = "I saw the man in the park.\n"

_SENTENCES_IN_A_PARAGRAPH = 5
_SPELLINGS = {"``": '"', "''": '"'} | dict(
    zip(["-LRB-", "-RRB-", "-LSB-", "-RSB-", "-LCB-", "-RCB-"], "()[]{}", strict=True)
)
_JOINS_NEXT = {"``", "-LRB-", "$", "HYPH"}
_JOINS_LAST = {"''", "-RRB-", ".", ",", "POS", "HYPH"}
_CLINGS = re.compile(r"[;:%]|n['’]t|['’](s|re|ve|ll|d|m)", re.IGNORECASE)
_STOPS = re.compile(r"[.?!][\"'”’)]*$")


def written(tree: glr.Tree) -> str:
    """A sentence with its punctuation and clitics joined on again."""
    text, joins, quoting = "", True, False
    for word, tag in tree.tagged():
        # MASC's tag does not say which way a quote faces.
        if tag == '"':
            quoting = not (quoting or text.endswith((".", "?", "!")))
            tag = "``" if quoting else "''"
        joins = joins or tag in _JOINS_LAST or bool(_CLINGS.fullmatch(word))
        text += ("" if joins else " ") + _SPELLINGS.get(word, word)
        joins = tag in _JOINS_NEXT
    return text


def prose(trees: Iterable[glr.Tree]) -> str:
    """Paragraphs, a line each. A sentence with no stop, such as a heading, ends one."""
    paragraphs: list[list[str]] = [[]]
    for sentence in map(written, trees):
        paragraphs[-1].append(sentence)
        if len(paragraphs[-1]) == _SENTENCES_IN_A_PARAGRAPH or not _STOPS.search(sentence):
            paragraphs.append([])
    return "".join(" ".join(paragraph) + "\n\n" for paragraph in paragraphs if paragraph)
