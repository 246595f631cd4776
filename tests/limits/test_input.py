"""Input of any size gets results or a refusal, in bounded memory."""

import gzip

import pytest

from glr.io.trees.penn import parse_tree
from glr.text.language import English
from glr.text.lemmas import lemma

TOKENS = "--input", "tokens"


@pytest.fixture
def count(capped, write):
    """Count parses under a grammar that gives up at once, so that reading is all the work."""
    write("none.cfg", 'S -> "none"')

    def run(content, *more):
        write("in", content)
        return capped("parse", "in", "-m", "none.cfg", "--output", "count", *more)

    return run


def gigabyte(unit, start=""):
    """A small gzip file that holds about a gigabyte of one string."""
    megabyte = gzip.compress(unit.encode() * (2**20 // len(unit)), 1, mtime=0)
    return (gzip.compress(start.encode(), mtime=0) if start else b"") + megabyte * 2**10


def leaves(record):
    return parse_tree(record["parses"][0]["tree"]).leaves()


@pytest.mark.parametrize(
    ("unit", "form", "message"),
    [
        ("owls ", "tokens", "in:1: the line has more than 1,000,000 characters"),
        ("a", "tagged", "in:1: the line has more than 1,000,000 characters"),
        ("(", "trees", "in:1: the line has more than 1,000,000 characters"),
        ("# text = owls hunt mice\n", "conllu", "no sentence has ended in the 1,000,000"),
        ("J=0 S=0 E=1 W=owls\n", "slf", "in:50001: no word graph has ended in the 50,000 lines"),
        ("0 1 owls 0,0," + "1_" * 500 + "\n", "kaldi", "the 10,000,000 characters from line 1"),
    ],
    ids=lambda text: text[:12],
)
def test_a_gigabyte_that_never_ends_is_refused(count, unit, form, message):
    assert count(gigabyte(unit), "--input", form).refuses(message)


@pytest.mark.parametrize(
    ("command", "unit", "message"),
    [
        ("build in -o m.glr", "(S ", "in:1: the line has more than 1,000,000 characters"),
        ("eval in in", "(S ", "in:1: the line has more than 10,000,000 characters"),
        ("eval in in", "1-2\towls" + "\t_" * 8 + "\n", "no sentence has ended"),
    ],
    ids=["build", "eval", "eval-conllu"],
)
def test_other_commands_refuse_it_too(capped, write, command, unit, message):
    write("in", gigabyte(unit))
    assert capped(*command.split()).refuses(message)


@pytest.mark.parametrize(
    "command",
    [
        "parse in -m g.cfg --input trees",
        "build in -o m --skip-bad",
        "eval in in",
    ],
)
def test_a_tree_that_is_never_closed_is_refused(capped, write, command):
    write("g.cfg", 'S -> "owls"')
    write("in", gigabyte(f"  (NN {'owl' * 30})\n", start="(S (NN owls)\n"))
    assert capped(*command.split()).refuses("no tree has ended in the 1,000,000 characters")


def test_short_lines_with_no_place_to_cut_a_shard(capped, write):
    write("g.cfg", 'S -> "owls"')
    write("in", gigabyte("  (NN owls hunt)\n", start="(S (NN owls)\n"))
    assert capped("train", "g.cfg", "in", "-o", "m").refuses("or 200,000 lines")


def test_the_trees_after_an_unclosed_one_are_not_part_of_it(count):
    result = count(
        "(S (NN a)\n" + f"(S (NN {'a' * 9999}))\n" * 250, "--input", "trees", "--skip-bad"
    )
    assert result.stdout == "0\n" * 250
    assert "in:1: skipped: the tree is not closed" in result.stderr


@pytest.mark.parametrize(
    ("command", "unit"),
    [("relations", "Owls hunt mice. "), ("parse", "the owls and the mice\n")],
    ids=["line", "paragraph"],
)
def test_a_gigabyte_of_raw_text_streams(capped, write, command, unit):
    write("in", gigabyte(unit))
    # The cap on the output ends the run, once it has shown that results flow.
    result = capped(command, "in", "--output", "json", file_size=1000)
    assert result.stdout.startswith('{"line": 1, ')
    assert result.stderr.endswith("cannot write the output: File too large\n")


def test_tokens_in_a_line(count):
    result = count("\n".join("a " * n for n in (19_999, 20_000, 20_001)), *TOKENS)
    assert (result.exit_code, result.stdout) == (1, "0\n0\n")
    assert "Error: in:3: the line has more than 20,000 tokens" in result.stderr


def test_tokens_in_a_tree(count):
    result = count("\n".join(f"(S{' (X a)' * n})" for n in (20_000, 20_001)), "--input", "trees")
    assert result.stdout == "0\n"
    assert "Error: in:2: the sentence has more than 20,000 tokens" in result.stderr


def test_characters_in_a_line(count):
    result = count("\ufeff" + "\r\n".join("a" * n for n in (10**6, 10**6 - 1, 10**6 + 1)), *TOKENS)
    assert (result.exit_code, result.stdout) == (1, "0\n0\n")
    assert "Error: in:3: the line has more than 1,000,000 characters" in result.stderr


@pytest.mark.parametrize("command", ["parse", "relations"])
def test_an_overlong_line_can_be_skipped(capped, write, command):
    write("in", "owls " * 10**6 + "\nOwls hunt mice .")
    result = capped(command, "in", *TOKENS, "--skip-bad", "--output", "json")
    assert [(x["line"], x["status"]) for x in result.records] == [(1, "error"), (2, "full")]
    assert "Warning: in:1: skipped: the line has more than" in result.stderr


def test_the_longest_token_is_kept(capped, write):
    write("in", "é" * 10**6)
    (record,) = capped("parse", "in", *TOKENS, "--output", "json").records
    assert record["tokens"] == ["é" * 10**6]


@pytest.mark.parametrize(
    ("form", "opening", "closing"),
    [("trees", "(NN\n", ")"), ("conllu", "1\t", "\t_" * 8)],
    ids=["trees", "conllu"],
)
def test_characters_in_a_tree_or_a_sentence(count, form, opening, closing):
    rest = len(opening.strip("\n") + closing)
    for size, is_read in (10**6 - 1, True), (10**6, True), (10**6 + 1, False):
        result = count(f"{opening}{'a' * (size - rest)}{closing}\n", "--input", form)
        assert result.stdout == "0\n" if is_read else result.refuses("1,000,000 characters")


def test_the_allowance_is_for_each_tree(count):
    assert count(f"(NN {'a' * 600_000})\n" * 3, "--input", "trees").stdout == "0\n" * 3


def test_lines_in_a_word_graph(count):
    for size, is_read in (50_000, True), (50_001, False):
        result = count("#\n" * (size - 1) + "J=0 S=0 E=1 W=none\n", "--input", "slf")
        assert result.stdout == "1\n" if is_read else result.refuses("50,000 lines from line 1")


def test_tokens_in_one_parse(capped, write):
    write("list.cfg", 'S -> S "a" | "a"')
    write("in", "\n".join("a " * n for n in (1999, 2000, 2001, 1)))
    result = capped("parse", "in", "-m", "list.cfg", "--output", "json")
    found = [(len(leaves(x)), x.get("limit")) for x in result.records]
    assert found == [(1999, None), (2000, None), (2001, "length"), (1, None)]
    assert "in:3: no full parse: over the length limit (--max-tokens)" in result.stderr


@pytest.mark.parametrize(
    ("options", "limit"),
    [([], "memory"), (["--max-seconds", 0.01], "time")],
    ids=["memory", "time"],
)
def test_time_and_memory_for_one_sentence(capped, write, options, limit):
    write("pairs.cfg", 'S -> S S | "a"')
    write("in", "a " * 2000 + "\na")
    options = "--max-seconds", 600, *options, "--output", "json"
    long, short = capped("parse", "in", "-m", "pairs.cfg", *options).records
    assert (long["limit"], len(leaves(long)), leaves(short)) == (limit, 2000, ["a"])


def test_where_raw_text_is_cut(capped, write):
    write("none.cfg", 'S -> "none"')
    paragraphs = [*("owls " * n for n in (399, 400, 401)), *("a" * n for n in (4095, 4096, 4097))]
    write("in", "\n\n".join(paragraphs))
    records = capped("parse", "in", "-m", "none.cfg", "--input", "text", "--output", "json").records
    assert [record["line"] for record in records] == [1, 3, 5, 5, 7, 9, 11]
    assert sum(len(record["tokens"]) for record in records[:4]) == 399 + 400 + 401
    assert [[*map(len, x["tokens"])] for x in records[4:]] == [[4095], [4096], [4096, 1]]


def test_characters_in_a_marked_name():
    at, over = (English().tokenise(f"<w>{'a ' * 99}{'b' * n}</w>") for n in (2, 3))
    assert at == [(3, 203)] and len(over) > 99


def test_characters_in_a_word_with_a_lemma():
    at, over = ("owls".rjust(size, "o") for size in (60, 61))
    assert (lemma(at, "NNS"), lemma(over, "NNS")) == (at[:-1], over)


def test_asking_for_more_trees_than_there_are(capped, write):
    write("pairs.cfg", 'S -> S S | "a"')
    write("in", "a " * 5)
    assert capped("parse", "in", "-m", "pairs.cfg", "-k", 10_000).stdout.count("ROOT") == 14
    assert "not in the range" in capped("parse", "in", "-k", 10_001).stderr


def test_memory_that_runs_out_in_the_native_core(capped, write):
    write("pairs.cfg", 'S -> S S | "a"')
    write("in", "a\n" + "a " * 2000)
    result = capped("parse", "in", "-m", "pairs.cfg", "--max-memory", 9999, address_space=2**28)
    assert result.refuses("Error: out of memory")
