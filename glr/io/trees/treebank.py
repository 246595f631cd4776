"""Reading the cleaned trees of a treebank's files and folders."""

from __future__ import annotations

import os
import re
import warnings
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import Any, NamedTuple

from glr._util.files import STANDARD_INPUT, Source, files_under, name_of, read_lines
from glr.core.tree import ROOT, Tree
from glr.errors import GlrError, GlrWarning, InputError, warn
from glr.grammar.profile import Profile
from glr.io.limits import MOST_CHARACTERS
from glr.io.trees import penn
from glr.io.trees.blocks import COMMENT_MARKS

_DOCUMENT_NAME = re.compile(r"(?i)(readme|licen[cs]e|copying|changelog)(\.(txt|md|rst|1st))?")
_TREE_START = re.compile(r"\(\s*[^\s()]*\s*(\(|$)|\([A-Z]\S* [^\s()]+\)\s*$")
_LINES_TO_SNIFF = 50


class LocatedTree(NamedTuple):
    """A tree, and where it starts."""

    tree: Tree
    source: str
    line: int


def paths_of(sources: Source | Iterable[Source]) -> list[Source]:
    """One path or several, as a list."""
    is_many = isinstance(sources, Iterable) and not isinstance(sources, str)
    paths: list[Any] = list(sources) if is_many else [sources]  # type: ignore[arg-type]
    for path in paths:
        if not isinstance(path, str | os.PathLike):
            kind = type(path).__name__
            raise GlrError(f"pass the path of a file or folder, or a list of paths, not {kind}")
    return paths


def profile_of(profile: Profile | Source | None) -> Profile | None:
    """A profile, which may be given as the path of its YAML file."""
    if profile is None or isinstance(profile, Profile):
        return profile
    if not isinstance(profile, str | os.PathLike):
        raise GlrError(f"profile must be the path of a YAML file, not {type(profile).__name__}")
    return Profile.read(profile)


def read_trees(
    sources: Source | Iterable[Source],
    *,
    profile: Profile | Source | None = None,
    skip_bad: bool = False,
    encoding: str | None = None,
) -> list[Tree]:
    """The trees in files or folders of Penn brackets, cleaned as `glr build` cleans them.

    `profile` is a YAML file that says what to strip or repair. With `skip_bad`, a malformed tree
    gets a warning and is left out.
    """
    paths, cleaning = paths_of(sources), profile_of(profile)
    return [x.tree for x in read_treebank(paths, cleaning, skip_bad=skip_bad, encoding=encoding)]


def read_treebank(
    sources: Iterable[Source],
    profile: Profile | None = None,
    *,
    skip_bad: bool = False,
    encoding: str | None = None,
    allow_empty: bool = False,
) -> Iterator[LocatedTree]:
    """Stream the trees in files and folders, cleaned by `profile` or else the default one.

    A tree with no word left comes as a childless `ROOT`, so that each input has a result.
    """
    clean = (profile or Profile.default()).clean_in_place
    for tree, source, line in read_raw_treebank(
        sources, skip_bad=skip_bad, encoding=encoding, allow_empty=allow_empty
    ):
        yield LocatedTree(clean(tree) or Tree(ROOT), source, line)


def read_raw_treebank(
    sources: Iterable[Source],
    *,
    skip_bad: bool = False,
    encoding: str | None = None,
    allow_empty: bool = False,
) -> Iterator[LocatedTree]:
    """Stream the trees in files and folders, as written."""
    for file in treebank_files(sources, encoding):
        name, lines = name_of(file), read_lines(file, encoding, MOST_CHARACTERS)
        trees = penn.read_trees(lines, name, skip_bad=skip_bad, allow_empty=allow_empty)
        for line, tree in trees:
            yield LocatedTree(tree, name, line)


def _files_with_trees(folder: Source, encoding: str | None) -> list[Source]:
    kept: list[Source] = []
    others: list[Source] = []
    for file in files_under([folder]):
        (kept if holds_trees(file, encoding) else others).append(file)
    names = ", ".join(os.path.relpath(file, folder) for file in others[:3])
    if len(others) > 3:
        names += f" and {len(others) - 3} more"
    if not kept:
        raise InputError(name_of(folder), None, f"no Penn bracket trees here, only {names}")
    if others:
        warn(name_of(folder), None, f"passed over what is not Penn bracket trees: {names}")
    return kept


def treebank_files(sources: Iterable[Source], encoding: str | None) -> Iterator[Source]:
    """Replace each folder by the files below it that hold trees."""
    for source in sources:
        is_folder = source != STANDARD_INPUT and os.path.isdir(source)
        yield from _files_with_trees(source, encoding) if is_folder else [source]


def holds_trees(file: Source, encoding: str | None) -> bool:
    """Whether a tree starts near the top, so that a damaged treebank is not passed over."""
    if _DOCUMENT_NAME.fullmatch(os.path.basename(file)):
        return False
    lines = (text.lstrip() for _, text in read_lines(file, encoding))
    content = (text for text in lines if text and not text.startswith(COMMENT_MARKS))
    try:
        # The warning about an encoding comes when the file is really read.
        with warnings.catch_warnings(action="ignore", category=GlrWarning):
            return any(map(_TREE_START.match, islice(content, _LINES_TO_SNIFF)))
    except InputError as error:
        if "binary" in error.cause:
            return False
        raise
