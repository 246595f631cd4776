"""The parser: a model, a scorer and a search, put together."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property, partial

from glr.driver.driver import EXACT, PACKINGS, Driver, Limits
from glr.errors import GlrError, InputError
from glr.files import Source, name_of
from glr.forest.forest import Forest, Status
from glr.forest.single import log_share, with_total
from glr.lattice.lattice import Lattice
from glr.lattice.word_graph import WordGraph
from glr.model.archive import is_model_file, load_model
from glr.model.model import Model
from glr.relations.registry import make_scheme
from glr.relations.relation import Relation, Relations
from glr.relations.scheme import Scheme
from glr.resources import shipped
from glr.scorers.registry import make_scorer, ready_scorers
from glr.scorers.scorer import GuidingScorer, Scorer
from glr.specialisation.integration import passes
from glr.speech.graph_parser import GraphParser
from glr.table.table import Table
from glr.tagging.registry import make_tagger, ready_taggers
from glr.tagging.tag_models import DEFAULT_TAG_MODEL, tag_model
from glr.tagging.tagger import Tagger
from glr.tagging.untagged import tagged_lattices
from glr.trees.tree import Tree
from glr.workers import map_in_batches

Input = str | Sequence[str] | Sequence[tuple[str, str]] | Lattice

BUILT_IN_MODEL = "tables/english.glr"

_LONGEST_READ_AHEAD = 200
_WIDEST_BATCHED_BEAM = 10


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
        self._specialised: Parser | None = None
        self._falls_back = True
        if model.specialised and not isinstance(scorer, Scorer):
            first, scorer, narrow = passes(model, scorer, guide)
            self._falls_back = scorer is not None
            if first:
                self._specialised = Parser(
                    model.specialised.model,
                    first,
                    smoothing=smoothing,
                    guide=guide,
                    beam=narrow if beam is None else beam,
                    limits=limits,
                )
        scorer = scorer or ready_scorers(model)[0]
        self.scorer = make_scorer(model, scorer, smoothing) if isinstance(scorer, str) else scorer
        exact = beam == EXACT or (beam is None and model.backbone is None)
        self._guide = self._choose_guide(guide, guide == scorer, exact)
        usual = max(self._guide.beam, self.scorer.least_beam)
        self.beam = EXACT if exact else usual if beam is None else beam
        self._driver = Driver(
            model.table, self._guide.guide, self.beam, limits or Limits(), packing
        )
        self._make_graph_parser = partial(
            GraphParser, beam=beam, limits=limits or Limits(), packing=packing
        )
        self._schemes: dict[Source | None, Scheme] = {}
        self._tag_model = tag_model(tags)
        if tagger:
            self._tagger = make_tagger(model, tagger)

    @cached_property
    def _tagger(self) -> Tagger | None:
        # Made late, since tagged input never needs one.
        names = ready_taggers(self.model)
        return make_tagger(self.model, names[0]) if names else None

    @cached_property
    def _graph_parser(self) -> GraphParser:
        return self._make_graph_parser(self.model, self.scorer, self._parse_sentence)

    def _word_graph(self, sentence: Input) -> WordGraph | None:
        """The input, if it is a recogniser's, or has rival words that the HMM can weigh."""
        if isinstance(sentence, WordGraph):
            return sentence
        if not isinstance(sentence, Lattice) or len(sentence.words) == sentence.length:
            return None
        can_weigh = not any(sentence.tags) and "hmm" in ready_taggers(self.model)
        return WordGraph.of(sentence) if can_weigh else None

    def _choose_guide(self, name: str | None, is_own: bool, exact: bool) -> GuidingScorer:
        own = self.scorer
        if name is None and isinstance(own, GuidingScorer) and (exact or own.steers_well):
            return own
        guide = own if is_own else make_scorer(self.model, name or ready_scorers(self.model)[0])
        if not isinstance(guide, GuidingScorer):
            raise GlrError(f"the scorer {name!r} cannot guide a beam: try inui")
        return guide

    def parse(self, sentence: Input) -> Forest:
        """Parse one sentence: raw text, a list of words, (word, tag) pairs or a lattice."""
        graph = self._word_graph(sentence)
        if not graph and (first := self._specialised):
            forest = self._search(sentence, not self._falls_back, first)
            if forest.status.full or not self._falls_back:
                return first._scored(_from_grammar("specialised", forest))
        forest = self._graph_parser.parse(graph) if graph else self._parse_sentence(sentence)
        return _from_grammar("full", forest) if self.model.specialised else forest

    def _parse_sentence(self, sentence: Input) -> Forest:
        return self._scored(self._search(sentence, fragments=True))

    def _scored(self, forest: Forest) -> Forest:
        if self.scorer is self._guide and self._guide.guide_is_exact and forest.status.full:
            return forest
        return self.scorer.score(forest)

    def parse_all(self, sentences: Iterable[Input], jobs: int = 1) -> Iterator[Forest]:
        """Parse a stream of sentences in order, on `jobs` threads. It is quicker than `parse`."""
        return map_in_batches(self._parse_batch, sentences, jobs)

    def _parse_batch(self, sentences: Sequence[Input]) -> Iterable[Forest]:
        lattices = list(map(self._lattice, sentences))
        for scorer in () if self._specialised else dict.fromkeys([self._guide, self.scorer]):
            scorer.read_ahead([x for x in lattices if x.length <= _LONGEST_READ_AHEAD])
        # Doing one stage for all keeps its code in the cache, but wide forests can be huge.
        forests = map(self.parse, lattices)
        return list(forests) if self.beam <= _WIDEST_BATCHED_BEAM else forests

    def parse_text(self, text: str) -> Iterator[Forest]:
        """Split raw text into sentences, and parse each."""
        from glr.text.sentences import split_sentences

        sentences = split_sentences(text.splitlines(True), is_whole=self._is_whole)
        return self.parse_all(found.tokens for found in sentences)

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

    def _scheme(self, name: Source | None) -> Scheme:
        if name not in self._schemes:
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
        whole = self._parse_sentence(gold.lattice)
        scored = replace(scored, status=scored.status._replace(pruned=whole.status.pruned))
        return with_total(scored, log_share(whole, gold))

    def count(self, sentence: Input) -> tuple[int, Status]:
        """The number of full parses. Quicker than `parse`, since it looks for no fragments."""
        if graph := self._word_graph(sentence):
            return self._graph_parser.count(graph)
        forest = self._search(sentence, fragments=False)
        return forest.count(), forest.status

    def _search(self, sentence: Input, fragments: bool, by: Parser | None = None) -> Forest:
        given, by = self._lattice(sentence), by or self
        lattices: Iterable[Lattice] = (given,)
        if None in given.tags and self._tagger:
            lattices = tagged_lattices(given, self._tagger, self._tag_model)
        for lattice in lattices:
            forest = by._driver.parse(lattice, by._guide.link_guide(lattice), fragments)
            if forest.status.full or forest.status.limit:
                break
        return forest

    def _is_whole(self, word: str, cut: int) -> bool:
        """Whether the treebank has this word, but not the two that English would make of it."""
        knows = self._tagger.knows if self._tagger else lambda word: False
        return knows(word) and not (knows(word[:cut]) and knows(word[cut:]))

    def _lattice(self, sentence: Input) -> Lattice:
        if isinstance(sentence, Lattice):
            return sentence
        if isinstance(sentence, str) and self.model.backbone is None:
            return Lattice.from_tokens(sentence.split())
        if isinstance(sentence, str):
            from glr.text.tokens import tokenise

            spans = tokenise(sentence, self._is_whole)
            return Lattice.from_tokens([sentence[start:end] for start, end in spans])
        pairs = [(token, None) if isinstance(token, str) else token for token in sentence]
        return Lattice.from_tokens([word for word, _ in pairs], [tag for _, tag in pairs])


def _from_grammar(name: str, forest: Forest) -> Forest:
    return replace(forest, status=forest.status._replace(grammar=name))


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
