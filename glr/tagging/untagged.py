"""Tags for those words of a lattice that came without any."""

from __future__ import annotations

from collections.abc import Iterator

from glr.lattice.lattice import Arc, Lattice
from glr.tagging.tag_models import TagModel
from glr.tagging.tagger import Tagger


def tagged_lattices(lattice: Lattice, tagger: Tagger, tags: TagModel) -> Iterator[Lattice]:
    """The lattices to try in turn. Tags that the lattice already has are kept."""
    if len(lattice.words) == lattice.length and not any(lattice.tags) and not any(lattice.weights):
        yield from tags.lattices(tagger, lattice.words)
        return
    path = lattice.best_path()
    place = {arc: position for position, arc in enumerate(path)}
    for guessed in tags.lattices(tagger, lattice.tokens):
        in_context: list[list[Arc]] = [[] for _ in path]
        for position, arc in zip(guessed.starts, guessed.arcs(), strict=True):
            in_context[position].append(arc)
        arcs = []
        for i, arc in enumerate(lattice.arcs()):
            if arc.tag is not None:
                arcs.append(arc)
                continue
            # A word off a word graph's best path is tagged alone.
            alone = tags.lattices(tagger, [arc.word])
            choices = in_context[place[i]] if i in place else next(alone).arcs()
            arcs += [arc._replace(tag=c.tag, weight=arc.weight + c.weight) for c in choices]
        yield Lattice._from_rows(arcs)
