"""Awkward input and damaged models, under the scorers with fragments."""

import json
import math
import random
from dataclasses import replace

import numpy as np
import pytest

import glr
from glr import GlrError, Parser
from glr._util.files import shipped
from glr.io.model_file import load_model, save_model
from glr.io.trees.penn import parse_tree
from glr.parser import DECODER_NAMES
from glr.scorers.fragments import fragment_set
from glr.training.building import Settings, Treebank, gold_forests, train_scorer
from glr.training.fragments.gibbs import GibbsPlan

TREES = shipped("grammars/english.mrg")
OWLS = "Owls/NNS hunt/VBP mice/NNS ./."
LONG = "I/PRP saw/VBD the/DT man/NN in/IN the/DT park/NN with/IN the/DT hat/NN ./."
AWKWARD = [OWLS, "", "Zorks/NNS blick/VBP f(x)/NNS ./.", "the/DT of/IN the/DT", "owls/ZZZ", LONG]
SCORERS = ["dop", "dop:pure", "dop:none", "gibbs", "dop+gibbs", "dop:pure+pcfg", "inui*0.3+lexical"]


def pairs(line):
    return [tuple(token.rsplit("/", 1)) for token in line.split()]


@pytest.fixture(scope="module")
def model_file(english, tmp_path_factory):
    """With the network, whose folds are left out to save time."""
    model = replace(english, parameters=dict(english.parameters))
    gold = gold_forests(model, Treebank([TREES]))
    for name in "dop", "gibbs":
        train_scorer(model, gold, name, Settings(plan=GibbsPlan(folds=1)))
    save_model(model, path := tmp_path_factory.mktemp("fragments") / "model.glr")
    return path


@pytest.fixture
def parse(run, model_file):
    def run_parse(lines, scorer, *more, input="tagged"):
        options = "-m", model_file, "--input", input, "--scorer", scorer
        result = run("parse", *options, *more, stdin="\n".join(lines) + "\n")
        assert result.exit_code == 0, result.stderr
        return result.stdout

    return run_parse


@pytest.mark.parametrize("scorer", SCORERS)
def test_every_decoder_answers_every_line_with_all_its_words(parse, scorer):
    for decoder in DECODER_NAMES:
        if decoder == "shortest" and "lexical" in scorer:
            continue
        text = parse(AWKWARD, scorer, "--decode", decoder, "--scheme", "rasp", "--output", "json")
        records = [json.loads(line) for line in text.splitlines() if line]
        assert [x["status"] for x in records] == ["full"] * 2 + ["fragments"] * 2 + ["full"]
        for record in records:
            (best,) = record["parses"]
            assert len(parse_tree(best["tree"]).leaves()) == len(record["tokens"])
            assert 0 < best["posterior"] <= 1
            assert ("error_bound" in best) == (decoder == "mpp-sample")


def test_only_an_unsmoothed_dop_rules_out_an_unknown_word(model_file):
    sentence = pairs(AWKWARD[2])
    assert glr.load(model_file, "dop:none").parse(sentence).best().log_prob == -math.inf
    best = glr.load(model_file, "dop:pure").parse(sentence).best()
    assert best.log_prob > -math.inf
    assert ("(NNS Zorks)", 0) in best.fragments()


@pytest.mark.parametrize("scorer", SCORERS)
def test_empty_and_untagged_input(model_file, scorer):
    parser = glr.load(model_file, scorer)
    assert str(parser.parse([]).best()) == "(ROOT)"
    assert parser.parse("Zorks hunt mice.").best().tree.leaves() == ["Zorks", "hunt", "mice", "."]


@pytest.mark.parametrize("scorer", ["dop", "gibbs"])
def test_a_very_long_sentence(parse, scorer):
    line = "owls/NNS" + " and/CC owls/NNS" * 600 + " hunt/VBP mice/NNS ./."
    first, second = parse([line, OWLS], scorer).splitlines()
    assert len(parse_tree(first).leaves()) == 1204
    assert second.startswith("(ROOT (S (NP (NNS Owls))")


def test_past_the_limit_on_edges_the_result_is_flagged(model_file, monkeypatch):
    parser = glr.load(model_file, "dop:pure", beam=math.inf)
    whole = parser.parse(pairs(LONG))
    monkeypatch.setattr(fragment_set, "MOST_EDGES", 20)
    cut = parser.parse(pairs(LONG))
    assert (whole.status.pruned, cut.status.pruned) == (False, True)
    assert cut.log_total < whole.log_total
    assert set(map(str, cut)) == set(map(str, whole))


@pytest.mark.parametrize("output", ["forest", "dot", "tags", "count", "fragments", "draw"])
def test_outputs_are_the_same_on_two_threads(parse, output):
    lines, options = AWKWARD * 6, ("--output", output)
    assert parse(lines, "dop", *options, "--jobs", 2) == parse(lines, "dop", *options) != ""


def test_forests_counts_and_tags_under_dop(parse, model_file):
    forest = glr.load(model_file, "dop").parse(pairs(LONG))
    read = glr.forest_from_json(json.loads(parse([LONG], "dop", "--output", "forest"))["forest"])
    assert (read.count(), read.log_total) == (forest.count(), pytest.approx(forest.log_total))
    assert parse([LONG], "dop", "--output", "count") == f"{len(list(forest))}\n"
    for reading in "parse", "count", "weight":
        assert parse([OWLS], "dop", "--output", "tags", "--read-tags", reading) == OWLS + "\n"


@pytest.mark.parametrize("scorer", ["dop", "gibbs"])
def test_a_gold_tree_is_answered_alone_even_if_the_beam_loses_it(parse, model_file, scorer):
    parses = glr.load(model_file, scorer, beam=math.inf).parse(pairs(LONG)).kbest(100)
    worst = str(parses[-1])
    options = "--gold", "-k", 3, "--output"
    exact = json.loads(parse([worst], scorer, "--exact", *options, "json", input="trees"))
    assert [x["tree"] for x in exact["parses"]] == [worst]
    assert exact["log_total"] == pytest.approx(math.log(parses[-1].posterior))
    lost = json.loads(parse([worst], scorer, "--beam", 0.1, *options, "json", input="trees"))
    assert (lost["log_total"], lost["pruned"]) == (None, True)
    assert parse([worst], scorer, "--beam", 0.1, *options, "fragments", input="trees").startswith(
        worst
    )


@pytest.mark.parametrize(
    "options",
    [
        "",
        "--method iis --passes 3",
        "--method iis --increasing-depth --passes 1 --fragments head-driven",
    ],
)
def test_training_gibbs_on_the_command_line(run, tmp_path, options):
    model = tmp_path / "model.glr"
    run("build", TREES, "-o", model, "--counts-only")
    result = run("train", model, TREES, "--scorer", "gibbs", *options.split())
    assert result.exit_code == 0, result.stderr
    assert ("Pass 3: log-likelihood" in result.stderr) == bool(options)
    rows = json.loads(run("compare", model, TREES, "--scorer", "gibbs", "--json").stdout)["rows"]
    assert rows[0]["scorer"] == "gibbs"
    assert rows[0]["f1"] > 95


def damaged(array, rng):
    """Copies with another shape, another type, or other numbers."""
    yield from (
        array.ravel()[:0],
        array.ravel()[1:],
        array[..., None],
        array.T,
        array.astype(float),
    )
    yield from (array[:0], array[..., :-1], np.tile(array, 2)) if array.ndim else ()
    for value in 0, 1, -1, -2, -3, 7, 2**31 - 1, math.nan, math.inf:
        with np.errstate(all="ignore"):
            value = np.array(value).astype(array.dtype)
        yield np.full_like(array, value)
        if array.size > 1:
            copy = array.copy()
            copy.flat[rng.randrange(copy.size)] = value
            yield copy


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("scorer", ["dop", "gibbs"])
def test_damaged_arrays_give_a_message_or_a_tree(model_file, scorer):
    model, rng, refused = load_model(model_file), random.Random(0), 0
    stored = dict(model.parameters[scorer])
    changes = [{name: x} for name, array in stored.items() for x in damaged(array, rng)]
    columns = ("is_fragment", "counts", "shares", "potentials", "items")
    for size in 0, 1, 100:
        changes += [
            {"kind": np.array(kind), **{x: stored[x][..., :size] for x in columns if x in stored}}
            for kind in range(5)
        ]
    changes += [{"kind": np.array(kind)} for kind in range(6)]
    lacking = [{x: stored[x] for x in stored if x != name} for name in stored]
    for arrays in [*(stored | change for change in changes), *lacking]:
        parameters = {"actions": model.parameters["actions"], scorer: arrays}
        try:
            best = Parser(replace(model, parameters=parameters), scorer).parse(pairs(LONG)).best()
            assert len(best.tree.leaves()) == 11
            assert best.fragments()
        except GlrError as error:
            assert "damaged" in str(error)
            refused += 1
    assert refused > 50


def test_an_unknown_word_mismatches_inside_a_deep_fragment(write):
    # Only rare words follow `in` as a town, though most names are of people.
    towns = [f"(S (P in) (TOWN (N town{i})))" for i in range(4)]
    people = [f"(S (P with) (PERSON (N {x})))" for x in ("Kim", "Lee") * 4]
    trees = write("t.mrg", "\n".join(towns + people))
    parser = glr.build(trees, counts_only=True).train(trees, "dop", mismatch=True)
    best = glr.Parser(parser.model, "dop:pure").parse([("in", "P"), ("Oslo", "N")]).best()
    assert ("(S (P in) (TOWN (N Oslo)))", 4) in best.fragments()
