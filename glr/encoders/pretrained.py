"""A pretrained encoder as a model records it: where it comes from, and how it is scaled."""

from __future__ import annotations

import hashlib
import json
import os
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from glr import _native
from glr.errors import GlrError
from glr.grammar.model import Parameters, part, under

if TYPE_CHECKING:
    from glr.encoders.transformer import Transformer
    from glr.encoders.vector_cache import VectorCache

Sentences = Sequence[Sequence[str]]

OVERRIDE = "GLR_ENCODER"
"""The variable that names a folder with a copy of a model's encoder."""

_NEEDED_FILES = "config.json", "*.safetensors"
_TOKENISER_FILES = "*token*.json", "vocab.*", "merges.txt", "*.model"


class EncoderSpec(NamedTuple):
    """Which pretrained encoder a model was trained on."""

    name: str
    """Its name at huggingface.co, or its folder."""
    revision: str
    """Its commit there; for a folder, `sha256:` and a hash of its files."""
    layers: int
    width: int


class Pretrained:
    """Gives standardised word vectors. The transformer is loaded only when it is first needed."""

    def __init__(self, spec: EncoderSpec, tuned: Parameters | None = None) -> None:
        self.spec = spec
        self.tuned = tuned or {}
        """The weights that fine-tuning changed."""
        self.mean = np.zeros(spec.width, np.float32)
        self.scale = np.ones(spec.width, np.float32)
        self.cache: VectorCache | None = None
        self._transformer: Transformer | None = None
        self._loading = threading.Lock()

    @classmethod
    def named(cls, name: str | os.PathLike[str], layers: int | None = None) -> Pretrained:
        """The encoder in a folder, or the latest revision of one at huggingface.co."""
        name = os.fspath(name)
        require_extra()
        with _explaining(name):
            if os.path.isdir(name):
                name, revision = os.path.abspath(name), _hash_of(name)
            else:
                from huggingface_hub import hf_hub_download

                revision = Path(hf_hub_download(name, "config.json")).parent.name
        transformer = _load(name, revision, layers)
        found = cls(EncoderSpec(name, revision, transformer.layers, transformer.width))
        found._transformer = transformer
        return found

    @property
    def transformer(self) -> Transformer:
        """The encoder itself, downloaded if need be."""
        with self._loading:
            if self._transformer is None:
                name, revision, layers, width = self.spec
                loaded = _load(os.environ.get(OVERRIDE) or name, revision, layers)
                if loaded.width != width:
                    raise GlrError(f"the model was trained on {name}, and this is another encoder")
                with _explaining(name):
                    loaded.set_weights(self.tuned)
                    # The cache is for training too, and holds only exact vectors. The effect of
                    # rounding has been measured only for frozen encoders.
                    if not (self.cache or self.tuned):
                        loaded.quantise()
                self._transformer = loaded
            return self._transformer

    @property
    def width(self) -> int:
        """Of its vectors, as the network takes them."""
        return -(-self.spec.width // _native.LANES) * _native.LANES

    def use_cache(self) -> VectorCache:
        """From now on, keep every sentence's vectors on disk. A fine-tuned encoder must not."""
        from glr.encoders.vector_cache import VectorCache

        assert not self.tuned
        self.cache = VectorCache(self.spec[:3], lambda batch: self.transformer.vectors(batch))
        return self.cache

    def vectors(self, sentences: Sentences) -> NDArray[np.float32]:
        """A row for each word, end to end."""
        found = (self.cache or self.transformer).vectors([words for words in sentences if words])
        return self.standardised(np.concatenate([np.zeros((0, self.spec.width), "f4"), *found]))

    def standardised(self, raw: NDArray[np.floating]) -> NDArray[np.float32]:
        """Vectors as the network takes them."""
        result = np.zeros((len(raw), self.width), np.float32)
        result[:, : self.spec.width] = (raw - self.mean) * self.scale
        return result

    def fit_scale(self, sentences: Sentences) -> None:
        """Standardise each dimension, since a few are far larger than the rest."""
        sample = self.vectors(sentences)[:, : self.spec.width]
        self.mean, self.scale = sample.mean(axis=0), 1 / (sample.std(axis=0) + 1e-3)

    def to_parameters(self) -> Parameters:
        """The arrays to store."""
        spec = np.frombuffer(json.dumps(self.spec._asdict()).encode(), np.uint8)
        return {"spec": spec, "mean": self.mean, "scale": self.scale, **under("tuned", self.tuned)}

    @classmethod
    def from_parameters(cls, stored: Parameters) -> Pretrained:
        """Undo `to_parameters`. Raises `KeyError`, `TypeError` or `ValueError` on anything else."""
        spec = spec_of(stored)
        mean, scale = (stored[x].astype(np.float32).reshape(spec.width) for x in ("mean", "scale"))
        if not np.isfinite([mean, scale]).all():
            raise ValueError("its encoder's scale is out of range")
        found = cls(spec, part("tuned", stored))
        found.mean, found.scale = mean, scale
        return found


def spec_of(stored: Parameters) -> EncoderSpec:
    """Which encoder some stored arrays are for."""
    spec = EncoderSpec(**json.loads(stored["spec"].tobytes()))
    if list(map(type, spec)) != [str, str, int, int] or min(spec.layers, spec.width) < 1:
        raise ValueError("its encoder is ill described")
    return spec


def require_extra() -> None:
    """Say what to install, unless the `neural` extra is there."""
    if not (find_spec("torch") and find_spec("transformers")):
        mend = "in glr's folder, run pip install '.[neural]'"
        raise GlrError(f"a pretrained encoder needs the neural extra: {mend}")


def _load(name: str, revision: str, layers: int | None) -> Transformer:
    require_extra()
    from glr.encoders.transformer import Transformer

    is_hashed = revision.startswith("sha256:")
    if (is_hashed or name == os.environ.get(OVERRIDE)) and not os.path.isdir(name):
        raise GlrError(f"the encoder's folder {name} is missing: set {OVERRIDE} to a copy of it")
    with _explaining(name):
        if is_hashed or name == os.environ.get(OVERRIDE):
            if is_hashed and _hash_of(name) != revision:
                raise ValueError("its files have changed since the model was trained")
            return Transformer(name, layers)
        try:
            # Once it is downloaded, parsing needs no network and does not wait for one.
            return Transformer(name, layers, revision=revision, local_files_only=True)
        except (OSError, ValueError):
            return Transformer(name, layers, revision=revision)


def _hash_of(folder: str) -> str:
    digest = hashlib.sha256()
    for pattern in *_NEEDED_FILES, *_TOKENISER_FILES:
        if not (files := sorted(Path(folder).glob(pattern))) and pattern in _NEEDED_FILES:
            raise ValueError(f"it has no {pattern}")
        for path in files:
            with path.open("rb") as file:
                digest.update(hashlib.file_digest(file, "sha256").digest())
    return f"sha256:{digest.hexdigest()}"


@contextmanager
def _explaining(name: str) -> Iterator[None]:
    """The libraries raise many kinds of error, in many lines. Make each one a short `GlrError`."""
    try:
        yield
    except (GlrError, MemoryError):
        raise
    except Exception as error:
        cause = (str(error).strip() or repr(error)).splitlines()[0][:200]
        mend = "It must have safetensors weights and need no code of its own."
        if not os.path.isdir(name):
            mend += (
                " Check its name and the connection to huggingface.co; or download it to a folder,"
                f" and give that as --encoder (to build) or as {OVERRIDE} (to parse)."
            )
        raise GlrError(f"cannot load the encoder {name}: {cause}\n{mend}") from None
