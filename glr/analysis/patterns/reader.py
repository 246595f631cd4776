"""Reading patterns in Tregex (Levy and Andrew 2006) and in Semgrex (Chambers et al. 2007)."""

from __future__ import annotations

import re
from collections import Counter
from functools import lru_cache
from typing import NoReturn

from glr.analysis.patterns.expressions import compiled
from glr.analysis.patterns.syntax import Condition, Group, Link, Node, Pattern, Test, nodes_in
from glr.errors import GlrError

ATTRIBUTES = "word", "lemma", "tag", "upos", "xpos", "feats"

_ALIASES = {"text": "word", "form": "word", "value": "word", "pos": "tag", "cpos": "upos"}
_TREGEX = re.compile(
    r"[<>]\+(?=\()|<<[,:`-]?|>>[,:`-]?|[<>]-?[0-9]{1,2}(?![0-9])|[<>](?:[,:`]|-(?![A-Z]+-))?"
    r"|\$(?:\+\+|--|\.\.|,,|[-+.,])?|\.\.?|,,?|=="
)
_SEMGREX = re.compile(r"[<>](?:\+\+?|--?)|<<?|>>?|\$(?:\+\+|--|[-+])|\.\.?|--?|==")
_SYNONYMS = {"$.": "$+", "$,": "$-", "$..": "$++", "$,,": "$--", "<1": "<,", ">1": ">,"}
_SYNONYMS |= {f"{x}{y}": f"{x}-" for x in ("<", ">", "<<", ">>") for y in ("`", "-1")}
_LABEL = re.compile(r'[^\s()\[\]<>|&!?=@/$.,:{}"#~][^\s()\[\]<>|&!?=/${}"]*(?:\$(?![-\w+.,(/]))?')
_VALUE = re.compile(r'[^\s;{}|/"][^;{}|]*(?<!\s)')
_TYPE = re.compile(r"\w[\w:-]*")
_NAME = re.compile(r"\w+")
_QUOTED = re.compile(r'"((?:[^"\\]|\\.)*)"|/((?:[^/\\]|\\.)*)/(i\b)?')
_STARTS_RELATIONS = re.compile(r"[\s(!\[]*\{")
_COMMA_BETWEEN = re.compile(r"\s*\w+,(?=\s*[a-z]+:)")
_CHOICE_OF_WORDS = re.compile(r"\s*\|\s*!?\s*\{")
_WORDS_IN_BRACKETS = re.compile(r"\[\s*!?\s*\{")
_MOST_NODES, _LONGEST = 40, 20_000
# Each named node that may be nearly anything multiplies the matches by the sentence's length.
_MOST_FREE = 2
_FAR = frozenset(["<<", ">>", "..", ",,", "--"])
_SHOWN = 60
# Stanford's tools have these forms too.
_LACKING = {
    r"~\w": "there is no ~ for a repeated label: write a pattern for each label",
    r"#\d+%": "there are no variables for parts of labels: write a pattern for each value",
    r"\d+,\d+[<>]{2}": "there are no limits of depth: write [> B | > ({} > B)]",
    r"(?<=<)\.\.\.": "there is no <... for all the daughters: write <1 B <2 C !<3 __",
    r"(?<=[.,]\+)\(": "there is no .+ or ,+ for a chain of neighbours: try .. or ,,",
    r"(?<=[^<]<)>": "there is no <> for either direction: write [> B | < B]",
    r"(?<=<=)\s*[A-Z/]|(?<=<= )[A-Z/]": "there is no <= here: write [== B | < B]",
    r"(?<=<<)<|(?<=>>)>": "there is no <<< or >>> for a leaf: try <<, or <<-",
}


@lru_cache(64)
def read_pattern(text: str) -> Pattern:
    """A pattern that starts with `{` is of relations. A fault is shown with a caret."""
    return _Reader(text).pattern()


class _Reader:
    def __init__(self, text: str) -> None:
        self._text, self._at = text, 0
        self._is_semgrex = bool(_STARTS_RELATIONS.match(text))
        self._operator = _SEMGREX if self._is_semgrex else _TREGEX
        self._names: Counter[str] = Counter()
        self._nodes = self._free = self._depth = 0

    def pattern(self) -> Pattern:
        if len(self._text) > _LONGEST:
            self._fail(f"a pattern has up to {_LONGEST:,} characters", _LONGEST)
        root = self._linked()
        while self._takes(":"):
            start, other = self._at - 1, self._linked()
            self._note_far(other, start)
            _add(root, Link(":", other))
        if self._peek():
            self._fail("there is no ( for this )" if self._peek() == ")" else "expected a relation")
        shared = {name for name, uses in self._names.items() if uses > 1}
        for node in nodes_in(root):
            node.names = frozenset(x.name for x in nodes_in(node) if x.name and x.name in shared)
        return Pattern(root, self._is_semgrex)

    def _fail(self, cause: str, at: int | None = None) -> NoReturn:
        at = self._at if at is None else at
        cause = next(
            (x for form, x in _LACKING.items() if re.compile(form).match(self._text, at)), cause
        )
        start = max(at - _SHOWN, 0)
        shown = re.sub(r"\s", " ", self._text[start : at + _SHOWN])
        raise GlrError(f"bad pattern: {cause}\n  {shown}\n  {'^':>{at - start + 1}}")

    def _peek(self) -> str:
        while self._text[self._at : self._at + 1].isspace():
            self._at += 1
        return self._text[self._at : self._at + 1]

    def _takes(self, mark: str) -> bool:
        self._peek()
        found = self._text.startswith(mark, self._at)
        self._at += len(mark) * found
        return found

    def _match(self, expression: re.Pattern[str]) -> re.Match[str] | None:
        self._peek()
        if found := expression.match(self._text, self._at):
            self._at = found.end()
        return found

    def _close(self, mark: str, opened: int) -> None:
        if not self._takes(mark):
            is_cut = not self._peek()
            cause = f"this is not closed by {mark}" if is_cut else f"expected a relation or {mark}"
            self._fail(cause, opened if is_cut else None)

    def _deeper(self, by: int) -> None:
        self._depth += by
        if self._depth > _MOST_NODES:
            self._fail("the pattern is nested too deeply")

    def _linked(self) -> Node:
        node = self._node()
        if self._starts_condition():
            _add(node, self._alternatives())
        return node

    def _starts_condition(self) -> bool:
        return self._peek() in ("!", "?", "[") or bool(self._operator.match(self._text, self._at))

    def _alternatives(self) -> Condition:
        choices = []
        while True:
            parts = [self._condition()]
            while self._takes("&") or self._starts_condition():
                parts.append(self._condition())
            choices.append(Group("&", tuple(parts)) if parts[1:] else parts[0])
            if not self._takes("|"):
                return Group("|", tuple(choices)) if choices[1:] else choices[0]

    def _condition(self) -> Condition:
        mark, opened = self._peek(), self._at
        if mark not in ("!", "?", "["):
            return self._link()
        self._at += 1
        self._deeper(1)
        found = self._alternatives() if mark == "[" else Group(mark, (self._condition(),))
        if mark == "[":
            self._close("]", opened)
        self._deeper(-1)
        return found

    def _link(self) -> Link:
        start, test = self._at, None
        if not (found := self._match(self._operator)):
            self._fail(f"expected a relation, such as {'>obj' if self._is_semgrex else '< or $'}")
        operator = found[0] if self._is_semgrex else _SYNONYMS.get(found[0], found[0])
        if self._text.startswith("#", self._at):
            self._fail(
                "phrases have no heads here: search their relations, as in {} >obj {}", start
            )
        if self._is_semgrex and operator[0] in "<>":
            is_negated = bool(re.match(r'!\s*[\w/"]', self._peek() and self._text[self._at :]))
            self._at += is_negated
            if self._peek() not in ("{", "(", "[", "!", "=", ""):
                test = self._test("type", _TYPE)._replace(is_negated=is_negated)
            if re.match(r"=\w+\s*[{(]", self._peek() and self._text[self._at :]):
                self._fail("only a node can be named, as in >obj {}=name")
        elif operator in ("<+", ">+"):
            self._at += 1
            test = self._label()
            self._close(")", start + 2)
        target = self._node()
        if operator in _FAR:
            self._note_far(target, start)
        return _nth(operator, target) if operator[-1].isdigit() else Link(operator, target, test)

    def _note_far(self, node: Node, start: int) -> None:
        is_free = node.name and not any(x.strings and not x.is_negated for x in node.tests)
        self._free += bool(is_free and self._names[node.name or ""] == 1)
        if self._free > _MOST_FREE:
            self._fail("it would match in too many ways: leave some far nodes unnamed", start)

    def _node(self) -> Node:
        mark, opened = self._peek(), self._at
        if self._takes("("):
            self._deeper(1)
            node = self._linked()
            self._close(")", opened)
            self._deeper(-1)
            return node
        self._count()
        node = Node()
        if _WORDS_IN_BRACKETS.match(self._text, self._at):
            self._at += 1
            node = self._words()
            self._close("]", opened)
        elif re.match(r"!?\s*\{", self._text[self._at : self._at + 9]):
            node = self._words()
        elif mark != "=" and self._is_semgrex:
            self._fail("expected a word, such as {} or {lemma:go}")
        elif mark != "=" and not self._takes("__"):
            node.tests = (self._label(),)
        if self._peek() == "=" and not self._text.startswith("==", self._at):
            self._at += 1
            if not (name := self._match(_NAME)):
                self._fail("expected a name after =")
            if mark == "=" and name[0] not in self._names:
                self._fail(f"no node before this is called {name[0]}", name.start())
            node.name = name[0]
            self._names[node.name] += 1
        elif mark == "=":
            self._fail("expected a label")
        return node

    def _count(self) -> None:
        self._nodes += 1
        if self._nodes > _MOST_NODES:
            self._fail(f"a pattern has up to {_MOST_NODES} nodes")

    def _words(self) -> Node:
        """A word's attributes, or a choice of them: `{tag:NN} | {lemma:it}`."""
        choices = []
        while True:
            is_negated = self._takes("!")
            choices.append(Node(self._attributes(), is_negated))
            if not _CHOICE_OF_WORDS.match(self._text, self._at):
                break
            self._takes("|")
            self._count()
        if not choices[1:]:
            return choices[0]
        return Node(condition=Group("|", tuple(Link("==", x) for x in choices)))

    def _attributes(self) -> tuple[Test, ...]:
        self._peek()
        opened, tests = self._at, []
        self._at += 1
        while self._peek() not in ("}", ""):
            if self._takes("$"):
                tests.append(Test("root"))
            elif name := self._match(_NAME):
                attribute = _ALIASES.get(name[0].lower(), name[0].lower())
                if attribute not in ATTRIBUTES:
                    self._fail(f"a word has only {', '.join(ATTRIBUTES)}", name.start())
                is_negated = self._takes("!")
                if not self._takes(":"):
                    self._fail("expected a colon, as in {lemma:go}")
                if slip := _COMMA_BETWEEN.match(self._text, self._at):
                    self._fail("attributes are parted by a semicolon", slip.end() - 1)
                tests.append(self._test(attribute, _VALUE)._replace(is_negated=is_negated))
            else:
                self._fail("expected an attribute, as in {lemma:go}")
            if not self._takes(";"):
                break
        if not self._takes("}"):
            self._fail(
                *("expected ; or }", None) if self._peek() else ("this is not closed", opened)
            )
        return tuple(tests)

    def _label(self) -> Test:
        is_negated = self._takes("!")
        attribute = "category" if self._takes("@") else "label"
        return self._test(attribute, _LABEL)._replace(is_negated=is_negated)

    def _test(self, attribute: str, bare: re.Pattern[str]) -> Test:
        strings, expressions = set(), []
        while True:
            if (found := self._match(_QUOTED)) and found[1] is not None:
                strings.add(re.sub(r"\\(.)", r"\1", found[1]))
            elif found:
                text = "(?i)" * bool(found[3]) + found[2]
                try:
                    # Tregex looks for an expression anywhere in a label, and Semgrex does not.
                    expressions.append(compiled(text, is_whole=bare is not _LABEL))
                except ValueError as error:
                    self._fail(str(error), found.start())
            elif self._peek() in ('"', "/"):
                self._fail("this is not closed")
            elif found := self._match(bare):
                strings.add(found[0])
            else:
                self._fail('expected a label, a /regular expression/ or a "quoted string"')
            # A bar may also part two relations.
            before = self._at
            if not self._takes("|") or (bare is not _VALUE and self._starts_condition()):
                self._at = before
                return Test(attribute, frozenset(strings), tuple(expressions))


def _add(node: Node, more: Condition) -> None:
    node.condition = Group("&", (node.condition, more)) if node.condition else more


def _nth(operator: str, target: Node) -> Link:
    """`<2` and the like, in terms of sisters."""
    number = int(operator[1:])
    side = "$-" if number > 0 else "$+"
    place: Condition = Group("!", (Link(side, Node()),))
    for _ in range(abs(number) - 1):
        place = Link(side, Node(condition=place))
    if operator[0] == ">":
        return Link("==", Node(condition=Group("&", (place, Link(">", target)))))
    return Link("<", Node(condition=Group("&", (place, Link("==", target)))))
