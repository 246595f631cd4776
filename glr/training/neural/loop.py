"""The training loop, which a stopped run takes up again from its last checkpoint."""

from __future__ import annotations

import time
import zipfile
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path

import numpy as np

from glr import _native
from glr._util.files import replacing
from glr.core.forest import Floats
from glr.encoders.network import Network
from glr.encoders.vector_cache import cache_folder, digest
from glr.errors import GlrError
from glr.grammar.model import part, under
from glr.grammar.table import Table
from glr.training.neural.config import NetworkConfig
from glr.training.neural.examples import Example
from glr.training.neural.inputs import Inputs
from glr.training.schedule import schedule

LOSSES = "tags", "actions", "spans", "labels", "forests", "arcs", "columns"
CHECKPOINT_SECONDS = 60.0

Report = Callable[[str], None]
_REPORTS = 20


def make_trainer(network: Network, counts: Floats, config: NetworkConfig) -> _native.Trainer:
    """What computes the network's gradients."""
    return _native.Trainer(
        network.native,
        config.dropout,
        config.feature_dropout / (config.feature_dropout + counts),
        config.hide_all_tags,
        config.hide_one_tag,
        config.exploration,
        config.error_steps,
        config.action_share,
        config.seed,
    )


def learn(
    table: Table,
    network: Network,
    counts: Floats,
    examples: Sequence[Example],
    inputs: Inputs,
    config: NetworkConfig,
    random: np.random.Generator,
    report: Report | None = None,
) -> Network:
    """Minimise all the network's losses with Adam, from the weights that it has."""
    checkpoint = _Checkpoint(table, network, examples, inputs, config)
    network, trainer, done = checkpoint.resumed(counts)
    # A batch of like lengths keeps each step of the LSTM a full matrix product.
    is_large = network.has_crf or network.heads.arcs_are_phrases
    lengths = [len(example.words) for example in examples] if is_large else None
    plan = len(examples), config.batch_size, config.passes, config.rate, random
    steps = schedule(*plan, "Training the network", config.least_updates, lengths)
    if done and report:
        report(f"Resuming the network's training after {done:,} steps.")
    losses, words, slots = np.zeros(len(LOSSES)), 0, network.vocabulary.slots
    for number, (batch, step, progress) in enumerate(steps, 1):
        if number <= done:
            continue
        sentences = [examples[i].words for i in batch]
        beam = config.forest_beam if progress >= config.forests_from else 0
        natives, vectors = [examples[i].native for i in batch], inputs.vectors(sentences, number)
        loss, gradient = trainer.accumulate(natives, slots, vectors, beam, inputs.learns)
        trainer.update(*step)
        inputs.learn(gradient, step[0] / config.rate)
        checkpoint.save_if_due(network, trainer, number)
        losses, words = losses + loss, words + sum(map(len, sentences))
        if report and int(progress * _REPORTS) < int(progress * (1 + 1 / number) * _REPORTS):
            parts = (f"{x} {y / words:.3f}" for x, y in zip(LOSSES, losses, strict=True) if y)
            report(f"{progress:.0%} trained. Loss a word: {', '.join(parts)}.")
            losses, words = 0 * losses, 0
    checkpoint.remove()
    return network


class _Checkpoint:
    """A file in the cache folder, named after all that decides the result of training."""

    def __init__(
        self,
        table: Table,
        network: Network,
        examples: Sequence[Example],
        inputs: Inputs,
        config: NetworkConfig,
    ) -> None:
        self._table, self._network, self._inputs, self._config = table, network, inputs, config
        start = float(abs(network.native.weights()["features"]).sum())
        facts = [example.digest for example in examples], start, inputs.identity
        name = digest([*facts, repr(asdict(config)), table.states, len(table.grammar.rules)])
        self._path: Path = cache_folder() / f"training-{name}.npz"
        self._due = time.monotonic() + CHECKPOINT_SECONDS

    def resumed(self, counts: Floats) -> tuple[Network, _native.Trainer, int]:
        """The network and its trainer as last saved, and how many steps they had taken."""
        table, old = self._table, self._network
        try:
            with np.load(self._path, allow_pickle=False) as file:
                saved = dict(file)
        except (OSError, EOFError, ValueError, zipfile.BadZipFile):
            return old, make_trainer(old, counts, self._config), 0
        network = Network(
            table, old.vocabulary, old.layout, dict(part("weights", saved)), old.heads
        )
        trainer = make_trainer(network, counts, self._config)
        network.native.set_moments(part("means", saved), part("squares", saved))
        trainer.set_random_state(int(saved["random"]))
        self._inputs.restore(part("inputs", saved))
        return network, trainer, int(saved["steps"])

    def save_if_due(self, network: Network, trainer: _native.Trainer, steps: int) -> None:
        if (began := time.monotonic()) < self._due:
            return
        means, squares = network.native.moments()
        arrays = {
            "steps": np.array(steps),
            "random": np.array(trainer.random_state(), np.uint64),
            **under("weights", network.native.weights()),
            **under("means", means),
            **under("squares", squares),
            **under("inputs", self._inputs.state()),
        }
        # Training goes on without checkpoints where there is no room for them.
        with suppress(OSError, GlrError):
            self._path.parent.mkdir(parents=True, exist_ok=True)
            with replacing(self._path) as file:
                np.savez(file, allow_pickle=False, **arrays)
        # A fine-tuned encoder is slow to write, so it is saved less often.
        self._due = time.monotonic() + CHECKPOINT_SECONDS * max(1, time.monotonic() - began)

    def remove(self) -> None:
        with suppress(OSError):
            self._path.unlink()
