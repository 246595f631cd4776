"""The errors and warnings that users see."""

import warnings


class GlrError(Exception):
    """Something the user can mend. The message says what and how, in a line or two."""


class InputError(GlrError):
    """A fault in a file, which the message locates."""

    def __init__(self, source: str, line: int | None, cause: str) -> None:
        super().__init__(source, line, cause)
        self.source = source
        self.line = line
        self.cause = cause

    def __str__(self) -> str:
        return located(self.source, self.line, self.cause)


class GlrWarning(UserWarning):
    """Something odd in the input that did not stop the work."""


def located(source: str, line: int | None, cause: str) -> str:
    """Prefix a message with `file:line:`, as compilers do."""
    return f"{source}: {cause}" if line is None else f"{source}:{line}: {cause}"


def warn(source: str, line: int | None, cause: str) -> None:
    """Issue a `GlrWarning` about a place in a file."""
    warnings.warn(located(source, line, cause), GlrWarning, stacklevel=2)
