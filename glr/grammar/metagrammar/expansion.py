"""From one rule of a metagrammar to the rules that it stands for (Watson's object grammar)."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import product
from math import prod
from typing import NamedTuple
from unicodedata import normalize

from glr._util.yaml_files import Entry
from glr.core.templates import MOST_DAUGHTERS
from glr.grammar.metagrammar.declarations import NAME, Category, Declarations, Setting
from glr.grammar.unification.structures import Structure, Terminal, Value, Variable

MOST_EXPANSIONS = 1024

_CHOICE = rf"""'[^']+'|"[^"]+"|{NAME}(?:\[[^\[\]]*\])?"""
_CHOICES = rf"(\^?)((?:{_CHOICE})(?:\|(?:{_CHOICE}))*)"
_PLACE = re.compile(rf"(?:{_CHOICES}|\(\s*{_CHOICES}\s*\))(?:\s+|$)")


class Place(NamedTuple):
    """One daughter as written."""

    choices: Sequence[Category | Terminal]
    is_optional: bool


class Schema(NamedTuple):
    """A rule as written."""

    mother: Category
    places: Sequence[Place]
    head: int | None


class Expansion(NamedTuple):
    """One of a schema's rules."""

    mother: Structure
    daughters: tuple[Structure | Terminal, ...]
    places: tuple[int, ...]
    """Where each daughter stands in the schema."""


def read_schema(entry: Entry, declarations: Declarations) -> Schema:
    """Such as `S -> NP[num=?n] (Adv|PP) ^VP[num=?n] '.'`."""
    left, arrow, text = map(str.strip, entry.text().partition("->"))
    if not arrow:
        raise entry.error("write a rule as a mother, an arrow and its daughters: S -> NP ^VP")
    mother = declarations.category(entry, left)
    places: list[Place] = []
    heads = []
    position = 0
    while position < len(text):
        if not (match := _PLACE.match(text, position)):
            raise entry.error(_why_unreadable(text[position:]))
        if match[3]:
            raise entry.error("the head daughter cannot be optional")
        if match[1]:
            heads.append(len(places))
        choices = re.findall(_CHOICE, match[2] or match[4])
        places.append(Place([_choice(entry, x, declarations) for x in choices], not match[2]))
        position = match.end()
    if len(places) > MOST_DAUGHTERS:
        raise entry.error(f"a rule can have {MOST_DAUGHTERS:,} daughters")
    if len(heads) > 1:
        raise entry.error("put ^ before one daughter only")
    return Schema(mother, places, heads[0] if heads else 0 if len(places) == 1 else None)


def _choice(entry: Entry, text: str, declarations: Declarations) -> Category | Terminal:
    if text[0] in "'\"":
        return Terminal(normalize("NFC", text[1:-1]))
    return declarations.category(entry, text)


def _why_unreadable(rest: str) -> str:
    if rest.startswith("|"):
        return "give each rule its own entry, or write A|B without spaces for one daughter"
    return f"cannot read {rest[:30]!r}: write a daughter as NP, ^NP[num=sg], (NP), NP|PP or 'TAG'"


def expand(entry: Entry, schema: Schema, declarations: Declarations) -> Iterator[Expansion]:
    """Make every choice of daughters and values; then propagate, and fill in the defaults."""
    mothers = _instances(entry, schema.mother)
    options: list[list[Category | Terminal | None]] = [
        [instance for choice in place.choices for instance in _instances_of(entry, choice)]
        for place in schema.places
    ]
    for place, found in zip(schema.places, options, strict=True):
        found += [None] * place.is_optional
    _check_size(entry, len(mothers) * prod(map(len, options)))
    for mother, chosen in product(mothers, product(*options)):
        daughters = {place: daughter for place, daughter in enumerate(chosen) if daughter}
        if schema.head is not None and isinstance(head := chosen[schema.head], Category):
            mother, daughters[schema.head] = _propagate(mother, head, declarations)
        filled = [
            x if isinstance(x, Terminal) else _structure(x, declarations)
            for x in daughters.values()
        ]
        yield Expansion(_structure(mother, declarations), tuple(filled), tuple(daughters))


def structures(entry: Entry, declarations: Declarations) -> list[Structure]:
    """What a category stands for outside any rule."""
    category = declarations.category(entry, entry.text())
    return [_structure(instance, declarations) for instance in _instances(entry, category)]


def _instances_of(entry: Entry, choice: Category | Terminal) -> Sequence[Category | Terminal]:
    return [choice] if isinstance(choice, Terminal) else _instances(entry, choice)


def _instances(entry: Entry, category: Category) -> list[Category]:
    """The category with one atom in place of each choice of them."""
    options: list[Sequence[Setting]] = [
        [setting] if isinstance(setting, Variable) or not setting else [(x,) for x in setting]
        for setting in category.settings.values()
    ]
    _check_size(entry, prod(map(len, options)))
    return [
        Category(category.name, dict(zip(category.settings, chosen, strict=True)))
        for chosen in product(*options)
    ]


def _check_size(entry: Entry, size: int) -> None:
    if size > MOST_EXPANSIONS:
        cause = f"this stands for more than {MOST_EXPANSIONS:,} rules"
        raise entry.error(f"{cause}: move some of its choices to a category of their own")


def _propagate(
    mother: Category, head: Category, declarations: Declarations
) -> tuple[Category, Category]:
    """GPSG's head feature convention, for the features that the rule does not set on the mother."""
    above, below = dict(mother.settings), dict(head.settings)
    both = declarations.carried_by(mother.name).keys() & declarations.carried_by(head.name)
    for feature in declarations.propagated:
        if feature in both and feature not in above:
            above[feature] = below[feature] = below.get(feature) or Variable(feature)
    return Category(mother.name, above), Category(head.name, below)


def _structure(category: Category, declarations: Declarations) -> Structure:
    defaults = declarations.carried_by(category.name)
    settings: Mapping[str, Setting] = {
        **{feature: (atom,) for feature, atom in defaults.items() if atom},
        **category.settings,
    }
    features: dict[str, Value] = {
        feature: setting if isinstance(setting, Variable) else setting[0]
        for feature, setting in settings.items()
        if setting
    }
    return Structure(category.name, features)
