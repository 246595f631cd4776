"""English in Universal Dependencies' terms: features and multiword tokens, by rule."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache, lru_cache
from itertools import pairwise
from operator import itemgetter

from glr._util.memory import Memo
from glr.core.dependency_tree import universal
from glr.core.relation import Relation
from glr.core.sentence import Sentence
from glr.text.conventions import english, read_table

Features = dict[str, str]

_NUMBER_FORMS = {
    r"\d*\.\d+": {"NumForm": "Digit", "NumType": "Frac"},
    r".*\d.*": {"NumForm": "Digit", "NumType": "Card"},
    r"[ivx]+": {"NumForm": "Roman", "NumType": "Card"},
    r".*": {"NumForm": "Word", "NumType": "Card"},
}
_AUXILIARIES = "aux", "cop"
_CASELESS = "it", "you"
_SUBJECTS = "nsubj", "csubj", "expl"
_NOMINALS = "nsubj", "obj", "obl", "nmod", "compound"
# The part of speech of a fixed expression as a whole, by its relation.
_FIXED = {"case": "ADP", "mark": "SCONJ", "cc": "CCONJ", "advmod": "ADV"}


@cache
def _table() -> dict[tuple[str, str], Features]:
    """By tag and word; a tag's own features have no word."""

    def parsed(text: str) -> Features:
        return dict(pair.partition("=")[::2] for pair in text.split("|"))

    written = read_table("english-features.toml")
    table = {(tag, ""): parsed(text) for tag, text in written["tags"].items()}
    for tags, lists in written["words"].items():
        for text, words in lists.items():
            table |= {(tag, word): parsed(text) for tag in tags.split() for word in words.split()}
    return table


@lru_cache(20_000)
def _own(word: str, tag: str | None) -> Features:
    word, table = word.lower().replace("’", "'"), _table()
    if tag in ("CD", "LS"):
        return next(x for form, x in _NUMBER_FORMS.items() if re.fullmatch(form, word, re.DOTALL))
    return table.get((tag or "", word)) or table.get((tag or "", ""), {})


def features_of(sentence: Sentence, tree: Sequence[Relation]) -> list[str | None]:
    """The FEATS of words that have Penn tags and UPOS."""
    reader = _Reader(sentence, tree)
    alone = _ALONE.all(zip(sentence.tokens, sentence.tags, strict=True))
    return [
        _written(*reader.features(word).items()) if x == "" or reader.has_joined_words else x
        for word, x in enumerate(alone, 1)
    ]


def _alone(tagged: tuple[str, str | None]) -> str | None:
    """FEATS, or nothing at all if they depend on the tree."""
    word, tag = tagged[0], tagged[1] or ""
    depends = tag.startswith(("VB", "W")) or tag == "NNP" or word.lower() in _CASELESS
    return "" if depends else _written(*_own(word, tag).items())


_ALONE = Memo(_alone)


@lru_cache(1024)
def _written(*features: tuple[str, str]) -> str | None:
    return "|".join(map("=".join, sorted(features, key=lambda pair: pair[0].lower()))) or None


class _Reader:
    """A tagged tree, with words counted from 1."""

    def __init__(self, sentence: Sentence, tree: Sequence[Relation]) -> None:
        self._words, self._tags = ["", *sentence.tokens], [None, *sentence.tags]
        self._upos = [None, *(sentence.upos or ())]
        self._heads = [0, *map(itemgetter(1), tree)]
        self._types = ["", *map(itemgetter(0), tree)]
        self._kinds = list(map(universal, self._types))
        self.has_joined_words = "fixed" in self._kinds or "goeswith" in self._kinds
        self._below: dict[int, list[int]] = defaultdict(list)
        for word, head in enumerate(self._heads[1:], 1):
            self._below[head].append(word)

    def features(self, word: int) -> Features:
        tag, kind = self._tags[word] or "", self._kinds[word]
        found = _own(self._words[word], tag)
        if tag.startswith("VB"):
            found = self._verb(word, tag, found)
        elif tag.startswith("W") and self._is_relative(word):
            found = found | {"PronType": "Rel"}
        elif tag == "PRP" and self._words[word].lower() in _CASELESS:
            is_subject = kind == "nsubj" or (kind == "expl" and word < self._heads[word])
            found = found | {"Case": "Nom" if is_subject else "Acc"}
        elif tag == "NNP" and self._upos[word] == "ADJ":
            found = {"Degree": "Pos"}
        if self.has_joined_words and self._dependents(word, "fixed"):
            found = found | {"ExtPos": _FIXED.get(kind, "PRON" if kind in _NOMINALS else "ADV")}
        if self.has_joined_words and self._dependents(word, "goeswith"):
            found = found | {"Typo": "Yes"}
        return {} if kind == "goeswith" else found

    def _dependents(self, head: int, *kinds: str) -> list[int]:
        return [word for word in self._below.get(head, ()) if self._kinds[word] in kinds]

    def _verb(self, word: int, tag: str, found: Features) -> Features:
        is_auxiliary = self._kinds[word] in _AUXILIARIES
        clause = self._heads[word] if is_auxiliary else word
        earlier = [x for x in self._dependents(clause, *_AUXILIARIES) if x < word]
        if tag in ("VBD", "VBP"):
            return found | self._agreement(word, clause)
        if tag == "VBN" and not is_auxiliary:
            while (
                not earlier
                and self._kinds[clause] == "conj"
                and self._tags[self._heads[clause]] == tag
            ):
                clause = self._heads[clause]
                earlier = self._dependents(clause, *_AUXILIARIES)
            is_perfect = earlier and all(self._types[x] != "aux:pass" for x in earlier)
            return found if is_perfect or self._kinds[word] == "case" else found | {"Voice": "Pass"}
        if tag == "VBG" and not earlier:
            is_gerund = self._kinds[clause] in (*_NOMINALS, "csubj") or self._dependents(
                clause, "mark", "case"
            )
            return {"VerbForm": "Ger"} if is_gerund else found
        if tag == "VB" and self._is_imperative(word, clause):
            return {"Mood": "Imp", "VerbForm": "Fin"}
        return found

    def _is_imperative(self, word: int, clause: int) -> bool:
        for _ in self._words:
            if any(x < word for x in self._dependents(clause, *_AUXILIARIES, *_SUBJECTS, "mark")):
                return False
            if self._kinds[clause] != "conj":
                break
            clause = self._heads[clause]
        return self._kinds[clause] in ("root", "parataxis")

    def _agreement(self, word: int, clause: int) -> Features:
        """The person and number of the verb's subject, or of the clause that it is joined to."""
        while not self._dependents(clause, "nsubj") and self._kinds[clause] == "conj":
            clause = self._heads[clause]
        is_present = self._tags[word] == "VBP"
        if not (subjects := self._dependents(clause, "nsubj")):
            # A verb with no subject is mostly the writer's: `Hope so`.
            return {"Number": "Sing", "Person": "1"}
        subject = subjects[-1]
        if (self._tags[subject] or "").startswith("W") and self._types[clause] == "acl:relcl":
            subject = self._heads[clause]
        own = _own(self._words[subject], self._tags[subject])
        person = own.get("Person", "3")
        is_plural = own.get("Number", "Sing") != "Sing" or self._dependents(subject, "conj")
        if person == "3" and (is_present or self._words[word].lower() == "were"):
            is_plural = True
        return {"Number": "Plur" if is_plural else "Sing", "Person": person}

    def _is_relative(self, word: int) -> bool:
        if any(self._types[x].endswith(":relcl") for x in self._below.get(word, ())):
            return True
        while word and self._kinds[word] not in ("acl", "advcl", "ccomp"):
            word = self._heads[word]
        return self._types[word].endswith(":relcl")


def multiword_tokens(sentence: Sentence) -> Iterator[tuple[int, int, str]]:
    """The words of raw text that are written as one: `don't`, `Ann's`, `cannot`."""
    words, rules = sentence.tokens, english()
    places = enumerate(pairwise(sentence.offsets or ()), 1)
    first, last, form = 0, 0, ""
    for word in [word for word, (own, after) in places if own[1] == after[0]]:
        before = form if word == last else words[word - 1]
        plain = words[word].lower().replace("’", "'")
        is_clitic = plain in rules.clitics or (plain == "'" and sentence.tags[word] == "POS")
        is_fused = (before + plain).lower().replace("’", "'") in rules.fused
        if is_fused or (is_clitic and before[-1:].isalnum()):
            if word != last and last:
                yield first, last, form
            first, last, form = first if word == last else word, word + 1, before + words[word]
    if last:
        yield first, last, form
