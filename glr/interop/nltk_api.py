"""The public functions for NLTK, which import it only when they are called."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from glr.core.forest import Parse
from glr.core.tree import Tree
from glr.errors import GlrError
from glr.parser import Parser

if TYPE_CHECKING:
    import nltk


def to_nltk(value: Tree | Parse | Parser) -> Any:
    """NLTK's `Tree` for a tree, `ProbabilisticTree` for a parse, `CFG` or `PCFG` for a parser."""
    _require_nltk()
    from glr.interop.nltk_conversion import grammar_to_nltk, tree_to_nltk

    if isinstance(value, Tree):
        return tree_to_nltk(value)
    if isinstance(value, Parse):
        return tree_to_nltk(value.tree, value.log_prob)
    if isinstance(value, Parser):
        return grammar_to_nltk(value)
    raise GlrError(f"to_nltk takes a glr Tree, Parse or Parser, not {type(value).__name__}")


def from_nltk(value: nltk.Tree | nltk.CFG) -> Any:
    """A `Tree` for NLTK's `Tree`, or a `Parser` for its `CFG` or `PCFG`."""
    _require_nltk()
    import nltk

    from glr.interop.nltk_conversion import parser_from_nltk, tree_from_nltk

    if isinstance(value, nltk.Tree):
        return tree_from_nltk(value)
    if isinstance(value, nltk.CFG):
        return parser_from_nltk(value)
    raise GlrError(f"from_nltk takes an NLTK Tree, CFG or PCFG, not {type(value).__name__}")


def nltk_parser(source: Parser | nltk.CFG) -> nltk.ParserI:
    """A parser with NLTK's `ParserI` interface, for a glr `Parser` or an NLTK grammar."""
    _require_nltk()
    import nltk

    from glr.interop.nltk_parser import NltkParser

    if not isinstance(source, Parser | nltk.CFG):
        kind = type(source).__name__
        raise GlrError(f"nltk_parser takes glr.load(...) or an NLTK CFG or PCFG, not {kind}")
    return NltkParser(source)


def _require_nltk() -> None:
    try:
        import nltk  # noqa: F401
    except ModuleNotFoundError:
        mend = 'pip install nltk, or pip install ".[nltk]" in a clone'
        raise GlrError(f"this needs NLTK: {mend}") from None
