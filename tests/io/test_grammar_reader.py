import gzip
import warnings

import nltk
import pytest

from glr.errors import GlrWarning, InputError
from glr.io.grammars.nltk_notation import read_nltk_notation
from glr.io.grammars.reader import is_grammar_file, read_grammar
from tests.conftest import CHECKOUT

pytestmark = pytest.mark.filterwarnings("error::glr.errors.GlrWarning")


def rule_texts(grammar):
    return [grammar.rule_text(rule) for rule in range(1, len(grammar.rules))]


def read_with_warnings(path):
    with pytest.warns(GlrWarning) as caught:
        grammar = read_grammar(path)
    return grammar, [str(warning.message).removeprefix(str(path)) for warning in caught]


def as_nltk(written):
    def convert(symbol):
        return symbol.name if symbol.terminal else nltk.Nonterminal(symbol.name)

    rules = [(convert(lhs), tuple(map(convert, rhs)), p) for (lhs, rhs), p, _ in written.rules]
    return convert(written.start), rules


def read_by_nltk(text, probabilistic=False):
    parser = nltk.grammar.standard_nonterm_parser
    start, rules = nltk.grammar.read_grammar(text, parser, probabilistic)
    return start, [(r.lhs(), r.rhs(), r.prob() if probabilistic else None) for r in rules]


@pytest.mark.parametrize(
    "text",
    [
        "# comment\n\n  S -> NP VP|VP\nNP ->'a''b' \"it's\" '\"' '|' '#' '[0.5]' ''",
        "A -> 'a'\n% start  S/NP\nS/NP -> A^<B> A-1 1 é",
        "S -> | 'a' | | S S |\nE ->",
        "S -> A \\\n  | B \\\n\nA -> 'a' \\\n",
        "# not continued \\\nS -> 'a\\'",
        "S -> A [0.5] | [.25] | [0.25] 'b' A\nA -> 'a' [1.]",
    ],
)
def test_the_notation_is_nltks(write, text):
    expected = read_by_nltk(text, probabilistic="[.25]" in text)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*'' is a word")
        assert as_nltk(read_nltk_notation(write("g.cfg", text))) == expected


def test_atis_reads_as_in_nltk(data):
    path = data / "grammars" / "atis.cfg"
    assert as_nltk(read_nltk_notation(path, "latin-1")) == read_by_nltk(path.read_text("latin-1"))


@pytest.mark.parametrize(
    "encode",
    [
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
        lambda text: text.replace("\n", "\r\n").encode(),
        lambda text: text.replace("é", "e\u0301").encode(),
        lambda text: gzip.compress(text.encode(), mtime=0),
    ],
)
@pytest.mark.parametrize("text", ["# a\nS -> 'café'\n", "# a\nrules:\n- S -> 'café'\n"])
def test_any_form_of_a_file_is_recognised_and_gives_the_same_grammar(write, text, encode):
    path = write("grammar", encode(text))
    assert is_grammar_file(path)
    assert rule_texts(read_grammar(path)) == ["S -> café"]


def test_windows_1252_gets_one_warning(write):
    grammar, messages = read_with_warnings(write("grammar", "S -> 'café'".encode("cp1252")))
    assert (rule_texts(grammar), len(messages)) == (["S -> café"], 1)


def test_grammars_are_told_from_other_files(write, tmp_path):
    assert all(map(is_grammar_file, ["a.cfg", "a.PCFG", "a.yaml.gz", "a.yml", "a.fcfg"]))
    others = [write("a.mrg", "(S (SYM ->))"), write("a.glr", b"PK\3\4\0\0"), write("empty", "")]
    assert not any(map(is_grammar_file, [*others, tmp_path, tmp_path / "absent", "-"]))


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("# nothing", None, "no rules"),
        ("S -> A\nA 'a'", 2, "expected `->` after A"),
        ("<s> ::= <np> <vp>", 1, "looks like BNF"),
        ("s(X) --> np(X), vp.", 1, "looks like a Prolog DCG"),
        ("s-->np, vp.", 1, "looks like a Prolog DCG"),
        ("S -> A\nA → a", 2, "textbook"),
        ("s: np vp ;", 1, "Yacc"),
        ("S->A", 1, "space before the arrow"),
        ("'a' -> S", 1, "expected a rule"),
        ("\nS -> A \\\n 'a", 2, "never closed"),
        ("S -> 'a' # why", 1, "line of its own"),
        ("S -> A , B", 1, "unexpected ','"),
        ("%begin S", 1, "only directive"),
        ("%start", 1, "only directive"),
        ("(S (NP tea))", 1, "treebank"),
        ("S -> 'a' [1.5]", 1, "not a probability"),
        ("S -> 'a' [nan]", 1, "not a probability"),
        ("S -> A [1]\nA -> 'a' [0.5]\nA -> 'b' [0.48]", 2, "for A sum to 0.98"),
        ("S -> NP[NUM=?n]", 1, "feature grammars"),
        ("S[+FIN] -> 'a'", 1, "feature grammars"),
        ("S -> 'a'\n%start T", 2, "T has no rules"),
        ("S -> S 'a'", 1, "derives no sentence"),
        ("S -> A\nA -> tea", 1, "tea on line 2 has no rules"),
    ],
)
def test_a_fault_has_its_line_and_cause(write, text, line, cause):
    path = write("g.cfg", text)
    with pytest.raises(InputError, match=cause) as caught:
        read_grammar(path)
    assert (caught.value.source, caught.value.line) == (str(path), line)


def test_the_context_free_reader_refuses_a_feature_grammar(write):
    with pytest.raises(InputError, match="feature grammars"):
        read_grammar(write("g.fcfg", "S -> 'a'"))


def test_probabilities_within_the_tolerance_stay_as_written(write):
    grammar = read_grammar(write("g.pcfg", "S -> 'a' [0.995] | 'b' [1e-05]"))
    assert grammar.probabilities == [1, 0.995, 1e-5]


def test_a_missing_probability_is_zero(write):
    grammar, messages = read_with_warnings(write("g.pcfg", "S -> 'a' [1]\nS -> 'b'"))
    assert grammar.probabilities == [1, 1, 0]
    assert messages == [":2: rules without a probability get 0 (1, from here)"]


def test_repeated_rules_are_merged(write):
    path = write("g.pcfg", "S -> 'a' [0.25] | 'b' [0.25]\nS -> 'a' [0.5]")
    grammar, messages = read_with_warnings(path)
    assert (rule_texts(grammar), grammar.probabilities) == (["S -> a", "S -> b"], [1, 0.75, 0.25])
    assert messages == [":2: this rule for S repeats one on line 1, so the two are merged"]


def test_useless_rules_are_dropped(write):
    text = "S -> 'a' | Typo | Loop Lost\nLoop -> Loop 'b'\nLost -> 'c'"
    grammar, messages = read_with_warnings(write("g.cfg", text))
    assert (rule_texts(grammar), list(grammar.terminal_ids)) == (["S -> a"], ["a"])
    openings = [":1: Typo has no rules", ":2: Loop derives no", ":3: Lost cannot be reached"]
    assert all(m.startswith(opening) for m, opening in zip(messages, openings, strict=True))


def test_a_flood_of_warnings_is_capped(write):
    text = "S -> 'a'" + "".join(f" | X{i}" for i in range(25))
    _, messages = read_with_warnings(write("g.cfg", text))
    assert messages[10:] == [": useless symbols not listed: 15 more"]


def test_a_cycle_gets_one_warning_at_a_rule_on_it(write):
    text = "S -> 'a' | S 'b'\nS -> E A\nA -> S\nE ->"
    _, [message] = read_with_warnings(write("g.cfg", text))
    assert message.startswith(":2: the grammar is cyclic (S derives itself)")


def test_a_terminal_and_a_nonterminal_can_share_a_name(write):
    grammar = read_grammar(write("g.cfg", "S -> V '$'\nV -> 'V'"))
    assert grammar.terminal_ids == {"$": 1, "V": 2}


def test_yaml_has_tags_wide_names_and_a_lexicon(write):
    text = """
        start: NP
        tags: [PRP$, ","]
        rules:
          - N' -> N | N , N' |
          - NP->PRP$ N' "'s"
        lexicon:
          N: [no, 1.10, null, ice cream]
    """
    grammar = read_grammar(write("g.yaml", text))
    rules = ["N' -> N", "N' -> N , N'", "N' ->", "NP -> PRP$ N' 's"]
    assert rule_texts(grammar) == [*rules, "N -> no", "N -> 1.10", "N -> null", "N -> ice cream"]
    assert set(grammar.terminal_ids) == {"PRP$", ",", "'s", "no", "1.10", "null", "ice", "cream"}
    assert (grammar.rule_text(0), grammar.probabilities) == ("NP' -> NP", None)


def test_no_break_spaces_in_yaml_are_spaces_outside_quotes(write):
    text = "tags:~[A,~B]\nrules:\n~~-~S -> A B 'c~d'".replace("~", "\xa0")
    assert set(read_grammar(write("g.yaml", text)).terminal_ids) == {"A", "B", "c\xa0d"}


def test_unmarked_yaml_rules_share_what_is_left(write):
    text = "rules:\n- S -> A [0.5] | B | C\nlexicon:\n  A: a\n  B: [b: 0.75, c]\n  C: {d: 1}"
    probabilities = read_grammar(write("g.yaml", text)).probabilities
    assert probabilities == [1, 0.5, 0.25, 0.25, 1, 0.75, 0.25, 1]


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("start: S", 1, "needs `rules`"),
        ("start:\nrules: [S -> 'a']", 1, "`start` is empty"),
        ("rules:\n\t- S -> 'a'", 2, "spaces in place of the tab"),
        ("```yaml\nrules: [S -> 'a']\n```", 1, "code fence"),
        ("rules: [S -> 'a']\nlexikon: {}", 2, "unknown key"),
        ("rules:\n  S: NP VP", 2, "expected a list"),
        ("rules:\n- S -> 'a'\n- S 'b'", 3, "expected `->`"),
        ("rules:\n- S -> A -> B", 2, "each rule on its own line"),
        ("rules:\n- S -> 'a' [1]\n- S -> 'b'", 3, "leave no probability"),
        ("rules: [S -> N]\nlexicon:\n  N:", 3, "word of N is missing"),
        ("rules: [S -> N]\nlexicon:\n  N: {a: often}", 3, "not a probability"),
        ("tags: [N]\nrules: [S -> N]\nlexicon:\n  N: [a]", 4, "among the `tags`"),
    ],
)
def test_a_fault_in_yaml_has_its_line_and_cause(write, text, line, cause):
    with pytest.raises(InputError, match=cause) as caught:
        read_grammar(write("g.yaml", text))
    assert caught.value.line == line


@pytest.mark.parametrize(
    ("sentence", "parses"),
    [
        ("I saw the man in the park", 2),
        ("owls hunt mice", 1),
        ("Owls and cats hunt mice .", 1),
        ("the owl that the cat chased sleeps", 1),
        ("Do owls hunt mice ?", 1),
        ("the in the", 0),
    ],
)
def test_the_english_grammar(sentence, parses):
    grammar = read_grammar(CHECKOUT / "grammars" / "english.yaml")
    symbols = [s.name if s.terminal else nltk.Nonterminal(s.name) for s in grammar.symbols]
    rules = [nltk.Production(symbols[lhs], [symbols[x] for x in rhs]) for lhs, rhs in grammar.rules]
    parser = nltk.ChartParser(nltk.CFG(rules[0].lhs(), rules))
    assert len(list(parser.parse(sentence.split()))) == parses
