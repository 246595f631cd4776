"""A statistical GLR parser: every reading of a sentence, with its probability.

The names below are the public API. Every submodule is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from glr.core.decoders import bracket_posteriors, most_brackets
    from glr.core.forest import Forest, Parse
    from glr.core.lattice import Arc, Lattice
    from glr.core.relation import Relation
    from glr.core.sentence import Sentence
    from glr.core.tree import Tree
    from glr.drawing.latex import relations_latex, tree_latex
    from glr.drawing.relations import relations_svg
    from glr.drawing.trees import tree_svg
    from glr.errors import GlrError, GlrWarning, InputError
    from glr.evaluation.compare import compare
    from glr.evaluation.evaluate import evaluate
    from glr.evaluation.info import info
    from glr.interop.graphs import forest_to_networkx, relations_to_networkx
    from glr.interop.nltk_api import from_nltk, nltk_parser, to_nltk
    from glr.io.forests import forest_from_json, forest_to_dot, forest_to_json
    from glr.io.trees.treebank import read_trees
    from glr.parser import Parser, build, load, read_sentences
    from glr.scorers.scorer import Scorer
    from glr.search.driver import Limits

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
    "Sentence",
    "Tree",
    "bracket_posteriors",
    "build",
    "compare",
    "evaluate",
    "forest_from_json",
    "forest_to_dot",
    "forest_to_json",
    "forest_to_networkx",
    "from_nltk",
    "info",
    "load",
    "most_brackets",
    "nltk_parser",
    "read_sentences",
    "read_trees",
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
    "search.driver": ("Limits",),
    "errors": ("GlrError", "GlrWarning", "InputError"),
    "evaluation.compare": ("compare",),
    "evaluation.evaluate": ("evaluate",),
    "evaluation.info": ("info",),
    "core.sentence": ("Sentence",),
    "core.decoders": ("bracket_posteriors", "most_brackets"),
    "io.forests": ("forest_from_json", "forest_to_dot", "forest_to_json"),
    "core.forest": ("Forest", "Parse"),
    "interop.graphs": ("forest_to_networkx", "relations_to_networkx"),
    "interop.nltk_api": ("from_nltk", "nltk_parser", "to_nltk"),
    "core.lattice": ("Arc", "Lattice"),
    "parser": ("Parser", "build", "load", "read_sentences"),
    "io.trees.treebank": ("read_trees",),
    "core.relation": ("Relation",),
    "scorers.scorer": ("Scorer",),
    "core.tree": ("Tree",),
}


def __getattr__(name: str) -> Any:
    for home, names in _HOMES.items():
        if name in names:
            globals()[name] = value = getattr(import_module(f"glr.{home}"), name)
            return value
    raise AttributeError(f"module 'glr' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
