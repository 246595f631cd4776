"""The relation scheme that a spec file defines."""

from __future__ import annotations

import threading
import warnings
from collections.abc import Hashable, Sequence
from functools import partial
from typing import TYPE_CHECKING, Generic, TypeVar

from glr import _native
from glr._util.memory import Memo
from glr.analysis.relations.scheme import Scheme
from glr.analysis.relations.specs.programs import Daughter, Program
from glr.core.forest import Forest
from glr.encoders.feature_networks import WORD
from glr.errors import GlrWarning
from glr.text.lemmas import is_penn_tag

if TYPE_CHECKING:
    from glr.analysis.relations.specs.compiler import Spec

_TAGS_TO_JUDGE_BY = 200


class SpecScheme(Scheme):
    """Compiles each kind of local tree when it is first met."""

    def __init__(self, spec: Spec) -> None:
        super().__init__()
        self.spec = spec
        self.labels = spec.labels
        self._names = names = Numbering[str]()

        def packed(tagged: tuple[str, str | None]) -> bytes:
            word, tag = tagged
            return WORD.pack(spec.word_classes(word, tag), names.number(tag or word), 0, 0, 0)

        self._packed = Memo(packed)

    def packed_words(self, words: Sequence[str], tags: Sequence[str | None]) -> bytes:
        return b"".join(self._packed.all(zip(words, tags, strict=True)))

    def chain(self, labels: tuple[str, ...]) -> list[int]:
        return list(map(self._names.number, labels))

    def make_native(self) -> _native.Scheme:
        # The collector cannot see through native code, so the callback must not hold the scheme.
        callback = partial(_compile, self.spec, self._names)
        return _native.SpecScheme(self.spec.registers, callback, self.spec.following)


class EnglishSpec(SpecScheme):
    """Warns once if its trees do not have Penn's tags."""

    _tags = _foreign = 0

    def native_input(self, forest: Forest, negligible: float = 0.0) -> _native.RelationInput:
        if self._tags < _TAGS_TO_JUDGE_BY and not forest.grammar.reads_words:
            tags = [tag for tag in forest.lattice.tags if tag and tag[0].isalpha()]
            self._tags += len(tags)
            self._foreign += sum(not is_penn_tag(tag) for tag in tags)
            if 2 * self._foreign > self._tags:
                self._tags = _TAGS_TO_JUDGE_BY
                cause = f"{self.spec.name} reads English trees with Penn's tags, which these lack"
                warnings.warn(f"{cause}: its relations will be wrong", GlrWarning, stacklevel=2)
        return super().native_input(forest, negligible)


def _compile(spec: Spec, labels: Numbering[str], signature: list[int]) -> Program:
    names = labels.names
    triples = zip(signature[1::3], signature[2::3], signature[3::3], strict=True)
    daughters = [Daughter(names[x], bool(is_word), classes) for x, is_word, classes in triples]
    return spec.program(names[signature[0]], daughters)


Name = TypeVar("Name", bound=Hashable)


class Numbering(Generic[Name]):
    """Gives each new name the next number. It is thread-safe."""

    def __init__(self) -> None:
        self.names: list[Name] = []
        self._numbers: dict[Name, int] = {}
        self._lock = threading.Lock()

    def number(self, name: Name) -> int:
        """Its place in `names`, where a new one is added."""
        with self._lock:
            if name not in self._numbers:
                self._numbers[name] = len(self.names)
                self.names.append(name)
            return self._numbers[name]
