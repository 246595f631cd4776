"""Cutting a bracket file into blocks of lines, so that one malformed tree does not affect others.

Counting brackets finds the end of a good tree. Layout finds the end of a bad one: a new tree
starts at the margin, and has a root label or follows a blank line.
"""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Iterator
from itertools import accumulate
from typing import NamedTuple

from glr.io.limits import unended

COMMENT_MARKS = ("#", "%%", ";;", "*x*")

_ROOT_LABELS = frozenset({"", "ROOT", "TOP", "S1", "VROOT"})
# The Chinese Treebank has its trees among lines of SGML.
_MARKUP = re.compile(
    r"(?i)</?(?:doc(?:id|no|type)?|date(?:_time)?|end_time|header|body|headline|text|turn|msg|p|su?"
    r"|seg(?:ment)?)(?: [^<>]*)?>(?:[^<>()]*</\w+>)?\s*"
)
_OPENING = re.compile(r"\(\s*([^\s()]*)")


class Line(NamedTuple):
    """A line that is neither blank nor a comment, without its indentation."""

    number: int
    text: str
    indent: int
    balance: int
    after_blank: bool

    @property
    def label(self) -> str | None:
        """The label of the bracket that the line starts with, if it starts with one."""
        opening = _OPENING.match(self.text)
        return opening[1] if opening else None


def blocks(
    lines: Iterable[tuple[int, str]], source: str = "", most: float = math.inf
) -> Iterator[list[Line]]:
    """Group numbered lines so that each group is whole trees, or else one bad tree.

    A group of more than `most` characters is refused, as a fault in `source`.
    """
    block: list[Line] = []
    first: Line | None = None
    depth = size = 0
    for line in _content(lines):
        if first is None or _starts_tree(line, first, block, depth):
            yield from _finished(block, depth)
            block, first, depth, size = [], line, 0, 0
            # Yield at once: the writer of a pipe may be waiting for this tree's result.
            if line.balance == 0 and len(line.text) <= most:
                yield [line]
                continue
        block.append(line)
        depth += line.balance
        size += len(line.text)
        if size > most:
            # Most of the block may be good trees that follow an unclosed one.
            *freed, block = _finished(block, depth)
            depth, size = sum(x.balance for x in block), sum(len(x.text) for x in block)
            if size > most / 2:
                raise unended(source, line.number, "tree", f"{most:,} characters", first.number)
            first = block[0]
            yield from freed
    yield from _finished(block, depth)


def _content(lines: Iterable[tuple[int, str]]) -> Iterator[Line]:
    after_blank = False
    for number, whole in lines:
        text = whole.lstrip()
        # `#)` closes a tag that was broken across lines.
        if not text or (text.startswith(COMMENT_MARKS) and not text.startswith("#)")):
            after_blank = after_blank or not text
            continue
        if text[0] == "<" and _MARKUP.fullmatch(text):
            after_blank = True
            continue
        balance = text.count("(") - text.count(")")
        yield Line(number, text, len(whole) - len(text), balance, after_blank)
        after_blank = False


def _starts_tree(line: Line, first: Line, block: list[Line], depth: int) -> bool:
    """Whether `line` is no part of the tree that began at `first`."""
    if depth > 0:
        if line.indent > first.indent or line.label is None:
            return False
        only_opened = len(block) == 1 and first.text.rstrip() == "("
        return line.after_blank or (line.label in _ROOT_LABELS and not only_opened)
    if line.after_blank or line.label in _ROOT_LABELS or first.label is None:
        return True
    # The brackets have closed, but an extra `)` may have closed them early.
    if line.indent > first.indent:
        return False
    if not block:
        return True
    if line.label is None:
        return line.text[0] != ")"
    return depth < 0 or first.label not in _ROOT_LABELS


def _finished(block: list[Line], depth: int) -> Iterator[list[Line]]:
    if depth > 0:
        yield from _split_unclosed(block)
    elif block:
        yield block


def _split_unclosed(block: list[Line]) -> Iterator[list[Line]]:
    """Split off the trees after an unclosed one: those that no later bracket encloses."""
    depths = list(accumulate((line.balance for line in block), initial=0))
    lowest_ahead = list(accumulate(reversed(depths), min))[::-1]
    start = 0
    for index, line in enumerate(block[1:], 1):
        is_free = depths[index] == lowest_ahead[index]
        if not is_free or line.indent > block[0].indent or line.label is None:
            continue
        if depths[index] == depths[start] or _is_sibling(line, block[start]):
            yield block[start:index]
            start = index
    yield block[start:]


def _is_sibling(line: Line, unclosed: Line) -> bool:
    """Whether `line` looks like the next tree, and not like an unindented daughter."""
    if unclosed.label not in _ROOT_LABELS:
        return ")" in unclosed.text or line.label == unclosed.label
    return [line.label] == _OPENING.findall(unclosed.text)[1:2]
