"""A statistical GLR parser: every reading of a sentence, with its probability.

The names below are the public API. Every submodule is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from glr.cascade import Cascade as Cascade
    from glr.core.decoders import bracket_posteriors as bracket_posteriors
    from glr.core.decoders import doubt as doubt
    from glr.core.decoders import most_brackets as most_brackets
    from glr.core.forest import Forest as Forest
    from glr.core.forest import Parse as Parse
    from glr.core.lattice import Arc as Arc
    from glr.core.lattice import Lattice as Lattice
    from glr.core.relation import Relation as Relation
    from glr.core.sentence import Sentence as Sentence
    from glr.core.tree import Tree as Tree
    from glr.corpus.corpus import Corpus as Corpus
    from glr.drawing.latex import relations_latex as relations_latex
    from glr.drawing.latex import tree_latex as tree_latex
    from glr.drawing.relations import relations_svg as relations_svg
    from glr.drawing.trees import tree_svg as tree_svg
    from glr.errors import GlrError as GlrError
    from glr.errors import GlrWarning as GlrWarning
    from glr.errors import InputError as InputError
    from glr.evaluation.compare import compare as compare
    from glr.evaluation.evaluate import evaluate as evaluate
    from glr.evaluation.info import info as info
    from glr.interop.graphs import forest_to_networkx as forest_to_networkx
    from glr.interop.graphs import relations_to_networkx as relations_to_networkx
    from glr.interop.nltk_api import from_nltk as from_nltk
    from glr.interop.nltk_api import nltk_parser as nltk_parser
    from glr.interop.nltk_api import to_nltk as to_nltk
    from glr.io.forests import forest_from_json as forest_from_json
    from glr.io.forests import forest_to_dot as forest_to_dot
    from glr.io.forests import forest_to_json as forest_to_json
    from glr.io.trees.crossing import format_tree as format_tree
    from glr.io.trees.treebank import read_trees as read_trees
    from glr.parser import Parser as Parser
    from glr.parser import build as build
    from glr.parser import load as load
    from glr.parser import read_sentences as read_sentences
    from glr.scorers.scorer import Scorer as Scorer
    from glr.search.driver import Limits as Limits

__version__ = "0.1.0"

# Each name is imported when it is first used, so that the command can prepare for NumPy.
_HOMES = {
    "cascade": ("Cascade",),
    "drawing.latex": ("relations_latex", "tree_latex"),
    "drawing.relations": ("relations_svg",),
    "drawing.trees": ("tree_svg",),
    "search.driver": ("Limits",),
    "errors": ("GlrError", "GlrWarning", "InputError"),
    "evaluation.compare": ("compare",),
    "evaluation.evaluate": ("evaluate",),
    "evaluation.info": ("info",),
    "core.sentence": ("Sentence",),
    "core.decoders": ("bracket_posteriors", "doubt", "most_brackets"),
    "corpus.corpus": ("Corpus",),
    "io.forests": ("forest_from_json", "forest_to_dot", "forest_to_json"),
    "core.forest": ("Forest", "Parse"),
    "interop.graphs": ("forest_to_networkx", "relations_to_networkx"),
    "interop.nltk_api": ("from_nltk", "nltk_parser", "to_nltk"),
    "core.lattice": ("Arc", "Lattice"),
    "parser": ("Parser", "build", "load", "read_sentences"),
    "io.trees.crossing": ("format_tree",),
    "io.trees.treebank": ("read_trees",),
    "core.relation": ("Relation",),
    "scorers.scorer": ("Scorer",),
    "core.tree": ("Tree",),
}
__all__ = sorted(name for names in _HOMES.values() for name in names)


def __getattr__(name: str) -> Any:
    for home, names in _HOMES.items():
        if name in names:
            globals()[name] = value = getattr(import_module(f"glr.{home}"), name)
            return value
    raise AttributeError(f"module 'glr' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
