"""What the spaCy component's settings name: a parser and its schemes, and their files."""

from __future__ import annotations

import json
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import NamedTuple

from glr._util.files import replacing
from glr.analysis.relations.registry import DEFAULT_SCHEME, is_named_scheme
from glr.analysis.relations.scheme import Scheme
from glr.analysis.relations.sentences import with_universal_tags
from glr.core.forest import Forest
from glr.core.relation import Analysis, Relation
from glr.core.status import Status
from glr.core.tree import Tree
from glr.errors import GlrError, InputError
from glr.io.model_file import save_model
from glr.parser import load

FILES = _SOURCES, _MODEL, _SPEC = "sources.json", "model.glr", "scheme.yaml"


class Settings(NamedTuple):
    """The component's config. None is the default of each."""

    model: str | None
    scorer: str | None
    scheme: str | None
    threshold: float | None


class Engine:
    """Heads come from `ud` if the model has it, whatever scheme the weighted relations are in."""

    def __init__(self, settings: Settings, names: Settings | None = None) -> None:
        self._settings = settings
        self._names = names or settings
        self.parser = load(settings.model, settings.scorer)
        scheme = settings.scheme
        self._scheme = self.parser._scheme(scheme) if scheme else self._if_any(None)
        is_ud = scheme == DEFAULT_SCHEME or not (scheme or self.parser.model.grammar.features)
        self._heads = self._scheme if is_ud else self._if_any(DEFAULT_SCHEME) or self._scheme
        self._spec = Path(scheme).read_bytes() if scheme and not is_named_scheme(scheme) else None

    def _if_any(self, name: str | None) -> Scheme | None:
        with suppress(GlrError):
            return self.parser._scheme(name)
        return None

    @property
    def finds_heads(self) -> bool:
        """False for a grammar with no relations."""
        return self._heads is not None

    def read(self, forest: Forest) -> tuple[Tree, Analysis, list[Relation], Status]:
        """The best tree, the analysis that gives the heads, and the relations to show."""
        tree, status, threshold = forest.best().tree, forest.status, self._settings.threshold
        tagged = tree.tagged()
        analysis = Analysis([word for word, _ in tagged], [tag for _, tag in tagged], [])
        if self._heads is None or self._scheme is None:
            return tree, analysis, [], status
        shown = weighted = self._heads.weigh(forest)
        if self._scheme is not self._heads or threshold is not None:
            shown = self._scheme.weigh(forest, threshold)
        analysis = with_universal_tags(analysis._replace(relations=weighted.relations), self._heads)
        return tree, analysis, shown.relations, status._replace(pruned=shown.pruned)

    def save(self, folder: Path) -> None:
        """Copy a model and a spec that do not ship with glr, and note what they stand for."""
        folder.mkdir(parents=True, exist_ok=True)
        sources, contents = {}, {}
        if self._settings.model:
            sources["model"] = self._names.model
        if self._spec is not None:
            sources["scheme"], contents[_SPEC] = self._names.scheme, self._spec
        # No file is replaced until all are written, and the list of them goes last.
        with ExitStack() as stack:
            for name, content in {_SOURCES: json.dumps(sources).encode(), **contents}.items():
                file = stack.enter_context(replacing(folder / name))
                file.write(content)
                file.flush()
            if self._settings.model:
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
