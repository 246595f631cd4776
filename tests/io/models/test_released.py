"""A model or a forest that a release saved gives the same results in every later one."""

import json
import math
import zipfile

import pytest

import glr
from glr.grammar.backbone import Backbone
from glr.io.model_file import save_model
from glr.tagging.stage import make_tagger
from tests.fuzz.uses import FIXTURES, SENTENCES, fixture, fixture_file, pairs_in

# Networks run in single precision, and round differently with each set of vector instructions.
# Their weights may also be packed into fewer bits once loaded.
TOLERANCE = 0.02


def parser_of(model, scorer=None):
    return glr.load(fixture_file(model), scorer, beam=math.inf)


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


def pruned(model, beam):
    """What the search by marginals keeps and loses, from words."""
    words = [word for word, _ in pairs_in(SENTENCES[model])]
    found = glr.load(fixture_file(model), beam=float(beam)).parse(words)
    likely = {str(parse): parse.posterior for parse in found.kbest(2)}
    return {**likely, "pruned_mass": found.status.pruned_mass}


def meanings(model, *words):
    return {str(x): x.probability for x in parser_of(model).meanings(" ".join(words), 2)}


def features(name):
    return {str(parse.labelled("features")): parse.posterior for parse in saved_forest(name)}


def forest(name):
    return {str(parse): parse.log_prob for parse in saved_forest(name)}


def saved_forest(name):
    (path,) = FIXTURES.glob(f"{name}-forest-v*.json")
    return glr.forest_from_json(json.loads(path.read_text()))


RESULTS = {
    x.__name__: x for x in (trees, labelled, tags, relations, pruned, meanings, features, forest)
}
PINNED = {
    case: result
    for path in sorted(FIXTURES.glob("results-v*.json"))
    for case, result in json.loads(path.read_text()).items()
}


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


@pytest.mark.parametrize(("model", "version"), [("english", 1), ("crf", 2)])
def test_a_model_is_saved_in_the_oldest_version_that_holds_it(model, version, tmp_path):
    save_model(fixture(model), tmp_path / "again.glr")
    with zipfile.ZipFile(tmp_path / "again.glr") as archive:
        assert json.loads(archive.read("manifest.json"))["version"] == version


@pytest.mark.parametrize(("name", "version"), [("tags", 1), ("crf", 2)])
def test_so_is_a_forest(name, version):
    stored = json.loads((FIXTURES / f"{name}-forest-v{version}.json").read_text())
    again = glr.forest_to_json(saved_forest(name))
    assert again["version"] == stored["version"] == version
    assert again["status"].get("pruned_mass") == stored["status"].get("pruned_mass")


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
