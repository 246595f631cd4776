"""The keyword options of building, training and measuring, which are named as the flags are."""

from __future__ import annotations

import math
import os
from collections.abc import Callable, Collection, Mapping
from typing import Any, NamedTuple

from glr.errors import GlrError
from glr.grammar.model import Model
from glr.grammar.profile import Profile
from glr.io.models import open_model
from glr.scorers.counts.action_counts import SMOOTHINGS
from glr.scorers.fragments.estimation import ESTIMATORS
from glr.scorers.fragments.fragment_set import KINDS
from glr.search.driver import PACKINGS, Limits
from glr.training.fragments.extraction import FragmentOptions

Options = Mapping[str, Any]


class OptionError(GlrError):
    """Options that are wrong, or do not go together. A command shows it with its usage."""


class Check(NamedTuple):
    """The values that an option takes, as a test and in words."""

    passes: Callable[[Any], bool]
    wanted: str


def whole(least: int, most: float = math.inf) -> Check:
    """A whole number in a range."""
    wanted = f"a whole number from {least}" + (f" to {most:,}" if most < math.inf else "")
    return Check(lambda x: type(x) is int and least <= x <= most, wanted)


def one_of(choices: Collection[str]) -> Check:
    """One of some names."""
    return Check(lambda x: isinstance(x, str) and x in choices, f"one of {', '.join(choices)}")


def is_number(value: object) -> bool:
    """Whether it is an int or a float, and not True or False."""
    return isinstance(value, int | float) and not isinstance(value, bool)


def is_names(value: object) -> bool:
    """Whether it is a string or a list of strings."""
    return isinstance(value, str | list | tuple) and all(isinstance(x, str) for x in value)


FLAG = Check(lambda x: isinstance(x, bool), "True or False")
NAME = Check(lambda x: isinstance(x, str), "a name")
PATH = Check(lambda x: isinstance(x, str | os.PathLike), "a file's path")
NUMBER = Check(is_number, "a number")
FUNCTION = Check(callable, "a function")
# NaN passes here, and is refused by the driver or by `Limits`.
_POSITIVE = Check(lambda x: is_number(x) and not x <= 0, "a number above 0")

READING = {
    "profile": Check(lambda x: isinstance(x, Profile) or PATH.passes(x), "a YAML file's path"),
    "skip_bad": FLAG,
    "encoding": NAME,
}
NETWORK = {"passes": whole(1), "encoder": PATH, "encoder_layers": whole(1), "fine_tune": FLAG}
"""The fields of `NetworkConfig` that `build` and `train` take as options."""
SEARCH = {
    "smoothing": one_of(SMOOTHINGS),
    "guide": NAME,
    "beam": _POSITIVE,
    "exact": FLAG,
    "packing": one_of(PACKINGS),
    "max_seconds": _POSITIVE,
    "max_memory": _POSITIVE,
    "max_tokens": whole(1),
}
FRAGMENTS = {
    "fragments": one_of(KINDS),
    "max_depth": whole(1),
    "max_sites": whole(0),
    "max_words": whole(0),
    "max_adjacent": whole(0),
    "min_count": whole(1),
    "roots": Check(is_names, "a list of labels"),
    "heads": PATH,
    "max_fragments": whole(1),
}
ESTIMATOR = {"estimator": one_of(ESTIMATORS), "mismatch": FLAG}


def checked(call: str, options: Options, checks: Mapping[str, Check]) -> dict[str, Any]:
    """The options that are not None, once each is known to be one that `call` takes."""
    for name, value in options.items():
        if name == "scheduler" and "mapper" in checks:
            mend = f"with glr.cluster.mapper_for(address) as mapper: {call}(..., mapper=mapper)"
            raise OptionError(f"for a scheduler, import glr.cluster and write: {mend}")
        if name not in checks:
            raise OptionError(f"{call} has no option {name!r}: choose from {', '.join(checks)}")
        if value is not None and not checks[name].passes(value):
            raise OptionError(f"{name} must be {checks[name].wanted}, not {value!r}")
    return {name: value for name, value in options.items() if value is not None}


def among(options: Options, names: Collection[str]) -> dict[str, Any]:
    """The options that have one of these names."""
    return {name: options[name] for name in names if name in options}


def model_of(source: Any) -> Model:
    """A parser's model, or the one that `glr.load` would open."""
    if isinstance(model := getattr(source, "model", source), Model):
        return model
    if source is not None and not PATH.passes(source):
        raise GlrError(f"the model must be a path or a Parser, not {type(source).__name__}")
    return open_model(source)


def profile_of(options: Options) -> Profile | None:
    """The profile that the options name, if any."""
    profile = options.get("profile")
    return profile if profile is None or isinstance(profile, Profile) else Profile.read(profile)


def network_options(options: Options) -> dict[str, Any]:
    """The fields of `NetworkConfig` that the options set. The rest depend on the data."""
    chosen = among(options, NETWORK)
    if "encoder" not in chosen and (chosen.get("fine_tune") or "encoder_layers" in chosen):
        raise OptionError("--fine-tune and --encoder-layers need --encoder")
    if "encoder" in chosen and (options.get("counts_only") or options.get("adapt")):
        raise OptionError("--encoder trains a new network: leave out --counts-only and --adapt")
    return chosen | ({"crf": True} if options.get("scorer") == "crf" else {})


def fragment_options(options: Options) -> FragmentOptions:
    """The fragments that the options choose."""
    fields = among(options, FRAGMENTS)
    if isinstance(roots := fields.get("roots"), str):
        fields["roots"] = roots.split(",") if roots else ()
    return FragmentOptions(fields.pop("fragments", FragmentOptions.kind), **fields)


def search_options(options: Options) -> dict[str, Any]:
    """The `SEARCH` options as keyword arguments of `ModelSearch`."""
    if options.get("exact") and "beam" in options:
        raise OptionError("choose one of --beam and --exact")
    limits = Limits(
        options.get("max_seconds", Limits.seconds),
        options.get("max_memory", Limits.megabytes),
        options.get("max_tokens", Limits.tokens),
    )
    beam = math.inf if options.get("exact") else options.get("beam")
    return {**among(options, ("smoothing", "guide", "packing")), "beam": beam, "limits": limits}
