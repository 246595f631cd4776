"""A transformer's linear layers in bytes. It needs the `neural` extra.

PyTorch's own dynamic quantisation takes one scale for a whole batch, so a sentence's parse would
depend on its neighbours. The native kernels take one for each row.
"""

from __future__ import annotations

from collections.abc import Callable

import torch

from glr import _native


class ByteLinear(torch.nn.Module):  # type: ignore[misc,unused-ignore]
    """A few of a transformer's dimensions are huge, and would leave the rest no precision.

    So each input is centred, and half its range is moved into the weights (Xiao and others 2023).
    """

    def __init__(self, layer: torch.nn.Linear, sample: torch.Tensor) -> None:
        super().__init__()
        centre = sample.mean(0)
        spread = (sample - centre).abs().amax(0)
        # A unit that the sample left idle may not always be.
        scale = spread.clamp(min=spread.median().item() + 1e-6).sqrt()
        self._factor, self._offset = 1 / scale, -centre / scale
        self._bias = layer(centre).numpy()
        self._weights = _native.ByteMatrix((layer.weight * scale).T.contiguous().numpy())

    def forward(self, inputs: torch.Tensor) -> torch.Tensor:
        smooth = torch.addcmul(self._offset, inputs, self._factor).numpy()
        found = torch.from_numpy(self._weights.apply(smooth, self._bias))
        return found.reshape(*inputs.shape[:-1], -1)


def quantise(module: torch.nn.Module, run: Callable[[], object]) -> None:
    """Replace each linear layer that `run` uses. What it feeds them shows their inputs' ranges."""
    samples: dict[torch.nn.Module, torch.Tensor] = {}

    def keep(layer: torch.nn.Module, inputs: tuple[torch.Tensor, ...]) -> None:
        samples[layer] = inputs[0].flatten(0, -2)

    hooks = [x.register_forward_pre_hook(keep) for x in module.modules() if _fits(x)]
    with torch.inference_mode():
        run()
        for hook in hooks:
            hook.remove()
        for mother in list(module.modules()):
            for name, layer in mother.named_children():
                if isinstance(layer, torch.nn.Linear) and len(samples.get(layer, ())) > 1:
                    setattr(mother, name, ByteLinear(layer, samples.pop(layer)))


def _fits(layer: torch.nn.Module) -> bool:
    if type(layer) is not torch.nn.Linear:
        return False
    return layer.in_features % _native.LANES == layer.out_features % _native.LANES == 0
