"""What information extraction needs, on EWT's and MASC's dev sets."""

from __future__ import annotations

import sqlite3
from collections.abc import Iterator
from contextlib import closing
from functools import partial
from pathlib import Path
from statistics import median

import numpy as np

import glr
from eval.common.bench import Bench
from eval.common.markdown import table
from eval.common.processes import run_glr
from eval.common.timing import RUNS, in_turns

_ACCURACY = {"Facts": "", "Gold": ",d", "P": ".1f", "R": ".1f", "F1": ".1f"}
_ACCURACY |= {"Right at 0.9 or more": ".1f", "ECE": ".3f"}
_SEARCHES = "{lemma:buy} >nsubj {}=who >obj {}=what", "VP < (PP < (IN < despite))"
_WORDS_STORED, _TIMES_MULTIPLIED = 1_000_000, 10
_COPIES = (
    "INSERT INTO sentences SELECT id + ?, source, words, grammar, sentence, relations, forest"
    " FROM sentences WHERE id <= ?",
    "INSERT INTO postings SELECT term, sentence + ? FROM postings WHERE sentence <= ?",
)


def run(bench: Bench) -> Iterator[str]:
    """Accuracy from the treebanks' words, and then speed from raw text."""
    parser = glr.load()
    yield from accuracy(bench, parser)
    yield from _enhanced(bench, parser)
    tagged = [
        parser.with_function_tags(tree, traces=True) if tree.children else None
        for tree in glr.read_trees(bench.data / "masc/dev")
    ]
    yield "Function tags and traces on MASC's own brackets:"
    yield f"```text\n{glr.evaluate(bench.data / 'masc/dev', tagged, function_tags=True)}\n```"
    yield from _speed(bench)


def accuracy(bench: Bench, parser: glr.Parser) -> Iterator[str]:
    """Against the gold arcs themselves, and against what the rules find in the gold trees."""
    sentences = _ewt(bench)
    forests = list(parser.parse_all(x.tokens for x in sentences))
    trees = bench.some(glr.read_trees(bench.data / "ud/english/dev.conllu.gz"))
    gold = {(n, *x) for n, sentence in enumerate(sentences) for x in _triples(sentence)}
    found = {
        (n, *(match.nodes[name].first for name in "svo")): match.probability
        for n, forest in enumerate(forests)
        for match in parser.search("{}=v >nsubj {}=s >obj {}=o", forest, 0.1)
    }
    wanted, facts = _facts(parser, trees), _facts(parser, forests)
    whole = [{x: p for x, p in each.items() if all(x[1:4])} for each in (wanted, facts)]
    rows = [
        ["`nsubj` and `obj` of one word", *_scores(gold, found)],
        ["Facts with subject, predicate and object", *_scores(set(whole[0]), whole[1])],
        ["All facts", *_scores(set(wanted), facts)],
    ]
    yield "Head words on EWT dev. P, R and F1 are at 0.5; ECE is over results at 0.1 or more."
    yield table(_ACCURACY, rows)


def _ewt(bench: Bench) -> list[glr.Sentence]:
    return bench.some(list(glr.read_sentences(bench.data / "ud/english/dev.conllu.gz", "conllu")))


def _words(sentence: glr.Sentence) -> list[list[str]]:
    return [cells for cells in (row.split("\t") for row in sentence.rows) if cells[0].isdigit()]


def _triples(sentence: glr.Sentence) -> list[tuple[int, int, int]]:
    rows = _words(sentence)
    subjects, objects = ([x for x in rows if x[7] == name] for name in ("nsubj", "obj"))
    return [(int(s[0]), int(s[6]), int(o[0])) for s in subjects for o in objects if s[6] == o[6]]


def _facts(parser: glr.Parser, given: list) -> dict[tuple, float]:
    found: dict[tuple, float] = {}
    for number, each in enumerate(given):
        for fact in parser.facts(each):
            key = number, *(part and part.head for part in fact[:3]), fact.negated
            found[key] = min(found.get(key, 0) + fact.probability, 1)
    return found


def _scores(gold: set[tuple], found: dict[tuple, float]) -> list[float]:
    weights, right = np.array(list(found.values())), np.array([x in gold for x in found])
    chosen, bins = right[weights >= 0.5], np.minimum(weights * 10, 9).astype(int)
    error = np.abs(np.bincount(bins, weights - right)).sum() / len(found)
    f1 = 2 * chosen.sum() / (len(chosen) + len(gold))
    shares = chosen.mean(), chosen.sum() / len(gold), f1, right[weights >= 0.9].mean()
    return [len(gold), *(100 * x for x in shares), error]


def _enhanced(bench: Bench, parser: glr.Parser) -> Iterator[str]:
    from udtools import udeval

    gold, found = bench.folder / "ewt.conllu", bench.folder / "ewt-enhanced.conllu"
    gold.write_text("".join("\n".join([*x.rows, "", ""]) for x in _ewt(bench)), "utf-8")
    given = "--input", "conllu", "--trust", "none"
    run_glr("relations", gold, *given, "--enhanced", "--output", "conllu", output=found)
    scores = udeval.evaluate(*(udeval.load_conllu_file(str(x)) for x in (gold, found)))
    names = "LAS", "ELAS", "EULAS"
    yield table(dict.fromkeys(names, ".1f"), [[100 * scores[name].f1 for name in names]])


def _speed(bench: Bench) -> Iterator[str]:
    sentences, runs = _ewt(bench), bench.scaled(RUNS)
    words = sum(len(sentence.tokens) for sentence in sentences)
    text = "".join(f"{sentence.text}\n" for sentence in sentences)
    (short := bench.folder / "ewt.txt").write_text(text, "utf-8")
    (first := bench.folder / "ewt-first.txt").write_text(sentences[0].text or "", "utf-8")
    works = {x: partial(run_glr, "facts", x, "--lines", "--output", "json") for x in (first, short)}
    start, whole = (median(x.processor for x in each) for each in in_turns(works, runs).values())
    yield f"`glr facts` does {words / (whole - start):,.0f} words/s, after {start:.2f} s to start."

    copies = bench.scaled(-(-_WORDS_STORED // words))
    (long := bench.folder / "ewt-copies.txt").write_text(text * copies, "utf-8")
    (corpus := bench.folder / "models" / "ewt.db").parent.mkdir(exist_ok=True)
    corpus.unlink(missing_ok=True)
    stored = run_glr("store", long, "--lines", "-o", corpus)
    rows = [["`glr store`", copies * words, stored.processor, stored.megabytes]]
    size = corpus.stat().st_size / 1e6
    for times in 1, _TIMES_MULTIPLIED:
        _multiply(corpus, times)
        for pattern in _SEARCHES:
            usages = [run_glr("search", pattern, corpus) for _ in range(runs)]
            cost = median(x.clock for x in usages), usages[0].megabytes
            rows.append([f"`{pattern}`", times * copies * words, *cost])
    corpus.unlink()
    yield f"{copies} copies of that text make {size:.0f} MB. The rows are then copied."
    yield table({"Work": "", "Words": ",d", "Seconds": ".2f", "Peak MB": ".0f"}, rows)


def _multiply(corpus: Path, times: int) -> None:
    """As if its text had been stored so many times, which would take far longer."""
    with closing(sqlite3.connect(corpus)) as connection, connection:
        (last,) = connection.execute("SELECT max(id) FROM sentences").fetchone()
        for shift in range(last, times * last, last):
            for query in _COPIES:
                connection.execute(query, [shift, last])
