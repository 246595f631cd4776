"""Reading YAML so that a fault can be given its line, and a label such as `NO` stays text."""

from __future__ import annotations

import re
from collections.abc import Collection
from dataclasses import dataclass

import yaml

from glr._util.files import Source, name_of, read_lines
from glr.errors import InputError

_QUOTED_OR_NO_BREAK = re.compile(r"""("[^"\n]*"|(?<!\w)'[^'\n]*')|\xa0""")
_MOST_LEVELS = 4000


@dataclass(frozen=True)
class Entry:
    """One value in a YAML file. Each accessor raises an `InputError` if it has another shape."""

    source: str
    node: yaml.Node

    @property
    def line(self) -> int:
        """Where the value starts."""
        return self.node.start_mark.line + 1

    @property
    def is_text(self) -> bool:
        """Whether the value is a scalar."""
        return isinstance(self.node, yaml.ScalarNode)

    @property
    def is_list(self) -> bool:
        """Whether the value is a sequence."""
        return isinstance(self.node, yaml.SequenceNode)

    def error(self, cause: str) -> InputError:
        """An error that points here."""
        return InputError(self.source, self.line, cause)

    def text(self) -> str:
        """A scalar, exactly as written."""
        if not self.is_text:
            raise self.error("expected text here; put quotes round it if it has [ ] { } or a colon")
        return self.node.value

    def items(self) -> list[Entry]:
        """A sequence."""
        if not self.is_list:
            raise self.error("expected a list here")
        return [Entry(self.source, node) for node in self.node.value]

    def fields(self, allowed: Collection[str] | None = None) -> dict[str, Entry]:
        """A mapping with distinct keys, from among `allowed` if that is given."""
        if not isinstance(self.node, yaml.MappingNode):
            raise self.error("expected `key: value` pairs here")
        found = {}
        for key_node, value_node in self.node.value:
            key = Entry(self.source, key_node)
            name = key.text()
            if name in found:
                raise key.error(f"the key {name!r} stands twice")
            if allowed is not None and name not in allowed:
                raise key.error(f"unknown key {name!r}: expected one of {', '.join(allowed)}")
            found[name] = Entry(self.source, value_node)
        return found


def listed(entry: Entry | None) -> list[Entry]:
    """A list that may be missing, and of which one item may stand alone."""
    if entry is None:
        return []
    return entry.items() if entry.is_list else [entry]


def pairs(entry: Entry | None) -> list[tuple[str, Entry]]:
    """A mapping that may be missing."""
    return list(entry.fields().items()) if entry else []


def names_in(entry: Entry | None) -> list[str]:
    """A list, or text to split at its spaces."""
    return [name for item in listed(entry) for name in item.text().split()]


def check_name(entry: Entry, name: str, kind: str, known: Collection[str], key: str) -> None:
    """Refuse a name that the file has not declared under `key`."""
    if name not in known:
        from difflib import get_close_matches

        close = get_close_matches(name, known, 1)
        guess = f"write {close[0]!r}, or " if close else ""
        raise entry.error(f"unknown {kind} {name!r}: {guess}declare it under `{key}`")


def read_yaml(source: Source, encoding: str | None = None, *, quick: bool = False) -> Entry:
    """Read one YAML document as nodes. No object is ever constructed from it.

    With `quick`, libyaml is tried first. It is ten times as fast, and a little more lenient.
    """
    name = name_of(source)
    text = "\n".join(line for _, line in read_lines(source, encoding))
    # Text copied from a web page has no-break spaces, which YAML would take for letters.
    text = _QUOTED_OR_NO_BREAK.sub(lambda match: match[1] or " ", text)
    try:
        node = (quick and _with_libyaml(text)) or _with_python(text)
    except yaml.MarkedYAMLError as error:
        mark = error.problem_mark or error.context_mark
        line = mark.line + 1 if mark else None
        cause = _plain_cause(text[mark.index :] if mark else "") or error.problem
        raise InputError(name, line, f"not valid YAML: {cause}") from None
    except yaml.reader.ReaderError as error:
        line = text.count("\n", 0, error.position) + 1
        raise InputError(name, line, f"not valid YAML: {error.reason}") from None
    except RecursionError:
        raise InputError(name, None, "the YAML is nested too deeply") from None
    if node is None:
        raise InputError(name, None, "the file is empty")
    return Entry(name, node)


def _with_python(text: str) -> yaml.Node | None:
    loader = yaml.SafeLoader(text)
    try:
        return loader.get_single_node()
    except (OverflowError, ValueError):
        # PyYAML converts the digits of an escape or a version without checking their size.
        problem, mark = "a number is out of range", loader.get_mark()
        raise yaml.MarkedYAMLError(problem=problem, problem_mark=mark) from None


def _with_libyaml(text: str) -> yaml.Node | None:
    """None leaves the text to the Python loader, whose messages are better."""
    # libyaml's loader recurses on the C stack unchecked, and each level takes one of these marks.
    if not yaml.__with_libyaml__ or sum(map(text.count, "[{-:?")) > _MOST_LEVELS:
        return None
    try:
        return yaml.compose(text, yaml.CSafeLoader)
    except yaml.YAMLError:
        return None


def _plain_cause(rest: str) -> str | None:
    """The mend for a common slip, given the text from the fault on."""
    if rest.startswith("\t"):
        return "use spaces in place of the tab"
    return "remove the Markdown code fence" if rest.startswith("```") else None
