"""The fragments of LFG-DOP (Bod and Kaplan 1998): Root, Frontier and Discard.

Root and Frontier cut a c-structure. The fragment keeps the features of its nodes' units and of the
functions that its words govern, and only its own words' PREDs. Discard may delete any of those
features, so a stored fragment with n of them stands for 2^n, which are never listed.
"""

from __future__ import annotations

import json
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import compress, product
from math import prod
from typing import Any

import numpy as np

from glr.core.f_structures import Equation, Linked, Path, Shared, frame_of, linked_path, nodes_of
from glr.core.tree import ROOT
from glr.errors import GlrError
from glr.grammar.model import Parameters

STORED_AS = "lfg"
ANY_WORD = ""
"""In a fragment that is only a tag, what stands for a word that the bank lacks there."""
MOST_FRAGMENTS = 20_000
"""With more, or if it is derived, a bank keeps each rule, and recurring pairs of a rule and one
daughter's rule or word."""

Shape = tuple[Any, ...]
"""A c-structure: a label, and then a word or the daughters' shapes, or nothing if it is open."""


def shape_of(fragment: Linked) -> Shape:
    """A fragment without its f-structure."""
    below = map(shape_of, fragment.daughters) if fragment.word is None else [fragment.word]
    return fragment.label, *below


def cuts(node: Linked, is_limited: bool, keep: Callable[[Linked], bool]) -> list[Linked]:
    """The subtrees at a node, made of those below that pass `keep`."""
    if node.word is not None:
        return [node]
    sites = [Linked(*daughter[:4]) for daughter in node.daughters]
    found = [node._replace(daughters=tuple(sites))]
    if node.label == ROOT:
        return found
    if not is_limited:
        below = (
            [site, *filter(keep, cuts(x, False, keep))]
            for site, x in zip(sites, node.daughters, strict=True)
        )
        return [node._replace(daughters=choice) for choice in product(*below)]
    for place, daughter in enumerate(node.daughters):
        opened = daughter._replace(daughters=tuple(Linked(*x[:4]) for x in daughter.daughters))
        found.append(node._replace(daughters=(*sites[:place], opened, *sites[place + 1 :])))
    return found


def _count_cuts(node: Linked) -> tuple[int, int]:
    """How many subtrees start at a node, and how many there are in all."""
    below = [_count_cuts(daughter) for daughter in node.daughters]
    own = prod(1 + count for count, _ in below)
    return own, own + sum(total for _, total in below)


def _spread(top: Linked) -> Linked:
    """An analysis in which every node has all its unit's features, and a word those it governs."""
    atoms: dict[Path, list[tuple[str, str]]] = defaultdict(list)
    units = []
    for node, unit in nodes_of(top):
        units.append(unit)
        for path, attribute, value in node.features:
            atoms[unit + path].append((attribute, value))
    with_nodes, remaining = set(units), iter(units)

    def spread(node: Linked) -> Linked:
        unit = next(remaining)
        paths = [(), *((name,) for name in sorted(frame_of(node.pred or "")))]
        paths += [path for path, _, _ in node.features if path and unit + path not in with_nodes]
        features = tuple((path, *x) for path in dict.fromkeys(paths) for x in atoms[unit + path])
        return node._replace(features=features, daughters=tuple(map(spread, node.daughters)))

    return spread(top)


def _rooted(cut: Linked) -> Linked:
    """A subtree as a fragment: with no link above it, and with each feature only once."""
    seen = set[tuple[Path, str]]()
    numbers = iter(range(2**31))

    def once(node: Linked, above: Path) -> Linked:
        unit = linked_path(above, node.link, next(numbers))
        own = tuple(x for x in node.features if (unit + x[0], x[1]) not in seen)
        seen.update((unit + path, attribute) for path, attribute, _ in own)
        return Linked(*node[:3], own, tuple([once(x, unit) for x in node.daughters]), *node[5:])

    # Nothing is above the top to hold what is fixed there.
    return once(cut._replace(link=(), fixed=cut.fixed if cut.label == ROOT else ()), ())


class Bank:
    """Fragments with their counts, before Discard."""

    def __init__(self, counts: Counter[Linked], is_limited: bool, is_derived: bool) -> None:
        self.counts, self.is_limited = counts, is_limited
        self.is_derived = is_derived
        """Whether its f-structures came from function tags. It then takes unknown words."""
        self.by_shape: dict[Shape, list[tuple[Linked, int]]] = defaultdict(list)
        self.totals = Counter[str]()
        """For each category, the count of its fragments after Discard."""
        for fragment, count in counts.items():
            self.by_shape[shape_of(fragment)].append((fragment, count))
            if fragment.word != ANY_WORD:
                self.totals[fragment.label] += count << _feature_count(fragment)

    @classmethod
    def of(cls, analyses: Sequence[Linked], is_derived: bool) -> Bank:
        """Count the fragments of some analyses."""
        sizes = (_count_cuts(x)[1] for top in analyses for x in top.daughters)
        is_limited, cut = is_derived or sum(sizes) > MOST_FRAGMENTS, Counter[Linked]()
        for top in analyses:
            for node, _ in nodes_of(_spread(top)):
                cut.update(cuts(node, is_limited, bool))
        counts = Counter[Linked]()
        for subtree, count in cut.items():
            counts[fragment := _rooted(subtree)] += count
            if is_derived and fragment.word is not None:
                frame = fragment.pred and "_" + "".join(fragment.pred.rpartition("<")[1:]) * bool(
                    frame_of(fragment.pred)
                )
                counts[fragment._replace(word=ANY_WORD, pred=frame)] += count
        kept = {x: n for x, n in counts.items() if n > 1 or not is_limited or _is_rule(x)}
        return cls(Counter(kept), is_limited, is_derived)

    def to_parameters(self) -> Parameters:
        """As a model holds it."""
        rows = sorted(json.dumps(pair, separators=(",", ":")) for pair in self.counts.items())
        return {
            "fragments": np.frombuffer(f"[{','.join(rows)}]".encode(), np.uint8),
            "kind": np.array([self.is_limited, self.is_derived]),
        }

    @classmethod
    def from_parameters(cls, stored: Parameters) -> Bank:
        """Undo `to_parameters`."""
        try:
            rows = json.loads(stored["fragments"].tobytes())
            counts = Counter({_fragment(row): max(int(count), 1) for row, count in rows})
            return cls(counts, *map(bool, stored["kind"]))
        except (LookupError, RecursionError, TypeError, ValueError) as error:
            raise GlrError(f"the model's f-structures are damaged ({error}): train again") from None

    def with_discard(self) -> Iterator[tuple[Linked, int]]:
        """Every fragment that Discard gives, listed. There can be very many."""

        def variants(node: Linked) -> Iterable[Linked]:
            for kept in product((True, False), repeat=len(node.features)):
                for below in product(*map(variants, node.daughters)):
                    yield node._replace(features=(*compress(node.features, kept),), daughters=below)

        return ((x, count) for fragment, count in self.counts.items() for x in variants(fragment))


def _is_rule(fragment: Linked) -> bool:
    return all(x.word is None and not x.daughters for x in fragment.daughters)


def _feature_count(node: Linked) -> int:
    return len(node.features) + sum(map(_feature_count, node.daughters))


def _equations(rows: Iterable[Any]) -> tuple[Equation, ...]:
    return tuple(
        (
            tuple(map(str, path)),
            str(name),
            x if isinstance(x, str) else Shared(int(x[0]), tuple(x[1])),
        )
        for path, name, x in rows
    )


def _fragment(row: Sequence[Any]) -> Linked:
    label, link, fixed, features, daughters, word, pred = row
    below = tuple(map(_fragment, daughters))
    return Linked(
        str(label), tuple(link), _equations(fixed), _equations(features), below, word, pred
    )
