"""The driver against brute force, on random grammars with nested and shared features."""

import math
import warnings
from collections import Counter
from functools import cache
from itertools import product

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from nltk.featstruct import FeatStruct, Variable, unify

import glr
from glr.core.projection import project
from glr.grammar.model import Model
from glr.grammar.table import Table
from glr.grammar.unification import structures as written
from glr.grammar.unification.compiler import compile_with_origins
from glr.search.driver import PACKINGS

_MOST_DEPTH = 7

simple = st.sampled_from(["a", "b", written.Variable("x"), written.Variable("y")])
nested = st.builds(written.Structure, st.none(), st.dictionaries(st.sampled_from("fg"), simple))
features = st.dictionaries(st.sampled_from("fg"), simple | simple | nested)
categories = st.builds(written.Structure, st.sampled_from("SSA"), features)
word = st.just(written.Terminal("w"))
phrases = st.tuples(categories, st.lists(categories | categories | word, max_size=3))
entries = st.tuples(categories, st.lists(word, min_size=1, max_size=1))


class TooManyTrees(Exception):
    pass


def as_nltk(value):
    if isinstance(value, written.Variable):
        return Variable(f"?{value.name}")
    if isinstance(value, written.Structure):
        name = {"name": value.name} if value.name else {}
        return FeatStruct(name | {key: as_nltk(x) for key, x in value.features.items()})
    return value


def enumerated(rules, roots, length):
    """Each derivation as its rules in post-order, by NLTK's unifier."""

    def apply(rule, daughters):
        whole = FeatStruct({f"d{i}": as_nltk(x) for i, x in enumerate(rule.daughters)})
        whole["mother"] = as_nltk(rule.mother)
        for i, (category, _) in enumerate(daughters):
            if category is not None and whole is not None:
                whole = unify(whole, FeatStruct({f"d{i}": category}))
        return whole

    @cache
    def derive(size, depth):
        found = []
        for rule in rules if depth else ():
            for sizes in product(range(size + 1), repeat=len(rule.daughters)):
                if sum(sizes) != size:
                    continue
                options = [
                    [(None, ())] * (n == 1)
                    if isinstance(daughter, written.Terminal)
                    else [x for x in derive(n, depth - 1) if x[0]["name"] == daughter.name]
                    for daughter, n in zip(rule.daughters, sizes, strict=True)
                ]
                if math.prod(map(len, options)) + len(found) > 60:
                    raise TooManyTrees
                for daughters in product(*options):
                    if (whole := apply(rule, daughters)) is not None:
                        below = tuple(line for _, lines in daughters for line in lines)
                        found.append((whole["mother"], (*below, rule.line)))
        return found

    if any(
        len(derive(n, _MOST_DEPTH)) > len(derive(n, _MOST_DEPTH - 1)) for n in range(length + 1)
    ):
        raise TooManyTrees
    return Counter(
        lines
        for category, lines in derive(length, _MOST_DEPTH)
        if any(unify(category, as_nltk(root)) is not None for root in roots)
    )


@pytest.mark.filterwarnings("ignore::glr.GlrWarning")
@settings(deadline=None)
@given(
    st.lists(phrases, min_size=1, max_size=4),
    st.lists(entries, min_size=2, max_size=3),
    st.lists(categories, min_size=1, max_size=3),
    st.integers(1, 3),
)
def test_both_packings_find_exactly_the_derivations(phrasal, lexical, roots, length):
    pairs = enumerate(phrasal + lexical, 1)
    rules = [written.FeatureRule(mother, tuple(rest), line) for line, (mother, rest) in pairs]
    try:
        grammar, origins = compile_with_origins(written.FeatureGrammar("g", roots, 1, rules))
        # Only a repeated rule may be dropped without changing the derivations.
        repeats = [x for i, x in enumerate(rules) if i not in origins and is_repeat(x, rules[:i])]
        expected = enumerated([x for x in rules if x not in repeats], roots, length)
    except (glr.GlrError, TooManyTrees):
        assume(False)
    for packing in PACKINGS:
        forest = glr.Parser(Model(Table.build(grammar)), packing=packing).parse(["w"] * length)
        assert forest.count() == expected.total()
        if not expected:
            continue
        assert project(forest)[0].count() == expected.total()
        found = Counter()
        for parse in forest:
            used = forest.edges["rule"][[x for x in parse.derivation if x in forest.rule_edges()]]
            found[tuple(origins[x] + 1 for x in used if origins[x] is not None)] += 1
        # Two derivations can have the same rules in the same order, but both must be listed.
        assert found == expected


def is_repeat(rule, earlier):
    with warnings.catch_warnings(record=True, action="always") as caught:
        for other in earlier:
            pair = written.FeatureGrammar("g", [other.mother], 1, [other, rule])
            try:
                compile_with_origins(pair)
            except glr.GlrError:
                continue
    return any("repeats" in str(warning.message) for warning in caught)
