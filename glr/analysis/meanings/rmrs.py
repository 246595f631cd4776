"""Robust minimal recursion semantics (Copestake 2007): the structure, and how it is written."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from html import escape
from typing import Any, NamedTuple

_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_SIGNS = {"plus": "+", "minus": "-"}
_PRONOUN_TYPES = {"std_pron": "std", "zero_pron": "zero"}


@dataclass(eq=False)
class Variable:
    """Its sort is `x` for an individual, `e` for an event, or `h` for a handle or a label."""

    sort: str
    number: int
    properties: dict[str, str] = field(default_factory=dict)
    """As the DTD names them."""

    def __str__(self) -> str:
        return f"{self.sort}{self.number}"


class Argument(NamedTuple):
    """`weight` is the probability of all the relations that it rests on."""

    role: str
    value: Variable
    weight: float = 1.0


@dataclass(eq=False)
class Predication:
    """A word's is named as in `_bark_v`, and the grammar's own as in `proper_q`."""

    predicate: str
    span: tuple[int, int]
    """In characters from the start of the sentence."""
    anchor: Variable
    """Its own label, by which arguments are given to it."""
    variable: Variable
    label: Variable
    """The label of the group that it is conjoined in."""
    arguments: list[Argument] = field(default_factory=list)
    constant: str | None = None


@dataclass(eq=False)
class Rmrs:
    """The meaning of one sentence, with scope left open. It prints as SimpleMRS."""

    text: str
    top: Variable
    """The label of the outermost predication."""
    index: Variable
    predications: list[Predication]
    qeqs: list[tuple[Variable, Variable]]
    """Each is a handle, and the label that it is but for any quantifiers between them."""

    def __str__(self) -> str:
        described = set[Variable]()

        def shown(variable: Variable) -> str:
            if variable in described or not variable.properties:
                return str(variable)
            described.add(variable)
            pairs = (_simple_property(*pair) for pair in variable.properties.items())
            return f"{variable} [ {variable.sort} {' '.join(pairs)} ]"

        def relation(own: Predication) -> str:
            parts = ["[ {}<{}:{}>".format(own.predicate, *own.span), f"LBL: {own.label}"]
            if own.constant is not None:
                text = re.sub(r'["\\]', r"\\\g<0>", " ".join(own.constant.split()))
                parts.append(f'CARG: "{text}"')
            parts.append(f"ARG0: {shown(own.variable)}")
            return " ".join([*parts, *(f"{x.role}: {shown(x.value)}" for x in own.arguments), "]"])

        start = f"[ TOP: h0 INDEX: {shown(self.index)}"
        qeqs = " ".join(f"{high} qeq {low}" for high, low in [("h0", self.top), *self.qeqs])
        return f"{start} RELS: < {' '.join(map(relation, self.predications))} > HCONS: < {qeqs} > ]"

    def to_xml(self) -> str:
        """An `rmrs` element of the DTD. It has no place for weights, so they are comments."""
        return "\n".join(self._elements())

    def _elements(self) -> Iterator[str]:
        yield f'<rmrs cfrom="0" cto="{len(self.text)}" surface="{_xml(self.text)}">'
        yield _label(self.top)
        for own in self.predications:
            name = f"<gpred>{own.predicate}_rel</gpred>"
            if own.predicate.startswith("_"):
                parts = zip(("lemma", "pos", "sense"), own.predicate[1:].split("_"), strict=False)
                name = "<realpred" + "".join(f' {key}="{_xml(x)}"' for key, x in parts) + "/>"
            start = '<ep cfrom="{}" cto="{}">'.format(*own.span)
            yield f"{start}{name}{_label(own.anchor)}{_variable(own.variable)}</ep>"
        for own in self.predications:
            for role, value, weight in own.arguments:
                note = f"<!-- {weight:.4g} -->"
                yield f"{_role(role, own)}{_variable(value)}</rarg>{note}"
            if own.constant is not None:
                constant = _xml(own.constant.lower())
                yield f"{_role('CARG', own)}<constant>{constant}</constant></rarg>"
        for own in self.predications:
            if own.label is not own.anchor:
                pair = _variable(own.anchor), _variable(own.label)
                yield "<ing><ing-a>{}</ing-a><ing-b>{}</ing-b></ing>".format(*pair)
        for high, low in self.qeqs:
            yield f'<hcons hreln="qeq"><hi>{_variable(high)}</hi><lo>{_label(low)}</lo></hcons>'
        yield "</rmrs>"

    def to_json(self) -> dict[str, Any]:
        """As `glr meanings --output json` has it."""
        variables = (x.variable for x in self.predications if x.variable.properties)
        return {
            "top": str(self.top),
            "index": str(self.index),
            "predications": [
                {
                    "predicate": own.predicate,
                    "start": own.span[0],
                    "end": own.span[1],
                    "label": str(own.label),
                    "variable": str(own.variable),
                    **({} if own.constant is None else {"constant": own.constant}),
                    "arguments": [
                        {"role": role, "value": str(value), "weight": round(weight, 6)}
                        for role, value, weight in own.arguments
                    ],
                }
                for own in self.predications
            ],
            "qeq": [[str(high), str(low)] for high, low in self.qeqs],
            "variables": {str(variable): variable.properties for variable in variables},
        }


def _simple_property(name: str, value: str) -> str:
    if name == "prontype":
        return f"PT: {_PRONOUN_TYPES.get(value, value)}"
    return f"{name.upper()}: {_SIGNS.get(value, value)}"


def _xml(text: str) -> str:
    return escape(_NOT_IN_XML.sub("\N{REPLACEMENT CHARACTER}", re.sub(r"\s", " ", text)))


def _label(label: Variable) -> str:
    return f'<label vid="{label.number}"/>'


def _role(role: str, own: Predication) -> str:
    return f"<rarg><rargname>{role}</rargname>{_label(own.anchor)}"


def _variable(variable: Variable) -> str:
    properties = "".join(f' {name}="{value}"' for name, value in variable.properties.items())
    return f'<var sort="{variable.sort}" vid="{variable.number}"{properties}/>'
