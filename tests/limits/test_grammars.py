"""The limits on grammars, tables and models: reached, and then passed."""

import zipfile

import pytest

import glr
from glr._util.files import shipped

META = "features: {n: [a, b]}\n"


def choices(count):
    return "|".join(f"'w{i}'" for i in range(count))


def classes(count):
    return "classes: {" + ", ".join(f"c{i}: {{tags: N}}" for i in range(count)) + "}\n"


def registers(count):
    return "registers: {" + ", ".join(f"r{i}: S" for i in range(count)) + "}\n"


def expansions(count):
    return f"{META}rules:\n- S -> {choices(count)}"


def daughters(count):
    return f"{META}rules:\n- S ->" + " 'a'" * count


def grammar_classes(count):
    return f"{META}{classes(count)}types: [t]\nrules:\n- S -> 'a'"


def grammar_registers(count):
    return f"{META}{registers(count)}types: [t]\nrules:\n- S -> 'a'"


def nesting(depth):
    return "S" + "[f=" * depth + "[]" + "]" * depth + " -> 'a'"


def states(count):
    return "S ->" + " 'a'" * (count - 2)


@pytest.mark.parametrize(
    ("make", "limit", "suffix", "options", "message"),
    [
        (expansions, 1024, "yaml", [], "g.yaml:3: this stands for more than 1,024 rules"),
        (daughters, 1000, "yaml", [], "g.yaml:3: a rule can have 1,000 daughters"),
        (grammar_classes, 63, "yaml", [], "g.yaml:2: a grammar can have 63 classes"),
        (grammar_registers, 255, "yaml", [], "g.yaml:2: a grammar can have 255 registers"),
        (nesting, 100, "fcfg", [], "g.fcfg:1: structures are nested more than 100 deep"),
        (states, 500, "cfg", ["--dot"], "501 states, and the limit is 500"),
    ],
    ids=["expansions", "daughters", "classes", "registers", "nesting", "drawing"],
)
def test_a_limit_on_grammars_is_exact(capped, write, make, limit, suffix, options, message):
    under, at, over = (
        capped("info", write(f"g.{suffix}", make(size)).name, *options)
        for size in (limit - 1, limit, limit + 1)
    )
    assert (under.exit_code, at.exit_code) == (0, 0), at.stderr
    assert over.refuses(message)


def test_classes_in_a_spec(capped, write):
    command = "relations", "-m", shipped("grammars/g1.cfg"), "--scheme", "s.yaml"
    write("s.yaml", f"{classes(63)}types: [t]")
    assert capped(*command).exit_code == 0
    write("s.yaml", f"{classes(64)}types: [t]")
    assert capped(*command).refuses("s.yaml:1: a spec can have 63 classes")


def test_cells_in_a_grid(capped, write):
    # A rule of n different words has n + 2 states, by n + 2 symbols with `S` and the end.
    rule = "S -> " + choices(498).replace("|", " ")
    assert capped("info", write("g.cfg", rule), "--grid").exit_code == 0
    assert capped("info", write("g.cfg", f"{rule} 'more'"), "--grid").refuses("250,000 cells")


def test_states_in_a_table(capped):
    build = "build", shipped("grammars/g2.cfg"), "-o", "m.glr", "--max-states"
    assert capped(*build, 14).exit_code == capped(*build, 13).exit_code == 0
    assert capped(*build, 12).refuses("over 12 states")


def test_a_grammar_whose_table_is_exponential(capped, write):
    # The automaton must remember which of the last 30 tokens were `a`.
    rules = ["S -> 'a' S | 'b' S | 'a' A0", "A30 -> 'c'"]
    write("g.cfg", "\n".join(rules + [f"A{i} -> 'a' A{i + 1} | 'b' A{i + 1}" for i in range(30)]))
    assert capped("build", "g.cfg", "-o", "m.glr", "--max-states", 50_000).refuses("--max-states")


def test_features_that_grow_for_ever(capped, write):
    write("g.fcfg", "S -> A\nA[f=[g=?x]] -> A[f=?x]\nA[f=1] -> 'a'")
    result = capped("parse", "-m", "g.fcfg", write("in", "a"), "--output", "json")
    assert [(x["tokens"], x["limit"]) for x in result.records] == [(["a"], "features")]


def test_a_model_that_unpacks_to_far_more(capped, write):
    path = write("m.glr", b"")
    with zipfile.ZipFile(path, "w") as bomb:
        bomb.writestr("manifest.json", bytes(9 * 10**7), zipfile.ZIP_DEFLATED, 4)
    assert capped("info", "m.glr").refuses("absurd size")


def test_too_many_fragments(capped, english_file):
    train = "train", english_file, shipped("grammars/english.mrg"), "-o", "m.glr"
    result = capped(*train, "--scorer", "dop", "--fragments", "limited", "--max-fragments", 100)
    assert result.exit_code == 1
    assert "--max-fragments" in result.stderr


def test_reductions_over_the_same_words(write):
    def limit(length):
        chain = "".join(f"A{i}[f=?x] -> A{i + 1}[f=?x]\n" for i in range(length))
        return glr.load(write("g.fcfg", f"{chain}A{length}[f=1] -> 'a'")).parse("a").status.limit

    assert (limit(490), limit(510)) == (None, "features")


def test_features_in_one_category(write):
    def limit(count):
        features = ", ".join(f"f{i}=1" for i in range(count // 100))
        copies = ", ".join(f"g{i}=[{features}]" for i in range(100))
        return glr.load(write("g.fcfg", f"S[{copies}] -> 'a'")).parse("a").status.limit

    assert (limit(49_000), limit(51_000)) == (None, "features")


def test_coefficients_for_iterative_scaling(run, tmp_path, monkeypatch):
    monkeypatch.setattr("glr.training.fragments.scaling._MOST_COEFFICIENTS", 10)
    grammar, trees = shipped("grammars/g2.cfg"), shipped("grammars/g2.mrg")
    options = "--scorer", "gibbs", "--method", "iis", "-o", tmp_path / "m.glr"
    result = run("train", grammar, trees, *options)
    assert result.exit_code == 1 and "--method gradient" in result.stderr
