"""The learned conversion to dependencies."""

import json
import math
import random
from collections import defaultdict
from itertools import product

import numpy as np
import pytest

from glr import GlrError, Lattice, Parser, Tree, _native
from glr.analysis.relations.learned import LearnedScheme
from glr.core.single_tree import forest_of_tree
from glr.io.conllu import sentences_with_rows
from glr.io.model_file import load_model
from glr.io.trees.penn import parse_tree
from glr.training.conversion import ConversionConfig, examples_of, learn_conversion


def is_projective_tree(heads):
    """Each item's head, and itself for the root."""

    def above(item):
        path = [item]
        while heads[path[-1]] not in path:
            path.append(heads[path[-1]])
        return path

    roots = [item for item, head in enumerate(heads) if item == head]
    return len(roots) == 1 and all(
        above(d)[-1] == roots[0] and all(h in above(i) for i in range(min(h, d), max(h, d)))
        for d, h in enumerate(heads)
    )


@pytest.mark.parametrize("size", [1, 2, 3, 4, 5])
def test_eisners_marginals_equal_enumeration(size):
    factors = np.random.default_rng(size).uniform(0.1, 2, (size, size))
    expected = np.zeros((size, size))
    for heads in filter(is_projective_tree, product(range(size), repeat=size)):
        expected[heads, range(size)] += factors[heads, range(size)].prod()
    total, marginals = _native.eisner(factors)
    assert total == pytest.approx(expected[:, 0].sum())
    np.testing.assert_allclose(marginals.reshape(size, size), expected / total)


def made_up(count, seed):
    """Verb-final sentences in another tag set, as (tree, CoNLL-U)."""
    choose = random.Random(seed).choice
    for _ in range(count):
        rows, phrases = [], []
        roles = choose([["ga", "o"], ["o", "ga"], ["ga"], ["ga", "de", "o"]])
        for particle in roles:
            noun, kind = (
                choose(["neko", "inu", "tori", "mori"]),
                {"ga": "nsubj", "o": "obj", "de": "obl"},
            )
            phrases.append(f"(PP (N {noun}) (P {particle}))")
            rows.append((noun, "NOUN", "N", 2 * len(roles) + 1, kind[particle]))
            rows.append((particle, "ADP", "P", len(rows), "case"))
        rows.append((choose(["miru", "kiku"]), "VERB", "V", 0, "root"))
        lines = [
            f"{i}\t{w}\t_\t{u}\t{x}\t_\t{h}\t{d}\t_\t_\n"
            for i, (w, u, x, h, d) in enumerate(rows, 1)
        ]
        yield f"(ROOT (IP {' '.join(phrases)} (V {rows[-1][0]})))", "".join(lines) + "\n"


def as_pairs(texts):
    return [
        (parse_tree(tree), next(sentences_with_rows(enumerate(rows.splitlines()), ""))[1])
        for tree, rows in texts
    ]


@pytest.fixture(scope="module")
def stored():
    return learn_conversion(as_pairs(made_up(60, 0)))


def test_it_learns_heads_and_labels(stored):
    scheme = LearnedScheme(stored)
    for tree, rows in as_pairs(made_up(10, 1)):
        found = scheme.weigh(forest_of_tree(tree), 0.5).relations
        assert [r[:3] for r in found] == [(row.deprel, row.head, row.id) for row in rows]


@pytest.mark.parametrize("task", ["attachments", "labels"])
def test_gradients_match_finite_differences(task):
    types = ["case", "nsubj", "obj", "obl"]
    examples = examples_of(as_pairs(made_up(3, 0)), types)
    keys = np.unique(examples.label_keys() if task == "labels" else examples.attachment_keys())
    rng = np.random.default_rng(0)
    shapes = {"features": (len(keys), 16), "outputs": (4 if task == "labels" else 1, 16)}
    weights = {name: rng.normal(0, 0.2, shape) for name, shape in shapes.items()}

    def loss(weights):
        network = _native.FeatureNetwork(weights, keys, True)
        return getattr(examples, f"learn_{task}")(network, range(6), 0, 0), network.gradients()

    for name, gradient in loss(weights)[1].items():
        step = 1e-3 * gradient / np.linalg.norm(gradient)
        up, down = (loss({**weights, name: weights[name] + x})[0] for x in (step, -step))
        assert (up - down) / 2 == pytest.approx((gradient * step).sum(), rel=0.02)


def test_a_forests_weights_are_the_average_of_its_trees(english, stored):
    scheme = LearnedScheme(stored)
    tags = [{"PRP": 1}, {"VBD": 1}, {"PRP": 0.5, "PRP$": 0.5}, {"NN": 1}, {"IN": 1}, {"NNS": 1}]
    lattice = Lattice.from_weighted_tags(["I", "saw", "her", "duck", "in", "parks"], tags)
    forest = Parser(english, "inui", beam=math.inf).parse(lattice)
    assert forest.count() > 1
    expected, totals = defaultdict(float), defaultdict(float)
    for parse in forest:
        for r in scheme.weigh(forest_of_tree(parse.tree), 0).relations:
            expected[r[:3]] += parse.posterior * r.weight
            totals[r.dependent] += parse.posterior * r.weight
    found = {r[:3]: r.weight for r in scheme.weigh(forest, 0).relations}
    assert found == pytest.approx(dict(expected), abs=1e-9)
    assert list(totals.values()) == pytest.approx([1] * 6)


def test_each_word_of_a_very_long_list_has_a_head(stored):
    tree = Tree("ROOT", [Tree("IP", [Tree("N", ["neko"]) for _ in range(70)])])
    totals = defaultdict(float)
    for relation in LearnedScheme(stored).weigh(forest_of_tree(tree), 0).relations:
        totals[relation.dependent] += relation.weight
    assert totals == pytest.approx(dict.fromkeys(range(1, 71), 1))


def test_learning_is_repeatable():
    pairs, config = as_pairs(made_up(5, 0)), ConversionConfig(passes=1)
    first, second = learn_conversion(pairs, config), learn_conversion(pairs, config)
    assert all((first[name] == second[name]).all() for name in first)


def test_damaged_arrays_get_a_message(stored):
    for name, array in stored.items():
        damages = [{k: v for k, v in stored.items() if k != name}]
        if name not in ("types", "tags", "upos_names"):
            damages.append({**stored, name: np.concatenate([array, array])})
        for damaged in damages:
            with pytest.raises(GlrError, match="ud scheme is damaged"):
                LearnedScheme(damaged)


@pytest.mark.parametrize("with_trees", [True, False])
def test_a_user_with_another_language_needs_no_spec(run, write, tmp_path, with_trees):
    trees, rows = ("\n".join(texts) for texts in zip(*made_up(40, 0), strict=True))
    files, model = [write("a.conllu", rows), write("a.mrg", trees)], tmp_path / "m.glr"
    assert run("build", files[1], "-o", model, "--counts-only").exit_code == 0
    refusal = run("relations", "-m", model, stdin="neko ga miru")
    assert (refusal.exit_code, "--scheme ud" in refusal.stderr) == (1, True)
    assert run("train", model, *files[: 1 + with_trees], "--scheme", "ud").exit_code == 0
    assert "ud" in load_model(model).parameters
    gold = write("gold.conllu", "".join(text for _, text in made_up(10, 1)))
    parsed = run("relations", "-m", model, gold, "--input", "conllu", "--output", "conllu").stdout
    assert "\tADP\tP\t" in parsed
    assert json.loads(run("eval", gold, write("out.conllu", parsed), "--json").stdout)["las"] == 100
