"""`glr search`, `facts`, `store` and `rank`; constraints on arcs; and function tags."""

import csv
import json
import sqlite3
from contextlib import closing

import pytest

import glr
from glr._util.files import shipped
from glr.corpus import corpus as corpora
from glr.io.sentences import split_tagged
from tests.fuzz.uses import FIXTURES

TEXT = (
    "The owl chased a mouse. I saw the man with the telescope.\n\nThe cat did not chase the owl.\n"
)
PATTERNS = "{lemma:chase}=v >obj {}=what", "VP < (PP=p < (IN < /^wi/))", "@NP < NN", "{} !> {}"
FUNCTIONS = """\
( (S (NP-SBJ-1 (NNS Owls)) (VP (VBP want) (S (NP-SBJ (-NONE- *-1)) (VP (TO to) (VP (VB hunt)
  (PP-TMP (IN at) (NP (NN night)))))))))
( (SBARQ (WHNP-1 (WP What)) (SQ (VBP do) (NP-SBJ (NNS owls)) (VP (VB hunt) (NP (-NONE- *T*-1))))))
"""


def records(result):
    return list(map(json.loads, result.stdout.splitlines()))


@pytest.fixture(scope="module")
def parser():
    return glr.load()


@pytest.fixture(scope="module")
def stored(parser, tmp_path_factory):
    folder = tmp_path_factory.mktemp("stored")
    (folder / "a.txt").write_text(TEXT)
    glr.Corpus(folder / "c.db").add(folder / "a.txt", parser)
    return folder / "a.txt", folder / "c.db"


def test_the_outputs_of_search(run, stored):
    options = "search", PATTERNS[0], stored[0], "--output"
    first, second = records(run(*options, "json"))
    assert TEXT[first["start"] : first["end"]] == first["text"] == "chased a mouse"
    assert (second["line"], second["nodes"]["what"]["text"]) == (3, "owl")
    assert 0.9 < first["probability"] <= 1 and first["source"] == str(stored[0])
    assert "The owl [chased a mouse].  v=chased  what=mouse" in run(*options, "text").stdout
    rows = list(csv.DictReader(run(*options, "csv").stdout.splitlines()))
    assert [row["what"] for row in rows] == ["mouse", "owl"]
    counts = run("search", "{lemma:chase}=v", stored[0], "--output", "counts").stdout
    assert counts.splitlines()[1].split() == ["2.00", "2", "chase"]


def test_the_outputs_of_facts(run, stored, parser):
    found = records(run("facts", stored[0], "--output", "json", "--threshold", 0.5))
    for fact in found:
        for role in map(fact.get, ("subject", "predicate", "object")):
            assert TEXT[role["start"] : role["end"]] == role["text"]
    assert [(x["subject"]["text"], x["negated"]) for x in found] == [
        ("The owl", False),
        ("I", False),
        ("The cat", True),
    ]
    assert [x["object"] for x in found] == [x.to_json()["object"] for x in parser.facts(TEXT, 0.5)]
    assert "The cat | not chase | the owl" in run("facts", stored[0]).stdout
    assert "=1+1" not in [
        cell
        for row in csv.reader(
            run(
                "facts", "--output", "csv", "--input", "tokens", stdin="=1+1 ate it"
            ).stdout.splitlines()
        )
        for cell in row
    ]


@pytest.mark.parametrize("pattern", PATTERNS)
def test_a_corpus_gives_what_its_text_does(stored, parser, pattern):
    fresh = list(parser.search(pattern, glr.read_sentences(stored[0])))
    kept = list(glr.Corpus(stored[1]).search(pattern))
    assert fresh and [(*x[:3], x.nodes) for x in kept] == [(*x[:3], x.nodes) for x in fresh]
    assert [x.probability for x in kept] == pytest.approx([x.probability for x in fresh], abs=1e-4)


def test_a_corpus_keeps_its_forests_and_facts(run, stored, parser):
    for kept, fresh in zip(glr.Corpus(stored[1]), parser.parse_text(TEXT), strict=True):
        assert list(map(str, kept.kbest(3))) == list(map(str, fresh.kbest(3)))
    assert run("facts", stored[1]).stdout == run("facts", stored[0]).stdout
    assert "takes no --beam" in run("facts", stored[1], "--beam", 3).stderr
    assert "also an input" in run("facts", stored[1], "-o", stored[1]).stderr


def test_a_corpus_outlasts_a_bad_file_other_options_and_a_build(run, write, tmp_path):
    path, corpus = write("in.txt", "We left."), tmp_path / "own.db"
    run("store", path, "-o", corpus)
    assert "other options" in run("store", path, "-o", corpus, "--max-tokens", 2).stderr
    assert run("store", write("in.txt", "We\0 left."), "-o", corpus).exit_code == 1
    assert "would be lost" in run("build", shipped("grammars/g2.cfg"), "-o", corpus).stderr
    assert "We left." in run("rank", corpus).stdout


def test_text_is_not_written_over_a_corpus_or_a_model(run, stored, french_file):
    for saved in stored[1], french_file:
        before = saved.read_bytes()
        assert "would be lost" in run("facts", stored[0], "-o", saved).stderr
        assert saved.read_bytes() == before


def test_a_file_that_has_moved_is_stored_once(french, write, tmp_path):
    parser, corpus = glr.Parser(french), glr.Corpus(tmp_path / "c.db")
    corpus.add([write("a.txt", "Le chat dort."), write("gone.txt", "Paul dort.")], parser)
    (tmp_path / "gone.txt").unlink()
    corpus.add((tmp_path / "a.txt").rename(tmp_path / "b.txt"), parser)
    assert [x.sentence.source.rpartition("/")[2] for x in corpus] == ["gone.txt", "b.txt"]


@pytest.mark.parametrize(
    ("pattern", "warning"),
    [("{} >dobj {}", "no relation 'dobj': try obj"), ("{upos:verb}", "no upos 'verb': try VERB")],
)
def test_a_name_that_the_model_lacks_is_warned_of(run, parser, pattern, warning):
    assert warning in run("search", pattern, stdin="We like owls.").stderr
    with pytest.warns(glr.GlrWarning, match=warning):
        parser.search(pattern, "We like owls.")


def test_counts_keep_what_is_denied_apart(run):
    text = "Ann sold a car. Bo denied that Ann sold a car."
    lines = run("facts", "--output", "counts", stdin=text).stdout.splitlines()
    found = {line.split(None, 2)[2] for line in lines[1:]}
    assert {"Ann | sell | car", "Ann | sell | car | modality: deny"} <= found


def test_a_name_is_whole_whichever_word_heads_it(parser):
    (fact,) = parser.facts("Goldman Sachs hired Mary Jones.")
    assert (fact.subject.text, fact.object.text) == ("Goldman Sachs", "Mary Jones")
    heads = parser.search("{}=v >nsubj {}=who >obj {}", "Goldman Sachs hired Mary Jones.")
    assert fact.probability > max(x.probability for x in heads) + 0.1


def test_a_verb_is_a_verb_whatever_slip_the_treebank_has(parser):
    assert [x.predicate.lemma for x in parser.facts("She buys shoes.")] == ["buy"]


def test_a_corpus_of_the_first_format_still_opens():
    corpus = glr.Corpus(FIXTURES / "corpus-v1.db")
    assert corpus.sizes() == {"sources": 1, "sentences": 1, "words": 8}
    (match,) = corpus.search("{lemma:regarder} >nsubj {}=who")
    assert (match.text, next(iter(corpus)).lattice.tokens[4]) == ("Paul regarde", "de")
    assert next(corpus.facts()).subject.text == "Paul" and list(corpus.search("obj < det"))
    (match,) = glr.Corpus(FIXTURES / "corpus-phrases-v1.db").search("{} >nsubj {}=who")
    assert (match.text, match.probability) == ("She saw", pytest.approx(0.9986, abs=1e-4))


def test_storing_resumes_adds_and_takes_in_changes(french, write, tmp_path, monkeypatch):
    parser, corpus = glr.Parser(french), glr.Corpus(tmp_path / "c.db")
    first = write("a.txt", "Le chat dort.\n\n" * 5)
    monkeypatch.setattr(corpora, "_SENTENCES_AT_ONCE", 2)
    made, make = [], corpora.Row.of

    def stopping(readings):
        if len(made) == 3:
            made.append(None)
            raise KeyboardInterrupt
        made.append(readings.sentence.line)
        return make(readings)

    monkeypatch.setattr(corpora.Row, "of", stopping)
    with pytest.raises(KeyboardInterrupt):
        corpus.add(first, parser)
    assert corpus.sizes()["sentences"] == 2
    write("b.md", "Le *hibou* dort.")
    corpus.add(tmp_path, parser).add([first], parser)
    assert made == [1, 3, 5, None, 5, 7, 9, 1]
    corpus.add(write("a.txt", "La souris joue."), parser)
    assert [x.text for x in corpus.search("{upos:NOUN}")] == ["hibou", "souris"]
    assert not list(corpus.search("{word:chat}"))
    with pytest.raises(glr.InputError, match="another model"):
        corpus.add(first, glr.Parser(french, "inui"))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ("PRAGMA user_version = 9", "needs a newer glr"),
        ("PRAGMA application_id = 1", "not a glr corpus"),
        ("UPDATE sentences SET forest = substr(forest, 1, 60)", "damaged"),
    ],
)
def test_a_corpus_that_cannot_be_read_says_why(run, stored, write, change, message):
    path = write("c.db", stored[1].read_bytes())
    with closing(sqlite3.connect(path)) as connection, connection:
        connection.execute(change)
    assert message in run("search", "NP", path).stderr


def test_storing_never_overwrites_another_file(run, write):
    path = write("a.txt", TEXT)
    assert "not a glr corpus" in run("store", "-o", path, stdin="Go.").stderr
    assert path.read_text() == TEXT


def test_a_gold_treebank_is_searched_as_it_is(run, write):
    bank = write("a.mrg", FUNCTIONS)
    options = "search", "--gold", "--output", "json"
    assert [x["text"] for x in records(run(*options, "NP < NNS", bank))] == ["Owls", "owls"]
    assert len(records(run(*options, "--function-tags", "/SBJ/ < -NONE-", bank))) == 1
    found = records(run(*options, "{} >nummod {}", shipped("grammars/french.conllu")))
    assert [(x["id"], x["text"], x["probability"]) for x in found] == [
        ("toy-7", "euros", 1),
        ("toy-12", "euros", 1),
    ]


def test_sentences_are_ranked_by_doubt_and_not_by_length(run):
    sure = "The old man said that he did not want to sell the small house."
    found = records(run("rank", "--output", "json", stdin=f"{sure} Time flies like fruit flies."))
    assert [x["text"] for x in found][1] == sure and found[0]["doubt"] > found[1]["doubt"] >= 0


def test_an_arc_can_be_required_or_forbidden(run, french_file):
    def heads(*options, text="I saw the man with the telescope."):
        (found,) = records(run("relations", "--output", "json", *options, stdin=text))
        return {x["head"] for x in found["relations"] if x["dependent"] == 7}

    assert heads() >= {2, 4} and heads("--require", "obl:2>7") == {2}
    assert 2 not in heads("--forbid", "2>7")
    assert "constraints ignored" in run("relations", "--require", "obj:9>1", stdin="Go on.").stderr
    assert "give arcs to glr relations" in run("parse", "--require", "2>1", stdin="Go on.").stderr
    options = "parse", "-m", french_file, "--scorer", "pcfg", "--exact", "--require"
    for arc in "obl:2>7", "nmod:4>7":
        found = run(*options, arc, stdin="Paul regarde la fille avec le chat.").stdout
        assert f"({arc.partition(':')[0]} (case (ADP avec))" in found


def test_enhanced_relations_are_in_deps_and_have_weights(run):
    text = "She wants to sing in Rome."
    assert (
        "\t2:nsubj|4:nsubj:xsubj\t"
        in run("relations", "--enhanced", "--output", "conllu", stdin=text).stdout
    )
    (found,) = records(run("relations", "--enhanced", "--output", "json", stdin=text))
    assert {"nsubj:xsubj", "obl:in"} < {
        x["type"] for x in found["relations"] if 0.5 < x["weight"] < 1
    }


def test_function_tags_and_traces_are_learned_printed_and_scored(run, write, tmp_path):
    bank, model = write("a.mrg", FUNCTIONS * 4), tmp_path / "m.glr"
    run("build", bank, "-o", model, "--counts-only")
    options = "parse", "-m", model, "--input", "trees", bank
    assert "--function-tags" in run(*options, "--traces").stderr
    run("train", model, bank, "--function-tags")
    traced = run(*options, "--traces").stdout
    assert (
        traced.splitlines()[:2]
        == [
            str(x)
            for x in glr.read_trees(bank, profile=glr.load(model).model.profile.keeping_functions())
        ][:2]
    )
    scores = json.loads(run("eval", bank, "-", "--function-tags", "--json", stdin=traced).stdout)
    assert (scores["f1"], scores["traces"]["f1"], scores["gold"]) == (100, 100, 12)
    wrong = run(*options, "--function-tags").stdout.replace("-TMP", "-LOC")
    scores = glr.evaluate(bank, write("b.mrg", wrong), function_tags=True)
    assert (scores["correct"], scores["test"], scores["traces"]["recall"]) == (8, 12, 0)


def test_the_built_in_model_has_function_tags(parser):
    tree = parser.with_function_tags(parser.parse("Mice were seen on Monday.").best(), traces=True)
    assert all(part in str(tree) for part in ("(NP-SBJ-1 ", "(-NONE- *-1)", "(PP-TMP "))


def test_a_rival_that_only_adds_a_phrase_is_a_doubt(english):
    words = split_tagged("I/PRP saw/VBD the/DT man/NN in/IN the/DT park/NN ./.")
    forest = glr.Parser(english, "pcfg", beam=100).parse(words)
    high, low = sorted(forest, key=lambda parse: len(str(parse)))
    shares = [x for key, x in glr.bracket_posteriors(forest).items() if key[0] != "ROOT"]
    sure = sum(share > 0.999 for share in shares)
    assert high.posterior > low.posterior > 0.01
    assert glr.doubt(forest) == pytest.approx(low.posterior / (2 * sure + low.posterior))


def test_a_word_may_be_one_of_several(parser):
    for pattern in "{} >obj [{tag:PRP} | {lemma:owl}]=x", "{} >obj {tag:PRP}|{lemma:owl}=x":
        found = parser.search(pattern, "We like owls. We like tea. We like it.", 0.5)
        assert [match.nodes["x"].text for match in found] == ["owls", "it"]
    with pytest.raises(glr.GlrError, match="only a node can be named"):
        parser.search("{} >obj=arc {}", "We like it.")


def test_a_stray_quote_loses_no_other_row(write):
    rows = 'id\ttext\n1\t"Go," Bo said.\n2\t"Stay.\n3\t"Eat ""it""."\n'
    found = glr.read_sentences(write("a.tsv", rows), "csv")
    assert [(x.id, x.line, x.text) for x in found] == [
        ("1", 2, '"Go," Bo said.'),
        ("2", 3, '"Stay.'),
        ("3", 4, 'Eat "it".'),
    ]
    found = glr.read_sentences(write("a.csv", 'id,text\n1,"Go.\n2,Stay.\n'), "csv", skip_bad=True)
    assert [(x.id, x.text) for x in found] == [("2", "Stay.")]


@pytest.mark.parametrize("front", ["---\n# note\na: b\n\nc: d\n---", '+++\na = "b"\n+++'])
def test_markdown_that_is_not_prose_is_left_out(write, front):
    text = f"{front}\n- [x] Owls hunt[^1] <script>no()</script> mice.\n\n[^1]: They really do.\n"
    found = glr.read_sentences(write("a.md", text), "markdown")
    words = [" ".join(text[start:end] for start, end in x.offsets) for x in found]
    assert words == ["Owls hunt mice .", "They really do ."]


def test_a_relative_clause_gets_its_gap(parser):
    tree = parser.with_function_tags(parser.parse("I like the book Ann wrote.").best(), traces=True)
    assert "(WHNP-1 (-NONE- 0)) (S (NP-SBJ (NNP Ann)) (VP (VBD wrote) (NP (-NONE- *T*-1" in str(
        tree
    )
