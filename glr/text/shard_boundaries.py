"""Where raw text can be cut into shards without changing its sentences."""

from __future__ import annotations

import re
from collections.abc import Iterator

from glr.io.shard_boundaries import Cut, IsDue, Lines
from glr.text.conventions import Conventions
from glr.text.layout import widen
from glr.text.lines import LONGEST_PART, lines_of
from glr.text.sentences import split_sentences, without_colours

_PLAIN_END = re.compile(r"(?:[^\W_][^\s<\x1b]{0,1000}|[^\W\d_]+ )[.!?。！？।]")


def cuts(lines: Lines, is_due: IsDue, words: Conventions) -> Iterator[Cut]:
    """After a paragraph or a plain full stop, where the splitter remembers only the width."""
    width = 0
    for number, line in lines:
        if len(line) > LONGEST_PART or "\x1b" in line:
            for part in lines_of([line]):
                text = without_colours(part.text).rstrip()
                width = widen(width, text) if text or part.offset or not part.ends else 0
        else:
            text = line.rstrip()
            width = widen(width, text) if text else 0
        if is_due() and (_ends_sentence(text, words) if text else len(line) <= LONGEST_PART):
            yield Cut(number + 1, "!".rjust(width, "x") + "\n" if width else "x!\n\n")


def _ends_sentence(line: str, words: Conventions) -> bool:
    """Whether a sentence ends with this line, whatever comes before and after."""
    parts = line.rsplit(None, 2)
    tail = " ".join(parts[-2:]) if len(parts[-1]) == 1 else parts[-1]
    if not _PLAIN_END.fullmatch(tail):
        return False
    # Ask the splitter, in case the last word is an abbreviation.
    *_, last = split_sentences([f"It is {tail}\n", "and so\n"], words)
    return last.tokens == ["and", "so"]
