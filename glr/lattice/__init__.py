"""The parser's input."""
