"""Writing text for Graphviz."""

# Graphviz expands backslash escapes and HTML entities in labels, and SVG forbids control codes.
_ESCAPES = {
    **dict.fromkeys([*range(0x20), 0xFFFE, 0xFFFF], "\N{REPLACEMENT CHARACTER}"),
    **str.maketrans({"\\": "\\\\", '"': '\\"', "&": "&amp;", "\n": "\\n", "\t": " "}),
}
# Some versions of Graphviz refuse a literal of over 16,384 bytes, but all join literals with `+`.
_PIECE = 2000


def quote(text: str) -> str:
    r"""A DOT string that shows as `text` when it labels a node of any shape but `record`.

    >>> print(quote('say "\\N" &amp; go'))
    "say \"\\N\" &amp;amp; go"
    """
    pieces = [text[i : i + _PIECE] for i in range(0, len(text), _PIECE)] or [""]
    return " + ".join(f'"{piece.translate(_ESCAPES)}"' for piece in pieces)
