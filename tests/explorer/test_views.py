import math

import pytest

import glr
from glr._util.files import shipped
from glr.errors import GlrError
from glr.explorer.explorer import Explorer
from glr.explorer.query import Query
from glr.explorer.saving import SavedFile
from glr.io.models import open_model

PARK = Query("I saw the man in the park")
LOW = ("NP", 2, 7)


def test_readings_say_where_they_differ(toy):
    answer = Explorer(toy, "toy").trees(PARK)
    first, second = answer["readings"]
    assert (second["gains"], second["losses"]) == ([LOW], [("VP", 1, 4)])
    assert answer["doubts"] == [
        ("VP", 1, 4, pytest.approx(first["posterior"])),
        (*LOW, pytest.approx(second["posterior"])),
    ]


def test_a_failure_is_explained():
    explorer = Explorer(open_model(shipped("grammars/agreement.fcfg")), "agreement")
    assert "agr.num clashes" in explorer.trees(Query("this owl sleep"))["notes"][-1]
    assert "The grammar lacks 'zzz'." in explorer.trees(Query("this zzz"))["notes"]


def test_each_scorer_ranks_as_its_parser_does_and_its_actions_add_up(english):
    explorer = Explorer(english, "english")
    query = Query("Owls/NNS hunt/VBP mice/NNS ./.", "tagged")
    pairs = [tuple(token.split("/")) for token in query.sentence.split()]
    columns = explorer.scorers(query)["columns"]
    assert len(columns) > 3
    for column in columns:
        best = glr.Parser(english, column["name"]).parse(pairs).best()
        assert column["ranks"][str(best)] == (1, pytest.approx(best.posterior))
        score = explorer.score(query._replace(scorer=column["name"]))
        assert score["logProb"] == pytest.approx(best.log_prob)
        if actions := score.get("actions"):
            assert math.fsum(x["logProb"] for x in actions) == pytest.approx(best.log_prob)
            assert [x["what"] for x in actions if x["action"] == "shift"] == best.tree.leaves()


def test_dop_shows_its_fragments_under_a_constraint(run, write, tmp_path):
    trees = write("two.mrg", "(S (NP John) (VP (V likes) (NP Mary)))\n" * 2)
    run("build", trees, "-o", model := tmp_path / "two.glr", "--counts-only")
    run("train", model, trees, "--scorer", "dop")
    query = Query("John/NP likes/V Mary/NP", "tagged", "dop", required=(("VP", 1, 3),))
    fragments = Explorer(open_model(model), "two").score(query)["fragments"]
    assert any("likes" in text and count == 2 for text, count in fragments)


def test_saved_trees_train_the_model_to_prefer_them(toy, run, tmp_path):
    explorer = Explorer(toy, "toy", save=(saved := tmp_path / "chosen.mrg"))
    second = explorer.trees(PARK)["readings"][1]["tree"]
    explorer.save(PARK._replace(tree=second))
    explorer.save(PARK._replace(required=(LOW,)))
    assert saved.read_text() == f"{second}\n"
    run("train", shipped("grammars/english.yaml"), saved, "-o", model := tmp_path / "new.glr")
    assert str(glr.load(model, "inui").parse(PARK.sentence).best()) == second


def test_only_a_full_parse_of_the_sentence_is_saved(toy, tmp_path):
    explorer = Explorer(toy, "toy", save=(saved := tmp_path / "chosen.mrg"))
    for query in Query("owls zzz"), PARK._replace(tree="(ROOT other)"):
        with pytest.raises(GlrError):
            explorer.save(query)
    assert not saved.exists()


def test_the_stack_is_refused_for_a_large_table_or_a_long_sentence(toy):
    with pytest.raises(GlrError, match="smaller grammar"):
        Explorer(open_model(None), "built-in").stack(Query("Owls hunt."))
    with pytest.raises(GlrError, match="at most 40 words"):
        Explorer(toy, "toy").stack(Query("owls " * 41))


def _save_all(model, source, saved):
    """Whether each sentence was saved already."""
    explorer = Explorer(
        model, "m", save=saved, sentences=lambda parser: glr.read_sentences(source, parser=parser)
    )
    items = explorer.queue()["items"]
    for number, item in enumerate(items):
        explorer.save(Query(item["text"], item=number))
    return [item["isSaved"] for item in items]


@pytest.mark.parametrize("name", ["saved.mrg", "saved.conllu"])
def test_a_restart_neither_repeats_nor_replaces_a_sentence(name, tmp_path, monkeypatch):
    model, saved, source = open_model(None), tmp_path / name, tmp_path / "text.txt"
    source.write_text("“Owls don\u2019t \ufb01sh (in cafe\u0301s),” she said.", encoding="utf-8")
    assert _save_all(model, source, saved) == [False]
    monkeypatch.chdir(tmp_path)
    assert _save_all(model, "./text.txt", saved) == [True]
    source.write_text("Mice sleep.")
    assert [_save_all(model, source, saved) for _ in range(2)] == [[False], [True]]
    text = saved.read_text(encoding="utf-8")
    assert text.count("sent_id") == 2
    assert "Owls" in text


def test_a_chosen_arc_is_never_dropped_in_saving(tmp_path):
    model = open_model(None)
    query = Query.from_json(
        {"sentence": "She saw the man with a telescope.", "requiredArcs": [["nmod", 4, 7]]}
    )
    assert "\t4\tnmod\t" in Explorer(model, "m").entry(query)["text"]
    with pytest.raises(GlrError, match="cannot keep your arcs"):
        Explorer(model, "m", save=tmp_path / "saved.mrg").save(query)


def test_a_file_that_saving_would_damage_is_refused(toy, tmp_path):
    (tmp_path / "wide.mrg").write_text("(S (N owls))\n", encoding="utf-16")
    for name in "wide.mrg", "new.conllu.gz":
        with pytest.raises(GlrError, match="only plain UTF-8"):
            Explorer(toy, "toy", save=tmp_path / name)
    (tmp_path / "notes.txt").write_text("Owls hunt.\n")
    with pytest.raises(GlrError, match="only CoNLL-U or Penn brackets"):
        Explorer(toy, "toy", save=tmp_path / "notes.txt")


def test_saving_replaces_a_whole_tree_and_keeps_every_other_line(tmp_path):
    path, tree = tmp_path / "saved.conllu", "(S (N owls) (V hunt))\n"
    others = f"# mine\n(S (CC so)\n  {tree}  (RB too))\n\n{tree}# sent_id = 1\n(S (N bats))\n"
    path.write_text(f"{others}# sent_id = 1\n(NP (N owls)\n  (N hunt))\n")
    saved = SavedFile(path)
    for entry in f"# sent_id = 1\n{tree}", "(NP (N owls) (N hunt))\n", "(X (N owls) (N hunt))\n":
        saved.save(entry)
    assert path.read_text() == f"{others}# sent_id = 1\n{tree}(X (N owls) (N hunt))\n"


def test_a_sentence_that_an_edit_moved_is_still_done(tmp_path):
    model, saved, source = open_model(None), tmp_path / "saved.mrg", tmp_path / "text.txt"
    source.write_text("Owls hunt mice.")
    _save_all(model, source, saved)
    source.write_text("It is dark.\n\nOwls hunt mice.")
    assert sorted(_save_all(model, source, saved)) == [False, True]
    assert saved.read_text().count("Owls") == 1


def test_a_forbidden_arc_is_not_saved():
    sentence = "She read a book about owls."
    query = Query.from_json(
        {"sentence": sentence, "requiredArcs": [[None, 4, 6]], "forbiddenArcs": [["nmod", 4, 6]]}
    )
    assert "\t4\tnmod\t" not in Explorer(open_model(None), "m").entry(query)["text"]
