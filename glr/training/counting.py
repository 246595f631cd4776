"""Counting over a treebank shard by shard, so that no process holds all its trees."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial
from itertools import chain
from typing import NamedTuple

from glr._util.files import name_of
from glr._util.progress import track
from glr._util.workers import Mapper
from glr.core.dependencies import DependencyTree
from glr.core.tree import MeaningTree
from glr.errors import InputError, collecting_warnings
from glr.grammar.backbone import Backbone, Step
from glr.grammar.model import Model
from glr.grammar.table import Table
from glr.io.grammars.reader import is_grammar_file
from glr.io.sentences import Reader
from glr.io.shards import ENCODING, Shard, Spool, shards_of
from glr.io.trees.treebank import LocatedTree, read_treebank
from glr.scorers.counts.action_counts import ActionCounts, CountingScorer
from glr.tagging.hmm import Counts, Hmm
from glr.training.gold import Treebank, TreeCounts, derived, with_tags
from glr.training.tally import Tally, expected_counts, stored

SHARD_SIZE = 2**20

_MOST_LOOSE_SHARDS = 64


class _Counted(NamedTuple):
    tree_counts: TreeCounts
    actions: ActionCounts
    tags: Counts | None = None


def count_actions(model: Model, treebank: Treebank, mapper: Mapper) -> tuple[ActionCounts, int]:
    """The counts of the trees that the model's grammar derives, and how many those are."""
    work = partial(_count, model, _reading(treebank), False)
    total = _summed(treebank, mapper(work, _shards(treebank)))
    return total.actions, total.tree_counts.derived


def build_from_counts(
    treebank: Treebank, backbone: Backbone, method: str, max_states: int, mapper: Mapper
) -> Model:
    """What `build_model` makes of trees without a network."""
    if grammar_file := next(filter(is_grammar_file, treebank.sources), None):
        raise InputError(name_of(grammar_file), None, "a grammar file has nothing to count")
    # There are two passes, and standard input can be read only once.
    kept, reading = Spool[Shard](), _reading(treebank)

    def keep(shard: Shard) -> Shard:
        kept.append(shard)
        return shard

    steps, tree_counts = Counter[Step](), TreeCounts()
    found = mapper(partial(_count_steps, backbone, reading), map(keep, _shards(treebank)))
    for more_steps, more in track(found, "Collecting rules"):
        steps.update(more_steps)
        tree_counts = tree_counts.plus(more)
    tree_counts.check_read(treebank.sources)
    table = Table.build(backbone.grammar_of(steps), method, max_states)
    model = Model(table, backbone, treebank.profile)
    total = _summed(treebank, mapper(partial(_count_again, model, reading), kept))
    assert total.tags
    actions, tags = stored(total.actions), total.tags.parameters()
    return replace(model, parameters={CountingScorer.stored_as: actions, Hmm.stored_as: tags})


def _shards(treebank: Treebank) -> Iterator[Shard]:
    return shards_of(treebank.sources, Reader("trees", treebank.encoding), SHARD_SIZE)


def _reading(treebank: Treebank) -> Treebank:
    return replace(treebank, sources=(), encoding=ENCODING)


def _trees(
    reading: Treebank, shard: Shard, need_tags: bool
) -> tuple[list[LocatedTree], TreeCounts]:
    read = partial(
        read_treebank, profile=reading.profile, skip_bad=reading.skip_bad, encoding=reading.encoding
    )
    found = chain.from_iterable(piece.read(lambda file: read([file])) for piece in shard.pieces)
    trees = [located for located in found if located.tree.children]
    fit = with_tags(trees, reading.skip_bad) if need_tags else trees
    return fit, TreeCounts(len(trees), len(fit))


def _count_steps(
    backbone: Backbone, reading: Treebank, shard: Shard
) -> tuple[Counter[Step], TreeCounts]:
    trees, tree_counts = _trees(reading, shard, need_tags=True)
    if trees and isinstance(trees[0].tree, DependencyTree):
        cause = (
            "CoNLL-U is built on one machine, since a tokeniser learns from it: drop --scheduler"
        )
        raise InputError(trees[0].source, None, cause)
    if trees and isinstance(trees[0].tree, MeaningTree):
        cause = "meanings are learned on one machine, from all the trees: drop --scheduler"
        raise InputError(trees[0].source, None, cause)
    return Counter(chain.from_iterable(backbone.steps(each.tree) for each in trees)), tree_counts


def _count(model: Model, reading: Treebank, count_tags: bool, shard: Shard) -> _Counted:
    trees, tree_counts = _trees(reading, shard, need_tags=model.backbone is not None)
    forests, failure = derived(model, trees)
    tags = None
    if count_tags and forests:
        tags = Counts.of(replace(model, parameters={Hmm.stored_as: Hmm.train(model, forests)}))
    return _Counted(
        tree_counts._replace(derived=len(forests), failure=failure), expected_counts(forests), tags
    )


def _count_again(model: Model, reading: Treebank, shard: Shard) -> _Counted:
    # The first pass gave these warnings.
    with collecting_warnings():
        return _count(model, reading, True, shard)


def _summed(treebank: Treebank, shards: Iterable[_Counted]) -> _Counted:
    tree_counts, tally, tags = TreeCounts(), Tally(), list[Counts]()
    for counted in track(shards, "Counting actions"):
        tree_counts = tree_counts.plus(counted.tree_counts)
        tally.add_counts(counted.actions)
        if counted.tags:
            tags.append(counted.tags)
        if len(tags) > _MOST_LOOSE_SHARDS:
            tags = [Counts.merged(tags)]
    tree_counts.check_read(treebank.sources)
    tree_counts.check_derived()
    return _Counted(tree_counts, tally.total(), Counts.merged(tags) if tags else None)
