"""FunQL, a query language with no variables, and the trees that its word alignments give.

A phrase is labelled with the outermost symbol of its meaning, and has that symbol's word and its
arguments as daughters. A word with no symbol is tagged `_`, and joins a neighbouring phrase. So
does a word that stands inside its own argument, like `largest` in "the state with the largest
area": from there up to where it applies, labels end in `/largest_one`. A symbol with plain
arguments is labelled `cityid:$,_`, in which `$` is copied from the words.
"""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from itertools import islice, permutations, product
from typing import NamedTuple

from glr.core.tree import ROOT, Tree
from glr.errors import GlrError
from glr.grammar.semantics.composition import Daughter, LocalRule, NoMeaning, Semantics

FILLER, COPIED, STRAY, ARGUMENTS, SWAPPED, SPACE = "_", "$", "/", ":", "'", "~"

UNALIGNED = "?"
"""The tag of every word, if no tree has the alignment."""

MOST_SYMBOLS = 100
_MOST_ALIGNMENTS = 720
_TOKEN = re.compile(r"""'(?:[^']|'')*'|[(),]|[^(),\s](?:[^(),]*[^(),\s])?""")
# Two symbols are alike if this share of the symbols that take either take both.
_ALIKE = 0.25


class Term(NamedTuple):
    """A symbol and its arguments."""

    symbol: str
    arguments: tuple[Term, ...] = ()

    def __str__(self) -> str:
        inside = ", ".join(map(str, self.arguments))
        return f"{self.symbol}({inside})" if inside else self.symbol

    @property
    def is_leaf(self) -> bool:
        """Whether it is aligned as a whole, as `state(all)` and `stateid(texas)` are."""
        return not any(x.arguments for x in self.arguments)


def read_term(text: str) -> Term:
    """Read a query, whatever the number of closing brackets at its end.

    >>> print(read_term("answer(cityid(new york,_))"))
    answer(cityid(new york, _))
    """
    # GeoQuery miscounts the closing brackets of some queries, where they can mean only one thing.
    body = text.rstrip(") \t")
    tokens = ["", *reversed(_TOKEN.findall(body + ")" * (body.count("(") - body.count(")"))))]
    if tokens.count("(") > MOST_SYMBOLS:
        raise GlrError(f"the meaning has more than {MOST_SYMBOLS} symbols")

    def term() -> Term:
        if tokens[-1] in ("", "(", ")", ","):
            raise GlrError(f"in the meaning {text[:60]!r}, a symbol is missing")
        symbol, arguments = tokens.pop(), list[Term]()
        while tokens[-1] == ("," if arguments else "("):
            tokens.pop()
            arguments.append(term())
        if arguments and tokens.pop() != ")":
            raise GlrError(f"in the meaning {text[:60]!r}, a bracket is not closed")
        return Term(symbol, tuple(arguments))

    whole = term()
    if tokens != [""]:
        raise GlrError(f"the meaning {text[:60]!r} goes on after its end")
    return whole


class Funql(Semantics):
    """A value is a query's text; or for a leaf, the words that it copies."""

    notation = "funql"

    def word(self, tag: str, word: str) -> str | None:
        return word if COPIED in tag else None

    def phrase(self, label: str, daughters: Sequence[Daughter]) -> Hashable:
        symbol = _symbol(label)
        phrases = [x for x in daughters if not x.is_word]
        tags = [x.label for x in daughters if x.is_word]
        if ARGUMENTS in symbol:
            copied = (x.value for x in daughters if not x.is_word or x.label in (symbol, COPIED))
            return " ".join(filter(None, copied))
        if tags and symbol.rstrip(SWAPPED) not in tags:
            return phrases[0].value
        # A stray word that is the phrase's own symbol again is no second use of it.
        if tags and phrases and label.count(STRAY) > sum(x.label.count(STRAY) for x in phrases):
            return phrases[0].value
        arguments = [_query(x.label, x.value) for x in phrases]
        if symbol.endswith(SWAPPED):
            symbol, arguments = symbol[:-1], arguments[::-1]
        return f"{symbol}({', '.join(arguments)})"

    def whole(self, daughter: Daughter) -> str:
        if STRAY in daughter.label:
            raise NoMeaning("a symbol is never applied")
        return _query(daughter.label, daughter.value)

    def key(self, text: str) -> Hashable:
        return tuple(token.strip("'") for token in _TOKEN.findall(text))

    def further_rules(self, seen: Iterable[LocalRule]) -> Iterator[LocalRule]:
        """Fillers beside any phrase, longer names, and arguments like those that were seen."""
        rules = set(seen)
        mothers: dict[str, set[str]] = defaultdict(set)
        applying = [
            (mother, daughters, place)
            for mother, daughters in rules
            for place, (label, is_tag) in enumerate(daughters)
            if not is_tag and STRAY not in mother + label and (FILLER, True) not in daughters
            if ARGUMENTS not in mother
        ]
        for mother, daughters, place in applying:
            mothers[daughters[place][0]].add(mother)
        # Names of one kind go in the same places.
        kinds: dict[str, set[str]] = defaultdict(set)
        for label in mothers:
            kinds[label.partition(ARGUMENTS)[0]] |= mothers[label]
        mothers = {
            x: kinds[x.partition(ARGUMENTS)[0]] if COPIED in x else own
            for x, own in mothers.items()
        }
        for mother, daughters, place in applying:
            own = mothers[daughters[place][0]]
            for other, theirs in mothers.items():
                if mother != ROOT and len(own & theirs) >= _ALIKE * len(own | theirs):
                    yield mother, (*daughters[:place], (other, False), *daughters[place + 1 :])
        for label in {mother for mother, _ in rules} - {ROOT}:
            yield label, ((FILLER, True), (label, False))
            yield label, ((label, False), (FILLER, True))
            if COPIED in label and STRAY not in label:
                yield label, ((label, False), (COPIED, True))


def _symbol(label: str) -> str:
    return label.partition(STRAY)[0]


def _query(label: str, value: str) -> str:
    symbol, is_leaf, arguments = _symbol(label).partition(ARGUMENTS)
    if not is_leaf:
        return value
    inside, quoted = arguments.replace(",", ", ").replace(SPACE, " "), f"'{COPIED}'"
    # The user's words must stay one name.
    if "(" in value or ")" in value:
        raise NoMeaning("a name has a bracket")
    if quoted not in inside and ("," in value or value.startswith("'")):
        inside = inside.replace(COPIED, quoted)
    inside = inside.replace(COPIED, value.replace("'", "''") if quoted in inside else value)
    return f"{symbol}({inside})" if symbol else inside


class _Node(NamedTuple):
    term: Term
    daughters: list[int]
    name: str
    """What an alignment calls it."""


def aligned_tree(words: Sequence[str], term: Term, symbols: Sequence[str | None]) -> Tree:
    """The tree of a query, given each word's symbol or None.

    >>> words, term = ["rivers", "in", "ohio"], read_term("river(loc_2(stateid(ohio)))")
    >>> print(aligned_tree(words, term, ["river", "loc_2", "stateid(ohio)"]).children[0])
    (river (river rivers) (loc_2 (loc_2 in) (stateid:$ (stateid:$ ohio))))
    """
    nodes: list[_Node] = []
    named = [symbol and str(read_term(symbol)) for symbol in symbols]

    def add(term: Term) -> int:
        if set(term.symbol) & {STRAY, ARGUMENTS, COPIED} or (term.symbol == FILLER):
            raise GlrError(f"the symbol {term.symbol!r} has a character that labels use: rename it")
        place = len(nodes)
        is_whole = term.is_leaf and (str(term) in named or term.symbol not in named)
        nodes.append(_Node(term, [], str(term) if is_whole else term.symbol))
        nodes[place].daughters.extend(map(add, () if is_whole else term.arguments))
        return place

    add(term)
    trees = []
    for places in islice(_placings(nodes, named), _MOST_ALIGNMENTS):
        if tree := _Builder(words, nodes, places).tree():
            trees.append(tree)
            if not any(STRAY in x.label for x in tree.subtrees()):
                return tree
    if not trees:
        raise NoMeaning("no tree has this alignment: its arguments interleave, or one has no word")
    return min(trees, key=lambda tree: sum(x.label.count(STRAY) for x in tree.subtrees()))


def _placings(nodes: list[_Node], symbols: Sequence[str | None]) -> Iterator[dict[int, int]]:
    """Each way to give the nodes their words, since a symbol may occur twice."""
    groups = []
    for name in dict.fromkeys(filter(None, symbols)):
        owners = [i for i, node in enumerate(nodes) if node.name == name]
        places = [i for i, symbol in enumerate(symbols) if symbol == name]
        if not owners:
            raise GlrError(f"the alignment has {name!r}, which the meaning lacks")
        orders = islice(permutations(owners, min(len(owners), len(places))), _MOST_ALIGNMENTS)
        groups.append([list(zip(order, places, strict=False)) for order in orders])
    return ({node: x for pairs in choice for node, x in pairs} for choice in product(*groups))


class _Phrase(NamedTuple):
    tree: Tree
    start: int
    end: int
    strays: tuple[int, ...] = ()


class _Builder:
    """Builds the tree of one placing, from the bottom up."""

    def __init__(self, words: Sequence[str], nodes: list[_Node], places: dict[int, int]) -> None:
        self._words, self._nodes, self._places = words, nodes, dict(places)
        self._owners = {place: node for node, place in places.items()}
        self._strayed = set[int]()

    def tree(self) -> Tree | None:
        try:
            top = self._widened(self._phrase(0, ()), 0, len(self._words), ())
        except NoMeaning:
            return None
        return Tree(ROOT, [top.tree])

    def _phrase(self, node: int, above: tuple[int, ...]) -> _Phrase:
        term, daughters, _ = self._nodes[node]
        if not daughters:
            return self._leaf(node)
        above = *above, node
        parts = [self._phrase(daughter, above) for daughter in daughters]
        starts = [part.start for part in parts]
        if starts not in (sorted(starts), sorted(starts)[::-1]):
            raise NoMeaning
        symbol = term.symbol + SWAPPED * (starts != sorted(starts))
        parts.sort(key=lambda part: part.start)
        if (place := self._places.get(node)) is not None and node not in self._strayed:
            word = _Phrase(Tree(term.symbol, [self._words[place]]), place, place + 1)
            parts = sorted([*parts, word], key=lambda part: part.start)
        for i in range(1, len(parts)):
            left, right = parts[i - 1 : i + 1]
            if left.end > right.start:
                raise NoMeaning
            if right.tree.is_tag:
                parts[i - 1] = self._widened(left, left.start, right.start, above)
            else:
                parts[i] = self._widened(right, left.end, right.end, above)
        strays = tuple(sorted(x for part in parts for x in part.strays if x != node))
        tree = Tree(self._label(symbol, strays), [part.tree for part in parts])
        return _Phrase(tree, parts[0].start, parts[-1].end, strays)

    def _leaf(self, node: int) -> _Phrase:
        if (start := self._places.get(node)) is None:
            raise NoMeaning
        term, end = self._nodes[node].term, start + 1
        names = [x.symbol for x in term.arguments] or [term.symbol]
        quote = "'" * names[0].startswith("'")
        name = names[0].strip("'").split()
        # A name may begin before its aligned word, as in "mount mckinley".
        for first in range(start, max(start - len(name), -1), -1):
            others = set(range(first, first + len(name))) - {start}
            if self._words[first : first + len(name)] == name and not others & set(self._owners):
                start, end, names[0] = first, first + len(name), f"{quote}{COPIED}{quote}"
                break
        else:
            if set("".join(names)) & {STRAY, COPIED, SPACE}:
                raise GlrError(f"{term} has a character that labels use: rename it")
        label = term.symbol * bool(term.arguments) + ARGUMENTS + ",".join(names).replace(" ", SPACE)
        tree = Tree(label, [Tree(label, [self._words[start]])])
        for word in self._words[start + 1 : end]:
            tree = Tree(label, [tree, Tree(COPIED, [word])])
        return _Phrase(tree, start, end)

    def _widened(self, phrase: _Phrase, start: int, end: int, above: tuple[int, ...]) -> _Phrase:
        """A phrase with the fillers and stray words on either side of it."""
        tree, symbol, strays = phrase.tree, _symbol(phrase.tree.label), phrase.strays
        for place in *range(phrase.end, end), *reversed(range(start, phrase.start)):
            tag = FILLER
            if (owner := self._owners.get(place)) is not None:
                if owner not in above:
                    raise NoMeaning
                self._strayed.add(owner)
                tag, strays = self._nodes[owner].term.symbol, tuple(sorted((*strays, owner)))
            word = Tree(tag, [self._words[place]])
            pair = [word, tree] if place < phrase.start else [tree, word]
            tree = Tree(self._label(symbol, strays), pair)
        return _Phrase(tree, start, end, strays)

    def _label(self, symbol: str, strays: tuple[int, ...]) -> str:
        return STRAY.join([symbol, *(self._nodes[node].term.symbol for node in strays)])
