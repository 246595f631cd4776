"""What the rules of RMRS work with: a dependency tree's words, and signs that compose."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cache
from itertools import accumulate
from typing import Any, NamedTuple

from glr.analysis.meanings.rmrs import Argument, Predication, Rmrs, Variable
from glr.core.relation import Relation
from glr.core.sentence import Sentence
from glr.text.conventions import read_table

Span = tuple[int, int]
Weigh = Callable[[Sequence[int]], float]
"""From some words' numbers to the probability that they all have their relations."""

FUNCTIONAL = frozenset(["aux", "case", "cc", "cop", "det", "expl", "fixed", "mark", "punct"])
_OPENING, _CLOSING = "\"'“‘([", "\"'”’)].,;:!?"


@cache
def lexicon() -> dict[str, Any]:
    """`grammars/english-rmrs.toml`: sets of words, and each pronoun's or quantifier's parts."""
    table = read_table("english-rmrs.toml")
    return {name: set(words.split()) for name, words in table["lists"].items()} | {
        name: {word: x.split() for words, x in table[name].items() for word in words.split()}
        for name in ("pronouns", "quantified")
    }


@dataclass(eq=False)
class Word:
    """A node of the dependency tree."""

    number: int
    form: str
    lemma: str
    tag: str
    span: Span
    relation: str
    head: Word | None = None
    dependents: list[Word] = field(default_factory=list)
    extent: Span = (0, 0)
    """Of it and all below it, but for punctuation."""

    @property
    def type(self) -> str:
        """Its relation, without any subtype."""
        return self.relation.partition(":")[0]

    def below(self, *relations: str) -> list[Word]:
        """Its dependents with these relations or types."""
        return [x for x in self.dependents if x.relation in relations or x.type in relations]

    def first(self, *relations: str) -> Word | None:
        """The first of those."""
        return next(iter(self.below(*relations)), None)

    def is_in(self, name: str) -> bool:
        """Whether its lemma is in a list of the lexicon."""
        return self.lemma in lexicon()[name]

    def predicate(self, part_of_speech: str) -> str:
        """As in `_bark_v`, or `_because+of_p` for a fixed expression."""
        lemma = "+".join([self.lemma, *(x.form.lower() for x in self.below("fixed"))])
        stem = re.sub(r"[^\w+.'%&$-]|_", "+", lemma)
        return f"_{stem}_{part_of_speech}"

    @property
    def whole(self) -> Span:
        """Its span, with the rest of any fixed expression."""
        return joined(self.span, *(x.span for x in self.below("fixed")))


def joined(*spans: Span) -> Span:
    """The least span that holds them all."""
    return min(start for start, _ in spans), max(end for _, end in spans)


def words_upward(sentence: Sentence, tree: Sequence[Relation]) -> tuple[str, list[Word]]:
    """The sentence's text, and its words with each head after its dependents."""
    spans, text = sentence.text_offsets or sentence.offsets, sentence.text
    if not spans:
        starts = accumulate((len(token) + 1 for token in sentence.tokens), initial=0)
        spans = [(x, x + len(token)) for x, token in zip(starts, sentence.tokens, strict=False)]
        text = " ".join(sentence.tokens)
    # A sentence's own text may begin with spaces.
    shift = spans[0][0] - (len(text) - len(text.lstrip()) if text else 0)
    lemmas = sentence.lemmas or sentence.tokens
    words = [
        Word(i, form, (lemma or form).lower(), tag or "", (start - shift, end - shift), arc.type)
        for i, (form, lemma, tag, (start, end), arc) in enumerate(
            zip(sentence.tokens, lemmas, sentence.tags, spans, tree, strict=True), 1
        )
    ]
    for word, arc in zip(words, tree, strict=True):
        head = arc.head
        # Function words make no sign that could take a modifier, so their head takes it.
        while word.type != "fixed" and head and words[head - 1].type in FUNCTIONAL:
            head = tree[head - 1].head
        if head:
            word.head = words[head - 1]
            word.head.dependents.append(word)
    order = [word for word in words if not word.head]
    for word in order:
        order += word.dependents
    for word in reversed(order):
        word.extent = joined(word.span, *(x.extent for x in word.dependents if x.type != "punct"))
    return text or "", order[::-1]


class Slot(NamedTuple):
    """An argument that waits for its value, and the words whose relations it rests on so far."""

    predication: Predication
    role: str
    via: tuple[int, ...] = ()


@dataclass
class Sign:
    """What a phrase shows to its head."""

    key: Predication
    """Its variable is the phrase's, and modifiers join its label."""
    span: Span
    top: Predication | None = None
    """The outermost operator, such as a modal, if there is one."""
    slots: list[Slot] = field(default_factory=list)
    """Those that want its subject."""
    preposition: Word | None = None

    @property
    def variable(self) -> Variable:
        return self.key.variable

    @property
    def outermost(self) -> Predication:
        return self.top or self.key

    @property
    def is_nominal(self) -> bool:
        return self.variable.sort == "x" and not self.top


class Algebra:
    """Makes one sentence's predications, arguments and constraints."""

    def __init__(self, text: str, weigh: Weigh) -> None:
        self.text, self._weigh = text, cache(weigh)
        self._count = 0
        self._predications: list[Predication] = []
        self._qeqs: list[tuple[Variable, Predication]] = []
        self._conjoined: dict[Predication, Predication] = {}

    def variable(self, sort: str, **properties: str) -> Variable:
        """A new one."""
        self._count += 1
        return Variable(sort, self._count, properties)

    def add(
        self, name: str, span: Span, variable: Variable | None = None, constant: str | None = None
    ) -> Predication:
        """A new predication; by default of a new event."""
        label = self.variable("h")
        own = Predication(name, span, label, variable or self.variable("e"), label, [], constant)
        self._predications.append(own)
        return own

    def give(self, own: Predication, role: str, value: Variable, *via: int) -> None:
        """An argument that rests on these words' relations. A role that is taken stays so."""
        if all(x.role != role for x in own.arguments):
            own.arguments.append(Argument(role, value, self._weigh(tuple(sorted(set(via))))))

    def scope(self, own: Predication, role: str, over: Predication, *via: int) -> None:
        """An argument that is a handle."""
        if all(x.role != role for x in own.arguments):
            self.give(own, role, handle := self.variable("h"), *via)
            self._qeqs.append((handle, over))

    def take(self, own: Predication, role: str, sign: Sign, *via: int) -> None:
        """An argument that is a noun phrase's variable, or a handle for a clause."""
        if sign.is_nominal:
            self.give(own, role, sign.variable, *via)
        else:
            self.scope(own, role, sign.outermost, *via)

    def fill(self, slots: Iterable[Slot], sign: Sign, *via: int) -> None:
        """Give a subject to all that wait for it."""
        for own, role, more in slots:
            self.take(own, role, sign, *via, *more)

    def conjoin(self, own: Predication, other: Predication) -> None:
        """Put one's group in the other's."""
        if (group := self._group(own)) is not (into := self._group(other)):
            self._conjoined[group] = into

    def _group(self, own: Predication) -> Predication:
        while own in self._conjoined:
            own = self._conjoined[own]
        return own

    def modify(self, own: Predication, head: Predication, *via: int) -> None:
        """Make a predication an intersective modifier."""
        self.give(own, "ARG1", head.variable, *via)
        self.conjoin(own, head)

    def over(self, sign: Sign, own: Predication, *via: int) -> None:
        """Make a predication a sign's outermost operator."""
        self.scope(own, "ARG1", sign.outermost, *via)
        sign.top = own

    def bind(self, name: str, span: Span, restriction: Predication, *via: int) -> None:
        """Add the quantifier of a predication's variable."""
        quantifier = self.add(name, span, restriction.variable)
        self.scope(quantifier, "RSTR", restriction, *via)
        self.give(quantifier, "BODY", self.variable("h"))

    def punctuated(self, span: Span) -> Span:
        """A phrase's span, with the marks that touch it."""
        start, end = span
        while start and self.text[start - 1 : start] in tuple(_OPENING):
            start -= 1
        while (
            self.text[end : end + 1] in tuple(_CLOSING)
            and not self.text[end + 1 : end + 2].isalnum()
        ):
            end += 1
        return start, end

    def finished(self, sign: Sign) -> Rmrs:
        """The whole structure, with this sign at its top."""
        for own in self._predications:
            own.label = self._group(own).anchor
        ordered = sorted(self._predications, key=lambda own: (own.span[0], -own.span[1]))
        qeqs = [(handle, own.label) for handle, own in self._qeqs]
        return Rmrs(self.text, sign.outermost.label, sign.variable, ordered, qeqs)
