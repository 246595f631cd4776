import re

import pytest

from glr._util.files import shipped
from glr.io.model_file import load_model
from glr.io.trees.penn import parse_tree
from glr.parser import Parser
from glr.scorers.counts.action_counts import ActionCounts

G2, G2_TREES = shipped("grammars/g2.cfg"), shipped("grammars/g2.mrg")
GIVES = "he/Pro gives/V it/Pro to/P her/Pro"
OWN_RULES = 4, 8, 7

BRACKETED = {
    "--input brackets": "he/Pro (gives/V it/Pro) to/P her/Pro",
    "--unlabelled": "(X (Pro he) (Y (V gives) (Pro it)) (P to) (Pro her))",
    "--input susanne": "X01:1a - Pro he he [O[S.\nX01:1b - V gives give [Y.\n"
    "X01:1c - Pro it it .Y]\nX01:1d - P to to .\nX01:1e - Pro her she .S]O]\n",
}
BARE = {
    "--input tagged": GIVES,
    "--input tokens": "Pro V Pro P Pro",
    "--input text": "Pro V Pro P Pro",
}


@pytest.fixture
def train(run, write, tmp_path):
    """Train on some text; give the new model, or None, and the messages."""

    def train_on(model, text, options):
        output = tmp_path / "trained.glr"
        result = run("train", model, write("data", text), *options.split(), "-o", output)
        assert output.exists() == (result.exit_code == 0)
        return load_model(output) if output.exists() else None, result.stderr

    return train_on


def readings(model):
    counts = ActionCounts.of(model)
    return [counts.counts[counts.actions == rule].sum() for rule in OWN_RULES]


@pytest.mark.parametrize("options", [*BRACKETED, *BARE])
def test_each_input(train, options):
    model, said = train(G2, (BRACKETED | BARE)[options], f"{options} --method equal")
    assert readings(model) == pytest.approx([1 / 3] * 3 if options in BARE else [0, 0.5, 0.5])
    assert "Used 1 of 1 sentences" in said


@pytest.mark.parametrize(
    ("options", "total"),
    [("", 11 / 6), ("-k 2", 1.5), ("--method self", 1), ("--method unambiguous", 0)],
)
def test_each_method(train, options, total):
    model, _ = train(G2, f"{GIVES}\nhe/Pro has/V it/Pro", f"--input tagged {options}")
    assert sum(readings(model)) == pytest.approx(total)


def test_em_shows_a_falling_cross_entropy(train):
    options = "--input tagged --method em --start uniform --passes 4 --smoothing none"
    _, said = train(G2, f"{GIVES}\n{GIVES} for/P us/Pro", options)
    entropies = list(map(float, re.findall(r"cross-entropy (\S+)", said)))
    assert len(entropies) == 4
    assert entropies[-1] < entropies[0]
    assert entropies == sorted(entropies, reverse=True)


def test_each_sentence_is_accounted_for(train):
    text = "Pro V Pro\n(Pro V) Pro\nV V\nPro V Zzz\nV\nPro V Pro P Pro P Pro"
    _, said = train(G2, text, "--input brackets --max-tokens 6")
    assert "Used 1 of 6 sentences" in said
    assert re.search(r"data:2: .* 1 where every derivation crosses", said)
    assert re.search(r"data:3: .* 2 with no full parse", said)
    assert re.search(r"data:4: .*'Zzz'", said)
    assert re.search(r"data:6: .* over the limit", said)


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        (G2_TREES.read_text().splitlines()[0], "--adapt --weight 10", [4, 2, 11]),
        (GIVES, "--input tagged --smoothing none --adapt --weight 6", [10, 5, 3]),
        (GIVES, "--input tagged --smoothing none", [1, 1 / 2, 1 / 3]),
    ],
)
def test_only_adapting_keeps_the_old_counts(train, g2_file, text, options, expected):
    assert readings(train(g2_file, text, options)[0]) == pytest.approx(expected)


@pytest.mark.parametrize("options", ["--method em --passes 1", "--retag --method self"])
def test_a_treebank_grammar_learns_from_text(train, english_file, options):
    model, said = train(english_file, "The cat slept. We like the cat.", f"--input text {options}")
    counts = ActionCounts.of(model)
    assert counts.counts[counts.actions == 0].sum() == pytest.approx(2)
    assert "Used 2 of 2" in said


def test_training_that_leaves_the_default_scorer_alone_says_so(train, english_file):
    tree = "(ROOT (S (NP (PRP We)) (VP (VBD left)) (. .)))"
    assert "see --scorer lexical --adapt" in train(english_file, tree, "--adapt")[1]
    assert "lexical" not in train(english_file, tree, "--scorer inui --adapt")[1]


def test_the_network_goes_on_from_its_weights(train, english, english_file):
    tree = "(ROOT (S (NP (DT The) (NN zorbing)) (VP (VBD wug)) (. .)))"
    model, _ = train(english_file, f"{tree}\n" * 40, "--scorer lexical --adapt --passes 10")
    old, new, words = Parser(english), Parser(model), parse_tree(tree).leaves()
    assert str(new.parse(words).best()) == tree
    assert len(model.parameters["network"]["keys"]) > len(english.parameters["network"]["keys"])
    assert new.parse("We like the cat.").best().tree == old.parse("We like the cat.").best().tree


@pytest.mark.parametrize(("options", "key"), [("lexical --adapt", "network"), ("dop", "dop")])
def test_self_training_for_scorers_that_need_trees(train, english, english_file, options, key):
    text = "The wug slept. The wug slept."
    model, said = train(english_file, text, f"--input text --method self --scorer {options}")
    assert "Used 2 of 2" in said
    before = english.parameters.get(key, {}).values()
    assert sum(x.size for x in model.parameters[key].values()) > sum(x.size for x in before)


SHEEP = """\
% start S
S -> N[num=?n] V[num=?n]
N[num=sg] -> 'sheep'
N[num=pl] -> 'sheep'
V -> 'slept'
V[num=sg] -> 'sleeps'
"""


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        ("(S (N sheep) (V slept))\n(S (N sheep) (V sleeps))\n(S (V sheep) (N slept))", "", 1.5),
        ("(S (N@3 sheep) (V slept))\n(S (N@3 sheep) (V sleeps))", "", 2),
        ("(S (N[num=sg] sheep) (V slept))\n(S (N[num=pl] sheep) (V slept))", "", 1),
        ("(sheep slept)\nsheep sleeps", "--input brackets --method equal", 1.5),
    ],
)
def test_rules_with_one_backbone_share_what_the_data_leaves_open(
    train, write, text, options, expected
):
    model, said = train(write("sheep.fcfg", SHEEP), text, options)
    counts, lines = ActionCounts.of(model), model.grammar.features.lines
    uses = [counts.counts[counts.actions == lines.index(line)].sum() for line in (3, 4)]
    assert uses == pytest.approx([expected, 2 - expected])
    assert "Used 2 of" in said


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--method em", "add --unlabelled"),
        ("--method iis", "for --scorer gibbs"),
        ("--passes 2", "--passes is for"),
        ("--beam 3", "--beam is for"),
        ("--weight 2", "--weight is for --adapt"),
        ("--adapt", "nothing to adapt"),
        ("--adapt --weight nan", "not a number"),
        ("--adapt --scorer dop", "--adapt is for"),
        ("--input tagged --unlabelled", "--unlabelled is for --input trees"),
        ("--input tagged --method em -k 3", "-k is for"),
        ("--input tagged --method unambiguous --start uniform", "--start is for"),
        ("--input tagged --method unambiguous", "no sentence has just one"),
        ("--input tagged --start model", "no counts to start from"),
        ("--input tagged --scorer lexical", "--method self"),
        ("--input tagged --tagger hmm", "trees, text or tokens"),
        ("--input tagged --scheme ud", "takes no --input"),
        ("--input tokens", "no sentence can be trained on"),
    ],
)
def test_what_means_nothing_is_refused(train, options, message):
    model, said = train(G2, GIVES, options)
    assert model is None
    assert message in said
