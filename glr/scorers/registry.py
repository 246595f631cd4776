"""Scorers by name: ours, and those that other packages register."""

from __future__ import annotations

from glr.errors import GlrError
from glr.grammar.model import Model
from glr.io.plug_ins import load_plug_in
from glr.scorers.counts.action_counts import CountingScorer
from glr.scorers.counts.actions import BriscoeCarroll, Inui, Lookahead, State
from glr.scorers.counts.pcfg import Pcfg
from glr.scorers.counts.transitions import StateTransition
from glr.scorers.crf.crf import Crf
from glr.scorers.fragments.dop import Dop
from glr.scorers.fragments.gibbs import Gibbs
from glr.scorers.neural.lexical import Lexical
from glr.scorers.product import Product
from glr.scorers.scorer import GuidingScorer, Marked, Scorer, Uniform

ENTRY_POINT_GROUP = "glr.scorers"

# In order of preference: a model's default is the first that is ready.
BUILT_IN: dict[str, type[Scorer]] = {
    "crf": Crf,
    "lexical": Lexical,
    "inui": Inui,
    "pcfg": Pcfg,
    "briscoe-carroll": BriscoeCarroll,
    "state": State,
    "lookahead": Lookahead,
    "marked": Marked,
    "uniform": Uniform,
    "dop": Dop,
    "gibbs": Gibbs,
    "state-transition": StateTransition,
}


def scorer_class(name: str) -> type[Scorer]:
    """Look a scorer up by name."""
    if name in BUILT_IN:
        return BUILT_IN[name]
    return load_plug_in(ENTRY_POINT_GROUP, "scorer", name, BUILT_IN, Scorer)


def ready_scorers(model: Model) -> list[str]:
    """The built-in scorers that the model can use, its default first."""
    return [name for name, kind in BUILT_IN.items() if kind.is_ready(model)]


def default_guide(model: Model) -> str:
    """What guides a scorer that does not guide itself. Its forests have LR states."""
    return next(name for name in ready_scorers(model) if issubclass(BUILT_IN[name], GuidingScorer))


def make_scorer(model: Model, spec: str, smoothing: str | None = None) -> Scorer:
    """Make a scorer from `name`; `name:variant`, which overrides `smoothing`; or `a*0.5+b`."""
    if "+" in spec or "*" in spec:
        factors = [_factor(text) for text in spec.split("+")]
        return Product(model, [(make_scorer(model, name, smoothing), p) for name, p in factors])
    name, _, variant = spec.partition(":")
    kind = scorer_class(name)
    if not kind.is_ready(model):
        mend = f"glr train MODEL TREEBANK --scorer {name}"
        raise GlrError(f"the model is not trained for the scorer {name!r}: run {mend}")
    if issubclass(kind, CountingScorer) and (chosen := variant or smoothing):
        return kind(model, chosen)
    if variant and not kind.variants:
        raise GlrError(f"the scorer {name!r} has no smoothing to choose")
    if variant and variant not in kind.variants:
        raise GlrError(f"{name!r} has no variant {variant!r}: try {', '.join(kind.variants)}")
    return kind(model, variant) if variant else kind(model)  # type: ignore[call-arg]


def classes_in(spec: str) -> dict[str, type[Scorer]]:
    """The scorers that `make_scorer` would use, by their plain names."""
    names = (_factor(text)[0].partition(":")[0] for text in spec.split("+"))
    return {name: scorer_class(name) for name in names}


def _factor(text: str) -> tuple[str, float]:
    name, star, power = text.partition("*")
    try:
        if 0 < float(power if star else 1) < 1000:
            return name.strip(), float(power or 1)
    except ValueError:
        pass
    raise GlrError(f"in {text!r}, a power above 0 must follow the *, as in inui*0.3+lexical")
