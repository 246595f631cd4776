"""Reading a grammar file of any kind, with features or without."""

from __future__ import annotations

import warnings

from glr.errors import GlrWarning
from glr.files import Source
from glr.grammar.grammar import Grammar
from glr.grammar.reader import notation_of, read_grammar
from glr.unification.compiler import compile_grammar
from glr.unification.fcfg import read_fcfg


def read_any_grammar(source: Source, encoding: str | None = None) -> Grammar:
    """A unification grammar's backbone and features, or a context-free grammar."""
    notation = notation_of(source, encoding)
    if notation == "features":
        return compile_grammar(read_fcfg(source, encoding))
    if notation == "yaml":
        # Only a YAML grammar pays for importing PyYAML.
        from glr.unification.metagrammar import compile_metagrammar, is_metagrammar
        from glr.yaml_files import read_yaml

        # The second reading gives any warning about the encoding.
        with warnings.catch_warnings(action="ignore", category=GlrWarning):
            has_features = is_metagrammar(read_yaml(source, encoding, quick=True))
        if has_features:
            return compile_metagrammar(read_yaml(source, encoding, quick=True))
    return read_grammar(source, encoding)
