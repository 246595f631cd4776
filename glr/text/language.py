"""How a model's language is split, tokenised and lemmatised."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

from glr.core.sentence import Sentence
from glr.grammar.model import Model

if TYPE_CHECKING:
    from glr.io.sentences import Language, Lemmatiser
    from glr.io.shard_boundaries import Cut, IsDue, Lines
    from glr.text.conventions import Conventions, IsWhole


def language_of(model: Model | None, is_whole: IsWhole | None = None) -> Language:
    """The language of a model, or of the default model. All have the English rules so far."""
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
