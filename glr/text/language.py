"""How a model's language is split, tokenised and lemmatised."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import partial
from typing import TYPE_CHECKING

from glr.core.sentence import Sentence, cut_at
from glr.grammar.model import Model

if TYPE_CHECKING:
    from glr.io.sentences import Language, Lemmatiser
    from glr.io.shard_boundaries import Cut, IsDue, Lines
    from glr.text.conventions import Conventions, IsWhole
    from glr.text.learned.tokeniser import ChoosePath
    from glr.text.normalisation import Knows

TOKENISER = "tokeniser"
"""The key of `model.parameters` that holds a learned one."""
REQUESTS = "requests"
"""The key that holds the words of a treebank with meanings."""


def language_of(
    model: Model | None,
    is_whole: IsWhole | None = None,
    choose: ChoosePath | None = None,
    knows: Knows | None = None,
) -> Normalising:
    """What a model learned from CoNLL-U or from requests, or else the English rules.

    A parser may settle their doubts: by `is_whole` for English, and otherwise by `choose`. What it
    `knows` decides which hyphens only end lines.
    """
    if model and (stored := model.parameters.get(TOKENISER)):
        from glr.text.learned.tokeniser import Tokeniser

        learned = Tokeniser(stored, choose)
        return Normalising(learned, knows, learned.invisible)
    if model and (stored := model.parameters.get(REQUESTS)):
        from glr.text.requests import Requests

        return Normalising(Requests(stored), knows)
    return Normalising(English(is_whole, knows), knows)


class Normalising:
    """A language that reads text as `glr.text.normalisation` leaves it."""

    def __init__(self, own: Language, knows: Knows | None, spelling: str = "") -> None:
        self.own, self._knows, self._spelling = own, knows, spelling

    def split(self, pieces: Iterable[str], line_by_line: bool = False) -> Iterator[Sentence]:
        from glr.text.normalisation import normalised

        split = partial(self.own.split, line_by_line=line_by_line)
        return normalised(split, self.own.sentence, pieces, self._knows, self._spelling)

    def sentence(self, text: str) -> Sentence:
        from glr.text.normalisation import normalised

        if text.isprintable() and text.isascii():
            return self.own.sentence(text)
        return next(
            normalised(self._as_one, self.own.sentence, [text], self._knows, self._spelling)
        )

    def _as_one(self, pieces: Iterable[str]) -> Iterator[Sentence]:
        text = "".join(pieces)
        found = self.own.sentence(text)
        spans = found.offsets or [(0, 0)]
        yield found._replace(text=text[spans[0][0] : spans[-1][1]])

    def tokenise(self, text: str) -> list[tuple[int, int]]:
        return self.sentence(text).offsets or []

    @property
    def lemma(self) -> Lemmatiser:
        return self.own.lemma

    def cuts(self, lines: Lines, is_due: IsDue) -> Iterator[Cut]:
        return self.own.cuts(lines, is_due)


class English:
    """The rules of the English treebanks. Each is loaded when first used, for a quick start."""

    def __init__(self, is_whole: IsWhole | None = None, knows: Knows | None = None) -> None:
        self._is_whole, self._knows = is_whole, knows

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

        return split_sentences(pieces, self._conventions, line_by_line, self._is_whole, self._knows)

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
