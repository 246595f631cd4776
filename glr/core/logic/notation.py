"""Reading and printing formulas: NLTK's logic and DRSs, with the `a.b` and `{a;b}` of OVIS."""

from __future__ import annotations

import re

from glr.core.logic.formulas import (
    APPLY,
    APPLY_MORE,
    BINDERS,
    BOX,
    LAMBDA,
    LIST,
    MERGE,
    NOT,
    PATH,
    SET,
    Formula,
    FormulaError,
)

MOST_TOKENS, MOST_NESTING = 2000, 100

_NAME = re.compile(r""""[^"]*"|[0-9]+\.[0-9]+|[^\s\\λ.(),!&^|>=<+;{}\[\]"-]+""")
_TOKEN = re.compile(rf"{_NAME.pattern}|<[-=]>|[-=]>|[=!]=|\S")
_SPELLINGS = {
    **{"λ": LAMBDA, "!": NOT, "not": NOT, "some": "exists", "exist": "exists", "forall": "all"},
    **{"and": "&", "^": "&", "or": "|", "implies": "->", "=>": "->", "iff": "<->", "<=>": "<->"},
    "==": "=",
}
# NLTK's precedences. A smaller number binds more tightly.
_INFIX = {PATH: 3.5, "=": 4, "!=": 4, "&": 6, MERGE: 6, "|": 7, "->": 8, "<->": 9}
_APPLICATION, _QUANTIFIER, _LOOSEST = 3, 5, 10


def read_formula(text: str, as_nltk: bool = False) -> Formula:
    r"""Read one formula. `as_nltk` ends the body of `\x.f(x)(y)` before the `(y)`, as NLTK does.

    >>> read_formula(r"\x.likes(x, kim)")
    ('\\', 'x', (',', ('(', 'likes', 'x'), 'kim'))
    """
    reader = _Reader(text, as_nltk)
    formula = reader.formula(_LOOSEST)
    reader.expect("")
    return formula


class _Reader:
    def __init__(self, text: str, as_nltk: bool) -> None:
        self._text, self._tokens = text, [*_TOKEN.findall(text), "", ""]
        self._at, self._depth, self._as_nltk = 0, 0, as_nltk
        self._body = _APPLICATION if as_nltk else _INFIX[PATH]
        if len(self._tokens) > MOST_TOKENS:
            raise FormulaError(f"the formula has more than {MOST_TOKENS:,} parts")

    def _takes(self, token: str) -> bool:
        found = self._tokens[self._at] == token
        self._at += found
        return found

    def _fault(self, wanted: str) -> FormulaError:
        found = repr(token) if (token := self._tokens[self._at]) else "its end"
        return FormulaError(f"in the formula {self._text[:60]}, expected {wanted}, found {found}")

    def expect(self, token: str) -> None:
        if not self._takes(token):
            raise self._fault(f"`{token}`" if token else "nothing more")

    def formula(self, context: float) -> Formula:
        self._depth += 1
        if self._depth > MOST_NESTING:
            raise FormulaError(f"the formula is nested more than {MOST_NESTING} deep")
        left, depth = self._operand(), self._depth
        while True:
            token = self._tokens[self._at]
            operator = _SPELLINGS.get(token, token)
            if token == "(" and context > _APPLICATION:
                left = self._applied(left)
            elif _INFIX.get(operator, _LOOSEST) < context:
                self._at += 1
                right = self.formula(_INFIX[operator])
                left = (NOT, ("=", left, right)) if operator == "!=" else (operator, left, right)
            else:
                self._depth = depth - 1
                return left
            # Each operator puts what came before it one level deeper.
            self._depth += 1

    def _operand(self) -> Formula:
        token, following = self._tokens[self._at : self._at + 2]
        operator, is_name = _SPELLINGS.get(token, token), _NAME.fullmatch(token)
        opens = following in ("(", NOT, LAMBDA) or _NAME.fullmatch(following)
        if not (is_name or operator in (NOT, LAMBDA, "(", SET)):
            raise self._fault("a name or `(`")
        self._at += 1
        if operator == LAMBDA or (operator in BINDERS and _NAME.fullmatch(following)):
            return self._bound(operator)
        if operator == NOT and (opens or not is_name):
            return NOT, self.formula(self._body)
        if token == SET:
            return SET, *self._items(";", "}")
        if (token.upper() == "DRS" and self._takes("(")) or (token == "(" and following == LIST):
            return self._box()
        if token == "(":
            inner = self.formula(_LOOSEST)
            # NLTK once wrote f(a) as (f a), and its sample grammars still do.
            if self._as_nltk and _NAME.fullmatch(self._tokens[self._at]):
                inner = APPLY, inner, self.formula(_LOOSEST)
            self.expect(")")
            return inner
        return self._applied(token) if following == "(" else token

    def _names(self) -> list[str]:
        names = []
        while _NAME.fullmatch(self._tokens[self._at]):
            names.append(self._tokens[self._at])
            self._at += 1
            self._takes(",")
        return names

    def _bound(self, binder: str) -> Formula:
        if not (variables := self._names()):
            raise self._fault("a variable")
        self.expect(".")
        self._depth += len(variables)
        body = self.formula(self._body if binder == LAMBDA else _QUANTIFIER)
        self._depth -= len(variables)
        for variable in reversed(variables):
            body = binder, variable, body
        return body

    def _box(self) -> Formula:
        self.expect(LIST)
        referents = self._names()
        self.expect("]")
        self._takes(",")
        self.expect(LIST)
        conditions = self._items(",", "]")
        self.expect(")")
        return BOX, (LIST, *referents), (LIST, *conditions)

    def _items(self, separator: str, end: str) -> list[Formula]:
        items: list[Formula] = []
        while not self._takes(end):
            if items and not self._takes(separator):
                raise self._fault(f"`{separator}` or `{end}`")
            items.append(self.formula(_LOOSEST))
        return items

    def _applied(self, function: Formula) -> Formula:
        self.expect("(")
        arguments = self._items(",", ")")
        if not 0 < len(arguments) <= MOST_NESTING:
            raise FormulaError(f"in {self._text[:60]}, give from 1 to {MOST_NESTING} arguments")
        for place, argument in enumerate(arguments):
            function = APPLY_MORE if place else APPLY, function, argument
        return function


def formula_text(formula: Formula, as_nltk: bool = False) -> str:
    r"""Undo `read_formula`. `as_nltk` writes `f(a)(b)` as `f(a,b)`, as NLTK does.

    >>> print(formula_text(read_formula(r"\P.\Q.all x.(P(x) implies Q(x)(y))"), as_nltk=True))
    \P Q.all x.(P(x) -> Q(x,y))
    """

    def text(part: Formula) -> str:
        if isinstance(part, str):
            return part
        operator = part[0]
        if operator in (APPLY, APPLY_MORE):
            function, argument = closed(part[1]), text(part[2])
            joins = (as_nltk or operator == APPLY_MORE) and _is(part[1], APPLY, APPLY_MORE)
            return f"{function[:-1]},{argument})" if joins else f"{function}({argument})"
        if operator in BINDERS:
            variables, body = [part[1]], part[2]
            while _is(body, operator):
                variables, body = [*variables, body[1]], body[2]
            opening = operator + " " * (operator != LAMBDA) + " ".join(variables)
            return f"{opening}.{scope(body)}"
        if operator == NOT:
            return NOT + scope(part[1])
        if operator == PATH:
            return PATH.join(text(x) if _is(x, PATH) else closed(x) for x in part[1:])
        if operator == SET:
            return "{" + ";".join(map(text, part[1:])) + "}"
        if operator == BOX:
            return f"([{','.join(map(text, part[1][1:]))}],[{', '.join(map(text, part[2][1:]))}])"
        # A quantifier's scope would take in an equation.
        shown = [(closed if operator == "=" else text)(x) for x in part[1:]]
        if operator in ("&", "|", MERGE) and _is(part[1], operator):
            shown[0] = shown[0][1:-1]
        if as_nltk and operator in ("&", "|") and _is(part[2], operator):
            shown[1] = shown[1][1:-1]
        return "(" + f" {operator} ".join(shown) + ")"

    def closed(part: Formula) -> str:
        return f"({text(part)})" if _is(part, *BINDERS, NOT, PATH) else text(part)

    def scope(part: Formula) -> str:
        return f"({text(part)})" if _is(part, PATH) else text(part)

    try:
        return text(formula)
    except RecursionError:
        raise FormulaError("the formula is nested too deeply to print") from None


def _is(formula: Formula, *operators: str) -> bool:
    return not isinstance(formula, str) and formula[0] in operators
