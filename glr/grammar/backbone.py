"""The context-free backbone of a treebank, and the LR derivations of its trees."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import asdict, dataclass, replace
from functools import lru_cache
from itertools import chain
from typing import Any

from glr.core.dependencies import ROOT_TYPE
from glr.core.grammar import Grammar, Production, Symbol, nonterminal, terminal
from glr.core.tree import ROOT, Tree, unary_chain
from glr.errors import GlrError

Step = Symbol | Production
"""A terminal to shift, or a rule to reduce by."""

_RIGHTWARD, _LEFTWARD = "><"

_terminal = lru_cache(maxsize=4096)(terminal)


class NotDerivable(GlrError):
    """A tree uses a rule or a tag that the grammar lacks."""


@dataclass(frozen=True)
class Backbone:
    """How trees become rules. Each symbol remembers its labels, so output has the original shape.

    Unary chains are always collapsed into one symbol, which keeps the grammar free of cycles.
    """

    binarise: bool = True
    """Whether to split long rules, from the left, with hidden helper symbols."""
    markov: int = 1
    """How many of its last daughters a helper symbol remembers."""
    parents: bool = False
    """Whether a phrase's symbol includes its mother's label."""
    min_count: int = 1
    """Rules seen less often are dropped."""
    dependencies: bool = False
    """Whether the trees are those of `glr.core.dependencies`. They are split from the head outward:

    `@NOUN> -> NOUN`, `@NOUN> -> @NOUN> nmod`, `@NOUN< -> @NOUN>`, `@NOUN< -> det @NOUN<` and
    `obj -> @NOUN<`.
    """

    def __post_init__(self) -> None:
        if self.markov < 0 or self.min_count < 1:
            raise GlrError("the Markov order must be at least 0, and the minimum count at least 1")

    def to_json(self) -> dict[str, Any]:
        """The options as a model holds them. Those of phrases are as the first format had them."""
        return {k: v for k, v in asdict(self).items() if k != "dependencies" or v}

    def grammar(self, trees: Iterable[Tree]) -> Grammar:
        """Read the rules off cleaned trees. The order of the trees does not matter."""
        return self.grammar_of(Counter(chain.from_iterable(map(self.steps, trees))))

    def grammar_of(self, counts: Counter[Step]) -> Grammar:
        """The grammar of trees that take these `steps`."""
        kept = sorted(
            step
            for step, count in counts.items()
            if isinstance(step, Production) and count >= self.min_count
        )
        start = nonterminal(ROOT)
        if not any(production.lhs == start for production in kept):
            raise GlrError(f"no rule for {ROOT} is seen {self.min_count} times: lower --min-count")
        if self.dependencies and self.binarise and not self.parents:
            # A treebank has few roots, and any word can be one.
            root = _phrase((ROOT_TYPE,), None)
            whole = {lhs for lhs, _ in kept if not lhs.labels and lhs.name[-1] == _LEFTWARD}
            kept = sorted({*kept, *(Production(root, (symbol,)) for symbol in whole)})
        return replace(Grammar.from_productions(start, kept), reads_words=False)

    def steps(self, tree: Tree) -> Iterator[Step]:
        """The shifts and reductions that build a tree under `ROOT`."""
        if self.dependencies and self.binarise:
            return self._from_heads(tree)
        return self._from_the_left(tree)

    def _from_heads(self, tree: Tree) -> Iterator[Step]:
        stack: list[Step | tuple[Tree | str, str]] = [(x, ROOT) for x in tree.children]
        phrases = tuple(self._dependent(child, ROOT) for child in tree.children)
        if [symbol.labels for symbol in phrases] != [(ROOT_TYPE,)]:
            raise NotDerivable(f"a dependency tree has one phrase under {ROOT}, its {ROOT_TYPE}")
        while stack:
            if isinstance(top := stack.pop(), Symbol | Production):
                yield top
            else:
                stack += reversed(self._phrase_steps(*top))
        yield Production(nonterminal(ROOT), phrases)

    def _phrase_steps(self, phrase: Tree | str, above: str) -> list[Step | tuple[Tree | str, str]]:
        """A phrase's own steps, with each dependent and its mother's label in place of theirs."""
        own = self._dependent(phrase, above)
        assert isinstance(phrase, Tree)
        label, children = phrase.label, phrase.children
        heads = [(i, x.label) for i, x in enumerate(children) if isinstance(x, Tree) and x.is_tag]
        if len(heads) != 1:
            raise NotDerivable(f"the phrase {label} needs exactly one word of its own, its head")
        place, tag = heads[0]
        built, name = _terminal(tag), f"@{tag}^{label}" if self.parents else f"@{tag}"
        steps: list[Step | tuple[Tree | str, str]] = [
            *((x, label) for x in children[:place]),
            built,
        ]
        for side, dependents in (
            (_RIGHTWARD, children[place + 1 :]),
            (_LEFTWARD, children[:place][::-1]),
        ):
            steps.append(Production(helper := Symbol(name + side, False), (built,)))
            built, history = helper, list[str]()
            for child in dependents:
                symbol = self._dependent(child, label)
                history = [*history, symbol.labels[0]][-self.markov :] if self.markov else []
                helper = Symbol(name + "".join(f" {x}" for x in history) + side, False)
                if side == _RIGHTWARD:
                    steps += (child, label), Production(helper, (built, symbol))
                else:
                    steps.append(Production(helper, (symbol, built)))
                built = helper
        return [*steps, Production(own, (built,))]

    def _dependent(self, phrase: Tree | str, above: str) -> Symbol:
        if isinstance(phrase, str) or phrase.is_tag:
            raise NotDerivable("each word of a dependency tree needs a tag, and its own phrase")
        return _phrase((phrase.label,), above if self.parents else None)

    def _from_the_left(self, tree: Tree) -> Iterator[Step]:
        stack = [(nonterminal(tree.label), iter(tree.children), len(tree.children), list[Symbol]())]
        while stack:
            mother, children, count, built = stack[-1]
            if self.binarise and len(built) >= 2 and len(built) < count:
                yield self._production(self._helper(mother, built), mother, built)
            child = next(children, None)
            if child is None:
                yield self._production(mother, mother, built)
                stack.pop()
                if stack:
                    stack[-1][3].append(mother)
            elif isinstance(child, str):
                raise GlrError(f"the word {child!r} has no tag of its own")
            elif child.is_tag:
                built.append(_terminal(child.label))
                yield built[-1]
            else:
                labels, foot = unary_chain(child)
                symbol = _phrase(labels, mother.labels[-1] if self.parents else None)
                stack.append((symbol, iter(foot.children), len(foot.children), []))

    def productions(self, mother: Symbol, daughters: list[Symbol]) -> Iterator[Production]:
        """What one rule is split into, from the left."""
        for end in range(2, len(daughters) if self.binarise else 0):
            yield self._production(self._helper(mother, daughters[:end]), mother, daughters[:end])
        yield self._production(mother, mother, daughters)

    def _production(self, lhs: Symbol, mother: Symbol, built: list[Symbol]) -> Production:
        if self.binarise and len(built) > 2:
            return Production(lhs, (self._helper(mother, built[:-1]), built[-1]))
        return Production(lhs, tuple(built))

    def _helper(self, mother: Symbol, daughters: list[Symbol]) -> Symbol:
        remembered = daughters[-self.markov :] if self.markov else ()
        parent = mother.name.partition("^")[2] if self.parents else ""
        return _helper(mother.labels[-1], parent, tuple(remembered))


@lru_cache(maxsize=4096)
def _phrase(labels: tuple[str, ...], parent: str | None) -> Symbol:
    name = "+".join(labels) + ("" if parent is None else f"^{parent}")
    # A ROOT inside a tree must not be taken for the start symbol.
    return Symbol(name + "+" if name == ROOT else name, False, labels)


@lru_cache(maxsize=65536)
def _helper(label: str, parent: str, remembered: tuple[Symbol, ...]) -> Symbol:
    history = "".join(f"<{(s.labels or (s.name,))[0]}" for s in remembered)
    return Symbol(f"@{label}{parent and '^'}{parent}{history}", False)


def literal_steps(tree: Tree, grammar: Grammar) -> Iterator[Step]:
    """The steps that build a tree in a hand-written grammar's own labels."""
    start = grammar.symbols[grammar.rules[0].rhs[0]]
    if tree.label == ROOT != start.name and len(tree.children) == 1:
        tree = tree.children[0] if isinstance(tree.children[0], Tree) else tree

    def symbol(node: Tree | str) -> Symbol:
        if isinstance(node, str):
            return terminal(node)
        as_phrase = nonterminal(node.label)
        is_terminal = node.is_tag and node.label in grammar.terminal_ids
        if (
            is_terminal
            and Production(as_phrase, (terminal(node.leaves()[0]),)) not in grammar.rule_ids
        ):
            return terminal(node.label)
        return as_phrase

    stack: list[Tree | str | Production] = [tree]
    while stack:
        node = stack.pop()
        if isinstance(node, Production):
            yield node
        elif (mother := symbol(node)).terminal or isinstance(node, str):
            yield mother
        else:
            stack.append(Production(mother, tuple(map(symbol, node.children))))
            stack.extend(reversed(node.children))
