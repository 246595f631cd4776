"""Built-in models by name, and parsers that are pickled or copied."""

import copy
import multiprocessing
import pickle

import numpy as np

import glr


class Flat(glr.Scorer):
    weight = 0.0

    def weights(self, forest):
        return np.full(len(forest.edges), self.weight)


def best(parser):
    parse = parser.parse("I saw the man in the park").best()
    return str(parse), parse.log_prob


def test_a_file_comes_before_a_built_in_name_but_a_folder_does_not(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "english").mkdir()
    assert glr.load("english").model.backbone
    (tmp_path / "english").rmdir()
    (tmp_path / "english").write_text("S -> 'a'\n")
    assert glr.load("english").model.grammar.terminal_names[1:] == ["a"]


def test_a_copy_keeps_the_model_and_the_settings(english):
    parser = glr.Parser(english, "pcfg", beam=9)
    parser.relations("I saw the man", "rasp")
    for twin in copy.deepcopy(parser), pickle.loads(pickle.dumps(parser)):
        assert (best(twin), twin.beam) == (best(parser), 9)
        assert twin.model is not parser.model


def test_a_copy_keeps_a_scorer_object_with_its_state(english):
    scorer = Flat(english)
    scorer.weight = -0.5
    parser = glr.Parser(english, scorer)
    twin = pickle.loads(pickle.dumps(parser))
    assert best(twin) == best(parser)
    assert twin.scorer.model is twin.model


def test_a_copy_rebuilds_one_of_our_scorer_objects(english):
    parser = glr.Parser(english, glr.Parser(english, "inui*0.5+pcfg").scorer)
    for twin in copy.deepcopy(parser), pickle.loads(pickle.dumps(parser)):
        assert best(twin) == best(parser)
        assert twin.scorer.model is twin.model


def test_a_built_in_model_pickles_by_name_until_it_is_changed():
    parser = glr.load()
    assert len(pickle.dumps(parser)) < 1000
    del parser.model.parameters["ud"]
    assert "ud" not in copy.copy(parser).model.parameters


def test_spawned_processes_take_a_bound_method():
    parser, texts = glr.load(), ["Owls hunt.", "Mice hide."]
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        forests = pool.map(parser.parse, texts)
    assert [str(x.best()) for x in forests] == [str(x.best()) for x in parser.parse_all(texts)]
    assert [x.sentence.text for x in forests] == texts
