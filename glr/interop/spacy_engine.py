"""What the spaCy component's settings name: a parser and its schemes, and their files."""

from __future__ import annotations

import json
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import NamedTuple

from glr._util.files import replacing
from glr.analysis.relations.registry import DEFAULT_SCHEME, is_named_scheme, make_scheme
from glr.analysis.relations.scheme import Scheme
from glr.core.dependencies import ROOT_TYPE, plain_type
from glr.core.dependency_tree import one_tree
from glr.core.relation import Relation
from glr.core.sentence import Sentence
from glr.core.status import Status
from glr.core.tree import Tree
from glr.errors import GlrError, InputError
from glr.io.model_file import save_model
from glr.io.models import is_built_in
from glr.parser import load

FILES = _SOURCES, _MODEL, _SPEC = "sources.json", "model.glr", "scheme.yaml"


class Settings(NamedTuple):
    """The component's config. None is the default of each."""

    model: str | None
    scorer: str | None
    scheme: str | None
    threshold: float | None


class Result(NamedTuple):
    """The best tree, the sentence with its columns, each word's arc, and the relations to show."""

    tree: Tree
    sentence: Sentence
    arcs: list[Relation]
    relations: list[Relation]
    status: Status


class Engine:
    """Heads come from `ud` if the model has it, whatever scheme the weighted relations are in."""

    def __init__(self, settings: Settings, names: Settings | None = None) -> None:
        self._settings = settings
        self._names = names or settings
        self._is_built_in = is_built_in(settings.model)
        self.parser = load(settings.model, settings.scorer)
        scheme = settings.scheme
        self._scheme = make_scheme(self.parser.model, scheme) if scheme else self._if_any(None)
        is_ud = scheme == DEFAULT_SCHEME or not (scheme or self.parser.model.grammar.features)
        self._heads = self._scheme if is_ud else self._if_any(DEFAULT_SCHEME) or self._scheme
        self._spec = Path(scheme).read_bytes() if scheme and not is_named_scheme(scheme) else None

    def _if_any(self, name: str | None) -> Scheme | None:
        with suppress(GlrError):
            return make_scheme(self.parser.model, name)
        return None

    @property
    def finds_heads(self) -> bool:
        """False for a grammar with no relations."""
        return self._heads is not None

    @property
    def labels(self) -> tuple[str, ...]:
        """The relations that a word can have to its head, as spaCy writes them."""
        model = self.parser.model
        types = [label.type for label in self._heads.labels] if self._heads else []
        if model.has_dependencies:
            types = list(map(plain_type, model.grammar.labels))
        return tuple(sorted({*types, "ROOT", "dep", "punct"} - {ROOT_TYPE})) if self._heads else ()

    def read_all(self, sentences: Iterable[list[str]]) -> Iterator[Result]:
        """Parse sentences, and find their heads and relations."""
        annotator = self.parser._annotator
        if self._heads is None or self._scheme is None:
            for forest in self.parser.parse_all(sentences):
                tree = forest.best().tree
                sentence = annotator.with_columns(_tagged(tree), forest)
                yield Result(tree, sentence, one_tree(sentence), [], forest.status)
            return
        threshold = self._settings.threshold
        for forest, headed in self.parser.parse_with_relations(sentences, self._heads):
            shown, tree = headed, forest.best().tree
            if self._scheme is not self._heads or threshold is not None:
                shown = self._scheme.weigh(forest, threshold)
            sentence = _tagged(tree)._replace(relations=headed.relations)
            sentence, arcs = annotator.with_tree(sentence, forest, self._heads)
            status = forest.status._replace(pruned=shown.pruned)
            yield Result(tree, sentence, arcs, shown.relations, status)

    def save(self, folder: Path) -> None:
        """Copy a model and a spec that do not ship with glr, and note what they stand for."""
        folder.mkdir(parents=True, exist_ok=True)
        sources, contents = {}, {}
        if not self._is_built_in:
            sources["model"] = self._names.model
        if self._spec is not None:
            sources["scheme"], contents[_SPEC] = self._names.scheme, self._spec
        # No file is replaced until all are written, and the list of them goes last.
        with ExitStack() as stack:
            for name, content in {_SOURCES: json.dumps(sources).encode(), **contents}.items():
                file = stack.enter_context(replacing(folder / name))
                file.write(content)
                file.flush()
            if not self._is_built_in:
                save_model(self.parser.model, folder / _MODEL)

    @classmethod
    def load(cls, settings: Settings, folder: Path) -> Engine:
        """Use the saved copies, except where the config has been changed to name something else."""
        try:
            sources = dict(json.loads((folder / _SOURCES).read_bytes()))
        except (OSError, TypeError, ValueError):
            cause = "missing or damaged: save the pipeline again"
            raise InputError(str(folder / _SOURCES), None, cause) from None
        names = settings
        if "model" in sources and settings.model in (None, sources["model"]):
            names = names._replace(model=sources["model"])
            settings = settings._replace(model=str(folder / _MODEL))
        if "scheme" in sources and settings.scheme in (None, sources["scheme"]):
            names = names._replace(scheme=sources["scheme"])
            settings = settings._replace(scheme=str(folder / _SPEC))
        return cls(settings, names)


def _tagged(tree: Tree) -> Sentence:
    # The tree leaves out any tag that the grammar did not read.
    pairs = tree.tagged()
    return Sentence([word for word, _ in pairs], tags=[tag for _, tag in pairs])
