"""A statistical GLR parser: every reading of a sentence, with its probability.

The names below are the public API. Every submodule is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from glr.driver.driver import Limits
    from glr.errors import GlrError, GlrWarning, InputError
    from glr.forest.decoders import bracket_posteriors, most_brackets
    from glr.forest.export import forest_from_json, forest_to_dot, forest_to_json
    from glr.forest.forest import Forest, Parse
    from glr.lattice.lattice import Arc, Lattice
    from glr.parser import Parser, load
    from glr.relations.relation import Relation
    from glr.scorers.scorer import Scorer
    from glr.trees.tree import Tree

__version__ = "0.1.0"

__all__ = [
    "Arc",
    "Forest",
    "GlrError",
    "GlrWarning",
    "InputError",
    "Lattice",
    "Limits",
    "Parse",
    "Parser",
    "Relation",
    "Scorer",
    "Tree",
    "bracket_posteriors",
    "forest_from_json",
    "forest_to_dot",
    "forest_to_json",
    "load",
    "most_brackets",
]

# Each name is imported when it is first used, so that the command can prepare for NumPy.
_HOMES = {
    "driver.driver": ("Limits",),
    "errors": ("GlrError", "GlrWarning", "InputError"),
    "forest.decoders": ("bracket_posteriors", "most_brackets"),
    "forest.export": ("forest_from_json", "forest_to_dot", "forest_to_json"),
    "forest.forest": ("Forest", "Parse"),
    "lattice.lattice": ("Arc", "Lattice"),
    "parser": ("Parser", "load"),
    "relations.relation": ("Relation",),
    "scorers.scorer": ("Scorer",),
    "trees.tree": ("Tree",),
}


def __getattr__(name: str) -> Any:
    for home, names in _HOMES.items():
        if name in names:
            globals()[name] = value = getattr(import_module(f"glr.{home}"), name)
            return value
    raise AttributeError(f"module 'glr' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
