"""Finding a model by its name: built in, a model file, or a grammar file."""

from __future__ import annotations

import os
from weakref import WeakKeyDictionary

from glr._util.files import Source, name_of, shipped
from glr.errors import GlrError, InputError
from glr.grammar.model import Model
from glr.grammar.table import Table
from glr.io.model_file import is_model_file, load_model

BUILT_IN_MODELS = {"english": "tables/english.glr", "english-large": "tables/english-large.glr"}
DEFAULT_MODEL = "english"

_opened: WeakKeyDictionary[Model, tuple[str, list[object]]] = WeakKeyDictionary()


def is_built_in(source: Source | None) -> bool:
    """Whether a source names a built-in model. A file of the same name comes first."""
    return source is None or (source in BUILT_IN_MODELS and not _is_file(source))


def _is_file(source: Source) -> bool:
    return os.path.exists(source) and not os.path.isdir(source)  # a named pipe counts


def open_built_in(name: str = DEFAULT_MODEL) -> Model:
    """One of `BUILT_IN_MODELS`, whatever files there are."""
    model = load_model(shipped(BUILT_IN_MODELS[name]), lazily=True)
    _opened[model] = name, _parts(model)
    return model


def built_in_name(model: Model) -> str | None:
    """The name that `open_built_in` opened a model by, unless it has been changed since."""
    name, parts = _opened.get(model, (None, []))
    return name if list(map(id, parts)) == list(map(id, _parts(model))) else None


def _parts(model: Model) -> list[object]:
    parts = model.table, model.backbone, model.profile, model.specialised
    return [*parts, *model.parameters, *model.parameters.values()]


def open_model(source: Source | None, encoding: str | None = None) -> Model:
    """Open a built-in model or a model file, or build a grammar's table. None is the default."""
    if not isinstance(source, str | os.PathLike | None):
        raise GlrError(f"pass a model's name or path, not {type(source).__name__}")
    if source is None or is_built_in(source):
        return open_built_in(str(source or DEFAULT_MODEL))
    if is_model_file(source) or os.fspath(source).endswith(".glr"):
        return load_model(source)
    from glr.io.grammars.reader import is_grammar_file, read_any_grammar

    if os.path.exists(source) and not is_grammar_file(source):
        cause = "neither a model nor a grammar; if it is a treebank, run glr build on it first"
        raise InputError(name_of(source), None, cause)
    return Model(Table.build(read_any_grammar(source, encoding)))
