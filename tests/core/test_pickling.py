"""Models, forests, parses and trees through pickle and deepcopy."""

import copy
import io
import math
import pickle
import shutil
from dataclasses import replace

import numpy as np
import pytest

import glr
from glr import Arc, GlrError, Lattice, Parser, Tree
from glr._util.files import shipped
from glr.core.categories import LABELS
from glr.core.decoders import DECODERS
from glr.core.encoding import Encoding
from glr.io.model_file import load_model, write_model
from tests.conftest import CHECKOUT
from tests.scorers.fragments.reference import corpus, tokens

PARK = "I saw the man in the park"
TAGGED = list(zip(PARK.split(), ["PRP", "VBD", "DT", "NN", "IN", "DT", "NN"], strict=True))
ORDINARY = "The committee said on Friday that it would not change the rules before the next season."


def pickled(value):
    return pickle.loads(pickle.dumps(value))


each_way = pytest.mark.parametrize("clone", [pickled, copy.deepcopy, copy.copy])


def file_of(model):
    write_model(model, file := io.BytesIO())
    return file.getvalue()


def answers(parse):
    return (
        (parse.tree, str(parse), repr(parse), parse.tagged(), parse.arcs(), list(parse.derivation)),
        (parse.log_prob, parse.posterior, parse.is_estimate, parse.error_bound),
    )


@pytest.fixture(scope="module")
def built_in():
    return glr.load()


@pytest.fixture(scope="module")
def cases(built_in):
    """A parser and one of its forests, for each kind of forest."""
    data = corpus("binarised", 0)
    words = ["I", "saw", "the", "man"]
    arcs = [Arc(i, i + 1, word) for i, word in enumerate(words)] + [Arc(3, 4, "men", None, -1.0)]
    written = glr.load(shipped("grammars/english.yaml"))
    inputs = {
        "treebank": (built_in, PARK),
        "written": (written, PARK),
        "no full parse": (written, "the man zzz the park"),
        "templates": (glr.load(shipped("grammars/english-tags.yaml")), TAGGED),
        "empty": (built_in, []),
        "features": (glr.load(shipped("grammars/agreement.fcfg")), "what the sheep saw"),
        "dop": (Parser(data.with_dop(), "dop", beam=math.inf), tokens(data.trees[1], data.model)),
        "word graph": (built_in, Lattice.from_arcs(arcs).as_word_graph()),
    }
    return {kind: (parser, parser.parse(given)) for kind, (parser, given) in inputs.items()}


each_kind = pytest.mark.parametrize(
    "kind", ["treebank", "written", "no full parse", "empty", "features", "dop", "word graph"]
)


@pytest.mark.parametrize("clone", [pickled, copy.deepcopy])
@pytest.mark.parametrize(
    "path", sorted(CHECKOUT.glob("tests/fixtures/*.glr")), ids=lambda x: x.name
)
def test_a_copy_of_a_model_writes_the_same_file(path, clone):
    model = load_model(path)
    twin = clone(model)
    assert file_of(twin) == file_of(model)
    assert twin.table.conflicts() == model.table.conflicts()
    twin.parameters["new"] = {}
    assert "new" not in model.parameters


@each_way
def test_a_model_that_was_just_built(english, clone):
    assert file_of(clone(english)) == file_of(english)


def test_a_lazily_read_model_does_not_need_its_file_again(english_file, tmp_path):
    path = shutil.copy(english_file, tmp_path / "moved.glr")
    content = pickle.dumps(load_model(path, lazily=True))
    path.unlink()
    assert file_of(pickle.loads(content)) == english_file.read_bytes()


def test_the_built_in_model_parses_alike(built_in):
    twin = Parser(pickled(built_in.model))
    assert answers(twin.parse(PARK).best()) == answers(built_in.parse(PARK).best())


@each_way
def test_a_tree_of_any_depth(clone):
    tree = Tree("X", ["a (b)", Tree("EMPTY"), "", Tree("NN", ["c d"])])
    for _ in range(5000):
        tree = Tree("S", [Tree("DT", ["the"]), tree, "and"])
    twin = clone(tree)
    assert twin == tree and twin.tagged() == tree.tagged()
    assert twin.children is not tree.children
    assert (twin.children[1] is tree.children[1]) == (clone is copy.copy)


@each_way
@each_kind
def test_a_forest_gives_the_same_results(cases, kind, clone):
    forest = cases[kind][1]
    twin = clone(clone(forest))
    assert (twin.status, twin.count()) == (forest.status, forest.count())
    assert twin.posteriors().tolist() == forest.posteriors().tolist()
    assert glr.forest_to_json(twin) == glr.forest_to_json(forest)
    for name in "best", "brackets", "sample":
        found, expected = (DECODERS[name](x, 3, 0) for x in (twin, forest))
        assert list(map(answers, found)) == list(map(answers, expected))


@pytest.mark.parametrize("kind", ["treebank", "templates", "dop", "word graph"])
def test_an_unpickled_forest_has_the_same_relations(cases, kind):
    parser, forest = cases[kind]
    for scheme in None, "rasp":
        assert parser.relations(pickled(forest), scheme) == parser.relations(forest, scheme)
    assert parser.relations(forest)


def test_templates_refuse_another_grammars_forest(cases):
    with pytest.raises(GlrError, match="only to its own parses"):
        cases["templates"][0].relations(pickled(cases["features"][1]))


@pytest.mark.parametrize("scorer", ["pcfg", "inui", "lexical"])
def test_an_unpickled_forest_can_be_scored_again(cases, scorer):
    parser, forest = cases["treebank"]
    forest = Parser(parser.model, "lexical").parse(forest.lattice)
    score = Parser(parser.model, scorer).scorer.score
    assert score(pickled(forest)).weights.tolist() == score(forest).weights.tolist()


def test_a_pickled_forest_leaves_the_grammar_and_the_encoding_behind(cases):
    forest = cases["treebank"][1]
    encoding = Encoding(np.zeros((8, 4), np.float32), [0, 8], np.zeros((0, 0)))
    content = pickle.dumps(replace(forest, encoding=encoding))
    assert pickle.loads(content).encoding is None
    assert len(content) < forest.nodes.nbytes + forest.edges.nbytes + forest.weights.nbytes + 8000


@each_way
@each_kind
def test_a_parse_gives_the_same_answers(cases, kind, clone):
    for name in "best", "mpp-sample":
        parse = DECODERS[name](cases[kind][1], 1, 0)[0]
        twin = clone(clone(parse))
        assert isinstance(twin, glr.Parse) and answers(twin) == answers(parse)
        assert hasattr(twin, "forest") == (clone is not pickled)
    assert twin._repr_svg_().startswith("<svg")
    for labels in LABELS if kind == "features" else LABELS[:1]:
        assert twin.labelled(labels) == parse.labelled(labels)
    if kind == "dop":
        assert twin.fragments() == parse.fragments() != []


def test_a_pickled_parse_is_small(built_in):
    assert len(pickle.dumps(built_in.parse(ORDINARY).best())) < 2000


def test_what_a_pickle_cannot_answer_is_an_error(cases):
    parse = pickled(cases["treebank"][1].best())
    for ask, message in [
        (lambda: parse.forest, "pickle the forest"),
        (parse.fragments, "--scorer dop"),
        (lambda: parse.labelled("rules"), "unification"),
        (lambda: pickled(cases["features"][1].best()).labelled("colours"), "choose from"),
        (pickled(cases["dop"][1]).best().fragments, "pickle the parse"),
    ]:
        with pytest.raises(GlrError, match=message):
            ask()
