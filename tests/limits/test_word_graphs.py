"""Word graphs that would grow: through empty links, words that split, and tags."""

from itertools import pairwise

import pytest

import glr
from glr.io.word_graphs.links import Link, Links, Weights, word_graph
from glr.search.word_graphs import lexicon
from glr.search.word_graphs import search as graph_parser


def slots(*columns):
    """A graph with a choice of words at each place."""
    links = [Link(i, i + 1, word) for i, words in enumerate(columns) for word in words]
    final = Link(len(columns), len(columns), "")
    return word_graph(Links(links, 0, [final], {}, (1, 1, 0)), Weights())


def test_empty_links_may_leave_only_so_many_arcs():
    # With a word to skip at each of n places, about n * n / 2 arcs are left.
    with pytest.raises(glr.GlrError, match="leaves more than 100,000 arcs: prune"):
        slots(*[["owls", ""]] * 450)


def test_a_graph_that_would_be_squared_is_refused_and_the_run_goes_on(capped, write):
    write("g.cfg", 'S -> "owls"')
    arcs = (f"{i} {i + 1} {word}\n" for i in range(5000) for word in ("owls", "<eps>"))
    write("in", f"big\n{''.join(arcs)}5000\n\nsmall\n0 1 owls\n1\n")
    result = capped("parse", "in", "-m", "g.cfg", "--input", "kaldi", "--output", "json")
    assert [record["status"] for record in result.records] == ["error", "full"]
    assert "in:1: utterance 'big'" in result.stderr and "more than 500,000 arcs" in result.stderr


def test_words_on_a_path(capped, write):
    write("g.cfg", 'S -> "owls"')
    write("in", "".join(f"{a} {b} owls\n" for a, b in pairwise(range(20_002))) + "20001\n")
    result = capped("parse", "in", "-m", "g.cfg", "--input", "kaldi")
    assert "a path has more than 20,000 words" in result.stderr


@pytest.mark.parametrize("limit", ["MOST_ARCS", "MOST_WORDS"])
def test_words_are_split_only_if_there_is_room(english, monkeypatch, limit):
    for room, words in (3, ["owls", "did", "n't"]), (2, ["owls", "didn't"]):
        monkeypatch.setattr(lexicon, limit, room)
        assert lexicon.Lexicon(english).tokenised(slots(["owls"], ["didn't"])).words == words


def test_arcs_keep_their_best_tags_if_there_is_no_room_for_all(english, monkeypatch):
    parser, graph = glr.Parser(english, "inui"), slots(["I"], ["saw"], ["the"], ["zork", "blick"])
    whole = parser.parse(graph)
    monkeypatch.setattr(graph_parser, "MOST_ARCS", 7)
    cut = parser.parse(graph)
    assert len(cut.lattice.words) <= 7 < len(whole.lattice.words)
    assert cut.status.pruned and str(cut.best()) == str(whole.best())
