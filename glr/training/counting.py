"""Counting over a treebank shard by shard, so that no process holds all its trees."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial
from itertools import chain
from typing import NamedTuple

import numpy as np

from glr.cluster.heard import collecting_warnings
from glr.cluster.mapping import Mapper
from glr.cluster.shards import ENCODING, Shard, shards_of
from glr.cluster.spool import Spool
from glr.errors import InputError
from glr.files import name_of
from glr.grammar.backbone import Backbone, Step
from glr.grammar.reader import is_grammar_file
from glr.lattice.readers import Reader
from glr.model.model import Model
from glr.progress import track
from glr.scorers.counts import ActionCounts, CountingScorer
from glr.table.table import Table
from glr.tagging.hmm import Hmm
from glr.tagging.hmm_counts import Counts
from glr.training.building import Treebank
from glr.training.gold import Census, derived, with_tags
from glr.training.tally import Tally, stored
from glr.trees.treebank import LocatedTree, read_treebank

SHARD_SIZE = 2**20

_MOST_LOOSE_SHARDS = 64


class _Counted(NamedTuple):
    census: Census
    actions: ActionCounts
    tags: Counts | None = None


def count_actions(model: Model, treebank: Treebank, mapper: Mapper) -> tuple[ActionCounts, int]:
    """The counts of the trees that the model's grammar derives, and how many those are."""
    work = partial(_count, model, _reading(treebank), False)
    total = _summed(treebank, mapper(work, _shards(treebank)))
    return total.actions, total.census.derived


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

    steps, census = Counter[Step](), Census()
    found = mapper(partial(_count_steps, backbone, reading), map(keep, _shards(treebank)))
    for more_steps, more in track(found, "Collecting rules"):
        steps.update(more_steps)
        census = census.plus(more)
    census.check_read(treebank.sources)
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


def _trees(reading: Treebank, shard: Shard, need_tags: bool) -> tuple[list[LocatedTree], Census]:
    read = partial(
        read_treebank, profile=reading.profile, skip_bad=reading.skip_bad, encoding=reading.encoding
    )
    found = chain.from_iterable(piece.read(lambda file: read([file])) for piece in shard.pieces)
    trees = [located for located in found if located.tree.children]
    fit = with_tags(trees, reading.skip_bad) if need_tags else trees
    return fit, Census(len(trees), len(fit))


def _count_steps(
    backbone: Backbone, reading: Treebank, shard: Shard
) -> tuple[Counter[Step], Census]:
    trees, census = _trees(reading, shard, need_tags=True)
    return Counter(chain.from_iterable(backbone.steps(each.tree) for each in trees)), census


def _count(model: Model, reading: Treebank, count_tags: bool, shard: Shard) -> _Counted:
    trees, census = _trees(reading, shard, need_tags=model.backbone is not None)
    forests, failure = derived(model, trees)
    tally, tags = Tally(), None
    for forest in forests:
        tally.add_forest(forest)
    if count_tags and forests:
        tags = Counts.of(replace(model, parameters={Hmm.stored_as: Hmm.train(model, forests)}))
    return _Counted(census._replace(derived=len(forests), failure=failure), tally.total(), tags)


def _count_again(model: Model, reading: Treebank, shard: Shard) -> _Counted:
    # The first pass gave these warnings.
    with collecting_warnings():
        return _count(model, reading, True, shard)


def _summed(treebank: Treebank, shards: Iterable[_Counted]) -> _Counted:
    census, tally, tags = Census(), Tally(), list[Counts]()
    for counted in track(shards, "Counting actions"):
        census = census.plus(counted.census)
        tally.add_counts(counted.actions)
        if counted.tags:
            tags.append(counted.tags)
        if len(tags) > _MOST_LOOSE_SHARDS:
            tags = [_merged_tags(tags)]
    census.check_read(treebank.sources)
    census.check_derived()
    return _Counted(census, tally.total(), _merged_tags(tags) if tags else None)


def _merged_tags(parts: list[Counts]) -> Counts:
    """The sum, with the words numbered as they were first seen."""
    numbers: dict[str, int] = {}
    pairs = []
    for part in parts:
        renumbered = np.array([numbers.setdefault(word, len(numbers)) for word in part.words])
        pairs.append(np.column_stack([renumbered[part.pairs[:, 0]], part.pairs[:, 1]]))
    counts = np.concatenate([part.counts for part in parts])
    transitions = np.sum([part.transitions for part in parts], axis=0)
    return Counts.summed(list(numbers), np.concatenate(pairs), counts, transitions)
