"""Learning heads and labels from trees paired with CoNLL-U."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from glr import _native
from glr._util.files import Source, files_under, name_of, read_lines
from glr._util.progress import track
from glr.analysis.relations.learned import (
    MIXTURE,
    NETWORKS,
    STORED_AS,
    Hashing,
    LearnedScheme,
    Mixture,
    upos_keys,
)
from glr.core.dependencies import ROOT_TYPE
from glr.core.forest import NONE, Floats
from glr.core.lattice import Lattice
from glr.core.sentence import Sentence
from glr.core.single_tree import forest_of_tree
from glr.core.tree import Tree
from glr.encoders.encoder import encoder_of
from glr.encoders.feature_networks import frequent_keys, untrained
from glr.encoders.storage import names_to_array, packed
from glr.errors import GlrError, InputError, warn
from glr.grammar.model import Model, Parameters, under
from glr.grammar.profile import Profile
from glr.io.conllu import UNSPECIFIED, ConlluSentence, Row, read_conllu
from glr.io.detection import likely_format
from glr.io.trees.treebank import holds_trees, read_treebank
from glr.scorers.assembly import ModelSearch
from glr.training.schedule import schedule

Pair = tuple[Tree, Sequence[Row]]
"""A tree, and dependencies over the same words."""


@dataclass(frozen=True)
class ConversionConfig:
    """Sizes and rates, as chosen on GUM's dev set."""

    widths: tuple[int, int] = 32, 64
    """Of the hidden layers for attachments and for labels."""
    least_count: int = 3
    """A feature seen less often has no vector."""
    most_features: int = 30_000
    passes: int = 4
    batch_size: int = 32
    rate: float = 0.004
    dropout: float = 0.2
    inverse_temperatures: tuple[float, float] = 0.9, 0.9
    """For attachments and labels. A parser's trees are worse than those that are learned from."""
    seed: int = 0


def examples_of(pairs: Sequence[Pair], types: Sequence[str]) -> _native.ConversionExamples:
    """The decisions that turn each tree into its dependencies."""
    numbers = {name: i for i, name in enumerate(types)}
    examples, hashing = _native.ConversionExamples(), Hashing()
    for tree, rows in track(pairs, "Aligning dependencies"):
        heads = [row.head - 1 if row.head else NONE for row in rows]
        labels = [numbers.get(row.deprel, NONE) for row in rows]
        examples.add(hashing.native_input(forest_of_tree(tree)), heads, labels)
    return examples


def learn_conversion(pairs: Sequence[Pair], config: ConversionConfig | None = None) -> Parameters:
    """The arrays that `LearnedScheme` reads."""
    config = config or ConversionConfig()
    types = sorted({row.deprel for _, rows in pairs for row in rows if row.head} - {ROOT_TYPE})
    examples = examples_of(pairs, types)
    if not examples.label_count():
        raise GlrError("the trees and the dependencies agree on no relation to learn from")
    tags = sorted({tag for tree, _ in pairs for _, tag in tree.tagged() if tag})
    stored = {
        "types": names_to_array(types),
        "tags": names_to_array(tags),
        **_universal_tags(pairs),
    }
    stored["sharpness"] = np.array(config.inverse_temperatures)
    tasks = [
        (examples.attachment_keys(), 1, examples.attachment_count(), examples.learn_attachments),
        (examples.label_keys(), len(types), examples.label_count(), examples.learn_labels),
    ]
    for name, width, task in zip(NETWORKS, config.widths, tasks, strict=True):
        stored |= under(name, _learn(name, width, *task, config))
    return stored


def _learn(
    name: str,
    width: int,
    occurrences: NDArray[np.uint32],
    outputs: int,
    count: int,
    accumulate: Callable[[_native.FeatureNetwork, NDArray[np.intp], float, int], float],
    config: ConversionConfig,
) -> Parameters:
    keys = frequent_keys(occurrences, config.least_count, config.most_features)
    random = np.random.default_rng(config.seed)
    network = untrained(keys, width, outputs, random)
    plan = count, config.batch_size, config.passes, config.rate
    for number, (batch, step, _) in enumerate(schedule(*plan, random, f"Learning {name}")):
        accumulate(network, batch, config.dropout, number)
        network.update(*step)
    return {"keys": keys, **packed(network.weights())}


def _universal_tags(pairs: Sequence[Pair]) -> Parameters:
    """The commonest universal tag under each key."""
    seen: dict[int, Counter[str]] = defaultdict(Counter)
    for tree, rows in pairs:
        for (word, tag), row in zip(tree.tagged(), rows, strict=True):
            for key in upos_keys(word, tag, row.deprel) if row.upos != UNSPECIFIED else ():
                seen[key][row.upos] += 1
    best = {key: counts.most_common(1)[0][0] for key, counts in sorted(seen.items())}
    names = sorted(set(best.values()))
    return {
        "upos_names": names_to_array(names),
        "upos_keys": np.array(list(best), np.int32),
        "upos_values": np.array([names.index(name) for name in best.values()], np.int16),
    }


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


_MIXTURE_ROUNDS = 2
_MOST_MIXTURE_STEPS = 3


def fit_mixture(model: Model, held: Sequence[Sentence]) -> Parameters:
    """The model's `ud` scheme, with the encoder's arcs mixed in as best suits held-back sentences.

    It minimises the squared error of the weights, one number at a time.
    """
    lattices = [Lattice.from_tokens(sentence.tokens) for sentence in held]
    forests = list(ModelSearch(model).parse_all(lattices, keep_encoding=True))

    def with_mixture(values: Floats) -> Parameters:
        return {**model.parameters[STORED_AS], MIXTURE: values}

    def loss(values: Floats) -> float:
        scheme, total = LearnedScheme(with_mixture(values), encoder_of(model)), 0.0
        for gold, (_, found) in zip(held, scheme.weigh_all(forests), strict=True):
            correct = {relation[:3] for relation in gold.relations}
            # The constant that is left out is the number of correct relations.
            total += sum(x.weight * (x.weight - 2 * (x[:3] in correct)) for x in found.relations)
        return total

    best = np.array(Mixture())
    least, steps = loss(best), np.array(Mixture(1.3, 1.3, 1.3, 1.3, 4))
    for _ in range(_MIXTURE_ROUNDS):
        for change in np.where(np.eye(len(best)), steps, 1):
            for factor in change, 1 / change:
                start = least
                for _ in range(_MOST_MIXTURE_STEPS):
                    if (value := loss(best * factor)) >= least:
                        break
                    best, least = best * factor, value
                if least < start:
                    break
        steps = np.sqrt(steps)
    return with_mixture(best)
