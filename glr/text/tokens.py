"""Tokenising text that is known to be one sentence."""

from glr.text.sentences import split_sentences


def tokenise(text: str) -> list[tuple[int, int]]:
    """The start and end of each token.

    >>> text = "It's a well-known co-op."
    >>> [text[start:end] for start, end in tokenise(text)]
    ['It', "'s", 'a', 'well', '-', 'known', 'co-op', '.']
    """
    # Whether a stop is a token depends on whether a sentence could end there.
    return [span for sentence in split_sentences([text]) for span in sentence.offsets]
