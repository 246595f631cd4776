"""Pairing gold trees and sentences with those to score, and scoring pairs of trees."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from glr._util.files import STANDARD_INPUT, Source, name_of, read_lines
from glr.core.sentence import Sentence
from glr.core.tree import ROOT, Tree
from glr.errors import GlrError, InputError, warn
from glr.evaluation.brackets import SentenceScore, score_sentence
from glr.evaluation.parameters import DEFAULT, UNSCORED, Parameters
from glr.grammar.profile import Profile
from glr.io.trees.blocks import COMMENT_MARKS
from glr.io.trees.notations import READERS, sniffed
from glr.io.trees.penn import read_trees
from glr.io.trees.treebank import LocatedTree, read_raw_treebank, read_treebank

# What parsers print when they fail.
_NO_PARSE = frozenset({"", "()", "(())"})


class TreePair(NamedTuple):
    """A gold tree, and its parse with the line that the parse is on."""

    gold: LocatedTree
    test: Tree | None
    line: int


def paired_trees(
    gold_source: Source, test_source: Source, profile: Profile | None, encoding: str | None = None
) -> list[TreePair]:
    """Pair a treebank with parses, one a line. Without a profile, trees stay as written."""
    if gold_source == test_source == STANDARD_INPUT:
        raise GlrError("the gold trees and the parses cannot both come from standard input")
    if profile is None:
        golds = list(read_raw_treebank([gold_source], encoding=encoding, allow_empty=True))
    else:
        golds = list(read_treebank([gold_source], profile, encoding=encoding, allow_empty=True))
    if not golds:
        raise InputError(name_of(gold_source), None, "there are no gold trees here")
    tests = list(_read_parses(test_source, profile, encoding))
    while len(tests) > len(golds) and tests[-1][1] is None:
        tests.pop()
    if len(tests) != len(golds):
        cause = (
            f"expected a line for each of the {len(golds)} trees in {name_of(gold_source)}, "
            f"but found {len(tests)}; a sentence without a parse needs a blank line"
        )
        raise InputError(name_of(test_source), None, cause)
    return [TreePair(gold, test, line) for gold, (line, test) in zip(golds, tests, strict=True)]


def score_files(
    gold_source: Source,
    test_source: Source,
    profile: Profile | None,
    parameters: Parameters = DEFAULT,
    *,
    encoding: str | None = None,
) -> list[SentenceScore]:
    """Score every pair, with a warning for each whose words differ."""
    name, scores, errors = name_of(test_source), [], 0
    pairs = paired_trees(gold_source, test_source, profile, encoding)
    if parameters.bracket_label(ROOT) and any(x.test and x.test.label == ROOT for x in pairs):
        warn(name, None, f"{ROOT} is being scored: add DELETE_LABEL {ROOT} to the parameters")
    for gold, test, line in pairs:
        score = score_sentence(gold.tree, test, parameters)
        scores.append(score)
        if score.mismatch is None:
            continue
        warn(name, line, f"not scored: {score.mismatch} ({gold.source}:{gold.line})")
        # EVALB tests its count before adding to it, so it allows one more error.
        if parameters.max_errors is not None and errors > parameters.max_errors:
            cause = f"too many sentences differ in their words (MAX_ERROR {parameters.max_errors})"
            raise InputError(name, line, cause)
        errors += 1
    return scores


def _read_parses(
    source: Source, profile: Profile | None, encoding: str | None
) -> Iterator[tuple[int, Tree | None]]:
    notation, lines = sniffed(read_lines(source, encoding))
    if notation != "penn":
        for number, tree in READERS[notation](lines, name_of(source), skip_bad=False):
            yield number, profile.clean_in_place(tree) if profile else tree
        return
    for number, line in lines:
        if line.lstrip().startswith(COMMENT_MARKS):
            continue
        nodes = _top_nodes(name_of(source), number, line)
        if not nodes:
            yield number, None
        elif profile is not None:
            yield number, profile.clean_in_place(Tree(ROOT, nodes))
        else:
            yield number, nodes[0] if len(nodes) == 1 else Tree(UNSCORED, nodes)


def _top_nodes(name: str, number: int, line: str) -> list[Tree]:
    if "".join(line.split()) in _NO_PARSE:
        return []
    if line.lstrip().startswith("(") and line.count("(") > line.count(")"):
        raise InputError(name, number, "the tree is not closed: each parse must be on one line")
    return [tree for _, tree in read_trees([(number, line)], name, allow_empty=True)]


def paired_sentences(
    golds: Sequence[Sentence],
    tests: Sequence[Sentence],
    gold_source: Source,
    test_source: Source,
    spelling: Callable[[str], str],
) -> list[tuple[Sentence, Sentence]]:
    """The pairs whose words agree, up to `spelling`, with a warning for each of the others."""
    pairs = [(g, t, _mismatch(g, t, spelling)) for g, t in zip(golds, tests, strict=False)]
    faults = [(test.source, test.line, cause) for _, test, cause in pairs if cause]
    if len(golds) != len(tests):
        counts = f"{name_of(gold_source)} has {len(golds)} sentences, but this has {len(tests)}"
        if not faults:
            raise InputError(name_of(test_source), None, counts)
        raise InputError(*faults[0][:2], f"{faults[0][2]}; {counts}")
    if len(faults) == len(pairs):
        raise InputError(*faults[0][:2], f"{faults[0][2]}, and no other sentence matches either")
    for source, line, cause in faults:
        warn(source, line, f"not scored: {cause}")
    return [(gold, test) for gold, test, cause in pairs if not cause]


def _mismatch(gold: Sentence, test: Sentence, spelling: Callable[[str], str]) -> str | None:
    place = f"{gold.source}:{gold.line}"
    for wanted, found in zip(gold.tokens, test.tokens, strict=False):
        if wanted != found and spelling(wanted) != spelling(found):
            return f"found {found!r} where the gold sentence has {wanted!r} ({place})"
    if len(gold.tokens) != len(test.tokens):
        return f"found {len(test.tokens)} words where the gold has {len(gold.tokens)} ({place})"
    return None
