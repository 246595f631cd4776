"""A network's weights as a model holds them: half floats, and a byte a weight for features."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from glr.grammar.model import Parameters

Weights = dict[str, NDArray[Any]]

_HEAVIEST = 1e4


def packed(weights: Weights) -> Parameters:
    """The arrays to store."""
    features = weights["features"]
    scales = np.maximum(abs(features).max(axis=1, keepdims=True), 1e-6) / 127
    others = {name: values for name, values in weights.items() if name != "features"}
    return {
        "features": np.rint(features / scales).astype(np.int8),
        "feature_scales": scales.astype(np.float32),
        **{f"weights_{name}": values.astype(np.float16) for name, values in others.items()},
    }


def unpacked(stored: Mapping[str, NDArray[np.generic]]) -> Weights:
    """Undo `packed`, but for the features, which the native code reads as bytes.

    Raises `KeyError`, `TypeError` or `ValueError` on anything else.
    """
    with np.errstate(all="ignore"):
        weights: Weights = {
            name.removeprefix("weights_"): values.astype(np.float32)
            for name, values in stored.items()
            if name.startswith("weights_")
        }
        scales = stored["feature_scales"].astype(np.float32)
        checked = [*weights.values(), 128 * scales]
    features = stored["features"].astype(np.int8, casting="safe", copy=False)
    weights |= {"features": features, "feature_scales": scales}
    if not all(x.min() > -_HEAVIEST and x.max() < _HEAVIEST for x in checked):
        raise ValueError("a weight is out of range")
    if stored["keys"].shape != weights["features"].shape[:1]:
        raise ValueError("its arrays disagree")
    return weights


def inverse_temperatures_of(stored: Mapping[str, NDArray[np.generic]]) -> list[float]:
    """The two numbers that calibration found. Raises as `unpacked` does."""
    sharpness = stored["sharpness"].astype(float)
    if sharpness.shape != (2,) or not ((sharpness > 0.01) & (sharpness < 100)).all():
        raise ValueError("its calibration is out of range")
    return sharpness.tolist()


def names_to_array(names: Sequence[str]) -> NDArray[np.uint8]:
    """Names with no line break in them, as a model holds them."""
    return np.frombuffer("\n".join(names).encode("utf-8", "surrogatepass"), np.uint8)


def names_in(array: NDArray[Any]) -> list[str]:
    """Undo `names_to_array`."""
    return array.tobytes().decode("utf-8", "surrogatepass").split("\n")
