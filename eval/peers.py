"""Accuracy against speed on raw text, beside spaCy, UDPipe 1 and the first release.

It installs the peers under the results' folder. That needs git, a compiler and micromamba.
"""

from __future__ import annotations

import os
import subprocess
import sys
from collections.abc import Iterator, Sequence
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from statistics import median

import glr
from eval.common.bench import Bench
from eval.common.dependencies import official, udpipe_model, written
from eval.common.markdown import table
from eval.common.models import FIRST_RELEASE, model
from eval.common.processes import GLR, Usage, attempt
from eval.common.prose import ONE_SENTENCE
from eval.common.timing import RUNS, in_turns

_PEER = sys.executable, "-m", "eval.common.peer"
_CHECKOUT = Path(__file__).parents[1]
# Its defaults take hours. Its speed does not depend on how long it has learned.
_UDPIPE_TRAINING = "epochs=5", "iterations=5", "iterations=5"
_UDPIPE = "UDPipe 1, trained on EWT"
_COPIES = 4
_ARGUMENTS = {"nsubj": "S", "nsubjpass": "S", "obj": "O", "dobj": "O"}
_BE = frozenset(["be", "am", "is", "are", "was", "were", "been", "being", "'s", "'re", "'m", "s"])
_COLUMNS = {"Parser": "", "Subjects and objects": ".1f", "XPOS": ".1f", "LAS": ".1f"}

Command = Sequence[object]


def run(bench: Bench) -> Iterator[str]:
    """On EWT's dev set. Each parser is a process of its own, on one thread."""
    os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")
    gold, text = written(bench, "english", "dev")
    words = sum(len(x.tokens) for x in glr.read_sentences(gold, "conllu"))
    release, conllu = _release(bench), ("relations", "--output", "conllu")
    parsers: dict[str, Command] = {
        "glr english": [*GLR, *conllu],
        "glr, built on EWT": [*GLR, *conllu, "-m", model(bench, "ewt")],
        "glr, first release": [*release, *conllu],
        "spaCy en_core_web_sm": [*_PEER, "spacy", _spacy_model(bench)],
        _UDPIPE: [*_PEER, "udpipe", _udpipe_model(bench)],
    }
    slow: dict[str, Command] = {
        "glr english-large": [*GLR, *conllu, "-m", "english-large"],
        "glr cascade": [*GLR, *conllu, "--cascade", "english-large"],
    }
    slow = slow if find_spec("transformers") else {}
    others = {
        f"{name}: `{command}`": [*program, command, *options]
        for name, program, options in (
            ("glr english", GLR, []),
            ("glr, first release", release, []),
            ("glr, built on EWT", GLR, ["-m", model(bench, "ewt")]),
        )
        for command in ("parse", "relations")
    }
    costs = _costs(bench, parsers | slow | others, text, words, {*slow, _UDPIPE})
    rows = []
    for name in parsers | slow:
        found = _output(bench, name, "text")
        # spaCy's labels and heads are not UD's.
        las = None if "spaCy" in name else official(gold, found, ["LAS"])[0]
        rows.append([name, *_scores(gold, found), las, *costs[name]])
    cost_columns = {"Words/s": ",.0f", "Start-up, s": ".2f", "Peak MB": ",.0f"}
    yield f"F1 from the raw text of {words:,} words, and the cost of writing CoNLL-U."
    yield table(_COLUMNS | cost_columns, rows)
    yield table({"Command": "", **cost_columns}, ([name, *costs[name]] for name in others))
    _plot(bench.folder / "peers.png", {row[0]: (row[4], row[1]) for row in rows})
    yield "![Accuracy against speed](peers.png)"


def _costs(
    bench: Bench, commands: dict[str, Command], text: Path, words: int, slow: set[str]
) -> dict[str, tuple[float, float, float]]:
    """Medians of interleaved runs, less start-up. The quick parsers read the text several times."""
    start, long = text.with_suffix(".start"), text.with_suffix(".long")
    start.write_text(ONE_SENTENCE)
    long.write_bytes(text.read_bytes() * _COPIES)
    # A cascade loads its second model only when a sentence needs it.
    hard = text.with_suffix(".hard")
    hard.write_text(" ".join(text.read_text("utf-8").split()[:120]), "utf-8")

    def usage(name: str, kind: str, file: Path) -> Usage:
        status, used, stderr = attempt([*commands[name], file], _output(bench, name, kind))
        if status:
            raise glr.GlrError(f"{name} ended with status {status}: {stderr[-500:]}")
        return used

    works = {}
    for name in commands:
        if name not in slow:
            usage(name, "text", text)
        works[name, "start"] = partial(usage, name, "start", hard if name in slow else start)
        works[name, "all"] = partial(usage, name, *(("text", text) if name in slow else ("", long)))
    found = in_turns(works, bench.scaled(RUNS))
    seconds = {key: median(x.processor for x in runs) for key, runs in found.items()}
    return {
        name: (
            words * (1 if name in slow else _COPIES) / (seconds[name, "all"] - start_up),
            start_up,
            max(x.megabytes for x in found[name, "all"]),
        )
        for name in commands
        for start_up in [seconds[name, "start"]]
    }


def _output(bench: Bench, name: str, kind: str) -> Path:
    return bench.folder / "peers" / f"{''.join(filter(str.isalnum, name))}.{kind or 'out'}"


def _scores(gold: Path, found: Path) -> list[float]:
    """F1 of what every scheme agrees on: a full verb's subject and object, and Penn tags."""
    pairs = zip(_items(gold), _items(found), strict=True)
    return [200 * len(wanted & given) / (len(wanted) + len(given)) for wanted, given in pairs]


def _items(path: Path) -> tuple[set[object], set[object]]:
    """A word is known by its end, counted in characters that are not spaces."""
    arguments, tags, end = set[object](), set[object](), 0
    for block in path.read_text("utf-8").split("\n\n"):
        rows = [x for line in block.split("\n") if (x := line.split("\t"))[0].isdigit()]
        ends = [end := end + len("".join(row[1].split())) for row in rows]
        for row, own in zip(rows, ends, strict=True):
            tags.add((own - len(row[1]), own, row[4]))
            role, head = _ARGUMENTS.get(row[7].partition(":")[0]), int(row[6]) - 1
            is_verb = rows[head][4].startswith("VB")
            if role and is_verb and rows[head][1].lower().replace("’", "'") not in _BE:
                arguments.add((role, ends[head], own))
    return arguments, tags


def _installed(bench: Bench, name: str, *commands: Command) -> Path:
    """A folder that the commands have filled. They are run again if they did not finish."""
    folder = bench.folder / "peers" / name
    if not (done := folder.with_suffix(".installed")).exists():
        folder.parent.mkdir(exist_ok=True)
        for command in commands:
            words = [str(x).replace("{}", str(folder.resolve())) for x in command]
            try:
                subprocess.run(words, check=True, stdout=sys.stderr)
            except (OSError, subprocess.CalledProcessError) as error:
                raise glr.GlrError(f"cannot install {name}: {error}") from None
        done.touch()
    return folder


def _release(bench: Bench) -> Command:
    url = f"git+{_CHECKOUT.as_uri()}@{FIRST_RELEASE}"
    steps = [sys.executable, "-m", "venv", "{}"], ["{}/bin/pip", "install", "-q", url]
    programs = _installed(bench, "release", *steps) / "bin"
    # Isolated, or PYTHONPATH could give it the checkout's code.
    return programs / "python", "-I", programs / "glr"


def _spacy_model(bench: Bench) -> Path:
    create = "micromamba", "create", "-qyp", "{}", "-c", "conda-forge", "--no-deps"
    folder = _installed(bench, "spacy", [*create, "spacy-model-en_core_web_sm"])
    return next(folder.rglob("config.cfg")).parent


def _udpipe_model(bench: Bench) -> Path:
    if not find_spec("ufal"):
        subprocess.run([sys.executable, "-m", "pip", "install", "-q", "ufal.udpipe"], check=True)
    return udpipe_model(written(bench, "english", "train")[0], "english", _UDPIPE_TRAINING)


def _plot(file: Path, points: dict[str, tuple[float, float]]) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(7, 3.8), layout="constrained")
    axes = figure.subplots()
    for name, point in points.items():
        is_ours = name.startswith("glr")
        colour = "#777777" if "first" in name else "#1f63b5" if is_ours else "#c4572a"
        axes.plot(*point, "o" if is_ours else "s", color=colour)
        # Peers are named below their points, where ours cannot be in the way.
        shift = 0, 7 if is_ours else -15
        axes.annotate(name, point, shift, textcoords="offset points", ha="center", color=colour)
    axes.set(xscale="log", xlabel="Words a second on one core, from raw text to CoNLL-U")
    axes.set(ylabel="F1 of subjects and objects, EWT dev")
    axes.xaxis.set_major_formatter("{x:,.0f}")
    axes.margins(0.15)
    axes.spines[["top", "right"]].set_visible(False)
    figure.savefig(file, dpi=110)
