"""Models built from one CoNLL-U file, on raw text, by UD's own scorer and validator."""

from __future__ import annotations

import io
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from statistics import median

from udtools import Validator

import glr
from eval.common.bench import Bench
from eval.common.dependencies import official, sentences_of, udpipe_model, written
from eval.common.markdown import table
from eval.common.processes import run_glr
from eval.common.timing import RUNS, in_turns, seconds_of

LANGUAGES = "korean", "afrikaans", "wolof", "vietnamese", "chinese"

_MEASURES = "Sentences", "Words", "UPOS", "XPOS", "UFeats", "Lemmas", "UAS", "LAS"
_ACCURACY = {"Language": "", **dict.fromkeys(_MEASURES, ".1f"), "ECE": ".3f", "Level 2": ""}
_COST = {"Language": "", "Words": ",d", "Build, s": ".0f", "MB": ",.0f", "Words/s": ",.0f"}
_WORDS_TIMED = 100_000
# Its speed does not depend on how long it has learned.
_BRIEFLY = "epochs=1", "iterations=1", "iterations=1"


def run(bench: Bench) -> Iterator[str]:
    """Default builds, tested on the dev sets; then English, and the speed of UDPipe 1."""
    yield from tested(bench, LANGUAGES)
    gold, text = written(bench, "english", "dev")
    run_glr("relations", text, "--output", "conllu", output=(found := text.with_suffix(".out")))
    faulty = _faulty(found, 3)
    count = len(list(glr.read_sentences(found, "conllu")))
    yield f"`english` on EWT's dev text: {1 - faulty / count:.2%} of sentences pass level 3."
    yield table(dict.fromkeys(_MEASURES, ".1f"), [official(gold, found, _MEASURES)])
    yield from _beside_udpipe(bench, "wolof")


def tested(bench: Bench, languages: tuple[str, ...], *options: str) -> Iterator[str]:
    """Build with these options, and give a table of accuracy and one of cost."""
    accuracy, cost = [], []
    for language in languages:
        training = sentences_of(bench, language, "train")
        bank, _ = written(bench, language, "train")
        gold, text = written(bench, language, "dev")
        model = bank.with_name(f"{language}{'-large' * bool(options)}.glr")
        built = run_glr("build", bank, "-o", model, *options)
        found, given = (model.with_suffix(x) for x in (".raw.conllu", ".words.conllu"))
        writing = "relations", "-m", model, "--output", "conllu"
        parsed = run_glr(*writing, text, output=found)
        run_glr(*writing, gold, "--input", "conllu", "--trust", "none", output=given)
        error = glr.evaluate(gold, given)["calibration_error"]
        valid = "fails" if _faulty(found, 2) else "passes"
        accuracy.append([language.title(), *official(gold, found, _MEASURES), error, valid])
        speed = _words_in(gold) / parsed.processor if options else _speed(bench, model, gold, text)
        words = sum(len(sentence.tokens) for sentence in training)
        cost.append([language.title(), words, built.processor, built.megabytes, speed])
    yield "F1 from raw text. The calibration error is of labelled arcs, from the treebank's words."
    yield table(_ACCURACY, accuracy)
    yield "Speed is that of the whole of `glr parse` on raw text."
    yield table(_COST, cost)


def _faulty(path: Path, level: int) -> int:
    """How many sentences have an error."""
    report = io.StringIO()
    Validator(lang="ud", level=level, output=report).validate_files([str(path)])
    errors = (x for x in report.getvalue().splitlines() if "Sent " in x and " WARNING " not in x)
    return len({line.partition("Sent ")[2].partition("]")[0] for line in errors})


def _words_in(gold: Path) -> int:
    return sum(len(sentence.tokens) for sentence in glr.read_sentences(gold, "conllu"))


def _repeated(bench: Bench, gold: Path, text: Path) -> tuple[Path, int]:
    times = bench.scaled(_WORDS_TIMED // _words_in(gold) + 1)
    text.with_suffix(".long").write_bytes(text.read_bytes() * times)
    return text.with_suffix(".long"), times * _words_in(gold)


def _speed(bench: Bench, model: Path, gold: Path, text: Path) -> float:
    long, words = _repeated(bench, gold, text)
    return words / median(run_glr("parse", "-m", model, long).processor for _ in range(RUNS))


def _beside_udpipe(bench: Bench, language: str) -> Iterator[str]:
    try:
        from ufal import udpipe
    except ImportError:
        yield "To time UDPipe 1 as well, install `ufal.udpipe`."
        return
    folder = bench.folder / "models"
    training = folder / f"{language}-train.conllu"
    peer = udpipe_model(training, f"{language}-brief", _BRIEFLY)
    model = udpipe.Model.load(str(peer))
    pipeline = udpipe.Pipeline(model, "tokenize", "", "", "conllu")
    long, words = _repeated(
        bench, folder / f"{language}-dev.conllu", folder / f"{language}-dev.txt"
    )
    ours = "-m", folder / f"{language}.glr", long
    works = {
        "`glr parse`": lambda: run_glr("parse", *ours).processor,
        "`glr relations --output conllu`": lambda: (
            run_glr("relations", *ours, "--output", "conllu").processor
        ),
        "UDPipe 1": partial(seconds_of, partial(pipeline.process, long.read_text("utf-8"))),
    }
    yield f"Raw {language.title()}."
    rows = ((name, words / median(times)) for name, times in in_turns(works, RUNS).items())
    yield table({"Parser": "", "Words/s": ",.0f"}, rows)
