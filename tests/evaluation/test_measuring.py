"""`glr.evaluate`, `glr.compare` and `glr.info` give the commands' figures."""

import json
import pickle

import pytest

import glr
from glr._util.files import shipped

TREES = shipped("grammars/english.mrg")


@pytest.fixture(scope="module")
def parser():
    return glr.build(TREES, counts_only=True)


@pytest.fixture(scope="module")
def gold():
    return list(glr.read_trees(TREES))[:8]


@pytest.fixture
def files(parser, gold, write, tmp_path):
    parser.save(tmp_path / "m.glr")
    return tmp_path / "m.glr", write("gold.mrg", "\n".join(map(str, gold)))


def untimed(rows):
    return [
        {k: v for k, v in x.items() if k not in ("sentences_per_second", "speed_up")} for x in rows
    ]


@pytest.mark.parametrize("flag", ["", "evalb", "tags", "wer"])
def test_evaluate_takes_paths_or_lists(run, parser, gold, files, write, flag):
    parses = [parser.parse(tree.leaves()).best() for tree in gold]
    paths = files[1], write("test.mrg", "\n".join(map(str, parses)))
    flags, options = ([f"--{flag}"], {flag: True}) if flag else ([], {})
    scores = glr.evaluate(gold, parses, **options)
    assert scores == json.loads(run("eval", *paths, *flags, "--json").stdout)
    assert f"{scores}\n" == run("eval", *paths, *flags).stdout
    assert scores == glr.evaluate(*paths, **options) == glr.evaluate(paths[0], parses, **options)
    assert str(pickle.loads(pickle.dumps(scores))) == str(scores)


def test_a_missing_parse_lowers_recall(gold):
    scores = glr.evaluate(gold, [*gold[:-1], None])
    assert scores["recall"] < scores["precision"] == 100


def test_strings_are_transcripts_and_have_no_ids():
    assert glr.evaluate(["1 b c d"], ["2 b c d"], wer=True)["wer"] == 25


def test_relations_are_scored_from_files(run, write):
    rows = "1\tOwls\t_\t_\t_\t_\t2\t{}\t_\t_\n2\thunt\t_\t_\t_\t_\t0\troot\t_\t_\n\n"
    paths = write("a.conllu", rows.format("nsubj")), write("b.conllu", rows.format("obj"))
    scores = glr.evaluate(*paths)
    assert (scores["uas"], scores["las"]) == (100, 50)
    assert f"{scores}\n" == run("eval", *paths).stdout


@pytest.mark.parametrize(
    ("flags", "options"),
    [
        (["--scorer", "pcfg", "--exact"], {"scorers": ["pcfg"], "exact": True}),
        (["--tags"], {"tags": True}),
        (
            ["--curve", "depth", "--train", TREES, "--steps", "2"],
            {"curve": "depth", "train": TREES, "steps": [2]},
        ),
    ],
)
def test_compare_takes_the_flags(run, parser, gold, files, flags, options):
    wanted = json.loads(run("compare", *files, *flags, "--json").stdout)
    rows = glr.compare(parser, gold, **options)
    assert untimed(rows) == untimed(wanted.pop("rows"))
    assert rows.summary == wanted


def test_a_curve_of_thresholds_is_the_report_of_specialise(run, parser, gold, files, tmp_path):
    flags = "--report", files[1], "--threshold", "0.9", "--json", "-o", tmp_path / "s.glr"
    wanted = json.loads(run("specialise", files[0], TREES, *flags).stdout)
    rows = glr.compare(parser, gold, curve="threshold", train=TREES, threshold=0.9)
    assert untimed(rows) == untimed(wanted)


def test_info(run, parser, files):
    assert glr.info(parser) == json.loads(run("info", files[0], "--json").stdout)
    text = glr.info(files[0], conflicts=True)["text"]
    assert f"{text}\n" == run("info", files[0], "--conflicts").stdout


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda p, gold: glr.evaluate(gold, gold, wer=True, tags=True), "does not go with"),
        (lambda p, gold: glr.evaluate(gold, gold, relations=True), "pass two paths"),
        (lambda p, gold: glr.evaluate(gold, gold[1:]), "each of the 8 trees"),
        (lambda p, gold: glr.evaluate(gold[:1], [p.parse("We slept.")]), "forest.best"),
        (lambda p, gold: glr.compare(p, gold, curve="size"), "needs --train"),
        (lambda p, gold: glr.compare(3, gold), "a path or a Parser"),
        (lambda p, gold: glr.info(p, grid=True, dot=True), "choose one"),
    ],
)
def test_refusals(parser, gold, call, message):
    with pytest.raises(glr.GlrError, match=message):
        call(parser, gold)
