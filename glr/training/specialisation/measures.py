"""What an SSF is worth: its global reduction factor, or the entropy it saves (Sima'an 4.5)."""

from __future__ import annotations

from collections import Counter

import numpy as np

from glr.core.forest import NONE, Floats
from glr.core.grammar import SHIFT
from glr.training.specialisation.forms import Forms, Reduced, frequencies, renumbered
from glr.training.specialisation.nodes import CONTEXT, Longs, Nodes

Form = tuple[int, ...]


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


class Entropy:
    """An SSF is worth the entropy that its ambiguity set saves over the treebank's CFG."""

    def __init__(self, nodes: Nodes, min_frequency: int) -> None:
        self._least, self._space = min_frequency, ParseSpace(nodes)

    def __call__(self, forms: Forms, trees: Reduced, threshold: float) -> Floats:
        """The measure at each of the forms' nodes; 0 where its SSF is not viable."""
        often, in_all = frequencies(forms, forms.numbers)
        viable = np.flatnonzero((often >= self._least) & (often / in_all >= threshold))
        places = forms.occurrences[viable]
        _, first, form = np.unique(forms.numbers[places], return_index=True, return_inverse=True)
        sets = Counter(zip(form.tolist(), trees.shapes(forms.nodes[viable]), strict=True))
        owners = np.array([owner for owner, _ in sets], np.int64)
        shares = np.array(list(sets.values())) / in_all[viable][first][owners]
        own = np.bincount(owners, _entropies(shares))
        starts = forms.places[places[first]].tolist()
        sequences = (trees.frontier[i : i + forms.length].tolist() for i in starts)
        full = [self._space.entropy(tuple(sequence)) for sequence in sequences]
        measures = np.zeros(len(forms.nodes))
        measures[viable] = often[viable] * np.maximum(np.array(full) - own, 0)[form]
        return measures


def _entropies(probabilities: Floats) -> Floats:
    return -probabilities * np.log(probabilities)


class ParseSpace:
    """Equations 4.8 to 4.10: the CFG, with each rule's probability given its right-hand side."""

    def __init__(self, nodes: Nodes) -> None:
        rules = nodes.grammar.rules
        counts = Counter(nodes.rules[(nodes.rules != SHIFT) & (nodes.mothers != NONE)].tolist())
        totals: Counter[Form] = Counter()
        for rule, count in counts.items():
            totals[rules[rule].rhs] += count
        self._is_shown = np.array([bool(symbol.labels) for symbol in nodes.grammar.symbols])
        prefixes: dict[tuple[int, int], int] = {}
        rows = []
        for rule, count in sorted(counts.items()):
            lhs, rhs = rules[rule]
            left = rhs[0] if rhs else NONE
            for symbol in rhs[1:-1]:
                left = prefixes.setdefault((left, symbol), len(self._is_shown) + len(prefixes))
            rows.append((lhs, left, rhs[-1] if len(rhs) > 1 else NONE, count / totals[rhs]))
        rows += [(prefix, left, right, 1.0) for (left, right), prefix in prefixes.items()]
        table = np.array(rows).reshape(-1, 4)
        self._heads, self._lefts, self._rights = table[:, :3].T.astype(np.int64)
        self._own = _entropies(table[:, 3])
        self._size = len(self._is_shown) + len(prefixes)
        self._cells: dict[Form, tuple[Longs, Floats]] = {}

    def entropy(self, form: Form) -> float:
        """The entropy of a sequence of symbols, summed over the phrases that derive it."""
        if form not in self._cells:
            for length in range(1, len(form) + 1):
                for start in range(len(form) - length + 1):
                    if (part := form[start : start + length]) not in self._cells:
                        self._cells[part] = self._cell(part)
        symbols, entropies = self._cells[form]
        real = symbols < len(self._is_shown)
        return float(entropies[real][self._is_shown[symbols[real]]].sum())

    def _cell(self, form: Form) -> tuple[Longs, Floats]:
        """The symbols that derive it, each with its entropy. NaN stands for no derivation."""
        if len(form) == 1:
            unary = (self._lefts == form[0]) & (self._rights == NONE)
            return np.r_[form[0], self._heads[unary]], np.r_[0.0, self._own[unary]]
        sums, found = np.zeros(self._size), np.zeros(self._size, bool)
        for split in range(1, len(form)):
            edges = self._own + self._dense(form[:split])[self._lefts]
            edges += self._dense(form[split:])[self._rights]
            built = ~np.isnan(edges)
            sums += np.bincount(self._heads[built], edges[built], self._size)
            found[self._heads[built]] = True
        return np.flatnonzero(found), sums[found]

    def _dense(self, form: Form) -> Floats:
        # The spare last place is what NONE indexes.
        dense = np.full(self._size + 1, np.nan)
        symbols, entropies = self._cells[form]
        dense[symbols] = entropies
        return dense
