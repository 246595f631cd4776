import math
from collections import defaultdict
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import glr
from glr.core.lattice import Lattice
from glr.grammar.backbone import Backbone
from glr.io.word_graphs.links import Link, Links, Weights, word_graph
from glr.parser import Parser
from glr.search.word_graphs.lexicon import Lexicon
from glr.training.building import Settings, Treebank, build_model, gold_forests, train_scorer

TREES = """
(S (NP (NNS owls)) (VP (VBP hunt) (NP (NNS mice))))
(S (NP (NNS mice)) (VP (VBP hunt)))
(S (NP (NN hunt) (NNS owls)) (VP (VBP fish)))
(S (NP (NP (NNS fish)) (NP (NNS mice))) (VP (VBP fish) (NP (NN fish))))
(NP (NNS owls))
"""
SCORES = st.floats(-4, 0)
WORDS = st.sampled_from(["owls", "hunt", "mice", "fish"])


def graph_of(rows, **weights):
    links = [Link(*row) for row in rows]
    last = max(link.end for link in links)
    return word_graph(Links(links, 0, [Link(last, last, "")], {}, (1, 1, 0)), Weights(**weights))


@st.composite
def graphs(draw):
    spans = [(0, 1), (1, 2), (2, 3)]
    spans += draw(st.lists(st.sampled_from([*spans, (0, 2), (1, 3), (0, 3)]), max_size=3))
    return graph_of([(*span, draw(WORDS), draw(SCORES)) for span in spans])


def paths(graph, node=0):
    if node == graph.length:
        return [[]]
    arcs = [arc for arc, start in enumerate(graph.starts) if start == node]
    return [[arc, *rest] for arc in arcs for rest in paths(graph, graph.ends[arc])]


def alone(graph, path):
    return graph.taking(path, [None] * len(path))


def weighed_relations(parser, forest):
    heard = [None, *forest.lattice.numbered()[1]]
    found = defaultdict(float)
    for r in parser.relations(forest, "rasp"):
        found[r.type, heard[r.head], heard[r.dependent or 0]] += r.weight
    return found


@pytest.fixture(scope="module")
def model(tmp_path_factory):
    path = tmp_path_factory.mktemp("speech") / "trees.mrg"
    path.write_text(TREES)
    treebank = Treebank([path])
    built = build_model(treebank, Backbone())
    train_scorer(built, gold_forests(built, treebank), "dop", Settings())
    return built


@pytest.mark.parametrize("scorer", ["inui", "pcfg", "dop:pure", "lookahead", "dop", "uniform"])
@settings(max_examples=25)
@given(graph=graphs())
def test_a_graph_gives_what_its_paths_give_separately(model, scorer, graph):
    parser = Parser(model, scorer, beam=math.inf, tagger="hmm", tags="all")
    forest = parser.parse(graph)
    parts = [parser.parse(alone(graph, path)) for path in paths(graph)]
    parts = [part for part in parts if part.status.full]
    assert forest.status.full == bool(parts)
    if not parts:
        return
    total = sum(math.exp(part.log_total) for part in parts)
    assert forest.log_total == pytest.approx(math.log(total))
    assert forest.count() == sum(part.count() for part in parts)
    if scorer in ("inui", "pcfg"):
        assert forest.best().log_prob == pytest.approx(max(x.best().log_prob for x in parts))
    expected = defaultdict(float)
    for part in parts:
        for key, weight in weighed_relations(parser, part).items():
            expected[key] += weight * math.exp(part.log_total) / total
    found = weighed_relations(parser, forest)
    assert {key: found[key] for key in found | expected} == pytest.approx(
        {key: expected[key] for key in found | expected}, abs=1e-6
    )


@given(graphs(), st.sampled_from([0.5, 1, 2]))
def test_a_parse_weighs_the_recogniser_and_the_words_and_the_tree(model, graph, power):
    parser, lexicon = Parser(model, "inui", beam=math.inf), Lexicon(model)
    forest = parser.parse(replace(graph, parser_weight=power))
    for parse in forest.kbest(3) if forest.status.full else ():
        ids = model.grammar.terminal_ids
        words = sum(lexicon.log_emissions(word)[ids[tag]] for word, tag in parse.tagged())
        heard = sum(forest.lattice.weights[arc] for arc in parse.arcs())
        assert parse.log_prob == pytest.approx(
            heard + power * (words + parser.log_prob(parse.tree))
        )


@given(graphs())
def test_a_conditional_scorer_leaves_the_paths_their_weights(model, graph):
    own, shared = (
        Parser(model, name, beam=math.inf, tagger="hmm", tags="all").parse(graph)
        for name in ("inui", "lookahead")
    )
    assert shared.best().tree.leaves() == own.best().tree.leaves()
    if own.status.full:
        assert shared.log_total == pytest.approx(own.log_total)
        assert sum(math.exp(x.log_prob) for x in shared) <= math.exp(own.log_total) + 1e-12


def test_the_beam_does_not_favour_short_words(model):
    rows = [(0, 1, "mice", -1), (1, 2, "mice", -1001), (0, 2, "owls", -1000), (2, 3, "hunt", 0)]
    forest = Parser(model, "inui", beam=5).parse(graph_of(rows))
    assert forest.best().tree.leaves() == ["owls", "hunt"]


def test_with_no_weight_the_parser_takes_the_recognisers_path(model):
    rows = [(0, 1, "owls", 0), (1, 2, "hunt", -0.1), (1, 2, "zzz", 0)]
    parser = Parser(model, "inui")
    assert parser.parse(graph_of(rows)).best().tree.leaves() == ["owls", "hunt"]
    assert parser.parse(graph_of(rows, parser=0)).best().tree.leaves() == ["owls", "zzz"]


def test_an_unknown_word_gains_nothing_under_dop(model):
    graph = graph_of([(0, 1, "owls", 0), (0, 1, "zzz", 0), (1, 2, "hunt", 0)])
    assert Parser(model, "dop:pure").parse(graph).best().tree.leaves() == ["owls", "hunt"]


@pytest.mark.parametrize("case", [str.lower, str.upper])
@pytest.mark.parametrize("scorer", ["inui", "lexical"])
def test_the_built_in_model_reads_one_case_and_splits_clitics(case, scorer):
    words = case("i don't live in london").split()
    best = glr.load(scorer=scorer).parse(Lattice.from_tokens(words).as_word_graph()).best()
    assert [tag for _, tag in best.tagged()] == ["PRP", "VBP", "RB", "VB", "IN", "NNP"]
    assert best.forest.lattice.transcript(best.arcs()) == words


def test_a_hand_written_grammar_filters_the_paths(write):
    parser = glr.load(write("g.cfg", 'S -> S S | "a" | "b" "c"\n'))
    rows = [(0, 1, "A", -1), (1, 2, "A", 0), (2, 3, "A", 0), (0, 3, "A", -1), (0, 3, "b", 0)]
    forest = parser.parse(graph_of(rows))
    assert sorted(parse.posterior for parse in forest) == pytest.approx([0.25, 0.25, 0.5])
    failed = parser.parse(graph_of([(0, 1, "c", -1), (0, 1, "b", 0), (1, 2, "b", 0)]))
    assert (failed.status.full, failed.best().tree.leaves()) == (False, ["b", "b"])


def test_a_unification_grammar_keeps_its_features(write):
    rules = 'S -> N[n=?x] V[n=?x]\nN[n=s] -> "owl"\nN[n=p] -> "owls"\n'
    parser = glr.load(write("g.fcfg", rules + 'V[n=s] -> "hunts"\nV[n=p] -> "hunt"\n'))
    rows = [(0, 1, "owl", 0), (0, 1, "owls", -1), (1, 2, "hunt", 0), (1, 2, "hunts", -3)]
    found = [parse.labelled("features") for parse in parser.parse(graph_of(rows))]
    expected = [parser.parse(x).best().labelled("features") for x in ("owls hunt", "owl hunts")]
    assert list(map(str, found)) == list(map(str, expected))


def test_relations_do_not_depend_on_the_recognisers_case():
    parser = glr.load(scorer="inui")
    graphs = (Lattice.from_tokens(x.split()).as_word_graph() for x in ("owls hunt", "OWLS HUNT"))
    lower, upper = map(parser.relations, graphs)
    assert lower
    assert upper == lower


def test_the_most_probable_sentence_need_not_have_the_best_tree(write):
    grammar = "S -> A [.4] | B [.3] | C [.3]\nA -> 'x' [1]\nB -> 'y' [1]\nC -> 'y' [1]"
    parser = glr.load(write("g.cfg", grammar))
    forest = parser.parse(glr.Lattice.from_arcs([glr.Arc(0, 1, "x"), glr.Arc(0, 1, "y")]))
    assert forest.best().tree.leaves() == ["x"]
    assert [x.tree.leaves() for x in parser.decode(forest, "mps", k=2)] == [["y"], ["x"]]
