"""The global reduction factor, with back-off on local context (Sima'an 4.5.2)."""

from __future__ import annotations

import numpy as np

from glr.forest.forest import Floats
from glr.specialisation.forms import Forms, frequencies, renumbered
from glr.specialisation.nodes import CONTEXT
from glr.specialisation.reduced import Reduced


class ReductionFactor:
    """An SSF is worth the number of symbols by which reducing it shortens the treebank."""

    def __init__(self, min_frequency: int, backs_off: bool) -> None:
        self._least, self._backs_off = min_frequency, backs_off

    def __call__(self, forms: Forms, trees: Reduced, threshold: float) -> Floats:
        """The measure at each of the forms' nodes; 0 where its SSF is not viable."""
        often, in_all = frequencies(forms, forms.numbers)
        viable = (often >= self._least) & (often / in_all >= threshold)
        frontier, after = trees.frontier, range(forms.length, forms.length + CONTEXT)
        # Three of the context's four fields are wild cards.
        for offset in (*range(-CONTEXT, 0), *after) if self._backs_off else ():
            keys = forms.numbers * (frontier.max() + 1) + frontier[forms.places + offset]
            often, in_all = frequencies(forms, renumbered(keys))
            viable |= (often >= self._least) & (often / in_all >= threshold)
        own = forms.numbers[forms.occurrences]
        return (forms.length - 1.0) * viable * np.bincount(own, viable)[own]
