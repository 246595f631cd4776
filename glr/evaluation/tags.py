"""Tagging measures (Watson 3.4.1), and scoring one file's tags against another's."""

from __future__ import annotations

import os
from collections.abc import Iterator, Mapping, Sequence
from itertools import zip_longest

from glr._util.files import STANDARD_INPUT, Source, files_under, name_of, read_lines
from glr.core.sentence import Sentence
from glr.core.tree import CLOSING_QUOTE, EITHER_QUOTE, OPENING_QUOTE, escape
from glr.errors import GlrError, InputError, faults_at
from glr.evaluation.alignment import paired_sentences
from glr.evaluation.brackets import percent
from glr.grammar.profile import Profile
from glr.io.conllu import sentences_with_rows
from glr.io.detection import DESCRIPTIONS, likely_format
from glr.io.sentences import lattice_of, split_tagged
from glr.io.trees.blocks import COMMENT_MARKS
from glr.io.trees.penn import read_trees
from glr.io.trees.treebank import read_treebank
from glr.tagging.forest_tags import lattice_tags

_LINES_TO_SNIFF = 100
_TITLES = {
    "accuracy": "Accuracy",
    "precision": "Precision",
    "recall": "Recall",
    "f1": "F1",
    "tags_per_word": "Tags per word",
    "mean_reciprocal_rank": "Mean reciprocal rank",
    "average_tag_cost": "Average tag cost",
    "sentences_with_errors": "Sentences with errors",
}


def tag_cost(gold: str, test: str) -> float:
    """Halves with each character that two different tags share at their start.

    >>> tag_cost("VVD", "VVG"), tag_cost("VVD", "NP1")
    (0.25, 1.0)
    """
    differences = (i for i, (a, b) in enumerate(zip_longest(gold, test)) if a != b)
    return 0.0 if gold == test else 0.5 ** next(differences)


def tag_measures(
    gold: Sequence[Sequence[str]], test: Sequence[Sequence[Mapping[str, float]]]
) -> dict[str, float]:
    """Score each word's weighted tags. Shares and the mean reciprocal rank are in percent."""
    if list(map(len, gold)) != list(map(len, test)):
        raise GlrError("the gold tags and the tags to score differ in number")
    words = offered = faulty = 0
    ranks, costs = [], []
    for gold_tags, test_tags in zip(gold, test, strict=True):
        wanted_tags = list(map(_as_offered, gold_tags, test_tags))
        for wanted, weights in zip(wanted_tags, test_tags, strict=True):
            ranking = sorted(weights, key=weights.__getitem__, reverse=True)
            offered += len(ranking)
            if wanted in weights:
                ranks.append(ranking.index(wanted) + 1)
            if ranking[:1] != [wanted]:
                costs.append(tag_cost(wanted, ranking[0]) if ranking else 1.0)
        words += len(gold_tags)
        faulty += any(tag not in found for tag, found in zip(wanted_tags, test_tags, strict=True))
    return {
        "accuracy": percent(ranks.count(1), words),
        "precision": percent(len(ranks), offered),
        "recall": percent(len(ranks), words),
        "f1": percent(2 * len(ranks), words + offered),
        "tags_per_word": offered / words if words else 0.0,
        "mean_reciprocal_rank": 100 * sum(1 / rank for rank in ranks) / words if words else 0.0,
        "average_tag_cost": sum(costs) / len(costs) if costs else 0.0,
        "sentences_with_errors": percent(faulty, len(gold)),
    }


def _as_offered(gold: str, offered: Mapping[str, float]) -> str:
    """Some treebanks have one tag for the quotes that Penn's tells apart."""
    if gold != EITHER_QUOTE or gold in offered:
        return gold
    return max(OPENING_QUOTE, CLOSING_QUOTE, key=lambda tag: offered.get(tag, 0.0))


def tags_text(measures: Mapping[str, float]) -> str:
    """The result of `tag_measures` or `score_tag_files` as a table. It ends with a newline."""
    lines = [f"{title:<22}{measures[key]:10.2f}" for key, title in _TITLES.items()]
    if "sentences" in measures:
        errors = measures["errors"]
        note = f"  (not scored: {errors} with other words)" if errors else ""
        lines[:0] = [f"{'Sentences':<22}{measures['sentences']:>10}{note}", ""]
    return "\n".join(lines) + "\n"


def score_tag_files(
    gold_source: Source,
    test_source: Source,
    profile: Profile | None = None,
    encoding: str | None = None,
) -> dict[str, float]:
    """Score files of trees, tagged text or CoNLL-U; `errors` counts sentences with other words."""
    if gold_source == test_source == STANDARD_INPUT:
        raise GlrError("the gold tags and the tags to score cannot both come from standard input")
    golds, tests = (_read(source, profile, encoding) for source in (gold_source, test_source))
    # The formats write brackets and spaces differently.
    scored = paired_sentences(golds, tests, gold_source, test_source, escape)
    wanted = [_gold_tags(gold) for gold, _ in scored]
    measures = tag_measures(wanted, [lattice_tags(test.lattice) for _, test in scored])
    return {"sentences": len(golds), "errors": len(golds) - len(scored), **measures}


def _gold_tags(gold: Sentence) -> list[str]:
    if {} in (tags := lattice_tags(gold.lattice)):
        word = gold.tokens[tags.index({})]
        raise InputError(gold.source, gold.line, f"the gold word {word!r} has no tag")
    return [next(iter(choices)) for choices in tags]


def _read(source: Source, profile: Profile | None, encoding: str | None) -> list[Sentence]:
    """The sentences that have words."""
    found = [x for x in _sentences(source, profile or Profile.default(), encoding) if x.tokens]
    if not any(any(sentence.tags) for sentence in found):
        cause = "there are no tags here: expected trees, word/TAG tokens or CoNLL-U"
        raise InputError(name_of(source), None, cause)
    return found


def _sentences(source: Source, profile: Profile, encoding: str | None) -> Iterator[Sentence]:
    if source == STANDARD_INPUT or not os.path.isdir(source):
        yield from _file_sentences(source, profile, encoding)
    elif files := [f for f in files_under([source]) if ".conllu" in os.path.basename(f)]:
        for file in files:
            yield from _file_sentences(file, profile, encoding)
    else:
        for tree, name, line in read_treebank([source], profile, encoding=encoding):
            yield Sentence(lattice_of(tree), name, line)


def _file_sentences(source: Source, profile: Profile, encoding: str | None) -> Iterator[Sentence]:
    # Held whole, since standard input cannot be read again once its format is known.
    name, lines = name_of(source), list(read_lines(source, encoding))
    kind = _format_of([line.strip() for _, line in lines if line.strip()][:_LINES_TO_SNIFF])
    if kind == "conllu":
        yield from (sentence for sentence, _ in sentences_with_rows(lines, name))
    elif kind == "trees":
        for number, tree in read_trees(lines, name, allow_empty=True):
            if cleaned := profile.clean_in_place(tree):
                yield Sentence(lattice_of(cleaned), name, number)
    elif kind == "tagged":
        for number, line in lines:
            with faults_at(name, number):
                yield Sentence(split_tagged(line), name, number)
    else:
        cause = f"this looks like {DESCRIPTIONS[kind]}, not trees, tagged text or CoNLL-U"
        raise InputError(name, None, cause)


def _format_of(lines: Sequence[str]) -> str:
    first = next((line for line in lines if not line.startswith(COMMENT_MARKS)), "")
    if likely := likely_format(first):
        return likely
    if first.count("\t") > 1 and first[0].isdigit() and "/" not in first.split()[0]:
        return "conllu"
    # Tagged text can start with a bracket too, but then that has a tag.
    is_tree = first.startswith("(") and not first.startswith(("(/", "(_"))
    return "trees" if is_tree else "tagged"
