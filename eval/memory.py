"""The command's peak memory with the built-in model, on small, large and awkward inputs."""

from __future__ import annotations

import random
import string
import tempfile
from collections.abc import Iterator
from itertools import cycle, islice
from pathlib import Path

from eval.common.bench import Bench
from eval.common.markdown import table
from eval.common.processes import GLR, attempt
from eval.common.prose import ONE_SENTENCE, prose

TOKENS = 1_000_000
ARCS = 47_000  # with its nodes, just under the limit on a graph's lines
TARGET_MEGABYTES = 500
# A run that has missed the target must not take the machine with it.
CAPS = {"seconds": 300, "megabytes": 2000}


def cases(bench: Bench) -> Iterator[tuple[str, str, list[str]]]:
    """What each input is, its text, and the commands to give it to."""
    trees, size = bench.trees("masc/dev"), bench.scaled(TOKENS, 5000)
    tokens = [word for tree in trees for word in tree.leaves()]
    copies = -(-size // len(tokens))
    yield "One sentence", ONE_SENTENCE, ["parse", "relations"]
    yield f"{len(tokens):,} tokens of prose", prose(trees), ["parse", "relations"]
    yield (
        f"{copies * len(tokens):,} tokens: that prose {copies} times",
        prose(trees) * copies,
        ["relations --jobs 2"],
    )
    line = " ".join(islice(cycle(tokens), size)) + "\n"
    yield f"One line of {size:,} tokens", line, ["parse", "parse --input tokens --skip-bad"]
    chance = random.Random(0)
    words = ("".join(chance.choices(string.ascii_lowercase, k=9)) for _ in range(size // 5))
    yield f"{size // 5:,} random words, with no stop", " ".join(words) + "\n", ["parse"]
    yield f"{10 * size:,} letters, with no space", "a" * (10 * size) + "\n", ["parse"]
    arcs, spoken = bench.scaled(ARCS, 200), [token for token in tokens if token.isalpha()]
    graph = _word_graph(arcs // 25, arcs, spoken, chance)
    yield f"A word graph of {arcs:,} random words", graph, ["relations --input slf"]


def _word_graph(nodes: int, arcs: int, words: list[str], chance: random.Random) -> str:
    """One path through every node, and short arcs beside it."""
    spans = [(start, start + 1) for start in range(nodes - 1)]
    for start in chance.choices(range(nodes - 1), k=arcs - len(spans)):
        spans.append((start, min(nodes - 1, start + chance.randint(1, 5))))
    lines = [f"N={nodes} L={arcs}", *(f"I={node}" for node in range(nodes))]
    for number, (start, end) in enumerate(spans):
        score = -20 * chance.random() * (end - start)
        lines.append(f"J={number} S={start} E={end} W={chance.choice(words)} a={score:.2f}")
    return "\n".join(lines) + "\n"


def run(bench: Bench) -> Iterator[str]:
    """One run of each."""
    rows = []
    with tempfile.TemporaryDirectory() as scratch:
        file = Path(scratch, "input.txt")
        for name, text, commands in cases(bench):
            file.write_text(text, "utf-8")
            for command in commands:
                status, usage, _ = attempt([*GLR, *command.split(), file], **CAPS)
                within = "yes" if usage.megabytes <= TARGET_MEGABYTES else "NO"
                verdict = f"NO, did not finish: status {status}" if status else within
                rows.append((name, f"`glr {command}`", usage.megabytes, verdict))
    yield (
        "Peak resident memory, Python included. The tokens are those of MASC's dev set. A run is"
        f" stopped after {CAPS['seconds']} s of processor time, and refused more than"
        f" {CAPS['megabytes']:,} MB."
    )
    columns = {"Input": "", "Command": "", "MB": ",.0f"}
    yield table(columns | {f"Within {TARGET_MEGABYTES} MB": ""}, rows)
