"""Whole files of drawings."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from glr.drawing.latex import relations_latex, tree_latex
from glr.drawing.relations import relations_svg
from glr.drawing.svg import scrolling, stacked
from glr.drawing.trees import tree_svg

_HTML_HEAD = """<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="color-scheme" content="light dark">
<title>glr</title>
</head>
<body>"""

_LATEX_HEAD = r"""\documentclass[multi=drawing, border=6pt]{standalone}
\usepackage{iftex}
\ifPDFTeX \usepackage[T1]{fontenc} \else \usepackage{fontspec} \fi
\usepackage{forest}
\usepackage{tikz-dependency}
\begin{document}"""


class Format(NamedTuple):
    """How to draw in one format, and how to put the drawings together."""

    tree: Callable[..., str]
    relations: Callable[..., str]
    group: Callable[[Iterable[str]], str]
    """The drawings of one sentence."""
    document: Callable[[Iterable[str]], Iterator[str]]
    """The lines of a file of such groups."""


def _svg_document(groups: Iterable[str]) -> Iterator[str]:
    yield stacked(groups, ' style="color-scheme:light dark"')


def _html_document(groups: Iterable[str]) -> Iterator[str]:
    yield _HTML_HEAD
    yield from (f"<section>\n{group}\n</section>" for group in groups)
    yield "</body>\n</html>"


def _html_group(drawings: Iterable[str]) -> str:
    return "\n".join(map(scrolling, drawings))


def _latex_document(groups: Iterable[str]) -> Iterator[str]:
    yield _LATEX_HEAD
    yield from groups
    yield r"\end{document}"


def _latex_group(drawings: Iterable[str]) -> str:
    return "\n".join(f"\\begin{{drawing}}%\n{each}%\n\\end{{drawing}}" for each in drawings)


FORMATS = {
    "svg": Format(tree_svg, relations_svg, stacked, _svg_document),
    "html": Format(tree_svg, relations_svg, _html_group, _html_document),
    "latex": Format(tree_latex, relations_latex, _latex_group, _latex_document),
}
