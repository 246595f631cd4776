"""Finding a model by its name: built in, a model file, or a grammar file."""

from __future__ import annotations

import os

from glr._util.files import Source, name_of, shipped
from glr.errors import InputError
from glr.grammar.model import Model
from glr.grammar.table import Table
from glr.io.model_file import is_model_file, load_model

BUILT_IN_MODEL = "tables/english.glr"


def open_model(source: Source | None, encoding: str | None = None) -> Model:
    """Read a model file, or build the table of a grammar file. None is the built-in model."""
    if source is None:
        return load_model(shipped(BUILT_IN_MODEL), lazily=True)
    if is_model_file(source) or os.fspath(source).endswith(".glr"):
        return load_model(source)
    from glr.io.grammars.reader import is_grammar_file, read_any_grammar

    if os.path.exists(source) and not is_grammar_file(source):
        cause = "neither a model nor a grammar; if it is a treebank, run glr build on it first"
        raise InputError(name_of(source), None, cause)
    return Model(Table.build(read_any_grammar(source, encoding)))
