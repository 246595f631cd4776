"""Texts that come as a field of JSON Lines or CSV, each with its id."""

from __future__ import annotations

import csv
import json
from collections import deque
from collections.abc import Iterable, Iterator, Mapping
from functools import partial
from itertools import chain, islice
from typing import Any, NamedTuple

from glr.errors import InputError, skip
from glr.io.limits import MOST_CHARACTERS

Lines = Iterable[tuple[int, str]]

_LINES_ABOVE_A_HEADER = 20


class Fields(NamedTuple):
    """The names of the text's field and of the id's. Without a name, any `id` is taken."""

    text: str = "text"
    id: str | None = None


class Record(NamedTuple):
    """One text, and the line that it starts on."""

    line: int
    id: Any
    text: str


def _fault(source: str, line: int, cause: str, skip_bad: bool) -> None:
    skip(skip_bad, source, line, cause, " the record")


def _lacking(name: str, names: Iterable[str], flag: str) -> str:
    found = ", ".join(islice(names, 12)) or "none"
    return f"there is no field {name!r}, only {found}" + (flag and f": name one with {flag}")


def json_records(lines: Lines, source: str, fields: Fields, skip_bad: bool) -> Iterator[Record]:
    """An object a line. A field's name may be a path, as in `body.text`."""
    for number, line in lines:
        try:
            yield from [_from_json(number, line, fields)] if line.strip() else ()
        except ValueError as error:
            _fault(source, number, str(error), skip_bad)


def _from_json(number: int, line: str, fields: Fields) -> Record:
    try:
        record = json.loads(line, strict=False)
    except (json.JSONDecodeError, RecursionError) as error:
        cause = getattr(error, "msg", "it is nested too deeply")
        raise ValueError(f"expected a whole JSON object on each line: {cause}") from None
    if not isinstance(record, dict):
        raise ValueError('expected an object on each line, such as {"text": "Owls hunt."}')

    def value(name: str, flag: str | None) -> Any:
        found: Any = record
        for key in [name] if name in record else name.split("."):
            keys = (
                {x.lower(): x for x in found} | {x: x for x in found}
                if isinstance(found, dict)
                else {}
            )
            if (own := keys.get(key, keys.get(key.lower()))) is None:
                if flag:
                    raise ValueError(_lacking(name, record, flag))
                return None
            found = found[own]
        return found

    text, name = (
        value(fields.text, "--text-field"),
        value(fields.id or "id", fields.id and "--id-field"),
    )
    if not isinstance(text, str | None):
        raise ValueError(f"the field {fields.text!r} must be text, not {json.dumps(text)[:40]}")
    # JSON can hold half a surrogate pair, which no file can.
    text = (text or "").encode(errors="replace").decode()
    return Record(number, name if isinstance(name, str | int | None) else json.dumps(name), text)


def csv_records(lines: Lines, source: str, fields: Fields, skip_bad: bool) -> Iterator[Record]:
    """The lines have their endings."""
    needed = {fields.text: "--text-field"} | ({fields.id: "--id-field"} if fields.id else {})
    for number, cells in csv_rows(lines, source, needed, skip_bad):
        name = cells.get(_plain(fields.id or "id")) or None
        yield Record(number, name, cells.get(_plain(fields.text), ""))


def csv_rows(
    lines: Lines, source: str, needed: Mapping[str, str], skip_bad: bool
) -> Iterator[tuple[int, dict[str, str]]]:
    """Each row's cells, by lower-case name. The header may follow a title, and sets the separator.

    `needed` has the columns that it must have, each with any flag that names another.
    """
    lines = iter(lines)
    top = list(islice(lines, _LINES_ABOVE_A_HEADER))
    if not any(line.strip() for _, line in top):
        return
    csv.field_size_limit(max(csv.field_size_limit(), MOST_CHARACTERS))
    place, separator, names = _header(top, source, *next(iter(needed.items())))
    for name, flag in needed.items():
        if _plain(name) not in names:
            raise InputError(source, top[place][0], _lacking(name, names, flag))
    # Elsewhere a space that starts a cell is text, and counts in its offsets.
    is_spaced, rest = f"{separator} " in top[place][1], chain(top[place + 1 :], lines)
    for number, row in _rows(rest, separator, is_spaced, source, skip_bad):
        row = [separator.join(row)] if len(names) == 1 else row
        cells = dict(reversed(list(zip(names, row, strict=False))))
        if any(row[len(names) :]):
            cause = f"the row has {len(row)} cells, but the header {len(names)}: quote its text"
            _fault(source, number, cause, skip_bad)
        # Files that were joined repeat their header.
        elif any(map(str.strip, row)) and list(map(_plain, row)) != names:
            yield number, cells


def _rows(
    lines: Lines, separator: str, is_spaced: bool, source: str, skip_bad: bool
) -> Iterator[tuple[int, list[str]]]:
    taken, again = list[tuple[int, str]](), deque[tuple[int, str]]()
    rest = iter(lines)

    def texts() -> Iterator[str]:
        while line := again.popleft() if again else next(rest, None):
            taken.append(line)
            yield line[1]

    reader = partial(csv.reader, delimiter=separator, strict=True, skipinitialspace=is_spaced)
    rows = reader(texts())
    while True:
        taken.clear()
        try:
            row = next(rows, None)
            if row and separator == "\t" and _are_rows([line for _, line in taken], len(row)):
                raise csv.Error
        except csv.Error as error:
            # A stray quote may have run on into good rows, so those are read again.
            again.extendleft(reversed(taken[1:]))
            rows = reader(texts())
            if separator != "\t":
                _fault(source, taken[0][0], f"bad CSV: {error}; check its quotes", skip_bad)
                continue
            # Most tables with tabs quote nothing: a quotation mark there is part of the text.
            row = taken[0][1].rstrip("\r\n").split(separator)
        if row is None:
            return
        yield taken[0][0], row


def _are_rows(lines: list[str], width: int) -> bool:
    """Whether a quoted cell is in truth several rows, of which two have a stray quote."""
    return min(width, len(lines)) > 1 and all(
        line.count("\t") == width - 1 for line in lines if line.strip()
    )


def _plain(name: str) -> str:
    return name.strip().lower()


def _header(
    top: list[tuple[int, str]], source: str, wanted: str, flag: str
) -> tuple[int, str, list[str]]:
    tries = [
        (place, separator, [_plain(x.strip().strip('"')) for x in line.split(separator)])
        for place, (_, line) in enumerate(top)
        for separator in sorted(",;\t|", key=line.count, reverse=True)
        if line.strip()
    ]
    for place, separator, names in tries:
        if _plain(wanted) in names:
            header = [top[place][1].strip("\r\n")]
            cells = next(csv.reader(header, delimiter=separator, skipinitialspace=True))
            return place, separator, list(map(_plain, cells))
    raise InputError(source, top[tries[0][0]][0], _lacking(wanted, tries[0][2], flag))
