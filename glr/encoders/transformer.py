"""A pretrained transformer as an encoder. It needs the `neural` extra."""

from __future__ import annotations

import math
import sys
import threading
from collections.abc import Iterator, Mapping, Sequence
from itertools import accumulate, chain, pairwise
from typing import Any, NamedTuple

import numpy as np
import torch
import transformers
from numpy.typing import NDArray

from glr import _native
from glr.encoders.quantised import quantise

_SAMPLE_PIECES, _COMMON_PIECES = 100, 3001
_PIECES_AT_ONCE = 1024
_LONGEST_WINDOW = 512
# A URL or a chemical name would otherwise crowd its sentence out of the window.
_MOST_PIECES_IN_A_WORD = 12
_TREEBANK_SPELLINGS = {"``": '"', "''": '"', "-LRB-": "(", "-RRB-": ")"}


class Window(NamedTuple):
    """The pieces `start` to `end` are read together, for the sake of those in `kept`."""

    start: int
    end: int
    kept: range


def windows(length: int, size: int) -> Iterator[Window]:
    """Cover a sentence so that each piece has a quarter of a window of context on both sides.

    >>> [(w.start, w.end, list(w.kept)) for w in windows(7, 4)]
    [(0, 4, [0, 1, 2]), (2, 6, [3, 4]), (3, 7, [5, 6])]
    """
    done, margin = 0, size // 4
    while done < length:
        start = max(0, min(done - margin, length - size))
        end = min(length, start + size)
        kept = range(done, end if end == length else end - margin)
        yield Window(start, end, kept)
        done = kept.stop


class Transformer:
    """A word's vector is the mean over its pieces, and over the upper half of the layers kept."""

    def __init__(self, source: str, layers: int | None, **where: Any) -> None:
        # Its report of the layers that are left out would look like an error.
        transformers.logging.set_verbosity_error()
        if not sys.stderr.isatty():
            transformers.logging.disable_progress_bar()
        options = {**where, "trust_remote_code": False}
        config = transformers.AutoConfig.from_pretrained(source, **options)
        if config.is_encoder_decoder:
            raise ValueError("it is an encoder-decoder model, and a plain encoder is needed")
        # The top layers serve the pretraining task, and add little to syntax.
        self.layers = layers or math.ceil(config.num_hidden_layers * 2 / 3)
        if self.layers > config.num_hidden_layers:
            raise ValueError(f"it has only {config.num_hidden_layers} layers")
        config.num_hidden_layers = self.layers
        self.width: int = config.hidden_size
        self._tokeniser = transformers.AutoTokenizer.from_pretrained(
            source, add_prefix_space=True, split_special_tokens=True, **options
        )
        options |= {"use_safetensors": True, "dtype": torch.float32, "output_loading_info": True}
        self.module, loading = transformers.AutoModel.from_pretrained(
            source, config=config, **options
        )
        # The library would fill these in at random. The pooler is not used.
        if missing := sorted(x for x in loading["missing_keys"] if "pooler" not in x):
            raise ValueError(f"its weights lack {missing[0]}")
        self.module.to(torch.accelerator.current_accelerator(check_available=True) or "cpu").eval()
        marked = self._tokeniser("a")["input_ids"]
        plain = self._tokeniser("a", add_special_tokens=False)["input_ids"]
        if not plain or len(self._tokeniser) <= len(self._tokeniser.all_special_ids):
            raise ValueError("it has no tokeniser")
        first = marked.index(plain[0])
        self._opening, self._closing = marked[:first], marked[first + len(plain) :]
        # RoBERTa's positions start at 2.
        positions = getattr(config, "max_position_embeddings", _LONGEST_WINDOW + 2) - 2
        self._window = min(positions, _LONGEST_WINDOW) - len(marked) + len(plain)
        self._tokenising = threading.Lock()

    def vectors(self, sentences: Sequence[Sequence[str]]) -> list[NDArray[np.float16]]:
        """A row for each word of each sentence."""
        with torch.inference_mode():
            found = self.forward(sentences).to("cpu", torch.float16).numpy()
        offsets = [0, *accumulate(map(len, sentences))]
        return [found[start:end] for start, end in pairwise(offsets)]

    def forward(self, sentences: Sequence[Sequence[str]]) -> torch.Tensor:
        """The vectors of all the words, end to end."""
        spellings = self.pieces(list(dict.fromkeys(chain.from_iterable(sentences))))
        jobs, first_word = [], 0
        for words in sentences:
            ids = [piece for word in words for piece in spellings[word]]
            owners = [i for i, word in enumerate(words, first_word) for _ in spellings[word]]
            for start, end, kept in windows(len(ids), self._window):
                skipped = len(self._opening) + kept.start - start
                marked = self._opening + ids[start:end] + self._closing
                jobs.append((marked, skipped, owners[kept.start : kept.stop]))
            first_word += len(words)
        device = self.module.device
        sums = torch.zeros(first_word, self.width, device=device)
        jobs.sort(key=lambda job: len(job[0]))
        while jobs:
            longest = len(jobs[-1][0])
            batch = [jobs.pop()]
            # Padding costs as much as text, so a batch holds inputs of nearly one length.
            while (
                jobs and len(batch) * longest < _PIECES_AT_ONCE and len(jobs[-1][0]) > longest * 0.9
            ):
                batch.append(jobs.pop())
            states = self._states([marked for marked, _, _ in batch], longest)
            rows = [
                i * longest + skipped + j
                for i, (_, skipped, owners) in enumerate(batch)
                for j in range(len(owners))
            ]
            targets = torch.tensor([word for job in batch for word in job[2]], device=device)
            sums.index_add_(0, targets, states.flatten(0, 1)[rows])
        sizes = [len(spellings[word]) for words in sentences for word in words]
        return sums / torch.tensor(sizes, device=device).reshape(-1, 1)

    def set_weights(self, weights: Mapping[str, NDArray[Any]]) -> None:
        """Replace some weights, by name."""
        own = dict(self.module.named_parameters())
        with torch.no_grad():
            for name, values in weights.items():
                own[name].copy_(torch.from_numpy(values.astype(np.float32)))

    def quantise(self) -> None:
        """On a processor, multiply in bytes from now on. It can then no longer be trained."""
        if self.module.device.type == "cpu" and _native.kernels() != "baseline":
            size, last = (
                min(_SAMPLE_PIECES, self._window),
                min(len(self._tokeniser), _COMMON_PIECES),
            )
            ids = [*self._opening, *(i * 37 % last for i in range(5, 5 + size)), *self._closing]
            quantise(self.module, lambda: self._states([ids], len(ids)))

    def pieces(self, words: Sequence[str]) -> dict[str, list[int]]:
        """The ids of each word's subword pieces: at least one."""
        if not words:
            return {}
        texts = [
            _TREEBANK_SPELLINGS.get(x, x[:200]).encode(errors="replace").decode() for x in words
        ]
        with self._tokenising:
            found = self._tokeniser(texts, add_special_tokens=False)["input_ids"]
        unknown = [self._tokeniser.unk_token_id or 0]
        return {
            x: ids[:_MOST_PIECES_IN_A_WORD] or unknown for x, ids in zip(words, found, strict=True)
        }

    def _states(self, inputs: list[list[int]], length: int) -> torch.Tensor:
        device, pad = self.module.device, self._tokeniser.pad_token_id or 0
        ids = torch.tensor([x + [pad] * (length - len(x)) for x in inputs], device=device)
        mask = torch.tensor([[1] * len(x) + [0] * (length - len(x)) for x in inputs], device=device)
        found = self.module(input_ids=ids, attention_mask=mask, output_hidden_states=True)
        upper = found.hidden_states[1 + self.layers // 2 :]
        return sum(upper[1:], upper[0]) / len(upper)
