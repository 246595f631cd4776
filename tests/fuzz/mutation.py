"""Small random changes to text, JSON and arrays."""

import gzip
import math
import re

import numpy as np

INTEGERS = [-(2**31), -3, -2, -1, 0, 1, 2, 3, 7, 64, 255, 2**16, 2**30, 2**31 - 1]
REALS = [math.nan, math.inf, -math.inf, 0.0, -1.0, 0.5, 5e-324, 1e-40, 3e38, 1e308, -1e308, -745.0]
STRANGERS = [
    None,
    True,
    "",
    "x",
    "\ud800",
    "a b)",
    [],
    [[]],
    [None],
    {},
    {"x": 1},
    1.5,
    2**63,
    9**400,
]

_TOKEN = re.compile(r"\w+|\s+|.", re.DOTALL)
_NUMBERS = ["0", "-1", "1e999", "1e308", "-1e308", "1e-320", "nan", "-inf", "9" * 19, "9" * 5000]
_NUMBERS += ["²", "٣", "1_0", "0x1", "1.", "+2", "007", "2147483648"]
_PIECES = [
    *"()[]{}<>|/\\_-=+*?^@#%&!:;,.'\"`$ \t\n\r\0\f\x1c\x85\xa0\u2028\ufeff\u0301İ😀",
    *("->", "...", "\n\n", "---\n", "&a ", "*a ", "<<: ", "!!set ", "? ", "null", "ROOT", "()"),
    *('"\\ud800"', '"\\U99999999"', '"\\0"', '""', "[]", "{}", "%YAML 9.9\n", "\\777"),
]
_DTYPES = ["?", "i1", "u1", "<i2", "<i4", ">i4", "<u4", "<i8", "<u8", "<f2", "<f4", "<f8"]


def mutated_text(chance, text):
    """A file's bytes, after a few changes to its tokens, its lines or its encoding."""
    for _ in range(chance.choice([1, 1, 1, 2, 2, 3, 6])):
        if chance.random() < 0.25:
            text = "".join(rearranged(chance, text.splitlines(True)))
        else:
            text = "".join(_with_another_token(chance, _TOKEN.findall(text) or [""]))
    if chance.random() < 0.93:
        return text.encode()
    content = text.encode(
        chance.choice(["utf-8", "utf-8-sig", "utf-16", "utf-32", "latin-1"]), "replace"
    )
    if chance.random() < 0.4:
        content = gzip.compress(content, mtime=0)
    return mutated_bytes(chance, content)


def _with_another_token(chance, tokens):
    place, roll = chance.randrange(len(tokens)), chance.random()
    if roll < 0.15:
        return rearranged(chance, tokens)
    if roll < 0.3:
        numbers = [i for i, token in enumerate(tokens) if token.isdigit()]
        tokens[chance.choice(numbers or [place])] = chance.choice([*_NUMBERS, *"123459"])
    elif roll < 0.6:
        # A word for a word gets past the syntax, to the checks behind it.
        alike = [token for token in tokens if token.isalnum() == tokens[place].isalnum()]
        tokens[place] = chance.choice(alike)
    elif roll < 0.97:
        tokens[place : place + chance.randrange(2)] = [chance.choice(_PIECES)]
    else:
        # Long runs find deep recursion, and patterns that backtrack.
        run = "".join(tokens[place : place + chance.randint(1, 3)])[:12]
        tokens.insert(
            place, chance.choice([run, chance.choice(_PIECES)]) * chance.choice([40, 1500])
        )
    return tokens


def mutated_bytes(chance, content):
    changed = bytearray(rearranged(chance, content) if chance.random() < 0.3 else content)
    for _ in range(chance.randrange(3) if changed else 0):
        changed[chance.randrange(len(changed))] = chance.choice([0, 255, chance.randrange(256)])
    return bytes(changed)


def rearranged(chance, items):
    """A sequence with a short stretch dropped, doubled or moved, or with its end cut off."""
    start = chance.randrange(len(items) + 1)
    end = start + chance.choice([1, 1, 1, 2, 5])
    before, stretch, after = items[:start], items[start:end], items[end:]
    return chance.choice(
        [
            before,
            before + after,
            before + stretch + stretch + after,
            stretch + before + after,
            before + after + stretch,
        ]
    )


def mutated_value(chance, value):
    """A copy with one change, somewhere inside it."""
    if chance.random() < 0.04:
        return chance.choice(STRANGERS)
    if isinstance(value, np.ndarray):
        return mutated_array(chance, value)
    if isinstance(value, dict) and value:
        key = chance.choices(list(value), [_weight(item) for item in value.values()])[0]
        if chance.random() < 0.04:
            return {name: item for name, item in value.items() if name != key}
        return {**value, key: mutated_value(chance, value[key])}
    if isinstance(value, list | tuple) and value:
        items, place, roll = list(value), chance.randrange(len(value)), chance.random()
        if roll < 0.12:
            return rearranged(chance, items)
        items[place] = chance.choice(items) if roll < 0.3 else mutated_value(chance, items[place])
        return items
    if isinstance(value, bool):
        return not value
    if isinstance(value, int):
        return chance.choice([value - 1, value + 1, value // 2, chance.choice(INTEGERS)])
    if isinstance(value, float):
        return chance.choice(REALS)
    if isinstance(value, str):
        return chance.choice(
            ["", value[1:], value + chance.choice(_PIECES), chance.choice(STRANGERS)]
        )
    return chance.choice(STRANGERS)


def _weight(value):
    return 1 + math.sqrt(len(repr(value))) if isinstance(value, dict | list) else 3


def mutated_array(chance, array):
    """A copy with other numbers, another shape or another type."""
    roll = chance.random()
    with np.errstate(all="ignore"):
        if roll < 0.06 and not array.dtype.names:
            return array.astype(chance.choice(_DTYPES))
        if roll < 0.12 or not array.size:
            rows = np.atleast_1d(array)
            return chance.choice(
                [rows.ravel(), rows[None], rows.T, rows[:0], rows[..., :0], rows[..., 1:]]
            )
        if roll < 0.2 and array.ndim:
            return array[rearranged(chance, list(range(len(array))))]
        changed = array.copy()
        column = changed[chance.choice(array.dtype.names)] if array.dtype.names else changed
        for _ in range(chance.choice([1, 1, 1, 2, 5])):
            place, other = chance.randrange(column.size), column.flat[chance.randrange(column.size)]
            odd = chance.choice(REALS if column.dtype.kind == "f" else INTEGERS)
            near = column.flat[place].item() + chance.choice([-1, 1])
            number = np.array(chance.choice([odd, odd, other, near])).astype(column.dtype)
            column.flat[slice(None) if roll > 0.93 else place] = number
    return changed
