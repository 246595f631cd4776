"""Relation schemes by name."""

from __future__ import annotations

import os

from glr._util.files import InMemory, Source, shipped
from glr.analysis.relations.dependencies import DependencyScheme
from glr.analysis.relations.learned import MIXTURE, STORED_AS, LearnedScheme
from glr.analysis.relations.scheme import Scheme
from glr.analysis.relations.specs.spec_scheme import EnglishSpec, SpecScheme
from glr.encoders.encoder import encoder_of
from glr.encoders.network import ARC_LABELS
from glr.encoders.network import STORED_AS as NETWORK
from glr.errors import GlrError
from glr.grammar.model import Model
from glr.io.models import open_built_in

DEFAULT_SCHEME = STORED_AS

_SPECS = {"rasp": "grammars/rasp.yaml"}
_LEAST_SHARE_OF_TAGS = 0.75


def is_named_scheme(name: str) -> bool:
    """Whether `make_scheme` takes this as a name, and not as a file."""
    return name == STORED_AS or name in _SPECS


def make_scheme(model: Model, name: Source | None = None) -> Scheme:
    """`ud`, `rasp`, or a spec's file. None is the grammar's own scheme if it has one, or `ud`."""
    if name is None and (features := model.grammar.features) and features.templates:
        from glr.analysis.relations.specs.template_scheme import TemplateScheme

        return TemplateScheme(model.grammar, features.templates)
    if name is None or name == STORED_AS:
        return DependencyScheme() if model.has_dependencies else _learned(model)
    if model.has_dependencies and name in _SPECS:
        raise GlrError(f"the scheme {name} reads English phrases: a dependency model has only ud")
    if name not in _SPECS and not (isinstance(name, InMemory) or os.path.exists(name)):
        raise GlrError(f"there is no scheme {os.fspath(name)!r}: try ud, rasp or a spec's file")
    from glr.analysis.relations.specs.reader import read_spec

    if name in _SPECS:
        return EnglishSpec(read_spec(shipped(_SPECS[str(name)])))
    return SpecScheme(read_spec(name))


def _learned(model: Model) -> LearnedScheme:
    """The model's own; or the built-in model's, for another English treebank with Penn tags."""
    if STORED_AS in model.parameters:
        stored = model.parameters[STORED_AS]
        has_arcs = MIXTURE in stored and ARC_LABELS in model.parameters.get(NETWORK, ())
        return LearnedScheme(stored, encoder_of(model) if has_arcs else None)
    if model.backbone:
        scheme, tags = (
            LearnedScheme(open_built_in().parameters[STORED_AS]),
            model.grammar.terminal_ids,
        )
        if len(tags.keys() & scheme.tags) >= _LEAST_SHARE_OF_TAGS * len(tags):
            return scheme
    mend = "give a spec with --scheme FILE, or run glr train MODEL TREES CONLLU --scheme ud"
    raise GlrError(f"the model has no ud scheme: {mend}")
