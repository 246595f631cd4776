"""A transformer that learns with the network. It needs the `neural` extra."""

from __future__ import annotations

import numpy as np
import torch
from numpy.typing import NDArray

from glr.encoders.network import Network
from glr.encoders.pretrained import Pretrained, Sentences
from glr.grammar.model import Parameters
from glr.grammar.table import Table
from glr.training.neural.inputs import Inputs

_LONGEST_GRADIENT = 1.0


class FineTuned(Inputs):
    """The transformer runs on a GPU if there is one. Its embeddings stay as they are."""

    learns = True

    def __init__(self, pretrained: Pretrained, rate: float) -> None:
        self._pretrained, self._rate = pretrained, rate
        self.width, self.identity = pretrained.width, pretrained.spec
        self._module = pretrained.transformer.module
        self._module.get_input_embeddings().requires_grad_(False)
        self._weights = {name: x for name, x in self._module.named_parameters() if x.requires_grad}
        self._optimiser = torch.optim.AdamW(self._weights.values())

    def vectors(self, sentences: Sentences, step: int) -> NDArray[np.float32]:
        # Seeded by the step, so that a resumed run has the same dropout.
        torch.manual_seed(step)
        self._module.train()
        self._output = self._pretrained.transformer.forward(sentences)
        return self._pretrained.standardised(self._output.detach().cpu().numpy())

    def learn(self, gradient: NDArray[np.float32], rate: float) -> None:
        unscaled = gradient[:, : self._pretrained.spec.width] * self._pretrained.scale
        self._output.backward(torch.from_numpy(unscaled).to(self._output.device))
        torch.nn.utils.clip_grad_norm_(self._weights.values(), _LONGEST_GRADIENT)
        self._optimiser.param_groups[0]["lr"] = rate * self._rate
        self._optimiser.step()
        self._optimiser.zero_grad()

    def state(self) -> Parameters:
        return {
            f"{name} {kind}": values.detach().cpu().numpy()
            for name, weights in self._trained().items()
            for kind, values in {"weights": weights, **self._optimiser.state[weights]}.items()
        }

    def restore(self, state: Parameters) -> None:
        for key, values in state.items():
            name, kind = key.split()
            if kind == "weights":
                self._pretrained.transformer.set_weights({name: values})
            else:
                weights, tensor = self._weights[name], torch.from_numpy(values)
                on_device = tensor if kind == "step" else tensor.to(weights.device)
                self._optimiser.state[weights][kind] = on_device

    def finished(self, table: Table, network: Network) -> Network:
        self._module.eval()
        tuned = {name: x.detach().cpu().half().numpy() for name, x in self._trained().items()}
        # Calibration must see the weights as they will be stored.
        self._pretrained.transformer.set_weights(tuned)
        self._pretrained.tuned = tuned
        network.pretrained = self._pretrained
        return network

    def _trained(self) -> dict[str, torch.Tensor]:
        return {name: x for name, x in self._weights.items() if x in self._optimiser.state}
