"""Throughput on one core and on two, start-up, the treebank reader, and a billion sentences."""

from __future__ import annotations

import gzip
import hashlib
import re
import tempfile
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from statistics import median
from typing import Any

import glr
from eval.common.bench import Bench
from eval.common.calibration import CALIBRATIONS
from eval.common.markdown import table
from eval.common.processes import Usage, run_glr
from eval.common.prose import ONE_SENTENCE, prose
from eval.common.timing import in_turns, median_timed

RUNS, RUNS_ON_TWO_CORES = 5, 3
# Two workers need a longer text, or the last batch and the start-up would decide the ratio.
COPIES = 6
COMMANDS = "parse", "relations"

_LEAF = re.compile(r"(?<= )[^\s()]+")


def _rate(count: int, times: Sequence[float], start_up: Sequence[float] = (0,)) -> float:
    """So many a second in the median run, less the median start-up."""
    return count / (median(times) - median(start_up))


def run(bench: Bench) -> Iterator[str]:
    """The built-in model goes through the command, on MASC's dev set as running prose."""
    text = prose(bench.trees("masc/dev"))
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        for name, content in {"start": ONE_SENTENCE, "text": text, "long": text * COPIES}.items():
            (folder / name).write_text(content, "utf-8")
        yield from _one_core(bench, folder)
        yield from _two_cores(bench, folder)
    yield "## Reading a treebank"
    yield table(
        {"Treebank": "", "Trees/s": ",.0f"}, [_reading(bench, x) for x in ("masc", "craft")]
    )


def _reading(bench: Bench, corpus: str) -> tuple[str, float]:
    files = bench.files(f"{corpus}/train")
    count, seconds = median_timed(lambda: len(glr.read_trees(files)), bench.scaled(RUNS))
    return corpus.upper(), count / seconds


def _one_core(bench: Bench, folder: Path) -> Iterator[str]:
    works: dict[Any, Any] = dict(CALIBRATIONS)
    for command in COMMANDS:
        for name in "start", "text":
            output = folder / f"{name}.{command}"
            works[command, name] = partial(run_glr, command, folder / name, output=output)
    runs = bench.scaled(RUNS)
    found = in_turns(works, runs)

    trees = (folder / "text.parse").read_text("utf-8")
    sentences, words = trees.count("\n"), len(_LEAF.findall(trees))
    rates = {
        command: _rate(words, *(_processor(found[command, name]) for name in ("text", "start")))
        for command in COMMANDS
    }
    yield "## One core"
    yield (
        f"{runs} interleaved runs, in processor time. The raw text is MASC's dev set as prose:"
        f" {sentences:,} sentences and {words:,} words, punctuation included. Each run is a new"
        " process that reads it once, so caches start empty. Reading, splitting and printing count,"
        " and start-up does not."
    )
    yield table({"Work": "", "Words/s": ",.0f"}, ((f"`glr {x}`", rates[x]) for x in COMMANDS))

    yield "## Start-up and calibration"
    yield "Seconds, in the same turns. A cold start is a new process, with the files in memory."
    times = {}
    for command in COMMANDS:
        name, starts = f"`glr {command}` on one sentence", found[command, "start"]
        times[f"{name}, on the clock"] = [usage.clock for usage in starts]
        times[f"{name}, processor time"] = _processor(starts)
    times |= {name: found[name] for name in CALIBRATIONS}
    columns = {"Work": "", "Median": ".3f"}
    yield table(columns, ((name, median(each)) for name, each in times.items()))
    yield from _billion(folder, rates, sentences, words)


def _processor(usages: Sequence[Usage]) -> list[float]:
    return [usage.processor for usage in usages]


def _billion(folder: Path, rates: dict[str, float], sentences: int, words: int) -> Iterator[str]:
    scale, rows = 1e9 / sentences, []
    for command, rate in rates.items():
        output = (folder / f"text.{command}").read_bytes()
        sizes = (scale * len(data) / 1e9 for data in (output, gzip.compress(output, 6)))
        rows.append((f"`glr {command}`", scale * words / rate / 3600, *sizes))
    yield "## A billion sentences"
    yield (
        f"From the median rates, at {words / sentences:.1f} words a sentence. The text itself is"
        f" {scale * (folder / 'text').stat().st_size / 1e9:,.0f} GB. Gzip's time is not counted."
    )
    yield table({"Work": "", "Core-hours": ",.0f", "Output, GB": ",.0f", "Gzipped": ",.0f"}, rows)


def _two_cores(bench: Bench, folder: Path) -> Iterator[str]:
    digests: dict[str, set[bytes]] = {command: set() for command in COMMANDS}

    def start(command: str) -> float:
        return run_glr(command, folder / "start").clock

    def workers(command: str, jobs: int) -> float:
        usage = run_glr(command, folder / "long", "--jobs", jobs, output=folder / "out")
        digests[command].add(hashlib.sha256((folder / "out").read_bytes()).digest())
        return usage.clock

    def apart(command: str) -> float:
        def one(name: str) -> float:
            return run_glr(command, folder / "long", output=folder / name).clock

        with ThreadPoolExecutor(2) as pool:
            return max(pool.map(one, ["left", "right"]))

    runs, rows = bench.scaled(RUNS_ON_TWO_CORES), []
    for command in COMMANDS:
        works = {"start": partial(start, command), "apart": partial(apart, command)}
        found = in_turns(works | {jobs: partial(workers, command, jobs) for jobs in (1, 2)}, runs)
        alone = _rate(1, found[1], found["start"])
        for name, texts, key in ("`--jobs 2`", 1, 2), ("Two processes", 2, "apart"):
            rate = _rate(texts, found[key], found["start"])
            same = "yes" if len(digests[command]) == 1 else "NO"
            rows.append((f"`glr {command}`", name, rate / alone, same if key == 2 else None))
    yield "## Two cores"
    yield (
        f"Throughput over that of `--jobs 1`, on the clock and less start-up, in {runs} interleaved"
        f" runs on {COPIES} copies of the text. Two processes, each given all of it, show what the"
        " machine itself allows."
    )
    columns = {"Work": "", "By": "", "Median": ".2f", "Same bytes": ""}
    yield table(columns, rows)
    if any(len(each) > 1 for each in digests.values()):
        raise glr.GlrError("the output differs between runs")
