"""Pairing the trees in some files with the CoNLL-U sentences that have the same words."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from itertools import islice

from glr.conllu import ConlluSentence, read_conllu
from glr.errors import InputError, warn
from glr.files import Source, files_under, name_of, read_lines
from glr.formats import likely_format
from glr.relations.learning import Pair
from glr.trees.profile import Profile
from glr.trees.tree import Tree
from glr.trees.treebank import holds_trees, read_treebank

_LINES_TO_SNIFF = 200


def read_pairs(
    sources: Sequence[Source],
    parse: Callable[[Iterable[list[str]]], Iterable[Tree]],
    profile: Profile,
    skip_bad: bool = False,
    encoding: str | None = None,
) -> list[Pair]:
    """Each annotated sentence with its tree, if the files have one, and with its `parse` too.

    A parser's trees have faults that a treebank's lack, and the conversion learns to mend some.
    """
    sentences: list[ConlluSentence] = []
    tree_files = []
    for file in files_under(sources):
        if _holds_conllu(file, encoding):
            sentences += read_conllu(file, encoding, skip_bad=skip_bad)
        elif file in sources or holds_trees(file, encoding):
            tree_files.append(file)
    sentences = [sentence for sentence in sentences if _is_annotated(sentence)]
    if not sentences:
        cause = "no CoNLL-U sentence here has heads and relations"
        raise InputError(", ".join(map(name_of, sources)), None, cause)
    read = read_treebank(tree_files, profile, skip_bad=skip_bad, encoding=encoding)
    trees = {tuple(located.tree.leaves()): located.tree for located in read}
    words = [tuple(row.form for row in sentence.rows) for sentence in sentences]
    lacking = [s for key, s in zip(words, sentences, strict=True) if key not in trees]
    if lacking and tree_files:
        cause = (
            f"no tree has these words; {len(lacking)} such sentences have only the model's parse"
        )
        warn(lacking[0].source, lacking[0].line, cause)
    given: list[Pair] = [
        (trees[key], s.rows) for key, s in zip(words, sentences, strict=True) if key in trees
    ]
    parsed = zip(parse([row.form for row in s.rows] for s in sentences), sentences, strict=True)
    return given + [(tree, sentence.rows) for tree, sentence in parsed]


def _holds_conllu(file: Source, encoding: str | None) -> bool:
    if name_of(file).removesuffix(".gz").endswith(".conllu"):
        return True
    try:
        lines = [text for _, text in islice(read_lines(file, encoding), _LINES_TO_SNIFF)]
    except InputError:
        return False
    content = (text for text in lines if text.strip() and not text.startswith("#"))
    return likely_format(next(content, "")) == "conllu"


def _is_annotated(sentence: ConlluSentence) -> bool:
    if all(row.head is not None for row in sentence.rows):
        return True
    warn(sentence.source, sentence.line, "skipped the sentence: a word has no head")
    return False
