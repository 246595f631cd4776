"""Reading the cleaned trees of a treebank's files and folders."""

from __future__ import annotations

import os
import re
import warnings
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import Any, NamedTuple

from glr._util.files import STANDARD_INPUT, InMemory, Source, files_under, name_of, read_lines
from glr._util.memory import without_cycle_collection
from glr.core.dependencies import DependencyTree
from glr.core.f_structures import LinkedTree
from glr.core.tree import ROOT, MeaningTree, Tree
from glr.errors import GlrError, GlrWarning, InputError, Skips, warn
from glr.grammar.profile import Profile
from glr.io.limits import MOST_CHARACTERS
from glr.io.trees import penn
from glr.io.trees.blocks import COMMENT_MARKS
from glr.io.trees.historical import modernised
from glr.io.trees.notations import READERS, sniffed
from glr.io.trees.plain_brackets import plain_trees

_DOCUMENT_NAME = re.compile(r"(?i)(readme|licen[cs]e|copying|changelog)(\.(txt|md|rst|1st))?")
_TREE_START = re.compile(r"\(\s*[^\s()]*\s*(\(|$)|\([A-Z]\S* [^\s()]+\)\s*$")
_LINES_TO_SNIFF = 50
_MOST_SKIPPED_FOR_EACH = 3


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


@without_cycle_collection()
def read_trees(
    sources: Source | Iterable[Source],
    *,
    profile: Profile | Source | None = None,
    skip_bad: bool = False,
    encoding: str | None = None,
) -> list[Tree]:
    """The trees in a treebank's files or folders, cleaned as `glr build` cleans them.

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
    expected: str | None = None,
) -> Iterator[LocatedTree]:
    """Stream the trees in files and folders, cleaned by `profile` or else the default one.

    A tree with no word left comes as a childless `ROOT`, so that each input has a result.
    """
    cleaning = profile or Profile.default()
    semantics, dialect = cleaning.meanings, cleaning.dialect
    expected = semantics.notation if semantics else expected

    def read(file: Source, skipping: Any) -> Iterator[tuple[int, Tree]]:
        is_usual = not (expected or dialect)
        if is_usual and (trees := plain_trees(file, encoding, cleaning)):
            return trees
        raw = _file_trees(file, skipping, encoding, allow_empty, expected, dialect)
        return ((line, _cleaned(tree, cleaning)) for line, tree in raw)

    return _read_all(sources, encoding, skip_bad, read)


def _cleaned(tree: Tree, profile: Profile) -> Tree:
    if isinstance(tree, MeaningTree):
        return profile.meanings.labelled(tree) if profile.meanings else tree
    if isinstance(tree, DependencyTree | LinkedTree):
        return tree
    return profile.clean_in_place(tree) or Tree(ROOT)


def read_raw_treebank(
    sources: Iterable[Source], *, encoding: str | None = None, allow_empty: bool = False
) -> Iterator[LocatedTree]:
    """Stream the trees in files and folders, as written."""
    read = partial(_file_trees, encoding=encoding, allow_empty=allow_empty)
    return _read_all(sources, encoding, False, read)


def _file_trees(
    file: Source,
    skipping: Any,
    encoding: str | None,
    allow_empty: bool,
    expected: str | None = None,
    dialect: str | None = None,
) -> Iterator[tuple[int, Tree]]:
    """`expected` is a notation of meanings."""
    name = name_of(file)
    notation, lines = sniffed(read_lines(file, encoding, MOST_CHARACTERS), expected)
    if notation != "penn":
        yield from READERS[notation](lines, name, skip_bad=skipping)
        return
    yield from modernised(
        penn.read_trees(lines, name, skip_bad=skipping, allow_empty=allow_empty, dialect=dialect)
    )


def _read_all(
    sources: Iterable[Source],
    encoding: str | None,
    skip_bad: bool,
    read: Callable[[Source, Any], Iterable[tuple[int, Tree]]],
) -> Iterator[LocatedTree]:
    skips, kept, sources = Skips(), 0, list(sources)
    for file in treebank_files(sources, encoding):
        name = name_of(file)
        for line, tree in read(file, skip_bad and skips):
            yield LocatedTree(tree, name, line)
            kept += 1
    # A shard is too small a sample to judge a file by.
    if skips.count > 1 and not isinstance(sources[0], InMemory):
        total = f"skipped {skips.count:,} of {skips.count + kept:,} trees"
        if skips.count > _MOST_SKIPPED_FOR_EACH * (kept + 1):
            raise InputError(
                name_of(sources[0]), None, f"{total}: mend the cause that is named above"
            )
        warn(name_of(sources[0]), None, total)


def _files_with_trees(folder: Source, encoding: str | None) -> list[Source]:
    kept: list[Source] = []
    others: list[Source] = []
    for file in files_under([folder]):
        (kept if holds_trees(file, encoding) else others).append(file)
    # Dependencies often lie beside the phrases of the same text, and then the phrases are meant.
    if not kept:
        kept = [file for file in others if notation_of(file, encoding) != "penn"]
        others = [file for file in others if file not in kept]
    names = ", ".join(os.path.relpath(file, folder) for file in others[:3])
    if len(others) > 3:
        names += f" and {len(others) - 3} more"
    if not kept:
        raise InputError(name_of(folder), None, f"no Penn bracket trees here, only {names}")
    if others:
        kind = "Penn bracket trees" if holds_trees(kept[0], encoding) else "a treebank"
        warn(name_of(folder), None, f"passed over what is not {kind}: {names}")
    return kept


def treebank_files(sources: Iterable[Source], encoding: str | None) -> Iterator[Source]:
    """Replace each folder by the files below it that hold trees."""
    for source in sources:
        is_folder = source != STANDARD_INPUT and os.path.isdir(source)
        yield from _files_with_trees(source, encoding) if is_folder else [source]


def holds_trees(file: Source, encoding: str | None) -> bool:
    """Whether a tree starts near the top, so that a damaged treebank is not passed over."""
    lines = (text.lstrip() for _, text in _first_lines(file, encoding))
    return any(map(_TREE_START.match, lines))


def notation_of(file: Source, encoding: str | None) -> str:
    """A key of `READERS`; or `penn`, which is also what a file with no trees is taken for."""
    return sniffed(_first_lines(file, encoding))[0]


def _first_lines(file: Source, encoding: str | None) -> list[tuple[int, str]]:
    if _DOCUMENT_NAME.fullmatch(os.path.basename(file)):
        return []
    found, content = list[tuple[int, str]](), 0
    try:
        # The warning about an encoding comes when the file is really read.
        with warnings.catch_warnings(action="ignore", category=GlrWarning):
            for number, line in read_lines(file, encoding):
                is_comment = line.lstrip().startswith(COMMENT_MARKS)
                found += [(number, line)] * (not is_comment or len(found) < _LINES_TO_SNIFF)
                if (content := content + bool(line.strip() and not is_comment)) == _LINES_TO_SNIFF:
                    break
    except InputError as error:
        if "binary" not in error.cause:
            raise
        return []
    return found
