"""Sentence splitting, tokens and lemmas on GUM; and the English rules beside learned ones."""

from __future__ import annotations

import re
import textwrap
from collections.abc import Callable, Iterator
from itertools import accumulate, pairwise
from pathlib import Path
from typing import NamedTuple

from nltk.tokenize import NLTKWordTokenizer
from nltk.tokenize.punkt import PunktSentenceTokenizer

from eval.common.bench import Bench
from eval.common.dependencies import official, written
from eval.common.markdown import table
from eval.common.models import model
from eval.common.processes import run_glr
from eval.common.timing import RUNS, median_timed
from glr.text import chunks
from glr.text.language import English
from glr.text.lemmas import lemma

Splitter = Callable[[str], list[list[str]]]


class Gold(NamedTuple):
    """A sentence as written, and the form, lemma and Penn tag of each word."""

    text: str
    words: list[tuple[str, str, str]]
    starts_paragraph: bool


def read_gold(files: list[Path]) -> Iterator[Gold]:
    """The sentences of some CoNLL-U files."""
    for path in files:
        for block in path.read_text("utf-8").strip().split("\n\n"):
            rows = [line.split("\t") for line in block.split("\n")]
            words = [(row[1], row[2], row[4]) for row in rows if row[0].isdigit()]
            (text,) = re.findall(r"^# text = (.*)", block, re.MULTILINE)
            yield Gold(text, words, "# newpar" in block or "# newdoc" in block)


def layouts(gold: list[Gold]) -> dict[str, str]:
    """The same sentences, laid out in the ways that files are."""
    text = "".join(("\n\n" if s.starts_paragraph else " ") + s.text for s in gold).lstrip()
    wrapper = textwrap.TextWrapper(72, break_long_words=False, break_on_hyphens=False)
    return {
        "paragraphs": text,
        "wrapped": "\n\n".join(map(wrapper.fill, text.split("\n\n"))),
        "a line each": "\n".join(sentence.text for sentence in gold),
    }


def glr_splitter(text: str) -> list[list[str]]:
    """glr, starting with an empty cache."""
    chunks.clear_cache()
    return [sentence.tokens for sentence in English().split(text.splitlines(keepends=True))]


def nltk_splitter(training_text: str) -> Splitter:
    """Punkt, trained here so that nothing is downloaded, then NLTK's word tokeniser."""
    punkt, words = PunktSentenceTokenizer(training_text), NLTKWordTokenizer()
    return lambda text: [
        words.tokenize(sentence)
        for paragraph in text.split("\n\n")
        for sentence in punkt.tokenize(paragraph)
    ]


def _length(token: str) -> int:
    # NLTK rewrites a double quote as two characters.
    return len("".join(token.replace("``", '"').replace("''", '"').split()))


def token_spans(sentences: list[list[str]]) -> set[tuple[int, int]]:
    """Each token's start and end, counting only what is not space."""
    lengths = (_length(token) for sentence in sentences for token in sentence)
    return set(pairwise(accumulate(lengths, initial=0)))


def sentence_ends(sentences: list[list[str]]) -> set[int]:
    """Where each sentence ends, counting only what is not space."""
    return set(accumulate(sum(map(_length, sentence)) for sentence in sentences))


def score(split: Splitter, text: str, gold: list[Gold]) -> list[float]:
    """Token F1, boundary F1, and tokens for each second of processor time in the median run."""
    wanted = [[form for form, _, _ in sentence.words] for sentence in gold]
    found, seconds = median_timed(lambda: split(text), RUNS)
    cells = []
    for units in (token_spans, sentence_ends):
        ours, theirs = units(found), units(wanted)
        cells.append(200 * len(ours & theirs) / (len(ours) + len(theirs)))
    return [*cells, sum(map(len, wanted)) / seconds]


def _lemma_report(gold: list[Gold]) -> str:
    words = [word for sentence in gold for word in sentence.words]
    found = [(lemma(form, tag), wanted) for form, wanted, tag in words]
    exact = sum(ours == wanted for ours, wanted in found)
    caseless = sum(ours.lower() == wanted.lower() for ours, wanted in found)
    unchanged = sum(form.lower() == wanted.lower() for form, wanted, _ in words)
    return (
        f"Lemmas from gold tags: {exact / len(words):.2%}, or {caseless / len(words):.2%} ignoring"
        f" case (the word itself: {unchanged / len(words):.2%})"
    )


def _beside_learned(bench: Bench) -> str:
    measures, rows = ("Sentences", "Tokens", "Words", "Lemmas"), []
    for corpus, name in ("gum", "GUM"), ("english", "EWT"):
        gold, text = written(bench, corpus, "dev")
        for how, parser in ("Rules", "english"), ("Learned from EWT", model(bench, "ewt")):
            found = text.with_suffix(".out")
            run_glr("relations", "-m", parser, text, "--output", "conllu", output=found)
            rows.append([name, how, *official(gold, found, measures)])
    return table({"Dev set": "", "Splitter": "", **dict.fromkeys(measures, ".2f")}, rows)


def run(bench: Bench) -> Iterator[str]:
    """Score glr and NLTK on GUM's dev set."""
    gold, training = (
        list(read_gold(bench.files(f"gum/{x}", "*.conllu"))) for x in ("dev", "train")
    )
    splitters = {"`glr`": glr_splitter, "NLTK": nltk_splitter(layouts(training)["paragraphs"])}
    yield f"{len(gold):,} sentences, {sum(len(s.words) for s in gold):,} tokens."
    rows = [
        (layout, name, *score(split, text, gold))
        for layout, text in layouts(gold).items()
        for name, split in splitters.items()
    ]
    columns = {"Layout": "", "Splitter": "", "Token F1": ".2f", "Sentence boundary F1": ".2f"}
    yield table(columns | {"Tokens/s": ",.0f"}, rows)
    yield _lemma_report(gold)
    yield "By UD's scorer, from raw text, with each model's own tags:"
    yield _beside_learned(bench)
