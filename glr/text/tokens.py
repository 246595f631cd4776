"""Tokenising text that is known to be one sentence."""

from collections.abc import Callable

from glr.text.sentences import split_sentences


def tokenise(
    text: str, is_whole: Callable[[str, int], bool] | None = None
) -> list[tuple[int, int]]:
    """The start and end of each token.

    >>> text = "It's a well-known co-op."
    >>> [text[start:end] for start, end in tokenise(text)]
    ['It', "'s", 'a', 'well', '-', 'known', 'co-op', '.']
    """
    # Whether a stop is a token depends on whether a sentence could end there.
    sentences = split_sentences([text], is_whole=is_whole)
    return [span for sentence in sentences for span in sentence.offsets]
