"""The model file: a zip archive of a JSON manifest and raw little-endian arrays."""

from __future__ import annotations

import json
import os
import re
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from glr._util.files import Source, name_of, open_bytes, replacing
from glr.core.grammar import Grammar
from glr.errors import GlrError, InputError
from glr.grammar.backbone import Backbone
from glr.grammar.model import Model, Parameters, Specialised
from glr.grammar.profile import Profile
from glr.grammar.table import METHODS, Table

FORMAT = "glr-model"
VERSION = 2
"""Version 2 adds the CRF, arcs, pretrained encoders, dependency grammars and meanings.

A model with none of them is written as version 1.
"""

_ADDED_IN_VERSION_2 = {"crf_labels", "arc_labels", "encoder_spec"}

_MANIFEST = "manifest.json"
_SPECIALISED = "specialised"
_NUMERIC_KINDS = "biuf"
_NUMERIC_TYPE = re.compile(rf"[<>|][{_NUMERIC_KINDS}][0-9]{{1,2}}")
_COMPRESSIONS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
# No real model unpacks to more than this many times its size.
_MOST_COMPRESSION = 200
_DAMAGE = (
    AttributeError,
    EOFError,
    GlrError,
    LookupError,
    OverflowError,
    RuntimeError,
    TypeError,
    ValueError,
    zipfile.BadZipFile,
    zlib.error,
)


def is_model_file(source: Source) -> bool:
    """Whether a file starts as a zip archive does."""
    try:
        with open(source, "rb") as file:
            return file.read(4) == b"PK\x03\x04"
    except (OSError, ValueError):
        return False


def save_model(model: Model, path: Source) -> None:
    """Write a model atomically. The same model always gives the same bytes."""
    with replacing(path) as file:
        write_model(model, file)


def write_model(model: Model, file: BinaryIO) -> None:
    """Write a model to an open file."""
    with zipfile.ZipFile(file, "w") as archive:
        is_old = _ADDED_IN_VERSION_2.isdisjoint(model.parameters.get("network", ()))
        version = 1 if is_old and not (model.has_dependencies or model.semantics) else VERSION
        manifest = {"format": FORMAT, "version": version, **_write_parts(archive, model, "")}
        if found := model.specialised:
            written = _write_parts(archive, found.model, f"{_SPECIALISED}/")
            manifest[_SPECIALISED] = {**written, "origins": found.origins, "facts": found.facts}
        _write(archive, _MANIFEST, json.dumps(manifest, separators=(",", ":")).encode())


def _write_parts(archive: zipfile.ZipFile, model: Model, folder: str) -> dict[str, Any]:
    return {
        "method": model.table.method,
        "grammar": model.grammar.to_json(),
        "backbone": model.backbone and model.backbone.to_json(),
        "profile": model.profile and model.profile.to_json(),
        "table": _write_arrays(archive, f"{folder}table", model.table.arrays),
        "parameters": {
            name: _write_arrays(archive, f"{folder}parameters/{name}", arrays)
            for name, arrays in sorted(model.parameters.items())
        },
    }


def _write(archive: zipfile.ZipFile, name: str, content: bytes) -> None:
    member = zipfile.ZipInfo(name)
    member.create_system = 3
    # Learned weights barely shrink, and inflating them would slow every start.
    ratio = len(content[: 1 << 20]) / len(zlib.compress(content[: 1 << 20], 1))
    worthwhile = 1.5 < ratio < _MOST_COMPRESSION / 4
    archive.writestr(member, content, zipfile.ZIP_DEFLATED if worthwhile else zipfile.ZIP_STORED)


def _write_arrays(archive: zipfile.ZipFile, folder: str, arrays: Parameters) -> dict[str, Any]:
    described = {}
    for name, values in sorted(arrays.items()):
        array = np.asarray(values)
        if array.dtype.kind not in _NUMERIC_KINDS:
            raise GlrError(f"cannot save {folder}/{name}: a model holds only arrays of numbers")
        array = array.astype(array.dtype.newbyteorder("<"))
        _write(archive, f"{folder}/{name}", array.tobytes())
        described[name] = {"dtype": array.dtype.str, "shape": array.shape}
    return described


def load_model(source: Source, lazily: bool = False) -> Model:
    """Read and check a model. Nothing in the file is ever executed.

    `lazily` leaves each scorer's arrays unread until they are used, for a file that never changes.
    """
    with _opened(source) as archive:
        manifest = json.loads(archive.read(_MANIFEST))
        if manifest["format"] != FORMAT or type(manifest["version"]) is not int:
            raise ValueError("it has another format")
        if manifest["version"] <= VERSION:
            model = _read_model(archive, manifest)
            for key, described in manifest["parameters"].items():
                arrays = _LazyArrays(source, f"parameters/{key}", described)
                model.parameters[key] = arrays if lazily else arrays.read_from(archive)
            if _SPECIALISED in manifest:
                model.specialised = _read_specialised(archive, manifest[_SPECIALISED], model)
            return model
    cause = f"its format version {manifest['version']} needs a newer glr"
    raise InputError(name_of(source), None, cause)


@contextmanager
def _opened(source: Source) -> Iterator[zipfile.ZipFile]:
    """The archive, with a message for whatever goes wrong in reading it."""
    name = name_of(source)
    try:
        with open_bytes(source) as file, zipfile.ZipFile(file) as archive:
            members = archive.infolist()
            if any(member.compress_type not in _COMPRESSIONS for member in members):
                raise ValueError("it is packed by an unknown method")
            packed = sum(member.compress_size for member in members)
            if packed > file.seek(0, os.SEEK_END):
                raise ValueError("its parts are larger than the whole")
            if sum(member.file_size for member in members) > _MOST_COMPRESSION * packed + 2**26:
                raise ValueError("it unpacks to an absurd size")
            yield archive
    except OSError as error:
        raise InputError(name, None, f"cannot read it: {error.strerror or error}") from None
    except _DAMAGE as error:
        cause = f"not a glr model, or a damaged one ({error}): build or copy it again"
        raise InputError(name, None, cause) from None


@dataclass(eq=False)
class _LazyArrays(Mapping[str, NDArray[Any]]):
    source: Source
    folder: str
    described: Mapping[str, Any]

    def read_from(self, archive: zipfile.ZipFile) -> Parameters:
        return _read_arrays(archive, self.folder, self.described)

    @cached_property
    def _arrays(self) -> Parameters:
        with _opened(self.source) as archive:
            return self.read_from(archive)

    def __reduce__(self) -> tuple[Any, ...]:
        # The file may not be there when this is unpickled.
        return dict, (self._arrays,)

    def __getitem__(self, name: str) -> NDArray[Any]:
        return self._arrays[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self.described)

    def __len__(self) -> int:
        return len(self.described)


def _read_model(archive: zipfile.ZipFile, manifest: Mapping[str, Any], folder: str = "") -> Model:
    if manifest["method"] not in METHODS:
        raise ValueError("unknown table method")
    grammar = Grammar.from_json(manifest["grammar"])
    arrays = _read_arrays(archive, f"{folder}table", manifest["table"])
    table = Table(grammar, manifest["method"], arrays)
    _check_states(table)
    backbone = _read_backbone(manifest["backbone"]) if manifest["backbone"] else None
    if backbone and grammar.reads_words:
        raise ValueError("a treebank's grammar reads tags, not words")
    profile = Profile.from_json(manifest["profile"]) if manifest["profile"] else None
    return Model(table, backbone, profile)


def _read_specialised(
    archive: zipfile.ZipFile, manifest: Mapping[str, Any], full: Model
) -> Specialised:
    model = _read_model(archive, manifest, f"{_SPECIALISED}/")
    if not (model.backbone and full.backbone):
        raise ValueError("only a treebank's grammar can be specialised")
    for key, described in manifest["parameters"].items():
        model.parameters[key] = _read_arrays(archive, f"{_SPECIALISED}/parameters/{key}", described)
    return Specialised(model, full.grammar, list(manifest["origins"]), dict(manifest["facts"]))


def _check_states(table: Table) -> None:
    """What the scorers rely on, beyond the bounds that the native table checks for itself."""
    arrays = table.arrays
    # The native table truncates wider integers, so its own checks would not cover them.
    for name, array in arrays.items():
        if array.ndim != 1 or array.dtype != ("<u8" if name == "lookaheads" else "<i4"):
            raise ValueError("the table's arrays are not lists of integers of the right size")
    if (arrays["symbol"][1:] < 0).any() or not np.diff(arrays["kernels_offsets"]).all():
        raise ValueError("a state has no symbol or no items")
    for rows in "transitions", "predicted":
        if (arrays["symbol"][arrays[f"{rows}_values"]] != arrays[f"{rows}_keys"]).any():
            raise ValueError("a transition leads to another symbol's state")


def _read_backbone(options: Mapping[str, Any]) -> Backbone:
    usual = asdict(Backbone())
    if any(type(value) is not type(usual[name]) for name, value in options.items()):
        raise ValueError("a backbone option has the wrong type")
    return Backbone(**options)


def _read_arrays(archive: zipfile.ZipFile, folder: str, described: Mapping[str, Any]) -> Parameters:
    def read(name: str, dtype: str, shape: list[int]) -> NDArray[Any]:
        # NumPy would parse a longer description as Python.
        if not _NUMERIC_TYPE.fullmatch(dtype):
            raise ValueError(f"{name} is not an array of numbers")
        return np.frombuffer(archive.read(f"{folder}/{name}"), dtype).reshape(shape)

    return {name: read(name, **layout) for name, layout in described.items()}
