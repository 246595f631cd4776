"""Taggers by name."""

from __future__ import annotations

from glr.errors import GlrError
from glr.model.model import Model
from glr.tagging.hmm import Hmm
from glr.tagging.neural import Neural
from glr.tagging.tagger import Tagger

# In order of preference: a model's default is the first that it has.
TAGGERS: dict[str, type[Tagger]] = {"neural": Neural, "hmm": Hmm}


def ready_taggers(model: Model) -> list[str]:
    """The taggers that the model has, its default first."""
    if model.backbone is None:
        return []
    return [name for name, kind in TAGGERS.items() if kind.stored_as in model.parameters]


def make_tagger(model: Model, name: str) -> Tagger:
    """One of the model's taggers."""
    if name not in ready_taggers(model):
        has = ", ".join(ready_taggers(model)) or "none"
        raise GlrError(f"the model has no tagger {name!r}; it has {has}")
    return TAGGERS[name](model)
