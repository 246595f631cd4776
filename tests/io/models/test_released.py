"""A model or a forest that a release saved gives the same results in every later one."""

import json
import math

import pytest

import glr
from glr.grammar.backbone import Backbone
from glr.io.model_file import save_model
from glr.tagging.stage import make_tagger
from tests.fuzz.uses import FIXTURES, SENTENCES, fixture, pairs_in

# Networks run in single precision, and round differently with each set of vector instructions.
# Their weights may also be packed into fewer bits once loaded.
TOLERANCE = 0.02


def parser_of(model, scorer=None):
    return glr.load(FIXTURES / f"{model}-v1.glr", scorer, beam=math.inf)


def trees(model, scorer):
    """Each tree's log probability."""
    forest = parser_of(model, scorer).parse(pairs_in(SENTENCES[model]))
    return {str(parse): parse.log_prob for parse in forest}


def labelled(model, labels):
    forest = parser_of(model).parse(pairs_in(SENTENCES[model]))
    return {str(parse.labelled(labels)): parse.posterior for parse in forest}


def tags(model, tagger):
    """The posteriors of the likely tags, for known words and an unknown one."""
    found, names = fixture(model), fixture(model).grammar.terminal_names
    words = ["The", "owls", "watched", "Zebras", "."]
    rows = make_tagger(found, tagger).posteriors(words)
    return {
        f"{word}/{name}": posterior
        for word, row in zip(words, rows.tolist(), strict=True)
        for name, posterior in zip(names, row, strict=True)
        if posterior > 0.1
    }


def relations(model, scorer):
    found = parser_of(model, scorer).relations(pairs_in(SENTENCES[model]), threshold=0.1)
    return {f"{r.type} {r.head} {r.dependent} {r.subtype} {r.initial}": r.weight for r in found}


def forest(name):
    return {str(parse): parse.log_prob for parse in saved_forest(name)}


def saved_forest(name):
    return glr.forest_from_json(json.loads((FIXTURES / f"{name}-forest-v1.json").read_text()))


RESULTS = {result.__name__: result for result in (trees, labelled, tags, relations, forest)}
PINNED = json.loads((FIXTURES / "results-v1.json").read_text())


@pytest.mark.parametrize("case", PINNED)
def test_the_results_are_those_of_the_release(case):
    result, *arguments = case.split()
    assert RESULTS[result](*arguments) == pytest.approx(PINNED[case], abs=TOLERANCE)


@pytest.mark.parametrize("model", SENTENCES)
def test_a_released_model_can_be_saved_again(model, tmp_path):
    save_model(fixture(model), tmp_path / "again.glr")
    sentence = pairs_in(SENTENCES[model])
    again = glr.load(tmp_path / "again.glr", beam=math.inf).parse(sentence)
    assert again.log_total == parser_of(model).parse(sentence).log_total


def test_how_a_model_was_built_is_kept():
    flat, english = fixture("flat"), fixture("english")
    assert (flat.table.method, flat.backbone) == ("slr", Backbone(binarise=False, parents=True))
    assert "-NONE-" in flat.profile.delete_tags
    assert english.specialised.facts["min_frequency"] == 2


def test_universal_tags_are_kept(run):
    options = "-m", FIXTURES / "english-v1.glr", "--input", "tagged", "--output", "conllu"
    lines = run("relations", *options, stdin="Owls/NNS hunt/VBP ./.").stdout.splitlines()
    assert [line.split("\t")[3] for line in lines if "\t" in line] == ["NOUN", "VERB", "PUNCT"]


def test_a_forest_keeps_its_status_and_its_times():
    assert "agr.num clashes in S -> NP VP" in str(saved_forest("failure").status.failure)
    assert saved_forest("tags").status.grammar == "specialised"
    graph = saved_forest("graph").lattice
    assert graph.spans(graph.numbered()[1]) == {"times": [(0.0, 0.1), (0.1, 0.3)]}
