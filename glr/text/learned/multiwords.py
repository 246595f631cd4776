"""Splitting a multiword token, such as French `du`, into its words."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import lru_cache, partial
from itertools import accumulate, pairwise
from os.path import commonprefix
from typing import NamedTuple
from unicodedata import combining

from glr.encoders.feature_networks import key_of, trained
from glr.encoders.storage import names_in
from glr.grammar.model import Parameters, part

WHOLE = 0
"""The class of a token that is one word. Rules are numbered from 1."""

_MOST_APPLYING, _IN_CONTEXT = 6, 7


def cut_like(token: str, words: Sequence[str]) -> list[str]:
    """The token as it is written, in pieces as long as these words."""
    return [token[a:b] for a, b in pairwise(accumulate(map(len, words), initial=0))]


class Rule(NamedTuple):
    """One end of the token is replaced by words. The rest of it joins the nearest of those."""

    is_prefix: bool
    affix: str
    words: tuple[str, ...]

    def __str__(self) -> str:
        return "\t".join(["<" if self.is_prefix else ">", self.affix, *self.words])

    @classmethod
    def parse(cls, text: str) -> Rule:
        """Undo `str`."""
        side, affix, *words = text.split("\t")
        if len(words) < 2:
            raise ValueError("a multiword token's rule has too few words")
        return cls(side == "<", affix, tuple(words))

    def applied(self, token: str) -> list[str]:
        """The token's words, in its own letter case as far as that can be told.

        >>> Rule(False, "u", ("e", "le")).applied("Du")
        ['De', 'le']
        >>> Rule(False, "n't", ("", "n't")).applied("DON'T")
        ['DO', "N'T"]
        """
        words, size = list(self.words), len(self.affix)
        if self.is_prefix:
            # A prefix keeps its vowel points.
            while not words[-1] and size < len(token) and combining(token[size]):
                words[-2], size = words[-2] + token[size], size + 1
            words[-1] += token[size:]
        else:
            words[0] = token[: len(token) - size] + words[0]
        if folded("".join(words)) == folded(token) and len("".join(words)) == len(token):
            return cut_like(token, words)
        if token[0].isupper():
            words[0] = words[0][:1].upper() + words[0][1:]
        return words


def folded(token: str) -> str:
    """The token as rules match it."""
    return token.lower().replace("’", "'")


def rules_for(token: str, words: Sequence[str]) -> tuple[Rule, Rule]:
    """The rule that changes the token's end, and the one that changes its start."""
    token, (first, *rest), (*others, last) = folded(token), *[list(map(folded, words))] * 2
    stem, tail = len(commonprefix([token, first])), len(commonprefix([token[::-1], last[::-1]]))
    return (
        Rule(False, token[stem:], (first[stem:], *rest)),
        Rule(True, token[: len(token) - tail], (*others, last[: len(last) - tail])),
    )


class Rules:
    """Numbered rules, and what a classifier is shown to choose among them."""

    def __init__(self, rules: Sequence[Rule]) -> None:
        self.all = rules
        self._by_affix: dict[tuple[bool, str], list[int]] = defaultdict(list)
        for number, rule in enumerate(rules, 1):
            self._by_affix[rule.is_prefix, rule.affix].append(number)
        self._longest = max((len(rule.affix) for rule in rules), default=0)

    def applying(self, token: str) -> list[int]:
        """The rules that would leave no word empty, the commonest first. The token is folded."""
        found: list[int] = []
        for size in range(1, min(len(token), self._longest) + 1):
            found += self._by_affix.get((True, token[:size]), ())
            found += self._by_affix.get((False, token[-size:]), ())
        return sorted(x for x in found if all(self.all[x - 1].applied(token)))[:_MOST_APPLYING]

    def own_keys(self, written: str, is_word: Callable[[str], bool]) -> list[int]:
        """The features of a token by itself. `is_word` knows the treebank's words."""
        token, title = folded(written), str(written.istitle())
        features = [title, str(min(len(token), 8)), *(token[-n:] for n in range(1, 5))]
        features += (token[:n] for n in range(1, 4))
        keys = [key_of(str(i), x) for i, x in enumerate(features, _IN_CONTEXT)]
        for number in self.applying(token):
            known = str(all(map(is_word, self.all[number - 1].applied(token))))
            keys += key_of(str(-number), known), key_of(str(-number), known, title)
        return keys + [0] * (len(features) + 2 * _MOST_APPLYING - len(keys))


def context_keys(tokens: Sequence[str], place: int) -> list[int]:
    """The features of one token among others, which come before its own."""
    token = folded(tokens[place])
    before = folded(tokens[place - 1]) if place else ""
    after = folded(tokens[place + 1]) if place + 1 < len(tokens) else ""
    features = (
        token,
        before,
        after,
        f"{before} {token}",
        f"{token} {after}",
        before[-2:],
        after[-2:],
    )
    return [key_of(str(i), feature) for i, feature in enumerate(features)]


class Multiwords:
    """A token that the treebank always treats alike is looked up. The others go to a classifier."""

    def __init__(self, stored: Parameters) -> None:
        rules = [Rule.parse(text) for text in names_in(stored["rules"]) if text]
        self._network = trained(part("network", stored))
        outputs = len(stored["network_weights_outputs"])
        self._all, self._rules = rules, Rules(rules[: outputs - 1])
        self._words = set(stored["words"].tolist())
        self._settled = dict(
            zip(stored["tokens"].tolist(), stored["choices"].tolist(), strict=True)
        )
        if outputs > len(rules) + 1 or not set(self._settled.values()) <= set(
            range(len(rules) + 1)
        ):
            raise ValueError("its multiword tokens disagree")
        self._choices = lru_cache(50_000)(self._possible)
        self._own_keys = lru_cache(20_000)(
            partial(self._rules.own_keys, is_word=lambda word: key_of(word) in self._words)
        )

    def words_of(self, tokens: Sequence[str]) -> dict[int, list[str]]:
        """The words of each token that has several, by its place."""
        found = {}
        for place, choices in enumerate(map(self._choices, tokens)):
            if not choices:
                continue
            choice = choices[0]
            if len(choices) > 1:
                keys = context_keys(tokens, place) + self._own_keys(tokens[place])
                choice = max(choices, key=self._network.classify([keys])[0].__getitem__)
            if choice != WHOLE and all(words := self._all[choice - 1].applied(tokens[place])):
                found[place] = words
        return found

    def _possible(self, token: str) -> list[int]:
        """Empty if it is surely one word."""
        token = folded(token)
        if (choice := self._settled.get(key_of(token))) is not None:
            return [choice] if choice != WHOLE else []
        return [WHOLE, *found] if (found := self._rules.applying(token)) else []
