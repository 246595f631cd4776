import json
import zipfile
from collections import Counter

import numpy as np
import pytest

import glr
from glr._util.files import shipped
from glr.cli.suite import read_suite
from glr.core.single_tree import forest_of_parse
from glr.io.sentences import split_tagged

ENGLISH = shipped("grammars/english-tags.yaml")

# The two X rules build the same category, and the two readings of `w` differ only in a feature.
SMALL = """\
features: {f: [a, b, c]}
propagate: f
types: [left, right, one, two, other, extra]
lexicon:
  w:
    - W[f=a|b]
  v: W
rules:
  - rule: S[f=_] -> ^X (W) 'end'
    relations: one 1 3 if 1[f=a]; two 1 3 if 1[f=b|c]; other 1 3 unless 1[f=a|b|c]; extra 1 2
  - rule: X -> ^W 'and' W[f=a]
    relations: right 1 3 subtype=@2
  - rule: X -> W[f=a] 'and' ^W
    relations: left 3 1
  - X -> W
"""


@pytest.fixture(scope="module")
def english():
    return glr.load(ENGLISH)


def weights(relations):
    return {relation._replace(weight=0): relation.weight for relation in relations}


def plain(relations):
    return {(x.type, x.head, x.dependent): x.weight for x in relations}


@pytest.mark.parametrize("packing", ["equality", "subsumption"])
@pytest.mark.parametrize(
    ("sentence", "expected"),
    [
        ("w end", {("one", 1, 2): 0.5, ("two", 1, 2): 0.5}),
        ("v end", {("other", 1, 2): 1}),
        ("v v end", {("other", 1, 3): 1, ("extra", 1, 2): 1}),
        (
            "w and v end",
            {
                ("right", 1, 3): 2 / 3,
                ("left", 3, 1): 1 / 3,
                ("one", 1, 4): 1 / 3,
                ("two", 1, 4): 1 / 3,
                ("other", 3, 4): 1 / 3,
            },
        ),
    ],
)
def test_templates_follow_the_rule_and_the_features(write, packing, sentence, expected):
    parser = glr.load(write("g.yaml", SMALL), packing=packing)
    assert plain(parser.relations(sentence)) == pytest.approx(expected)


def test_weights_are_sums_over_all_parses(english):
    random = np.random.default_rng(0)
    cases = [x for x in read_suite(shipped("grammars/english-tags.txt")) if x.expected > 1]
    assert len(cases) > 15
    for case in cases:
        forest = english.parse(split_tagged(case.text))
        forest = forest.reweighted(random.normal(size=len(forest.edges)))
        sums = Counter()
        for derivation in derivations(forest, len(forest.nodes) - 1):
            parse = glr.Parse(forest, derivation)
            own = weights(english.relations(forest_of_parse(parse)))
            assert set(own.values()) <= {1}
            sums.update(dict.fromkeys(own, parse.posterior))
        assert weights(english.relations(forest)) == pytest.approx(dict(sums)), case.text


def derivations(forest, node):
    """All of a node's, each as its edges in post-order."""
    if node < 0:
        return [[]]
    return [
        [*first, *second, edge]
        for edge in np.flatnonzero(forest.edges["head"] == node).tolist()
        for first in derivations(forest, forest.edges["left"][edge])
        for second in derivations(forest, forest.edges["right"][edge])
    ]


@pytest.mark.parametrize(
    ("sentence", "expected"),
    [
        (
            "Owls/NNS try/VBP to/TO catch/VB mice/NNS",
            "ncsubj try Owls, ncsubj catch Owls, xcomp to try catch, dobj catch mice",
        ),
        (
            "It/PRP swooped/VBD and/CC was/VBD seen/VBN",
            "ncsubj swooped It, ncsubj seen It obj, conj and swooped, conj and seen,"
            " aux seen was, passive seen",
        ),
        ("It/PRP has/VBZ flown/VBN", "ncsubj flown It, aux flown has"),
        (
            "What/WP do/VBP you/PRP think/VB she/PRP saw/VBD ?/.",
            "dobj saw What, aux think do, ncsubj think you, ccomp think saw, ncsubj saw she",
        ),
        (
            "Mice/NNS which/WDT it/PRP caught/VBD escaped/VBD",
            "ncsubj escaped Mice, dobj caught Mice, cmod which Mice caught, ncsubj caught it",
        ),
        (
            "She/PRP knows/VBZ that/IN they/PRP hunt/VBP",
            "ncsubj knows She, ccomp that knows hunt, ncsubj hunt they",
        ),
        (
            "She/PRP left/VBD because/IN they/PRP hunt/VBP",
            "ncsubj left She, cmod left because, ccomp because hunt, ncsubj hunt they",
        ),
    ],
)
def test_the_english_grammars_relations(english, sentence, expected):
    lattice = split_tagged(sentence)
    words = [None, *lattice.words]
    found = {
        " ".join(
            filter(None, [x.type, x.subtype, words[x.head], words[x.dependent or 0], x.initial])
        )
        for x in english.relations(lattice, threshold=0.9)
    }
    assert found == set(expected.split(", "))


def test_fragments_keep_their_own_relations(english):
    forest = english.parse(split_tagged("the/DT owl/NN zz/ZZ a/DT bat/NN"))
    assert not forest.status.full
    assert plain(english.relations(forest)).keys() == {("det", 2, 1), ("det", 5, 4)}


@pytest.fixture
def model(run, write, tmp_path):
    assert run("build", write("g.yaml", SMALL), "-o", tmp_path / "g.glr").exit_code == 0
    return tmp_path / "g.glr"


def test_templates_survive_in_a_model(run, model):
    built, written = (
        run("relations", "-m", path, "--output", "json", stdin="w and v end\n").stdout
        for path in (model, model.with_suffix(".yaml"))
    )
    assert built == written
    assert len(json.loads(built)["relations"]) == 5


def test_templates_do_not_apply_to_gold_trees(run, model):
    result = run("relations", "-m", model, "--gold", stdin="(S (W w))\n")
    assert result.exit_code == 1
    assert "only to its own parses" in result.stderr


@pytest.mark.parametrize(
    ("path", "value"),
    [
        ((3,), []),
        ((3, 1, 0), 99),
        ((3, 1, 1), [0, 1, 7]),
        ((2, 0, 1), 10**12),
        ((2, 0, 2, 0, 0), -1),
        ((2, 0, 3, 0, 0), 5),
        ((2, 0, 3, 0, 3, 1), "nowhere"),
        ((2, 0, 3, 0, 3, 2), ["nothing"]),
        ((2, 0), "rule"),
    ],
)
def test_damaged_templates_are_refused(model, tmp_path, path, value):
    damaged = tmp_path / "damaged.glr"
    with zipfile.ZipFile(model) as old, zipfile.ZipFile(damaged, "w") as new:
        manifest = json.loads(old.read("manifest.json"))
        holder = manifest["grammar"]["features"]["templates"]
        for step in path[:-1]:
            holder = holder[step]
        holder[path[-1]] = value
        for name in old.namelist():
            new.writestr(name, json.dumps(manifest) if name == "manifest.json" else old.read(name))
    with pytest.raises(glr.InputError, match="damaged one"):
        glr.load(damaged)


def test_info_says_whether_a_grammar_has_templates(run):
    assert "relation templates" in run("info", ENGLISH).stdout
    assert "relation templates" not in run("info", shipped("grammars/agreement.fcfg")).stdout
