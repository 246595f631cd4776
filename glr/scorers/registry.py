"""Scorers by name: ours, and those that other packages register."""

from __future__ import annotations

from typing import TYPE_CHECKING

from glr.errors import GlrError
from glr.model.model import Model
from glr.scorers.actions import BriscoeCarroll, Inui, Lookahead, State
from glr.scorers.counts import CountingScorer
from glr.scorers.lexical import Lexical
from glr.scorers.pcfg import Pcfg
from glr.scorers.scorer import Scorer, Uniform

if TYPE_CHECKING:
    from importlib.metadata import EntryPoint

ENTRY_POINT_GROUP = "glr.scorers"

# In order of preference: a model's default is the first that is ready.
BUILT_IN: dict[str, type[Scorer]] = {
    "lexical": Lexical,
    "inui": Inui,
    "pcfg": Pcfg,
    "briscoe-carroll": BriscoeCarroll,
    "state": State,
    "lookahead": Lookahead,
    "uniform": Uniform,
}


def _plug_ins() -> dict[str, EntryPoint]:
    # Scanning the installed packages is slow, so built-in names never come here.
    from importlib.metadata import entry_points

    return {point.name: point for point in entry_points(group=ENTRY_POINT_GROUP)}


def scorer_class(name: str) -> type[Scorer]:
    """Look a scorer up by name."""
    if name in BUILT_IN:
        return BUILT_IN[name]
    plug_ins = _plug_ins()
    if name not in plug_ins:
        known = ", ".join([*BUILT_IN, *sorted(plug_ins)])
        raise GlrError(f"there is no scorer {name!r}: choose from {known}")
    try:
        found = plug_ins[name].load()
    except Exception as error:
        raise GlrError(f"the scorer {name!r} ({plug_ins[name].value}) failed: {error!r}") from error
    if not (isinstance(found, type) and issubclass(found, Scorer)):
        raise GlrError(f"the scorer {name!r} ({plug_ins[name].value}) is not a glr.Scorer class")
    return found


def ready_scorers(model: Model) -> list[str]:
    """The built-in scorers that the model can use, its default first."""
    return [name for name, kind in BUILT_IN.items() if kind.is_ready(model)]


def make_scorer(model: Model, spec: str, smoothing: str | None = None) -> Scorer:
    """Make a scorer from `name`, or `name:smoothing`, which overrides the argument."""
    name, _, own_smoothing = spec.partition(":")
    kind = scorer_class(name)
    if not kind.is_ready(model):
        mend = f"glr train MODEL TREEBANK --scorer {name}"
        raise GlrError(f"the model is not trained for the scorer {name!r}: run {mend}")
    chosen = own_smoothing or smoothing
    if chosen and issubclass(kind, CountingScorer):
        return kind(model, chosen)
    if own_smoothing:
        raise GlrError(f"the scorer {name!r} has no smoothing to choose")
    return kind(model)
