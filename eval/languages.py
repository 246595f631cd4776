"""Models built from one CoNLL-U file, on raw text, by UD's own scorer and validator."""

from __future__ import annotations

import io
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from statistics import median

from udtools import Validator, udeval

import glr
from eval.common.bench import Bench
from eval.common.markdown import table
from eval.common.processes import run_glr
from eval.common.timing import RUNS, in_turns, seconds_of, timed

LANGUAGES = "korean", "afrikaans", "wolof", "vietnamese", "chinese"

_MEASURES = "Sentences", "Words", "UPOS", "XPOS", "UFeats", "Lemmas", "UAS", "LAS"
_ACCURACY = {"Language": "", **dict.fromkeys(_MEASURES, ".1f"), "ECE": ".3f", "Level 2": ""}
_COST = {"Language": "", "Words": ",d", "Build, s": ".0f", "MB": ",.0f", "Words/s": ",.0f"}
# The only Chinese is a dev set, so it is split.
_CHINESE_TRAINING = 400
_WORDS_TIMED = 100_000
# Its speed does not depend on how long it has learned.
_BRIEFLY = "epochs=1", "iterations=1", "iterations=1"


def run(bench: Bench) -> Iterator[str]:
    """Default builds, tested on the dev sets; then English, and the speed of UDPipe 1."""
    yield from tested(bench, LANGUAGES)
    gold, text = _written(bench, "english", "dev", _sentences(bench, "english", "dev"))
    run_glr("relations", text, "--output", "conllu", output=(found := text.with_suffix(".out")))
    faulty = _faulty(found, 3)
    count = len(list(glr.read_sentences(found, "conllu")))
    yield f"`english` on EWT's dev text: {1 - faulty / count:.2%} of sentences pass level 3."
    yield table(dict.fromkeys(_MEASURES, ".1f"), [_official(gold, found)])
    yield from _beside_udpipe(bench, "wolof")


def tested(bench: Bench, languages: tuple[str, ...], *options: str) -> Iterator[str]:
    """Build with these options, and give a table of accuracy and one of cost."""
    accuracy, cost = [], []
    for language in languages:
        training = _sentences(bench, language, "train")
        bank, _ = _written(bench, language, "train", training)
        gold, text = _written(bench, language, "dev", _sentences(bench, language, "dev"))
        model = bank.with_name(f"{language}{'-large' * bool(options)}.glr")
        built = run_glr("build", bank, "-o", model, *options)
        found, given = (model.with_suffix(x) for x in (".raw.conllu", ".words.conllu"))
        writing = "relations", "-m", model, "--output", "conllu"
        parsed = run_glr(*writing, text, output=found)
        run_glr(*writing, gold, "--input", "conllu", "--trust", "none", output=given)
        error = glr.evaluate(gold, given)["calibration_error"]
        valid = "fails" if _faulty(found, 2) else "passes"
        accuracy.append([language.title(), *_official(gold, found), error, valid])
        speed = _words_in(gold) / parsed.processor if options else _speed(bench, model, gold, text)
        words = sum(len(sentence.tokens) for sentence in training)
        cost.append([language.title(), words, built.processor, built.megabytes, speed])
    yield "F1 from raw text. The calibration error is of labelled arcs, from the treebank's words."
    yield table(_ACCURACY, accuracy)
    yield "Speed is that of the whole of `glr parse` on raw text."
    yield table(_COST, cost)


def _sentences(bench: Bench, language: str, part: str) -> list[glr.Sentence]:
    own = "dev" if language == "chinese" else part
    found = list(glr.read_sentences(bench.data / "ud" / language / f"{own}.conllu.gz", "conllu"))
    if language == "chinese":
        found = found[:_CHINESE_TRAINING] if part == "train" else found[_CHINESE_TRAINING:]
    return bench.some(found)


def _written(
    bench: Bench, language: str, part: str, sentences: list[glr.Sentence]
) -> tuple[Path, Path]:
    """As CoNLL-U, and as text in which only paragraphs are marked."""
    gold = bench.folder / "models" / f"{language}-{part}.conllu"
    gold.parent.mkdir(exist_ok=True)
    gold.write_text("".join("\n".join([*x.rows, "", ""]) for x in sentences), "utf-8")
    space = "" if language == "chinese" else " "
    opens = (any(c.startswith(("newpar", "newdoc")) for c in x.comments) for x in sentences)
    texts = (f"{chr(10) * 2 * x}{s.text}{space}" for x, s in zip(opens, sentences, strict=True))
    gold.with_suffix(".txt").write_text("".join(texts).strip() + "\n\n", "utf-8")
    return gold, gold.with_suffix(".txt")


def _official(gold: Path, found: Path) -> list[float]:
    scores = udeval.evaluate(*(udeval.load_conllu_file(str(path)) for path in (gold, found)))
    return [100 * scores[name].f1 for name in _MEASURES]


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
    reader, sentences = udpipe.InputFormat.newConlluInputFormat(), udpipe.Sentences()
    reader.setText((folder / f"{language}-train.conllu").read_text("utf-8"))
    while reader.nextSentence(sentence := udpipe.Sentence()):
        sentences.append(sentence)
    given = "morphodita_parsito", sentences, udpipe.Sentences(), *_BRIEFLY
    content, seconds = timed(partial(udpipe.Trainer.train, *given))
    (peer := folder / f"{language}.udpipe").write_bytes(content)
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
    yield f"Raw {language.title()}. One pass of UDPipe 1's training took {seconds:.0f} s."
    rows = ((name, words / median(times)) for name, times in in_turns(works, RUNS).items())
    yield table({"Parser": "", "Words/s": ",.0f"}, rows)
