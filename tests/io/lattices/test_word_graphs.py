import gzip
import math
from collections import defaultdict

import pytest
from hypothesis import given
from hypothesis import strategies as st

from glr.errors import GlrError, InputError
from glr.io.sentences import Reader
from glr.io.word_graphs.kaldi import read_word_list
from glr.io.word_graphs.links import Link, Links, Weights, word_graph

RAW = Weights(1, 1, word_penalty=0)
GOOD_SLF = "UTTERANCE=good\nN=2 L=1\nI=0\nI=1\nJ=0 S=0 E=1 W=yes\n"
GOOD_KALDI = "good\n0 1 yes\n1\n\n"


def paths(graph, node=0):
    """Each sequence of words, with the log of its paths' summed weight."""
    if node == graph.length:
        return {"": 0.0}
    found = defaultdict(lambda: -math.inf)
    for start, end, word, _, weight in graph.arcs():
        for rest, more in paths(graph, end).items() if start == node else ():
            words = f"{word} {rest}".strip()
            found[words] = math.log(math.exp(found[words]) + math.exp(weight + more))
    return dict(found)


@pytest.fixture
def read(write):
    def read_text(format, text, name="in.lat", **options):
        return list(Reader(format, **options).read(write(name, text)))

    return read_text


@given(
    st.lists(
        st.tuples(
            st.integers(0, 4), st.integers(1, 2), st.sampled_from(["", "a", "b"]), st.floats(-3, 0)
        ),
        max_size=12,
    ),
    st.dictionaries(st.integers(0, 6), st.floats(-3, 0), min_size=1),
)
def test_removing_empty_arcs_keeps_the_weight_of_every_sequence_of_words(rows, finals):
    links = [Link(start, start + step, word, score) for start, step, word, score in rows]
    sums = defaultdict(float)

    def walk(node, words, weight):
        if node in finals and words:
            sums[" ".join(words)] += math.exp(weight + finals[node] - len(words))
        for link in links:
            if link.start == node:
                walk(link.end, words + link.word.split(), weight + link.acoustic)

    walk(0, [], 0)
    found = Links(links, 0, [Link(n, n, "", x) for n, x in finals.items()], {}, (1, 1, -1))
    if not sums:
        with pytest.raises(GlrError, match=r"no complete path|no path has any words"):
            word_graph(found, Weights())
        return
    graph = word_graph(found, Weights())
    assert paths(graph) == pytest.approx({words: math.log(p) for words, p in sums.items()})
    assert set(graph.starts) == set(range(graph.length))
    assert set(graph.ends) == set(range(1, graph.length + 1))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("N=2 L=2\nJ=0 S=0 E=1 W=a a=-1 l=-2\nJ=1 S=0 E=1 W=b", {"a": -3, "b": 0}),
        ("NODES=2 LINKS=1\nJ=0 START=0 END=1 WORD=a acoustic=-1 language=-2", {"a": -3}),
        ("I=0 W=a\nI=1 W=!NULL\nI=2 WORD=b\nJ=0 S=0 E=1 a=-1\nJ=1 S=1 E=2 n=-1", {"a b": -2}),
        ("base=10\nJ=0 S=0 E=1 W=a a=-1", {"a": -math.log(10)}),
        ("base=0\nJ=0 S=0 E=1 W=a a=0.5\nJ=1 S=0 E=1 W=b a=0", {"a": math.log(0.5)}),
        ("lmscale=10 acscale=2 wdpenalty=-5\nJ=0 S=0 E=1 W=a a=-10 l=-1 r=-1", {"a": -3.6}),
        ("wdpenalty=-1\nJ=0 S=0 E=1 W=<s>\nJ=1 S=1 E=2 W=a(2)\nJ=2 S=2 E=3 W=sil", {"a": -3}),
        ("start=2 end=0\nJ=0 S=2 E=0 W=a\nJ=1 S=0 E=1 W=b", {"a": 0}),
        ("J=0 S=0 E=1 W=dead\nJ=1 S=0 E=2 W=a # a note", {"a": 0}),
        ('J=0 S=0 E=1 W="New York"\nJ=1 S=0 E=1 W=\'a "b\'', {"New York": 0, 'a "b': 0}),
        ("J=0 S=0 E=1 W=\\'em\nJ=1 S=1 E=2 W='em a=-1", {"'em 'em": -1}),
        ("J=0 S=0 E=1 W=caf\\303\\251\nJ=1 S=1 E=2 W=a\\\\b\\ c", {"café a\\b c": 0}),
    ],
)
def test_slf(read, text, expected):
    (sentence,) = read("slf", text)
    assert paths(sentence.lattice) == pytest.approx(expected)


def test_slf_with_several_gzipped_lattices_and_times(read):
    timed = "V=1.0\ntscale=0.01\nI=0 t=10\nI=1 time=50\nJ=0 S=0 E=1 W=no\n"
    first, second = read("slf", gzip.compress((GOOD_SLF + timed).encode(), mtime=0), "talk.slf.gz")
    assert (first.utterance, second.utterance, second.line) == ("good", "talk-2", 6)
    assert second.lattice.spans(second.lattice.heard) == {"times": [(0.1, 0.5)]}
    assert first.lattice.spans(first.lattice.heard) == {"nodes": [(0, 1)]}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("u\n0 1 1 1,2,3_4\n1 2 2\n1 0.5,0,\n2", {"a": -3.5, "a b": -3}),
        ("u\n5 1 7 1 1,2\n1 2 7 0\n2 3 0 2\n3 1,1", {"a b": -5}),
        ("7\n0 1 0 1,0,\n0 1 0 1,0,\n1 2 b\n2\n1 Infinity,Infinity,", {"b": math.log(2) - 1}),
    ],
)
def test_kaldi(read, write, text, expected):
    words = read_word_list(write("words.txt", "<eps> 0\na 1\nb 2\n"))
    (sentence,) = read("kaldi", text, weights=RAW, word_list=words)
    assert paths(sentence.lattice) == pytest.approx(expected)


def test_the_users_weights_and_silences_count(read):
    text = "u\n0 1 a 1,10,\n1 2 um\n2\n"
    assert paths(read("kaldi", text)[0].lattice) == {"a um": -2}
    (sentence,) = read("kaldi", text, weights=Weights(2, 3, 1, -4), silences=["um"])
    assert paths(sentence.lattice) == {"a": -27}


@pytest.mark.parametrize(
    ("format", "body", "line", "cause"),
    [
        ("slf", "J=0 S=0 E=1 W=a\nJ=1 S=1 E=0 W=b", 1, "cycle"),
        ("slf", "I=0\nI=1\nJ=0 S=0 E=7 W=a", 4, "node 7 is missing"),
        ("slf", "N=2 L=1\nJ=0 S=0 E=2 W=a", 3, "node 2 is missing"),
        ("slf", "J=0 S=0 E=1 W=a\nJ=1 S=2 E=3 W=b", 1, "no complete path"),
        ("slf", "N=2 L=2\nJ=0 S=0 E=1 W=a", 1, "promises 2 links"),
        ("slf", "J=0 S=0 E=1 W=a a=nan", 2, "a number for a="),
        ("slf", "J=0 S=0 W=a", 2, "whole number for E="),
        ("slf", "J=0 S=0 E=1 W=a b", 2, "name=value"),
        ("slf", "I=0\nI=0", 3, "twice"),
        ("slf", "I=0 L=digits", 2, "sub-lattices"),
        ("slf", "J=0 S=0 E=1 W=!NULL", 1, "no path has any words"),
        ("kaldi", "0 1 a\n1 1 <eps>\n1", 1, "cycle: 1 -> 1"),
        ("kaldi", "0 1 a\n2", 1, "no complete path"),
        ("kaldi", "", 1, "no state is final"),
        ("kaldi", "0 1 a 1;2,\n1", 2, "graph,acoustic"),
        ("kaldi", "0 x a\n1", 2, "expected an arc"),
        ("kaldi", "0 1 5\n1", 1, "--words"),
    ],
)
def test_a_bad_lattice_is_named_and_the_next_is_read(read, format, body, line, cause):
    text = f"U=bad\n{body}\n{GOOD_SLF}" if format == "slf" else f"bad\n{body}\n\n{GOOD_KALDI}"
    bad, good = read(format, text)
    assert (bad.utterance, bad.line, bad.lattice.words) == ("bad", line, [])
    assert cause in bad.fault
    assert (good.utterance, good.lattice.words) == ("good", ["yes"])


def test_other_faults(read, write):
    assert "word 9 is not" in read("kaldi", "u\n0 1 9\n1", word_list={})[0].fault
    with pytest.raises(InputError, match="try --input slf"):
        read("kaldi", "VERSION=1.0\n")
    with pytest.raises(InputError, match="a word and its number"):
        read_word_list(write("words.txt", "1 a\n"))


def test_the_same_lattice_in_both_formats(data):
    folder = data / "lattices"
    weights = Weights(0.001, 0.01, word_penalty=0)
    words = read_word_list(folder / "theanolm-words.txt")
    (slf,) = Reader("slf", weights=weights).read(folder / "theanolm.slf")
    (kaldi,) = Reader("kaldi", weights=weights, word_list=words).read(folder / "theanolm.lat")
    assert paths(slf.lattice) == pytest.approx(paths(kaldi.lattice))
