"""`python -m eval.common.peer spacy|udpipe MODEL TEXT` prints that parser's CoNLL-U."""

from __future__ import annotations

import sys
from pathlib import Path


def spacy(model: str, text: str) -> None:
    """Only the parts that tags and dependencies need."""
    import spacy

    pipeline = spacy.load(model, exclude=["ner", "lemmatizer"])
    for document in pipeline.pipe(filter(None, map(str.strip, text.split("\n\n")))):
        for sentence in document.sents:
            words = [word for word in sentence if not word.is_space]
            numbers = {word.i: number for number, word in enumerate(words, 1)}
            for word in words:
                head = 0 if word.head == word else numbers.get(word.head.i, 0)
                columns = numbers[word.i], word.text, "_", "_", word.tag_, "_", head, word.dep_
                sys.stdout.write("\t".join(map(str, columns)) + "\t_\t_\n")
            sys.stdout.write("\n")


def udpipe(model: str, text: str) -> None:
    """Its whole pipeline."""
    from ufal.udpipe import Model, Pipeline

    loaded = Model.load(model)
    sys.stdout.write(Pipeline(loaded, "tokenize", "", "", "conllu").process(text))


if __name__ == "__main__":
    name, model, path = sys.argv[1:]
    {"spacy": spacy, "udpipe": udpipe}[name](model, Path(path).read_text("utf-8"))
