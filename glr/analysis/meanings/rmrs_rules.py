"""From English Universal Dependencies to RMRS, in the conventions of the English Resource Grammar.

Each content word gets a sign once its dependents have theirs. A predication that no word spells,
such as a bare noun's quantifier, spans its whole phrase.
"""

from __future__ import annotations

import re
from collections.abc import Sequence

from glr.analysis.meanings.rmrs import Predication, Rmrs, Variable
from glr.analysis.meanings.rmrs_algebra import (
    FUNCTIONAL,
    Algebra,
    Sign,
    Slot,
    Span,
    Weigh,
    Word,
    joined,
    lexicon,
    words_upward,
)
from glr.core.relation import Relation
from glr.core.sentence import Sentence

_NOUN_TAGS = ("NN", "PRP", "WP", "WDT", "CD", "DT", "PDT", "$", "SYM", "ADD", "FW")
_OF_A_NOUN = "acl", "amod", "compound", "det", "flat", "nmod", "nummod", "goeswith"
_NOMINAL_TYPES = "nsubj", "obj", "iobj", "appos"
_SUBJECTS = "nsubj", "csubj"


def rmrs_of(sentence: Sentence, tree: Sequence[Relation], weigh: Weigh) -> Rmrs:
    """The RMRS of one dependency tree, whose words have their lemmas and Penn tags."""
    text, words = words_upward(sentence, tree)
    return _Rules(text, weigh).whole(words)


def _is_negation(word: Word) -> bool:
    return word.lemma in ("not", "n't") and word.type == "advmod"


def _is_subordinator(word: Word) -> bool:
    """UD makes the `when` of an adverbial clause an adverb."""
    return word.tag == "WRB" and bool(word.head and word.head.type == "advcl")


def _is_dummy(word: Word) -> bool:
    """Whether it is the `it` of the weather."""
    return word.lemma == "it" and bool(word.head and word.head.is_in("weather"))


def _antecedent(word: Word) -> Word | None:
    """If it is a relative pronoun, the noun that it stands for."""
    above: Word | None = word
    while above and word.tag in ("WDT", "WP", "WP$") and above.relation != "acl:relcl":
        above = above.head
    is_relative = above and above is not word and word.lemma not in ("what", "whatever")
    return above.head if above and is_relative else None


def _is_nominal(word: Word) -> bool:
    if word.tag == "CD" and word.type == "compound" and word.head and word.head.tag == "CD":
        return False
    if word.tag.startswith(_NOUN_TAGS):
        return word.type not in ("nummod", "amod", "advmod") or word.tag.startswith("NN")
    return bool(word.first("det", "nmod:poss")) or (
        word.type in _NOMINAL_TYPES and not word.tag.startswith("VB")
    )


class _Rules(Algebra):
    def whole(self, words: list[Word]) -> Rmrs:
        self._signs: dict[Word, Sign] = {}
        self._variables: dict[Word, Variable] = {}
        self._resumed = set[Word]()
        for word in words:
            is_part = word.relation in ("compound:prt", "flat", "goeswith") or _is_negation(word)
            is_part |= _is_dummy(word) or _is_subordinator(word)
            is_head = not word.head or not (
                word.type in FUNCTIONAL or (is_part and not word.dependents)
            )
            if is_head:
                self._signs[word] = self._sign(word)
        sign = self._signs[words[-1]]
        if sign.is_nominal:
            fragment = self.add("unknown", (0, len(self.text)))
            self._attach(Sign(fragment, sign.span), words[-1], sign, "ARG")
            sign = Sign(fragment, sign.span)
        is_question = self.text.rstrip("\"'”’) ").endswith("?")
        sign.variable.properties.setdefault("sf", "ques" if is_question else "prop")
        return self.finished(sign)

    def _sign(self, word: Word) -> Sign:
        subject, copula = word.first("nsubj:outer", "csubj:outer"), word.first("cop")
        if not (subject and copula and subject in self._signs):
            return self._nominal(word) if _is_nominal(word) else self._verbal(word)
        # In "The reason is that Ann left", the whole clause is the copula's complement.
        word.dependents = [x for x in word.dependents if x not in (subject, copula)]
        key, outer = self.add("_be_v_nv", copula.span), self._signs.pop(subject)
        _set_tense(copula, key.variable)
        self.take(key, "ARG1", outer, subject.number)
        self.take(key, "ARG2", self._sign(word), copula.number)
        return Sign(key, word.extent)

    def _individual(self, word: Word) -> Variable:
        if word not in self._variables:
            self._variables[word] = self.variable("x")
        return self._variables[word]

    def _taken(self, words: list[Word]) -> list[tuple[Word, Sign]]:
        """Those with a sign, which no one else will then use."""
        return [(word, self._signs.pop(word)) for word in words if word in self._signs]

    def _nominal(self, word: Word) -> Sign:
        is_clause = bool(word.first("cop", *_SUBJECTS))
        own = [
            x
            for x in word.dependents
            if x.type in _OF_A_NOUN or (x.type == "advmod" and not is_clause)
        ]
        span = joined(word.span, *(x.extent for x in own))
        if (noun := _antecedent(word)) and _is_nominal(noun):
            # It has no predication of its own, only its noun's variable.
            self._resumed.add(noun)
            label = self.variable("h")
            sign = Sign(Predication("", span, label, self._individual(noun), label), span)
            self._dropped(word)
            sign.preposition = word.first("case")
            return sign
        key, quantifier = self._noun(word, span)
        sign = Sign(key, span)
        quantifier = self._possessed(word, key) or quantifier
        for other, below in self._taken(own):
            self._modifier_of_noun(word, sign, other, below)
        determiner = next(reversed(word.below("det")), None)
        conjuncts = [
            x for x in word.below("conj") if x in self._signs and self._signs[x].is_nominal
        ]
        last = conjuncts[-1] if conjuncts else word
        is_shared = (
            conjuncts and last.tag in ("NN", "NNS") and not last.first("det", "nmod:poss", "case")
        )
        if determiner and not quantifier[2]:
            name = determiner.predicate("q_dem" if determiner.is_in("demonstratives") else "q")
            shown = re.sub(r"^_an_", "_a_", name), determiner.whole, (determiner.number,)
            quantifier, shared = (quantifier, shown) if is_shared else (shown, None)
        else:
            shared = None
        self.bind(quantifier[0], quantifier[1], key, *quantifier[2])
        for other, below in self._taken(word.below("appos")):
            if below.is_nominal:
                apposition = self.add("appos", self.punctuated(joined(span, other.extent)))
                self.modify(apposition, key, other.number)
                self.give(apposition, "ARG2", below.variable, other.number)
            else:
                self._attach(sign, other, below)
        sign = self._coordinated(sign, self._taken(conjuncts), shared)
        sign.preposition = next((x for x in word.below("case") if x.tag != "POS"), None)
        if is_clause:
            return self._predicative(word, sign)
        for other, below in self._taken(word.dependents):
            self._attach(sign, other, below)
        return sign

    def _dropped(self, word: Word) -> None:
        """Hand a word's unused dependents on to its head."""
        if word.head:
            word.head.dependents += [x for x in word.dependents if x in self._signs]

    def _noun(
        self, word: Word, span: Span
    ) -> tuple[Predication, tuple[str, Span, tuple[int, ...]]]:
        """A noun's predication; and unless a determiner gives one, its quantifier."""
        x, form, bare = self._individual(word), word.form.lower(), self.punctuated(span)
        if word.tag.startswith("PRP") and (parts := lexicon()["pronouns"].get(form)):
            x.properties |= dict(zip(("pers", "num", "gend"), parts, strict=False))
            x.properties["prontype"] = "refl" if "sel" in form else "std_pron"
            pronoun = self.add("pron", word.span, x)
            if form not in lexicon()["independent"]:
                return pronoun, ("pronoun_q", word.span, ())
            self.bind("pronoun_q", word.span, pronoun)
            key = self.add("generic_entity", word.span, self.variable("x"))
            self.modify(owning := self.add("poss", word.span), key)
            self.give(owning, "ARG2", x)
            return key, ("def_implicit_q", word.span, ())
        if parts := lexicon()["quantified"].get(form):
            return self.add(parts[1], word.span, x), (parts[0], word.span, ())
        if word.tag in ("DT", "PDT", "WDT"):
            is_part = any(y.lemma == "of" for of in word.below("nmod") for y in of.below("case"))
            name = word.predicate("q_dem" if word.is_in("demonstratives") else "q")
            key = self.add("part_of" if is_part else "generic_entity", word.span, x)
            return key, (name, word.span, ())
        if word.tag == "CD" and re.fullmatch(r"(1[0-9]|20)[0-9]{2}", form):
            return self.add("yofc", word.span, x, word.form), ("proper_q", bare, ())
        if word.tag == "CD":
            key = self.add("generic_entity", self.punctuated(word.span), x)
            self.modify(self.add("card", word.span, None, word.form), key)
            return key, ("udef_q", self.punctuated(word.span), ())
        x.properties |= {"pers": "3", "num": "pl" if word.tag.endswith("S") else "sg"}
        rest = [y for y in word.below("flat", "goeswith") if not y.dependents]
        if not word.tag.startswith("NNP") and not rest:
            return self.add(word.predicate("n"), word.span, x), ("udef_q", bare, ())
        *earlier, last = sorted([word, *rest], key=lambda y: y.number)
        key = self.add("named", last.span, x, last.form)
        for other in earlier:
            part = self.add("named", other.span, self.variable("x"), other.form)
            self.bind("proper_q", other.span, part)
            self._compound(key, Sign(part, other.span), *(y.number for y in rest))
        return key, ("proper_q", bare, ())

    def _compound(self, key: Predication, part: Sign, *via: int) -> None:
        compound = self.add("compound", self.punctuated(joined(part.span, key.span)))
        self.modify(compound, key, *via)
        self.give(compound, "ARG2", part.variable, *via)

    def _possessed(self, word: Word, key: Predication) -> tuple[str, Span, tuple[int, ...]] | None:
        for owner, sign in self._taken(word.below("nmod:poss")[:1]):
            mark = next((x for x in owner.below("case") if x.tag == "POS"), owner)
            self.modify(own := self.add("poss", mark.span), key, owner.number)
            self.take(own, "ARG2", sign, owner.number)
            return "def_explicit_q", mark.span, (owner.number,)
        return None

    def _modifier_of_noun(self, word: Word, sign: Sign, other: Word, below: Sign) -> None:
        is_of = below.preposition and below.preposition.lemma == "of" and other.type == "nmod"
        if is_of and (word.tag in ("NN", "NNS", "DT")) and not sign.key.arguments:
            self.give(sign.key, "ARG1", below.variable, other.number)
        elif other.type == "compound" and below.is_nominal:
            self._compound(sign.key, below, other.number)
        elif other.relation == "acl" and _lacks_object(other):
            self.give(below.key, "ARG2", sign.variable, other.number)
            self.conjoin(below.outermost, sign.key)
        elif other.type == "acl" and not below.is_nominal and not below.slots:
            self._relative(word, sign, other, below)
        else:
            self._attach(sign, other, below)

    def _relative(self, word: Word, sign: Sign, other: Word, below: Sign) -> None:
        if other.relation != "acl:relcl":
            self.scope(
                sign.key, "ARG2" if sign.key.arguments else "ARG1", below.outermost, other.number
            )
            return
        if word not in self._resumed:
            self.give(below.key, "ARG2", sign.variable, other.number)
        self.conjoin(below.outermost, sign.key)

    def _attach(self, sign: Sign, other: Word, below: Sign, role: str | None = None) -> None:
        """Any dependent that has no more particular use. With `role`, a noun phrase fills that."""
        via = other.number
        if below.is_nominal and role and not below.preposition:
            self.give(sign.key, role, below.variable, via)
        elif below.is_nominal:
            own = self._prepositional(other, below)
            self.modify(own, sign.key, via)
        elif below.slots:
            for own, slot_role, more in below.slots:
                self.give(own, slot_role, sign.variable, via, *more)
            self.conjoin(below.outermost, sign.key)
        else:
            self.modify(own := self.add("subord", self.punctuated(other.extent)), sign.key, via)
            self.scope(own, "ARG2", below.outermost, via)

    def _prepositional(self, word: Word, sign: Sign) -> Predication:
        """A preposition with its object; or for a bare noun phrase, a place or time left open."""
        if mark := sign.preposition:
            own = self.add(mark.predicate("p"), mark.whole)
        else:
            own = self.add("loc_nonsp", self.punctuated(sign.span))
        self.give(own, "ARG2", sign.variable, mark.number if mark else word.number)
        return own

    def _coordinated(
        self,
        first: Sign,
        rest: list[tuple[Word, Sign]],
        determiner: tuple[str, Span, tuple[int, ...]] | None = None,
    ) -> Sign:
        """Conjuncts nest to the right, with a silent conjunction where a comma stands."""
        if not rest:
            return first
        signs, right = [first, *(sign for _, sign in rest)], rest[-1][1]
        for place in reversed(range(len(rest))):
            word, left = rest[place][0], signs[place]
            mark, span = word.first("cc"), joined(left.span, right.span)
            variable = self.variable("x", pers="3", num="pl") if first.is_nominal else None
            name = (
                (mark.predicate("c"), mark.whole)
                if mark
                else ("implicit_conj", self.punctuated(right.span))
            )
            own = self.add(*name, variable)
            via = [word.number, *([rest[place - 1][0].number] if place else [])]
            for role, sign in ("ARG1", left), ("ARG2", right):
                if sign.top:
                    self.scope(own, role, sign.top, *via)
                else:
                    self.give(own, role, sign.variable, *via)
                    if not sign.is_nominal and not first.is_nominal:
                        self.conjoin(sign.key, own)
            if first.is_nominal:
                bare = "udef_q", self.punctuated(span), ()
                quantifier = determiner if determiner and not place else bare
                self.bind(quantifier[0], quantifier[1], own, *quantifier[2])
            shared = [x._replace(via=(*x.via, word.number)) for x in right.slots]
            right = Sign(own, span, None, left.slots + shared)
        return right

    def _predicative(self, word: Word, sign: Sign) -> Sign:
        """A noun phrase or a prepositional phrase as the predicate of a clause."""
        copula = word.first("cop")
        if sign.preposition:
            key = self._prepositional(word, sign)
        else:
            key = self.add("_be_v_id", copula.span if copula else self.punctuated(sign.span))
            self.give(key, "ARG2", sign.variable, *([copula.number] if copula else []))
        return self._clause(word, Sign(key, sign.span, None, [Slot(key, "ARG1")]))

    def _verbal(self, word: Word) -> Sign:
        """A verb, an adjective, an adverb or anything else that is predicated of something."""
        role = "ARG1"
        if word.tag.startswith(("VB", "MD")):
            particle = "".join(f"_{x.predicate('')[1:-1]}" for x in word.below("compound:prt")[:1])
            is_there = word.lemma == "be" and any(x.tag == "EX" for x in word.below("expl"))
            key = self.add(word.predicate("v") + ("_there" if is_there else particle), word.span)
            is_perfect = any(x.lemma == "have" for x in word.below("aux"))
            is_passive = word.tag == "VBN" and not is_perfect and word.type not in ("conj", "root")
            if word.first("aux:pass", "nsubj:pass", "csubj:pass") or is_passive:
                role = "ARG2"
            elif word.tag == "VBN" and word.type == "conj" and word.head:
                role = "ARG2" if word.head.first("aux:pass") and not is_perfect else role
        elif word.tag == "CD":
            key = self.add("card", word.span, None, word.form)
        elif word.is_in("places") or word.is_in("times"):
            key = self._deictic(word)
        else:
            is_degree = word.is_in("degree") and word.type == "advmod"
            kind = "p" if word.tag in ("IN", "RP", "TO") else "x_deg" if is_degree else "a"
            key = self.add(word.predicate(kind), word.whole)
            if word.tag in ("JJR", "JJS") and word.lemma != word.form.lower():
                self.modify(
                    self.add("more_comp" if word.tag == "JJR" else "superl", word.span), key
                )
        return self._clause(word, Sign(key, word.span, None, [Slot(key, role)]))

    def _deictic(self, word: Word) -> Predication:
        noun = self.add(
            "place_n" if word.is_in("places") else "time_n", word.span, self.variable("x")
        )
        self.bind("which_q" if word.tag == "WRB" else "def_implicit_q", word.span, noun)
        if word.tag != "WRB":
            self.modify(self.add(word.predicate("a"), word.span), noun)
        key = self.add("loc_nonsp", self.punctuated(word.span))
        self.give(key, "ARG2", noun.variable)
        if mark := word.first("case"):
            key.predicate, key.span = mark.predicate("p"), mark.whole
        return key

    def _clause(self, word: Word, sign: Sign) -> Sign:
        self._complements(word, sign)
        _set_tense(word, sign.variable)
        conjuncts = [
            x for x in word.below("conj") if x in self._signs and not self._signs[x].is_nominal
        ]
        outer = [x for x in word.below("advmod") if x.is_in("scopal")]
        outer += word.below("advcl", "parataxis")
        subject = word.first(*_SUBJECTS)
        inner = [x for x in word.dependents if x is not subject and x not in conjuncts + outer]
        for other, below in self._taken(inner):
            self._attach(sign, other, below)
        # Auxiliaries are shared with conjuncts that are bare verb phrases.
        bare = [x for x in conjuncts if self._signs[x].slots and not x.first("aux", "cop")]
        bare = bare if len(bare) == len(conjuncts) else []
        sign = self._coordinated(sign, self._taken(bare))
        self._operators(word, sign)
        controlled = self._subordinates(sign, outer)
        sign.slots += controlled
        rest = self._taken(conjuncts)
        if all(below.slots for _, below in rest):
            sign, rest = self._coordinated(sign, rest), []
        self._subject(word, sign, subject)
        sign = self._coordinated(sign, rest)
        sign.span = word.extent
        return self._nominalised(word, sign) if _is_gerund(word) else sign

    def _complements(self, word: Word, sign: Sign) -> None:
        key, is_passive = sign.key, sign.slots[0].role == "ARG2"
        roles = iter(["ARG2", "ARG3", "ARG4"][is_passive or bool(key.arguments) :])
        objects = self._taken(word.below("obj") + word.below("iobj"))
        open_ones = self._taken(word.below("xcomp")[:1])
        if is_passive and word.first("obj") and not open_ones:
            # In "Bo was given tea", the subject is the recipient.
            sign.slots, roles = [Slot(key, "ARG3")], iter(["ARG2", "ARG4"])
        if open_ones and not objects and word.is_in("raising") and open_ones[0][1].slots:
            sign.slots, roles = [], iter(["ARG1", "ARG2", "ARG3"])
        is_raised = open_ones and open_ones[0][1].slots and word.is_in("raising_to_object")
        for other, below in [] if is_raised and len(objects) == 1 else objects:
            self._argument(sign, other, below, next(roles, None))
            # "bought and sold shares"
            for verb in word.below("conj") if other.type == "obj" else ():
                if verb.number < other.number and verb in self._signs and verb.tag[:2] == "VB":
                    self.take(self._signs[verb].key, "ARG2", below, other.number, verb.number)
        for other in word.below("obl"):
            mark = self._signs[other].preposition if other in self._signs else None
            if mark and is_passive and mark.lemma == "by":
                self.give(key, "ARG1", self._signs.pop(other).variable, other.number, mark.number)
            elif (
                mark and mark.lemma == "to" and word.is_in("dative") and (role := next(roles, None))
            ):
                self.give(key, role, self._signs.pop(other).variable, other.number, mark.number)
            elif mark and objects and word.is_in("placing") and (role := next(roles, None)):
                place = self._prepositional(other, self._signs.pop(other))
                self.scope(key, role, place, other.number)
                self.fill(
                    [Slot(place, "ARG1", (other.number,))], objects[0][1], objects[0][0].number
                )
        for other, below in open_ones + self._taken(word.below("ccomp")):
            self._argument(sign, other, below, next(roles, None))
            slots = [x._replace(via=(*x.via, other.number)) for x in below.slots]
            if other.type == "xcomp" and objects and not word.is_in("subject_control"):
                self.fill(slots, objects[0][1], objects[0][0].number)
            elif other.type == "xcomp":
                sign.slots += slots

    def _argument(self, sign: Sign, other: Word, below: Sign, role: str | None) -> None:
        if role:
            self.take(sign.key, role, below, other.number)
        else:
            self._attach(sign, other, below)

    def _operators(self, word: Word, sign: Sign) -> None:
        negations = [x for x in word.dependents if _is_negation(x) and not x.dependents]
        auxiliaries = word.below("aux", "cop")

        def contracted(own: Word) -> Span:
            pairs = ((a, n) for a in auxiliaries for n in negations if a.span[1] == n.span[0])
            return next((joined(a.span, n.span) for a, n in pairs if own in (a, n)), own.span)

        modals = [x for x in auxiliaries if x.is_in("modals")]
        # "must not" forbids, where "cannot" only denies.
        is_wide = any(x.is_in("wide_modals") for x in modals)
        for own in negations + modals if is_wide else modals + negations:
            if own in modals:
                operator = self.add(own.predicate("v_modal"), contracted(own))
            else:
                operator = self.add(
                    "neg", (_is_imperative(word) and _with_do(word)) or contracted(own)
                )
            self.over(sign, operator, own.number)

    def _subordinates(self, sign: Sign, words: list[Word]) -> list[Slot]:
        """Scopal adverbs and adverbial clauses. Returns those clauses' slots for a subject."""
        waiting = []
        for other, below in self._taken(words):
            via, mark = other.number, other.first("mark")
            if below.is_nominal:
                self._attach(sign, other, below)
            elif other.type == "advmod":
                self.over(sign, below.key, via)
                sign.top = below.outermost
            else:
                mark = mark or next(filter(_is_subordinator, other.dependents), None)
                name = "subord" if other.type == "advcl" else "implicit_conj"
                if mark:
                    name = "_in+order+to_x" if mark.tag == "TO" else mark.predicate("x")
                own = self.add(name, mark.whole if mark else self.punctuated(other.extent))
                self.over(sign, own, via)
                self.scope(own, "ARG2", below.outermost, via)
                waiting += [x._replace(via=(*x.via, via)) for x in below.slots if mark]
        return waiting

    def _subject(self, word: Word, sign: Sign, subject: Word | None) -> None:
        if subject and subject in self._signs:
            self.fill(sign.slots, self._signs.pop(subject), subject.number)
        elif subject or word.first("expl"):
            pass
        elif _is_imperative(word):
            span = self.punctuated(_with_do(word) or word.extent)
            you = self.add("pron", span, self.variable("x", pers="2", prontype="zero_pron"))
            self.bind("pronoun_q", span, you)
            self.fill(sign.slots, Sign(you, span), word.number)
            sign.variable.properties["sf"] = "comm"
        else:
            return
        sign.slots = []

    def _nominalised(self, word: Word, sign: Sign) -> Sign:
        own = (x.extent for x in word.dependents if x.type not in ("mark", "case", "punct", "cc"))
        span = self.punctuated(joined(word.span, *own))
        key = self.add("nominalization", span, self.variable("x"))
        self.scope(key, "ARG1", sign.outermost)
        self.bind("udef_q", span, key)
        return Sign(key, span, preposition=word.first("mark", "case"))


def _lacks_object(word: Word) -> bool:
    """As in "a book to read"."""
    return word.tag == "VB" and [x.tag for x in word.dependents if x.type != "punct"] == ["TO"]


def _is_gerund(word: Word) -> bool:
    if word.tag != "VBG" or word.first("aux", *_SUBJECTS):
        return False
    is_governed = any(
        x.tag == "IN" and x.lemma not in ("while", "if") for x in word.below("mark", "case")
    )
    return is_governed or word.type in ("csubj", "compound", *_NOMINAL_TYPES)


def _is_imperative(word: Word) -> bool:
    first = min([word, *word.below("aux", "cop")], key=lambda x: x.number)
    is_bare = first.tag == "VB" or first.form.lower() == "do"
    return not word.head and is_bare and not word.first("mark", *_SUBJECTS)


def _with_do(word: Word) -> Span | None:
    """The span of an imperative's `do not`."""
    parts = [x for x in word.dependents if _is_negation(x) or (x.type, x.lemma) == ("aux", "do")]
    return joined(*(x.span for x in parts)) if len(parts) > 1 else None


def _set_tense(word: Word, event: Variable) -> None:
    verbs = sorted([word, *word.below("aux", "cop")], key=lambda x: x.number)
    first = verbs[0] if verbs[0].tag.startswith(("VB", "MD")) or len(verbs) == 1 else verbs[1]
    tenses = {"VBD": "past", "VBZ": "pres", "VBP": "pres", "MD": "pres"}
    if first.tag in tenses:
        event.properties["tense"] = "fut" if first.lemma == "will" else tenses[first.tag]
    if word.tag == "VBG" and any(x.lemma == "be" for x in word.below("aux")):
        event.properties["prog"] = "plus"
    if any(x.lemma == "have" for x in word.below("aux")):
        event.properties["perf"] = "plus"
