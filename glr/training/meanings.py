"""What a build adds for a treebank with meanings: their composition, and rules that it implies."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import chain, product

from glr.core.grammar import Grammar, Production, Symbol, nonterminal, terminal
from glr.core.tree import ROOT, MeaningTree, Tree
from glr.errors import InputError, warn_of_each
from glr.grammar.backbone import Backbone, Step
from glr.grammar.semantics.composition import Semantics
from glr.grammar.semantics.funql import UNALIGNED
from glr.grammar.semantics.registry import NOTATIONS
from glr.grammar.semantics.schemas import Schemas
from glr.io.trees.treebank import LocatedTree


def learn_semantics(trees: Sequence[LocatedTree]) -> tuple[Semantics, list[LocatedTree]]:
    """The semantics of trees as they were read, and those trees with the grammar's labels."""
    notation = getattr(trees[0].tree, "notation", None)
    kept: list[tuple[MeaningTree, str, int]] = []
    lost = defaultdict(list)
    for tree, source, line in trees:
        if not isinstance(tree, MeaningTree) or tree.notation != notation:
            cause = f"this is not in the notation of {trees[0].source}: use one kind of treebank"
            raise InputError(source, line, cause)
        if notation == "funql" and tree.tagged()[0][1] == UNALIGNED:
            cause = "left out: two arguments interleave in the alignment, or one has no word"
            lost[source].append((line, cause))
        else:
            kept.append((tree, source, line))
    if not kept:
        raise InputError(trees[0].source, None, "no request's alignment gives a tree")
    for source, notes in lost.items():
        warn_of_each(source, notes, "{} more requests are left out for their alignments")
    semantics = Schemas.learned(kept) if notation == "schemas" else NOTATIONS[str(notation)]()
    return semantics, [LocatedTree(semantics.labelled(x), source, line) for x, source, line in kept]


def grammar_with_meanings(
    backbone: Backbone, semantics: Semantics, trees: Sequence[Tree]
) -> Grammar:
    """The trees' rules, and each further rule of the semantics over every unary chain that fits."""
    steps = Counter[Step](chain.from_iterable(map(backbone.steps, trees)))
    seen = {
        (node.label, tuple((x.label, x.is_tag) for x in node.children if isinstance(x, Tree)))
        for tree in trees
        for node in tree.subtrees()
        if not node.is_tag
    }
    if backbone.parents or not (further := set(semantics.further_rules(seen))):
        return backbone.grammar_of(steps)
    phrases = {x.lhs for x in steps if isinstance(x, Production) and x.lhs.labels}
    phrases |= {nonterminal(label) for label, _ in seen}
    by_top, by_foot = defaultdict[str, list[Symbol]](list), defaultdict[str, list[Symbol]](list)
    for symbol in phrases:
        by_top[symbol.labels[0]].append(symbol)
        by_foot[symbol.labels[-1]].append(symbol)
    for label, daughters in seen | further:
        # Such a rule is part of a chain's symbol.
        if len(daughters) == 1 and not daughters[0][1] and label != ROOT:
            continue
        choices = ([terminal(name)] if is_tag else by_top[name] for name, is_tag in daughters)
        for mother, *below in product(by_foot[label], *choices):
            steps.update(dict.fromkeys(backbone.productions(mother, below), backbone.min_count))
    return backbone.grammar_of(steps)
