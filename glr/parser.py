"""The parser: a model, a scorer and a search, put together."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property, partial
from itertools import groupby, zip_longest
from typing import TYPE_CHECKING, TypeVar

from glr.driver.driver import PACKINGS, Limits
from glr.errors import InputError
from glr.files import Source, name_of
from glr.forest.forest import Forest, Status
from glr.forest.single import log_share, with_total
from glr.lattice.lattice import Lattice
from glr.lattice.word_graph import WordGraph
from glr.model.archive import is_model_file, load_model
from glr.model.model import Model
from glr.relations.relation import Relation, Relations
from glr.resources import shipped
from glr.scorers.scorer import Scorer
from glr.search import Pass
from glr.table.table import Table
from glr.tagging.registry import ready_taggers
from glr.tagging.tag_models import DEFAULT_TAG_MODEL
from glr.tagging.untagged import Tagging
from glr.trees.tree import Tree
from glr.workers import map_in_batches

if TYPE_CHECKING:
    from glr.relations.scheme import Scheme
    from glr.speech.graph_parser import GraphParser

T = TypeVar("T")
Input = str | Sequence[str] | Sequence[tuple[str, str]] | Lattice

BUILT_IN_MODEL = "tables/english.glr"


def open_model(source: Source | None, encoding: str | None = None) -> Model:
    """Read a model file, or build the table of a grammar file. None is the built-in model."""
    if source is None:
        return load_model(shipped(BUILT_IN_MODEL), lazily=True)
    if is_model_file(source) or os.fspath(source).endswith(".glr"):
        return load_model(source)
    from glr.grammar.reader import is_grammar_file
    from glr.unification.reader import read_any_grammar

    if os.path.exists(source) and not is_grammar_file(source):
        cause = "neither a model nor a grammar; if it is a treebank, run glr build on it first"
        raise InputError(name_of(source), None, cause)
    return Model(Table.build(read_any_grammar(source, encoding)))


class Parser:
    """Parses sentences into weighted forests. Threads may share one.

    `scorer` is a name, `name:smoothing` or a `Scorer`, and defaults to the model's best. `guide`
    names the scorer that steers the beam. `beam` is in nats, with `math.inf` for an exact parse;
    by default a treebank's grammar has its guide's beam and a hand-written one is exact.
    Words without tags go to `tagger`, and the tag model `tags` says how many of its tags to keep.
    A specialised model tries its specialised grammar first, by default under `inui`.
    A unification grammar's `packing` is by `equality` or `subsumption`, with the same results.
    """

    def __init__(
        self,
        model: Model,
        scorer: str | Scorer | None = None,
        *,
        smoothing: str | None = None,
        guide: str | None = None,
        beam: float | None = None,
        limits: Limits | None = None,
        tagger: str | None = None,
        tags: str = DEFAULT_TAG_MODEL,
        packing: str = PACKINGS[0],
    ) -> None:
        self.model = model
        self._tagging = Tagging(model, tagger, tags)
        limits = limits or Limits()
        make_pass = partial(
            Pass,
            tagging=self._tagging,
            smoothing=smoothing,
            guide=guide,
            limits=limits,
            packing=packing,
        )
        self._first: Pass | None = None
        self._falls_back = True
        if model.specialised and not isinstance(scorer, Scorer):
            from glr.specialisation.integration import passes

            first, scorer, narrow = passes(model, scorer, guide)
            self._falls_back = scorer is not None
            if first:
                width = narrow if beam is None else beam
                self._first = make_pass(model.specialised.model, scorer=first, beam=width)
        self._full = make_pass(model, scorer=scorer, beam=beam)
        self.scorer, self.beam = self._full.scorer, self._full.beam
        self._graph_settings = beam, limits, packing
        self._schemes: dict[Source | None, Scheme] = {}

    @cached_property
    def _graph_parser(self) -> GraphParser:
        from glr.speech.graph_parser import GraphParser

        return GraphParser(self.model, self.scorer, self._full.parse, *self._graph_settings)

    def _lattice(self, sentence: Input) -> Lattice:
        """A `WordGraph` if it is a recogniser's, or has rival words that the HMM can weigh."""
        if isinstance(sentence, Lattice):
            is_path = isinstance(sentence, WordGraph) or len(sentence.words) == sentence.length
            if is_path or any(sentence.tags) or "hmm" not in ready_taggers(self.model):
                return sentence
            return WordGraph.of(sentence)
        if isinstance(sentence, str) and self.model.backbone is None:
            return Lattice.from_tokens(sentence.split())
        if isinstance(sentence, str):
            from glr.text.tokens import tokenise

            spans = tokenise(sentence, self._is_whole)
            return Lattice.from_tokens([sentence[start:end] for start, end in spans])
        pairs = [(token, None) if isinstance(token, str) else token for token in sentence]
        return Lattice.from_tokens([word for word, _ in pairs], [tag for _, tag in pairs])

    def parse(self, sentence: Input) -> Forest:
        """Parse one sentence: raw text, a list of words, (word, tag) pairs or a lattice."""
        return next(self._parse_batch([self._lattice(sentence)]))

    def parse_all(self, sentences: Iterable[Input], jobs: int = 1) -> Iterator[Forest]:
        """Parse a stream of sentences in order, on `jobs` threads. It is quicker than `parse`."""
        return self._in_batches(self._parse_batch, sentences, jobs)

    def _in_batches(
        self, work: Callable[[list[Lattice]], Iterable[T]], sentences: Iterable[Input], jobs: int
    ) -> Iterator[T]:
        lattices = map(self._lattice, sentences)
        return map_in_batches(work, lattices, jobs, size=lambda lattice: len(lattice.words))

    def _parse_batch(self, lattices: Sequence[Lattice]) -> Iterator[Forest]:
        for are_graphs, run in groupby(lattices, lambda x: isinstance(x, WordGraph)):
            if are_graphs:
                found = (self._graph_parser.parse(WordGraph.of(graph)) for graph in run)
                yield from (self._credited("full", forest) for forest in found)
            elif self.model.specialised:
                yield from self._in_two_passes(list(run))
            else:
                yield from map(self._full.scored, self._full.search(list(run)))

    def _in_two_passes(self, lattices: Sequence[Lattice]) -> Iterator[Forest]:
        first = self._first
        tried = first.search(lattices, not self._falls_back) if first else ()
        for lattice, forest in zip_longest(lattices, tried):
            if first and (forest.status.full or not self._falls_back):
                yield first.scored(self._credited("specialised", forest))
            else:
                yield self._credited("full", self._full.parse(lattice))

    def _credited(self, grammar: str, forest: Forest) -> Forest:
        if not self.model.specialised:
            return forest
        return replace(forest, status=forest.status._replace(grammar=grammar))

    def parse_text(self, text: str, jobs: int = 1) -> Iterator[Forest]:
        """Split raw text into sentences, and parse each."""
        from glr.text.sentences import split_sentences

        sentences = split_sentences(text.splitlines(True), is_whole=self._is_whole)
        return self.parse_all((found.tokens for found in sentences), jobs)

    def relations(
        self,
        sentence: Input | Forest,
        scheme: Source | None = None,
        threshold: float | None = None,
    ) -> list[Relation]:
        """The relations of every reading of a sentence or a forest, each with its probability.

        `scheme` is `ud`, `rasp` or a spec's file; by default the grammar's own templates if it has
        any, or else `ud`. Relations lighter than `threshold` are left out: by default
        those under 0.01 for `ud`, and otherwise none.
        """
        forest = sentence if isinstance(sentence, Forest) else self.parse(sentence)
        weighted = self._scheme(scheme).weigh(forest, threshold)
        return Relations(weighted.relations, weighted.words)

    def relations_all(
        self,
        sentences: Iterable[Input],
        scheme: Source | None = None,
        threshold: float | None = None,
        jobs: int = 1,
    ) -> Iterator[list[Relation]]:
        """The `relations` of each of a stream of sentences, in order, on `jobs` threads."""
        chosen = self._scheme(scheme)

        def work(batch: list[Lattice]) -> Iterator[Relations]:
            found = chosen.weigh_all(self._parse_batch(batch), threshold)
            return (Relations(weighted.relations, weighted.words) for _, weighted in found)

        return self._in_batches(work, sentences, jobs)

    def _scheme(self, name: Source | None) -> Scheme:
        if name not in self._schemes:
            from glr.relations.registry import make_scheme

            self._schemes[name] = make_scheme(self.model, name, lambda: open_model(None))
        return self._schemes[name]

    def log_prob(self, tree: Tree) -> float:
        """The exact natural log of a tree's probability, summed over its derivations.

        Under a scorer that normalises over each forest, a tree that the beam loses has none.
        """
        return self._weighed(tree).log_total

    def _weighed(self, tree: Tree) -> Forest:
        """A forest with weight on this tree alone."""
        gold = self.model.forest_of(tree)
        scored = self.scorer.score(gold)
        if self.scorer.is_normalised:
            return scored
        whole = self._full.parse(gold.lattice)
        scored = replace(scored, status=scored.status._replace(pruned=whole.status.pruned))
        return with_total(scored, log_share(whole, gold))

    def count(self, sentence: Input) -> tuple[int, Status]:
        """The number of full parses. Quicker than `parse`, since it looks for no fragments."""
        lattice = self._lattice(sentence)
        if isinstance(lattice, WordGraph):
            return self._graph_parser.count(lattice)
        forest = next(self._full.search([lattice], fragments=False))
        return forest.count(), forest.status

    def _is_whole(self, word: str, cut: int) -> bool:
        return self._tagging.is_whole(word, cut)


def load(
    source: Source | None = None,
    scorer: str | None = None,
    *,
    smoothing: str | None = None,
    guide: str | None = None,
    beam: float | None = None,
    limits: Limits | None = None,
    tagger: str | None = None,
    tags: str = DEFAULT_TAG_MODEL,
    packing: str = PACKINGS[0],
) -> Parser:
    """A parser for a model file, a grammar file, or by default the built-in English model.

    The other arguments are `Parser`'s.
    """
    return Parser(
        open_model(source),
        scorer,
        smoothing=smoothing,
        guide=guide,
        beam=beam,
        limits=limits,
        tagger=tagger,
        tags=tags,
        packing=packing,
    )
