"""UD treebanks as gold files and as raw text, UD's own scorer, and UDPipe 1."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from udtools import udeval

import glr
from eval.common.bench import Bench

# The only Chinese is a dev set, so it is split.
_CHINESE_TRAINING = 400


def sentences_of(bench: Bench, language: str, part: str) -> list[glr.Sentence]:
    """The `train` or `dev` part of a language's treebank. `gum` is a second one for English."""
    if language == "gum":
        return bench.some(
            list(glr.read_sentences(bench.files(f"gum/{part}", "*.conllu"), "conllu"))
        )
    own = "dev" if language == "chinese" else part
    found = list(glr.read_sentences(bench.data / "ud" / language / f"{own}.conllu.gz", "conllu"))
    if language == "chinese":
        found = found[:_CHINESE_TRAINING] if part == "train" else found[_CHINESE_TRAINING:]
    return bench.some(found)


def written(bench: Bench, language: str, part: str) -> tuple[Path, Path]:
    """Files of it: as CoNLL-U, and as text in which only paragraphs are marked."""
    sentences = sentences_of(bench, language, part)
    gold = bench.folder / "models" / f"{language}-{part}.conllu"
    gold.parent.mkdir(exist_ok=True)
    gold.write_text("".join("\n".join([*x.rows, "", ""]) for x in sentences), "utf-8")
    space = "" if language == "chinese" else " "
    opens = (any(c.startswith(("newpar", "newdoc")) for c in x.comments) for x in sentences)
    texts = (f"{chr(10) * 2 * x}{s.text}{space}" for x, s in zip(opens, sentences, strict=True))
    gold.with_suffix(".txt").write_text("".join(texts).strip() + "\n\n", "utf-8")
    return gold, gold.with_suffix(".txt")


def official(gold: Path, found: Path, measures: Sequence[str]) -> list[float]:
    """The F1 of each of the CoNLL 2018 measures that is named."""
    scores = udeval.evaluate(*(udeval.load_conllu_file(str(path)) for path in (gold, found)))
    return [100 * scores[name].f1 for name in measures]


def udpipe_model(training: Path, name: str, options: Sequence[str]) -> Path:
    """A model, which is trained if it is not there. `options` are its three stages'."""
    from ufal import udpipe

    if not (file := training.with_name(f"{name}.udpipe")).exists():
        reader, sentences = udpipe.InputFormat.newConlluInputFormat(), udpipe.Sentences()
        reader.setText(training.read_text("utf-8"))
        while reader.nextSentence(sentence := udpipe.Sentence()):
            sentences.append(sentence)
        given = "morphodita_parsito", sentences, udpipe.Sentences(), *options
        file.write_bytes(udpipe.Trainer.train(*given))
    return file
