"""The notations of treebanks, and telling which one a file is in."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from functools import partial
from itertools import chain, islice

from glr.core.tree import Tree
from glr.io import conllu
from glr.io.trees.blocks import COMMENT_MARKS
from glr.io.trees.crossing import Lines, read_discbracket, read_export


def _read_xml(lines: Lines, source: str, *, skip_bad: bool) -> Iterator[tuple[int, Tree]]:
    # Importing the XML parser would slow the start of every command.
    from glr.io.trees.xml import read_xml

    return read_xml(lines, source, skip_bad=skip_bad)


def _read_meanings(
    notation: str, lines: Lines, source: str, *, skip_bad: bool
) -> Iterator[tuple[int, Tree]]:
    from glr.io.trees import meanings

    return meanings.READERS[notation](lines, source, skip_bad=skip_bad)


WITH_MEANINGS = "top", "funql", "schemas", "lfg"
READERS: dict[str, Callable[..., Iterator[tuple[int, Tree]]]] = {
    "conllu": conllu.read_trees,
    "export": read_export,
    "discbracket": read_discbracket,
    "xml": _read_xml,
    **{name: partial(_read_meanings, name) for name in WITH_MEANINGS},
}
"""For all but Penn brackets: from numbered lines, a name and `skip_bad`, to numbered trees."""

_SIGNS = {
    # A tree may have a number before it too.
    "conllu": re.compile(r"[0-9]+(?:[-.][0-9]+)?(?:\t|(?: +\S+){7})(?<!\t(?=\([^\t]*\([^\t]*\)$))"),
    "export": re.compile(r"#(?:BOS|BOT|FORMAT)\s"),
    "xml": re.compile(r"<(?:\?xml|!DOCTYPE|!--|corpus|subcorpus|alpino_ds|treebank|s )"),
    "top": re.compile(r"(?:[^\t]*\t)*\[IN:"),
    "funql": re.compile(r"""(?i)(?:"?\w*"? ?[,;\t] ?)*"?alignment"?(?: ?[,;\t] ?"?\w*"?)*$"""),
    "lfg": re.compile(r"(?:\((?:ROOT)? ?)?\([^\s():]+:[0-9]+ +\("),
    "schemas": re.compile(r"% ?[^:%]+:|(?:\(\S* )*\([^\s():=]+[:=]\S*\bd[1-9]\b"),
    # Every word has a place, or the words follow the tree.
    "discbracket": re.compile(
        r"(?:\([^\s()]*+\s*+)++[0-9]+=[^\s()]+\)(?:[\s)]*+(?:\([^\s()]*+\s*+)++[0-9]+=[^\s()]+\))*+"
        r"[\s)]*+(?:$|(?<=\t)\S)|(?:[\s)]*+(?:\([^\s()]*+\s*+)++[0-9]+\))++\)*+\t[^\s(]"
    ),
}
_CONLLU_COMMENT = re.compile(r"# ?(?:sent_id|newdoc|text) ?(?:=|id)")
_MOST_COMMENTS, _MOST_TITLE_LINES = 10_000, 10


def sniffed(lines: Lines, expected: str | None = None) -> tuple[str, Lines]:
    """The notation that the first lines show, or else the `expected`; and all the lines again."""
    lines, seen, usual = iter(lines), [], expected or "penn"
    for line in lines:
        seen.append(line)
        text = line[1].strip()
        if found := next((name for name, sign in _SIGNS.items() if sign.match(text)), None):
            return found, chain(seen, lines)
        if _CONLLU_COMMENT.match(text):
            usual = "conllu"
        elif (text and not text.startswith(COMMENT_MARKS)) or len(seen) > _MOST_COMMENTS:
            # Brackets too can have such comments.
            usual = "penn" if text.startswith("(") and usual not in ("schemas", "lfg") else usual
            if not text.startswith("("):
                # A spreadsheet may have a title above its header.
                seen += islice(lines, _MOST_TITLE_LINES)
                usual = "funql" if any(_SIGNS["funql"].match(x.strip()) for _, x in seen) else usual
            break
    return usual, chain(seen, lines)
