"""The tagging stage: tags for those words of a lattice that came without any."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from copy import copy
from functools import cached_property

from glr.core.encoding import Encoding
from glr.core.lattice import Arc, Lattice
from glr.encoders.encoder import Encoder
from glr.errors import GlrError
from glr.grammar.model import Model
from glr.tagging.hmm import Hmm
from glr.tagging.spelling import Spelling
from glr.tagging.tag_models import DEFAULT_TAG_MODEL, TagModel, tag_model
from glr.tagging.tagger import Neural, Tagger


def is_plain(lattice: Lattice) -> bool:
    """Whether it is one path of words, with no tags and no weights."""
    return not (any(lattice.tags) or any(lattice.weights)) and len(lattice.words) == lattice.length


def is_sentence(lattice: Lattice) -> bool:
    """Whether it has one word between each node and the next, under any number of tags."""
    if len(lattice.words) == lattice.length:
        return not lattice.is_word_graph
    arcs = set(zip(lattice.starts, lattice.ends, lattice.words, strict=True))
    return not lattice.is_word_graph and len(arcs) == lattice.length


class Tagging:
    """A tagger, by default the model's best if it has any, and a tag model."""

    def __init__(
        self, model: Model, tagger: str | Tagger | None, tags: str = DEFAULT_TAG_MODEL
    ) -> None:
        self._model, self.tags = model, tag_model(tags)
        self.power = 1.0
        """What a network's probabilities are raised to, as it encodes."""
        self.spelling = Spelling(model, self.knows)
        if tagger:
            self._tagger = make_tagger(model, tagger) if isinstance(tagger, str) else tagger

    @cached_property
    def _tagger(self) -> Tagger | None:
        # Made late, since tagged input never needs one.
        names = ready_taggers(self._model)
        return make_tagger(self._model, names[0]) if names else None

    def keeping(self, tags: str, power: float = 1.0) -> Tagging:
        """The same tagger under another tag model, with a network's probabilities to a power."""
        other = copy(self)
        other.tags, other.power = tag_model(tags), power
        return other

    @property
    def encoder(self) -> Encoder | None:
        """The encoder that the tagger reads, if any."""
        return self._tagger.encoder if self._tagger else None

    def lattices(
        self, inputs: Sequence[Lattice], are_plain: bool, encoding: Encoding | None = None
    ) -> list[Iterator[Lattice]]:
        """For each input, the lattices to try in turn. Tags that it already has are kept."""
        if are_plain and (tagger := self._tagger):
            shared = encoding if tagger.encoder else None
            if shared:
                self.spelling.merge_quotes(shared.tag_posteriors)
            return [
                self.tags.lattices(tagger, lattice.words, shared and shared.tags_of(i))
                for i, lattice in enumerate(inputs)
            ]
        return [
            _completed(x, self._tagger, self.tags) if None in x.tags and self._tagger else iter([x])
            for x in inputs
        ]

    def is_whole(self, word: str, cut: int) -> bool:
        """Whether the treebank has this word, but not the two that English would make of it."""
        return self.knows(word) and not (self.knows(word[:cut]) and self.knows(word[cut:]))

    def knows(self, word: str) -> bool:
        """Whether the treebank has this word."""
        return bool(self._tagger and self._tagger.knows(word))


def _completed(lattice: Lattice, tagger: Tagger, tags: TagModel) -> Iterator[Lattice]:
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


# In order of preference: a model's default is the first that it has.
TAGGERS: dict[str, type[Tagger]] = {"neural": Neural, "hmm": Hmm}


def ready_taggers(model: Model) -> list[str]:
    """The taggers that the model has, its default first."""
    if model.backbone is None:
        return []
    return [name for name, kind in TAGGERS.items() if kind.stored_as in model.parameters]


def make_tagger(model: Model, name: str) -> Tagger:
    """One of the model's taggers."""
    if name not in ready_taggers(model):
        has = ", ".join(ready_taggers(model)) or "none"
        raise GlrError(f"the model has no tagger {name!r}; it has {has}")
    return TAGGERS[name](model)
