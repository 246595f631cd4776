"""Reading trees in Penn bracket notation, as a stream and without recursion."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Iterator
from functools import partial
from itertools import islice

from glr.core.tree import Tree, escape, unescape
from glr.errors import InputError, skip, warn
from glr.grammar.profile import DIALECTS
from glr.io.detection import DESCRIPTIONS, likely_format
from glr.io.limits import MOST_CHARACTERS
from glr.io.trees.blocks import Line, blocks

# Only ASCII space ends a word: CRAFT has hair spaces inside words.
_WORD = r"[^ \t\n\r\f\v()]++"
# A tag over its word is one token, which halves the steps of the loop.
_TOKEN = re.compile(rf"\(\s*+([^\s()]*+)(?:\s[ \t]*+({_WORD})[ \t]*+\))? ?|(\)|{_WORD}) ?")
_LINE_END = re.compile(r"\r\n?|\n")
_ESCAPED = re.compile(r"\\([()\\])")
_BRACKETED = re.compile(r"\(([^\s()]+)\s*\(([^()]+)\)\s*\)")
_BRACKETS = {"(": "-LRB-", ")": "-RRB-", "\\": "\\"}
_REWRITES = {
    "escaped": partial(_ESCAPED.sub, lambda found: _BRACKETS[found[1]]),
    "bracketed": partial(_BRACKETED.sub, lambda found: f"({found[1]} {escape(found[2].strip())})"),
}
_SIGNS = {
    "escaped": re.compile(r"\\[()]").search,
    "bracketed": re.compile(r"\(\S+ ?\([^\s()]+\)\)").search,
}


class _MalformedError(Exception):
    """Why some text is not a tree."""


def parse_tree(text: str, *, allow_empty: bool = False) -> Tree:
    """Read the one tree in a string.

    >>> parse_tree("(NP (NN f-LRB-x-RRB-))").leaves()
    ['f(x)']
    """
    lines = enumerate(_LINE_END.split(text), 1)
    found = list(read_trees(lines, "<string>", allow_empty=allow_empty, most=math.inf))
    if len(found) != 1:
        raise InputError("<string>", None, f"expected one tree, but found {len(found)}")
    return found[0][1]


def read_trees(
    lines: Iterable[tuple[int, str]],
    source: str,
    *,
    skip_bad: bool = False,
    allow_empty: bool = False,
    most: float = MOST_CHARACTERS,
    dialect: str | None = None,
) -> Iterator[tuple[int, Tree]]:
    """Stream the trees in numbered lines, as written, each with the line that it starts on.

    `skip_bad` warns of a bad tree and reads on. `allow_empty` accepts childless nodes.
    A tree may have `most` characters.
    """
    any_read, may_warn = False, not allow_empty and most < math.inf
    if dialect in _REWRITES:
        lines = ((number, _REWRITES[dialect](text)) for number, text in lines)
    for block in blocks(lines, source, most):
        try:
            trees, crowded = _parse_block(block, allow_empty)
        except _MalformedError as fault:
            number, text = block[0].number, block[0].text
            other = None if any_read or text[0] == "(" else likely_format(text)
            if other is not None:
                cause = f"expected Penn bracket trees, but this looks like {DESCRIPTIONS[other]}"
                raise InputError(source, number, cause) from None
            extent = f" to line {block[-1].number}" if len(block) > 1 else ""
            shown = (x for x, sign in _SIGNS.items() if any(sign(line.text) for line in block))
            hint = "".join(f"; {_mend(name)}" for name in islice(shown, 1) if not dialect)
            skip(skip_bad, source, number, f"{fault}{hint}", extent)
        else:
            any_read = True
            for node in crowded if dialect in ("spaced", "lemmas") else ():
                words = node.leaves()
                node.children = [" ".join(words[:-1] if dialect == "lemmas" else words)]
            if crowded and may_warn and not dialect:
                may_warn, mends = False, f"{_mend('spaced')}; {_mend('lemmas')}"
                first = str(crowded[0])[:60]
                warn(source, block[0].number, f"{first} is read as words with no tags: {mends}")
            yield from trees


def _mend(dialect: str) -> str:
    return f"if this dialect has {DIALECTS[dialect]}, use --profile {dialect}"


def _parse_block(block: list[Line], allow_empty: bool) -> tuple[list[tuple[int, Tree]], list[Tree]]:
    """Its trees; and their nodes that have several words and nothing else."""
    bare: dict[int, Tree] = {}
    trees: list[tuple[int, Tree]] = []
    stack: list[Tree] = []
    for line in block:
        for label, word, other in _TOKEN.findall(line.text):
            if not other:
                node = Tree(label, (unescape(word) if "-" in word else word,) if word else ())
                if stack:
                    stack[-1].children.append(node)
                else:
                    trees.append((line.number, node))
                if not word:
                    stack.append(node)
            elif other != ")":
                _add_bare_word(stack, other)
                bare.update((id(x), x) for x in stack[-1:])
            elif not stack:
                raise _MalformedError(f"the tree has an extra ')'{_place(line, block)}")
            elif not (node := stack.pop()).children and not (allow_empty and node.label):
                raise _MalformedError(f"the node ({node.label}) is empty{_place(line, block)}")
            elif stack and not node.label:
                # An unlabelled bracket inside a tree, as MASC has, is no phrase.
                stack[-1].children[-1:] = node.children
    if stack:
        raise _MalformedError(f"the tree is not closed: it lacks {len(stack)} ')'")
    several = (x for x in bare.values() if len(x.children) > 1)
    return trees, [x for x in several if all(isinstance(word, str) for word in x.children)]


def _add_bare_word(stack: list[Tree], word: str) -> None:
    if word.isspace():
        return
    if not stack:
        raise _MalformedError(f"expected a tree in brackets, but found {word[:40]!r}")
    mother = stack[-1]
    if mother.label or mother.children:
        mother.children.append(unescape(word))
    else:
        mother.label = word


def _place(line: Line, block: list[Line]) -> str:
    return "" if line is block[0] else f" (seen on line {line.number})"
