"""How a model's language is split, tokenised and lemmatised."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

from glr.core.sentence import Sentence, cut_at
from glr.grammar.model import Model

if TYPE_CHECKING:
    from glr.io.sentences import Language, Lemmatiser
    from glr.io.shard_boundaries import Cut, IsDue, Lines
    from glr.text.conventions import Conventions, IsWhole
    from glr.text.learned.tokeniser import ChoosePath

TOKENISER = "tokeniser"
"""The key of `model.parameters` that holds a learned one."""
REQUESTS = "requests"
"""The key that holds the words of a treebank with meanings."""


def language_of(
    model: Model | None, is_whole: IsWhole | None = None, choose: ChoosePath | None = None
) -> Language:
    """What a model learned from CoNLL-U or from requests, or else the English rules.

    A parser may settle their doubts: by `is_whole` for English, and otherwise by `choose`.
    """
    if model and (stored := model.parameters.get(TOKENISER)):
        from glr.text.learned.tokeniser import Tokeniser

        return Tokeniser(stored, choose)
    if model and (stored := model.parameters.get(REQUESTS)):
        from glr.text.requests import Requests

        return Requests(stored)
    return English(is_whole)


class English:
    """The rules of the English treebanks. Each is loaded when first used, for a quick start."""

    def __init__(self, is_whole: IsWhole | None = None) -> None:
        self._is_whole = is_whole

    @property
    def _conventions(self) -> Conventions:
        from glr.text.conventions import english

        return english()

    def split(self, pieces: Iterable[str], line_by_line: bool = False) -> Iterator[Sentence]:
        """Stream the sentences of a text that comes in pieces, such as lines with their endings.

        >>> [sentence.tokens for sentence in English().split(["Dr. Who can't\\n", "stay. Go!"])]
        [['Dr.', 'Who', 'ca', "n't", 'stay', '.'], ['Go', '!']]
        """
        from glr.text.sentences import split_sentences

        return split_sentences(pieces, self._conventions, line_by_line, self._is_whole)

    def sentence(self, text: str) -> Sentence:
        """The words of a text that is one sentence."""
        return cut_at(text, self.tokenise(text))

    def tokenise(self, text: str) -> list[tuple[int, int]]:
        """The start and end of each token.

        >>> text = "It's a well-known co-op."
        >>> [text[start:end] for start, end in English().tokenise(text)]
        ['It', "'s", 'a', 'well', '-', 'known', 'co-op', '.']
        """
        # Whether a stop is a token depends on whether a sentence could end there.
        return [span for sentence in self.split([text]) for span in sentence.offsets or ()]

    @property
    def lemma(self) -> Lemmatiser:
        from glr.text.lemmas import lemma

        return lemma

    def cuts(self, lines: Lines, is_due: IsDue) -> Iterator[Cut]:
        from glr.text.shard_boundaries import cuts

        return cuts(lines, is_due, self._conventions)
