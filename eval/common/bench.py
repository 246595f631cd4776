"""What an experiment is given."""

from __future__ import annotations

import random
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

import glr
from glr.training.gold import Treebank

T = TypeVar("T")

_QUICK_FILES, _QUICK_ITEMS = 3, 60


@dataclass(frozen=True)
class Bench:
    """The corpora, the folder for results, and whether to cut everything down to a trial."""

    data: Path
    folder: Path
    quick: bool = False

    def files(self, part: str, pattern: str = "*") -> list[Path]:
        """Those of a part of the data, such as `craft/train`."""
        path = self.data / part
        found = [path] if path.is_file() else sorted(path.glob(pattern))
        if not found:
            raise glr.GlrError(f"{path} is missing or empty: see docs/benchmarks.md")
        return found[:_QUICK_FILES] if self.quick else found

    def trees(self, part: str, pattern: str = "*") -> list[glr.Tree]:
        """The cleaned trees of a part of the data."""
        return trees_in(self.files(part, pattern))

    def short_dev(self) -> list[glr.Tree]:
        """CRAFT's `dev-601`, the benchmark set."""
        return self.some(self.trees("craft/dev-601.mrg"))

    def some(self, items: list[T]) -> list[T]:
        """All, or the first few in a trial."""
        return items[:_QUICK_ITEMS] if self.quick else items

    def scaled(self, usual: int, trial: int = 1) -> int:
        """A number of runs or of items."""
        return trial if self.quick else usual

    def share(self, part: str, divisor: int) -> list[Path]:
        """A fixed random share of the files, which holds every smaller share."""
        files = self.files(part)
        random.Random(0).shuffle(files)
        return sorted(files[: -(-len(files) // divisor)])


def trees_in(files: list[Path]) -> list[glr.Tree]:
    """The cleaned trees of some files."""
    return [located.tree for located in Treebank(files).read()]
