"""The manual's pages, and their fenced blocks."""

import re
from pathlib import Path
from typing import NamedTuple

CHECKOUT = Path(__file__).parents[2]
PAGES = [CHECKOUT / "README.md", CHECKOUT / "tables" / "README.md"]
PAGES += sorted((CHECKOUT / "docs").glob("*.md"))

_BLOCK = re.compile(r"^(?:<!-- file: (\S+) -->\n)?```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)


class Block(NamedTuple):
    """`file` is the name under which the page tells its reader to save the block, or empty."""

    file: str
    language: str
    text: str


def name_of(page):
    return page.relative_to(CHECKOUT).as_posix()


def text_of(page):
    return page.read_text(encoding="utf-8")


def blocks_of(page):
    return [Block(*found) for found in _BLOCK.findall(text_of(page))]


def prose_of(page):
    return _BLOCK.sub("", text_of(page))
