"""A statistical GLR parser: every reading of a sentence, with its probability.

The names below are the public API. Every submodule is private.
"""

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
