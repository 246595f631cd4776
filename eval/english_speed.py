"""The built-in models' speed and memory, beside the first release's model and the bare encoder."""

from __future__ import annotations

import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from statistics import median

import glr
from eval.common.bench import Bench
from eval.common.markdown import table
from eval.common.models import built_in_models
from eval.common.parsing import printed_trees
from eval.common.processes import run_glr
from eval.common.prose import ONE_SENTENCE, prose
from eval.common.timing import RUNS, in_turns, median_seconds
from glr.encoders.encoder import encoder_of

_LARGE, _LARGE_SAMPLE = "english-large", 30


def run(bench: Bench) -> Iterator[str]:
    """Through the command on MASC's dev set as prose; and the large model on a sample of it."""
    trees, runs = bench.some(bench.trees("masc/dev")), bench.scaled(RUNS)
    models = built_in_models(bench)
    has_large = models.pop(f"`{_LARGE}`", None)
    sample = trees[::_LARGE_SAMPLE]
    with tempfile.TemporaryDirectory() as scratch:
        texts = {"start": ONE_SENTENCE, "text": prose(trees), "sample": prose(sample)}
        for name, text in texts.items():
            Path(scratch, name).write_text(text, "utf-8")
        works = {
            (name, command, text): partial(run_glr, command, "-m", model, Path(scratch, text))
            for name, model in models.items()
            for command in ("parse", "relations")
            for text in ("start", "text")
        }
        found = in_turns(works, runs)
        large = has_large and run_glr("parse", "-m", _LARGE, Path(scratch, "sample"))
    seconds = {key: median(usage.processor for usage in usages) for key, usages in found.items()}
    words = sum(len(tree.leaves()) for tree in trees)
    rows = [
        (name, f"`glr {command}`", words / (seconds[name, command, text] - start), start, peak)
        for name, command, text in works
        if text == "text"
        for start in [seconds[name, command, "start"]]
        for peak in [max(usage.megabytes for usage in found[name, command, text])]
    ]
    yield f"Medians of {runs} interleaved runs on {words:,} words, in processor time."
    columns = {"Model": "", "Work": "", "Words/s": ",.0f", "Start-up, s": ".2f", "Peak MB": ",.0f"}
    yield table(columns, rows)
    if large:
        yield _large([tree.leaves() for tree in sample], runs, large.megabytes)


def _large(sentences: list[list[str]], runs: int, megabytes: float) -> str:
    parser = glr.load(_LARGE)
    parser.parse(sentences[0])
    transformer = encoder_of(parser.model).network.pretrained.transformer
    works = {
        "encoder": partial(transformer.vectors, sentences),
        "parser": partial(printed_trees, parser, sentences),
    }
    seconds, words = median_seconds(works, runs), sum(map(len, sentences))
    return (
        f"`{_LARGE}` parses {words / seconds['parser']:,.0f} words/s, in"
        f" {seconds['parser'] / seconds['encoder']:.2f} times its encoder's time, on {words:,}"
        f" words. The command's peak is {megabytes:,.0f} MB."
    )
