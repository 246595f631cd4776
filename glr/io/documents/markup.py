"""The prose of HTML and Markdown, with the way back to the original's offsets."""

from __future__ import annotations

import html
import re
from bisect import bisect_right
from html.parser import HTMLParser
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from markdown_it.token import Token

_INLINE = frozenset(
    "a abbr b bdi bdo big cite code data del dfn em font i ins kbd label mark q s samp small span"  # noqa: SIM905
    " strike strong sub sup time tt u var wbr".split()
)
_NOT_PROSE = frozenset(
    [
        "script",
        "style",
        "template",
        "noscript",
        "svg",
        "math",
        "pre",
        "select",
        "del",
        "s",
        "strike",
    ]
)
# An element that may lack its end tag could hide the rest of the page, so only these are hidden.
_ALWAYS_CLOSED = frozenset(["div", "span", "section", "aside", "nav", "ul", "ol", "form", "table"])
# The parser would take the rest of the page for text after one of these, or drop it.
_BARE_AMPERSAND, _MASK = (
    re.compile(r"&(?=#(?!\d++(?![a-fA-F])|[xX][0-9a-fA-F])|[\w.-]*+\Z)"),
    "\ue000",
)
_UNSEEN = re.compile(r"(?i)display\s*:\s*none")
_IS_RAISED = re.compile(r"(?i)<sup\b[^<>]*>(?:<a\b[^<>]*>)?\Z").search
_RAISED = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")
_AS_SPACES = str.maketrans("\r\n\t\f", "    ")
_LINE_END = re.compile(r"\r\n?|\n")
_FRONT_MATTER = re.compile(
    r"---[ \t]*\r?\n(?:#.*\n)*+\w[\w -]*:.*\n"
    r"(?:(?!---)(?:\w[\w -]*:.*|[ \t#-].*|\r?)\n)*+(?:---|\.\.\.)[ \t]*(?=\r?\n|$)"
    r"|\+\+\+[ \t]*\r?\n(?:(?!\+\+\+).*\n)*+\+\+\+[ \t]*(?=\r?\n|$)"
)
# Footnotes' marks, tasks' boxes, alerts' kinds and headings' ids, which CommonMark takes for words.
_MARKS = re.compile(r"\[\^[\w-]{1,40}\]:?|^\[[ xX]\](?= )|^\[![A-Z]+\]|\{#[\w:-]+\}$")
_TAG = re.compile(r"<(/?)(\w+)")
_LINK_END = re.compile(r"\](?:\((?:[^()]|\([^()]*+\))*+\)|\[[^\]]*+\])?|>")


class Prose:
    """Text that is put together from pieces of an original."""

    def __init__(self) -> None:
        self._pieces: list[str] = []
        self._starts = [0]
        self._origins: list[tuple[int, int]] = []

    def add(self, text: str, start: int, end: int | None = None) -> None:
        """The text stands for the original from `start` to `end`; by default, for as much."""
        if text:
            self._pieces.append(text)
            self._starts.append(self._starts[-1] + len(text))
            self._origins.append((start, start + len(text) if end is None else end))

    @property
    def text(self) -> str:
        """All of it."""
        return "".join(self._pieces)

    def origin(self, start: int, end: int) -> tuple[int, int]:
        """Where some of the text is in the original."""
        return self._character(start)[0], self._character(end - 1)[1]

    def _character(self, offset: int) -> tuple[int, int]:
        piece = bisect_right(self._starts, offset) - 1
        start, end = self._origins[piece]
        if end - start != len(self._pieces[piece]):
            return start, end
        return (start := start + offset - self._starts[piece]), start + 1


class _Html(HTMLParser):
    def __init__(self, source: str, prose: Prose, origin: int = 0) -> None:
        super().__init__(convert_charrefs=False)
        self._source, self._prose, self._origin = source, prose, origin
        self._lines = [0, *(match.end() for match in re.finditer("\n", source))]
        self._hidden: list[str] = []
        try:
            self.feed(_BARE_AMPERSAND.sub(_MASK, source))
            self.close()
        except AssertionError as error:  # its way of refusing a declaration
            raise ValueError(f"line {self.getpos()[0]}: {error}") from None

    @property
    def _at(self) -> int:
        line, column = self.getpos()
        return self._lines[line - 1] + column

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        is_unseen = any(
            x == "hidden" or (x == "style" and _UNSEEN.search(y or "")) for x, y in attrs
        )
        if tag in _NOT_PROSE or tag in self._hidden or (is_unseen and tag in _ALWAYS_CLOSED):
            self._hidden.append(tag)
        self._part(tag)

    def handle_endtag(self, tag: str) -> None:
        if tag in self._hidden:
            del self._hidden[-self._hidden[::-1].index(tag) - 1 :]
        if tag != "br":
            self._part(tag)

    def _part(self, tag: str) -> None:
        at = self._origin + self._at
        if tag not in _INLINE:
            self._prose.add({"br": "\n", "img": " "}.get(tag, "\n\n"), at, at)
        elif tag == "a" and self._source.endswith("</a>", 0, self._at):
            self._prose.add(" ", at, at)

    def handle_data(self, data: str) -> None:
        if _MASK in data:
            data = self._source[self._at : self._at + len(data)]
        # On the line, a footnote's number or a power would join the word before it.
        if data[:1].isdigit() and _IS_RAISED(self._source, max(self._at - 200, 0), self._at):
            data = data.translate(_RAISED)
        if not self._hidden:
            self._prose.add(data.translate(_AS_SPACES), self._origin + self._at)

    def handle_entityref(self, name: str) -> None:
        self._reference(1 + len(name))

    def handle_charref(self, name: str) -> None:
        self._reference(2 + len(name))

    def _reference(self, length: int) -> None:
        start = self._at
        end = start + length + self._source.startswith(";", start + length)
        if not self._hidden:
            text = html.unescape(self._source[start:end]).translate(_AS_SPACES)
            self._prose.add(text, self._origin + start, self._origin + end)


def html_prose(source: str) -> Prose:
    """Each block is a paragraph. Scripts and preformatted, struck or hidden text are left out."""
    _Html(source, prose := Prose())
    return prose


def markdown_prose(source: str) -> Prose:
    """CommonMark with tables. Front matter, code blocks, pictures and addresses are left out."""
    from markdown_it import MarkdownIt

    if front := _FRONT_MATTER.match(source):
        source = re.sub(r"[^\r\n]", " ", front[0]) + source[front.end() :]
    lines = [0, *(match.end() for match in _LINE_END.finditer(source)), len(source)]
    # Unjoined, an escape or an entity is a token of its own, and says how it was written.
    reader = MarkdownIt("commonmark").enable(["table", "strikethrough"]).disable("text_join")
    prose, at, end = Prose(), 0, 0
    for token in reader.parse(source):
        if token.map and token.type != "table_open":
            at, end = max(at, lines[token.map[0]]), lines[token.map[1]]
        if token.type == "html_block":
            _Html(source[at:end], prose, at)
        elif token.type == "list_item_open":
            at = source.find(token.markup, at, end) + 1 or at
        hidden = None
        for child in token.children or ():
            at = _add_inline(Prose() if hidden else prose, child, source, at, end)
            if child.type in ("s_open", "s_close"):
                hidden = "s" if child.type == "s_open" else None
            elif child.type == "html_inline" and (tag := _TAG.match(child.content)):
                name = tag[2].lower()
                if tag[1]:
                    hidden = None if name == hidden else hidden
                elif name in _NOT_PROSE and f"</{name}" in source[at:end].lower():
                    hidden = hidden or name
        prose.add("\n\n" * (token.type in ("inline", "html_block")), at, at)
    return prose


def _add_inline(prose: Prose, token: Token, source: str, at: int, end: int) -> int:
    """Returns where the token ends."""
    if token.type in ("softbreak", "hardbreak"):
        prose.add(" ", at, at)
    elif token.type in ("link_close", "image"):
        prose.add(" " * (token.type == "image"), at, at)
        return found.end() if (found := _LINK_END.search(source, at, end)) else at
    elif token.content:
        written = token.markup if token.type == "text_special" else token.content
        start = source.find(written, at, end)
        start, at = (at, at) if start < 0 else (start, start + len(written))
        if token.type == "html_inline":
            prose.add(" " * ("<br" in written), start, at)
        elif token.type == "text" and at - start == len(written):
            done = 0
            for mark in _MARKS.finditer(written):
                prose.add(written[done : mark.start()], start + done)
                done = mark.end()
            prose.add(written[done:], start + done)
        else:
            prose.add(token.content, start, at)
    return at
