"""A statistical GLR parser: every reading of a sentence, with its probability.

The names below are the public API. Every submodule is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from glr.drawing.latex import relations_latex, tree_latex
    from glr.drawing.relations import relations_svg
    from glr.drawing.trees import tree_svg
    from glr.driver.driver import Limits
    from glr.errors import GlrError, GlrWarning, InputError
    from glr.evaluation.scorer_table import compare
    from glr.forest.decoders import bracket_posteriors, most_brackets
    from glr.forest.export import forest_from_json, forest_to_dot, forest_to_json
    from glr.forest.forest import Forest, Parse
    from glr.interop.graphs import forest_to_networkx, relations_to_networkx
    from glr.interop.nltk_api import from_nltk, nltk_parser, to_nltk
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
    "compare",
    "forest_from_json",
    "forest_to_dot",
    "forest_to_json",
    "forest_to_networkx",
    "from_nltk",
    "load",
    "most_brackets",
    "nltk_parser",
    "relations_latex",
    "relations_svg",
    "relations_to_networkx",
    "to_nltk",
    "tree_latex",
    "tree_svg",
]

# Each name is imported when it is first used, so that the command can prepare for NumPy.
_HOMES = {
    "drawing.latex": ("relations_latex", "tree_latex"),
    "drawing.relations": ("relations_svg",),
    "drawing.trees": ("tree_svg",),
    "driver.driver": ("Limits",),
    "errors": ("GlrError", "GlrWarning", "InputError"),
    "evaluation.scorer_table": ("compare",),
    "forest.decoders": ("bracket_posteriors", "most_brackets"),
    "forest.export": ("forest_from_json", "forest_to_dot", "forest_to_json"),
    "forest.forest": ("Forest", "Parse"),
    "interop.graphs": ("forest_to_networkx", "relations_to_networkx"),
    "interop.nltk_api": ("from_nltk", "nltk_parser", "to_nltk"),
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
