"""Fragments by brute force, on nested tuples: what the native sets and matcher are checked against.

A node is (symbol, daughters). A tag has its word for daughters, and a site has None. A terminal
that is itself the word has no daughters, and is never cut off.
"""

import math
import random
from collections import Counter, defaultdict
from functools import cache
from itertools import combinations, groupby, product
from typing import NamedTuple

import numpy as np

from glr import _native
from glr.core.forest import NONE, Parse
from glr.core.grammar import Grammar, Production, nonterminal, terminal
from glr.core.tree import ROOT, Tree
from glr.grammar.backbone import Backbone
from glr.grammar.model import Model
from glr.grammar.table import Table
from glr.scorers.fragments.fragment_set import SITE, word_key
from glr.training.fragments.extraction import FragmentOptions, daughters_after_heads, train_dop
from glr.training.learners import train_scorer

WORDS = "xyz"
SHAPES = ("binarised", "flat", "written")
_WRITTEN = ["S A B", "S S a S", "S E E b", "A a", "A A B", "A E b A", "B b", "B A", "E", "E F", "F"]


class Corpus(NamedTuple):
    model: Model
    trees: list[Tree]
    held_out: list[Tree]

    @property
    def gold(self):
        return [self.model.forest_of(tree) for tree in self.trees]

    @property
    def nested(self):
        return [nested(self.model, tree) for tree in self.trees]

    def with_dop(self, estimator="dop1", **choice):
        stored = train_dop(self.model.grammar, self.gold, FragmentOptions(**choice), estimator)
        model = self.model
        return Model(model.table, model.backbone, None, {**model.parameters, "dop": stored})


@cache
def corpus(shape, seed):
    """A few small random trees, with their model and its counts."""
    rng = random.Random(seed)
    if shape == "written":
        rules = [
            Production(nonterminal(r[0]), tuple(map(_symbol, r.split()[1:]))) for r in _WRITTEN
        ]
        model = Model(Table.build(Grammar.from_productions(nonterminal("S"), rules)))
        drawn = (_derived(rng, rules, nonterminal("S"), 0) for _ in range(200))
        trees = [t for t in drawn if len(t.leaves()) <= 4 and len(list(t.subtrees())) < 9][:9]
    else:
        trees = [Tree(ROOT, [_phrase(rng, rng.randint(2, 4))]) for _ in range(9)]
        backbone = Backbone(binarise=shape == "binarised", markov=seed % 2)
        model = Model(Table.build(backbone.grammar(trees)), backbone)
    found = Corpus(model, [*trees[:7], trees[0]], trees[7:])
    train_scorer(model, found.gold, "inui")
    return found


def _symbol(name):
    return terminal(name) if name.islower() else nonterminal(name)


def _derived(rng, rules, symbol, depth):
    if symbol.terminal:
        return symbol.name
    if depth > 6:
        # Too long to be kept.
        return Tree(symbol.name, ["a"] * 9)
    rhs = rng.choice([rule.rhs for rule in rules if rule.lhs == symbol])
    return Tree(symbol.name, [_derived(rng, rules, x, depth + 1) for x in rhs])


def _phrase(rng, length):
    cuts = sorted(rng.sample(range(1, length), rng.randint(min(1, length - 1), length - 1)))
    daughters = [
        Tree(rng.choice(["NN", "VB"]), [rng.choice(WORDS)])
        if end - start == 1 and (length == 1 or rng.random() < 0.8)
        else _phrase(rng, end - start)
        for start, end in zip([0, *cuts], [*cuts, length], strict=True)
    ]
    tree = Tree(rng.choice(["NP", "VP"]), daughters)
    return Tree("S", [tree]) if rng.random() < 0.15 else tree


def tokens(tree, model):
    return tree.tagged() if model.backbone else tree.leaves()


def nested(model, tree):
    """The tree in the grammar's own symbols, with words as the model's hashes."""
    words, stack = iter(tree.leaves()), []
    for step in model._steps(tree):
        if isinstance(step, Production):
            start = len(stack) - len(step.rhs)
            stack[start:] = [(step.lhs, tuple(stack[start:]))]
        else:
            stack.append((step, word_key(next(words)) if model.backbone else ()))
    return stack[0]


def daughters(node):
    return node[1] if isinstance(node[1], tuple) else ()


def is_bare(node):
    return node[0].terminal and node[1] == ()


def is_top(node):
    return node[0].labels == (ROOT,)


def site(node):
    return node if is_bare(node) else (node[0], None)


def nodes(tree):
    return [] if is_bare(tree) else [tree, *(x for d in daughters(tree) for x in nodes(d))]


def minimal(node):
    return node if node[0].terminal else (node[0], tuple(map(site, node[1])))


@cache
def rooted(node):
    """Every fragment at the top of a subtree."""
    if node[0].terminal or is_top(node):
        return [minimal(node)]
    choices = [[d] if is_bare(d) else [site(d), *rooted(d)] for d in node[1]]
    return [(node[0], chosen) for chosen in product(*choices)]


def occurrences(trees):
    return Counter(f for tree in trees for node in nodes(tree) for f in rooted(node))


def frontier(fragment):
    """Whether each leaf is a word."""
    if fragment[1] is None or fragment[0].terminal:
        return [fragment[1] is not None]
    return [leaf for d in fragment[1] for leaf in frontier(d)]


def depth(fragment, at_root=True):
    if fragment[1] is None or is_bare(fragment):
        return 0
    below = max((depth(d, False) for d in daughters(fragment)), default=0)
    return below + bool(at_root or fragment[0].labels or fragment[0].terminal)


def measures(fragment):
    leaves = frontier(fragment)
    runs = [len(list(run)) for is_word, run in groupby(leaves) if is_word]
    return {
        "max_depth": depth(fragment),
        "max_sites": leaves.count(False),
        "max_words": sum(runs),
        "max_adjacent": max(runs, default=0),
    }


def common(a, b):
    if minimal(a) != minimal(b):
        return site(a)
    return a if a[0].terminal else (a[0], tuple(map(common, a[1], b[1])))


def recurring(trees):
    """The largest fragment of each pair of nodes, unless it goes on into both their mothers."""
    placed = [(tree, object()) for tree in trees if not is_top(tree)]
    for node in (node for tree in trees for node in nodes(tree)):
        for i, daughter in enumerate(daughters(node)):
            placed.append((daughter, object() if is_top(node) else (minimal(node), i)))
    return {
        common(a, b)
        for (a, here), (b, there) in combinations(placed, 2)
        if here != there and minimal(a) == minimal(b) and not is_bare(a)
    }


def head_path(node, grammar, heads):
    if node[0].terminal or is_top(node):
        return minimal(node)
    rule = grammar.rule_ids[Production(node[0], tuple(d[0] for d in node[1]))]
    head = len(node[1]) - 1 - heads[rule]
    kept = (head_path(d, grammar, heads) if i == head else site(d) for i, d in enumerate(node[1]))
    return node[0], tuple(kept)


def chosen(data, kind="recurring", min_count=1, roots=(), **limits):
    """A fragment set by its definition, with counts."""
    trees, grammar = data.nested, data.model.grammar
    counts, every = occurrences(trees), [node for tree in trees for node in nodes(tree)]
    if kind == "recurring":
        larger = recurring(trees)
    elif kind == "min-max":
        larger = {node for node in every if not is_top(node)}
    elif kind == "head-driven":
        heads = daughters_after_heads(grammar)
        larger = {head_path(node, grammar, heads) for node in every}
    else:
        larger = set(counts)
    kept = {
        f
        for f in larger
        if counts[f] >= min_count
        and all(measures(f)[name] <= most for name, most in limits.items())
        and (not roots or f[0].labels[:1] in [(root,) for root in roots])
    }
    return {f: counts[f] for f in kept | set(map(minimal, every))}


def probabilities(data, counts, estimator):
    mass = counts
    if estimator == "equal-weights":
        mass = defaultdict(float)
        for node in (node for tree in data.nested for node in nodes(tree)):
            own = [f for f in rooted(node) if f in counts]
            for fragment in own:
                mass[fragment] += 1 / len(own)
    totals = defaultdict(float)
    for fragment, weight in mass.items():
        totals[fragment[0]] += weight
    return {fragment: weight / totals[fragment[0]] for fragment, weight in mass.items()}


def _cut_off(fragment, node):
    if fragment[1] is None:
        return [node]
    return [
        x
        for pair in zip(daughters(fragment), daughters(node), strict=True)
        for x in _cut_off(*pair)
    ]


def derivations(node, known):
    """Each way to build a subtree, as a tuple of known fragments."""
    return [
        (fragment, *(f for part in parts for f in part))
        for fragment in rooted(node)
        if fragment in known
        for parts in product(*(derivations(x, known) for x in _cut_off(fragment, node)))
    ]


def derivation_weights(node, weights):
    return [math.prod(weights[f] for f in d) for d in derivations(node, weights)]


def listed(fragments):
    """A `FragmentSet`'s items as nested tuples, by their numbers. Partial ones have no symbol."""
    grammar, made = fragments.grammar, []

    def part(item, symbol):
        if item == SITE:
            return [(symbol, () if symbol.terminal and grammar.reads_words else None)]
        return (
            [] if item == NONE else list(made[item][1]) if made[item][0] is None else [made[item]]
        )

    for label, left, right in fragments.items.tolist():
        if label >= 2 * len(grammar.rules):
            symbol = grammar.symbols[label // 2 - len(grammar.rules)]
            made.append((symbol, () if right == NONE else right))
            continue
        lhs, rhs = grammar.rules[label // 2]
        symbols = [grammar.symbols[x] for x in rhs]
        rest = part(right, symbols[-1]) if rhs else []
        first = part(left, symbols[-1 - len(rest)]) if rhs else []
        made.append((None if label % 2 else grammar.symbols[lhs], (*first, *rest)))
    return made


def printed(fragment, words=WORDS):
    """As `Parse.fragments` writes it."""

    def text(node, at_root):
        symbol, below = node
        if below is None:
            return f"({symbol.name})"
        if symbol.terminal:
            word = next((w for w in words if word_key(w) == below), None)
            return f"({symbol.name} {word})" if word else symbol.name
        inner = " ".join(text(d, False) for d in below)
        for label in reversed(symbol.labels or (symbol.name,) * at_root):
            inner = f"({label} {inner})"
        return inner

    return text(fragment, True)


def every_derivation(forest):
    """The most probable first, so a tree comes once for each way to cut it into fragments."""
    nodes = np.arange(len(forest.nodes), dtype=np.int32)
    ranking = _native.KBest(forest.edges, forest.ranking_weights, nodes)
    return (Parse(forest, derivation) for derivation in iter(ranking.next, None))
