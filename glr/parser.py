"""The parser: a model, a scorer and a search, put together."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any, TypeVar

from glr._util.files import Source
from glr._util.workers import map_in_batches
from glr.core.forest import Forest
from glr.core.lattice import Lattice
from glr.core.relation import Relation, Relations
from glr.core.sentence import Sentence
from glr.core.single_tree import log_share, with_total
from glr.core.status import Status
from glr.core.tree import Tree
from glr.errors import GlrError
from glr.grammar.model import Model
from glr.io.model_file import save_model
from glr.io.models import open_model
from glr.scorers.assembly import ModelSearch
from glr.scorers.scorer import Scorer
from glr.search.driver import PACKINGS, Limits
from glr.search.gold import gold_forest
from glr.tagging.stage import ready_taggers
from glr.tagging.tag_models import DEFAULT_TAG_MODEL

if TYPE_CHECKING:
    from glr.analysis.relations.scheme import Scheme

T = TypeVar("T")
Input = str | Sequence[str] | Sequence[tuple[str, str]] | Lattice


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
        self._use(
            model,
            scorer=scorer,
            smoothing=smoothing,
            guide=guide,
            beam=beam,
            limits=limits,
            tagger=tagger,
            tags=tags,
            packing=packing,
        )

    def _use(self, model: Model, **settings: Any) -> None:
        self._search = ModelSearch(model, **settings)
        self.model, self._settings = model, settings
        self.scorer, self.beam = self._search.scorer, self._search.beam
        self._schemes: dict[Source | None, Scheme] = {}

    def train(self, data: Any, scorer: str | None = None, **options: Any) -> Parser:
        """Train on trees or files, as `glr train` does, and return this parser.

        It then has the new model, and parses with `scorer` if one is named.
        """
        from glr.training.train import train

        model = train(self.model, data, scorer=scorer, **options)
        self._use(model, **self._settings | ({"scorer": scorer} if scorer else {}))
        return self

    def specialise(self, data: Any, **options: Any) -> Parser:
        """A new parser that first tries a grammar learned from one domain's trees."""
        from glr.training.specialisation.specialiser import specialise

        return Parser(specialise(self.model, data, **options), **self._settings)

    def save(self, path: Source) -> None:
        """Write the model to a file, for `glr.load`. The parser's settings are not saved."""
        if not isinstance(path, str | os.PathLike):
            raise GlrError(f"pass the path of the file to write, not {type(path).__name__}")
        save_model(self.model, path)

    def _lattice(self, sentence: Input) -> Lattice:
        """A `Lattice` if it is a recogniser's, or has rival words that the HMM can weigh."""
        if isinstance(sentence, Lattice):
            is_path = sentence.is_word_graph or len(sentence.words) == sentence.length
            if is_path or any(sentence.tags) or "hmm" not in ready_taggers(self.model):
                return sentence
            return sentence.as_word_graph()
        if isinstance(sentence, str) and self.model.backbone is None:
            return Lattice.from_tokens(sentence.split())
        if isinstance(sentence, str):
            from glr.text.sentences import tokenise

            spans = tokenise(sentence, self._is_whole)
            return Lattice.from_tokens([sentence[start:end] for start, end in spans])
        pairs = [(token, None) if isinstance(token, str) else token for token in sentence]
        return Lattice.from_tokens([word for word, _ in pairs], [tag for _, tag in pairs])

    def parse(self, sentence: Input) -> Forest:
        """Parse one sentence: raw text, a list of words, (word, tag) pairs or a lattice."""
        return next(self._search.parse_all([self._lattice(sentence)]))

    def parse_all(self, sentences: Iterable[Input], jobs: int = 1) -> Iterator[Forest]:
        """Parse a stream of sentences in order, on `jobs` threads. It is quicker than `parse`."""
        return self._in_batches(self._search.parse_all, sentences, jobs)

    def _in_batches(
        self, work: Callable[[list[Lattice]], Iterable[T]], sentences: Iterable[Input], jobs: int
    ) -> Iterator[T]:
        lattices = map(self._lattice, sentences)
        return map_in_batches(work, lattices, jobs, size=lambda lattice: len(lattice.words))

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
            found = chosen.weigh_all(self._search.parse_all(batch), threshold)
            return (Relations(weighted.relations, weighted.words) for _, weighted in found)

        return self._in_batches(work, sentences, jobs)

    def _scheme(self, name: Source | None) -> Scheme:
        if name not in self._schemes:
            from glr.analysis.relations.registry import make_scheme

            self._schemes[name] = make_scheme(self.model, name, lambda: open_model(None))
        return self._schemes[name]

    def log_prob(self, tree: Tree) -> float:
        """The exact natural log of a tree's probability, summed over its derivations.

        Under a scorer that normalises over each forest, a tree that the beam loses has none.
        """
        return self._weighed(tree).log_total

    def _weighed(self, tree: Tree) -> Forest:
        """A forest with weight on this tree alone."""
        gold = gold_forest(self.model, tree)
        scored = self.scorer.score(gold)
        if self.scorer.is_normalised:
            return scored
        whole = self._search.full.parse(gold.lattice)
        scored = replace(scored, status=scored.status._replace(pruned=whole.status.pruned))
        return with_total(scored, log_share(whole, gold))

    def count(self, sentence: Input) -> tuple[int, Status]:
        """The number of full parses. Quicker than `parse`, since it looks for no fragments."""
        forest = self._search.unscored(self._lattice(sentence))
        return forest.count(), forest.status

    def _is_whole(self, word: str, cut: int) -> bool:
        return self._search.tagging.is_whole(word, cut)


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
    """A parser for a model file, a grammar file or a built-in model, by default `english`.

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


def build(sources: Any, **options: Any) -> Parser:
    """A parser built from a treebank or a grammar, with the options of `glr build`."""
    from glr.training import building

    return Parser(building.build(sources, **options))


def read_sentences(
    sources: Source | Iterable[Source],
    format: str | None = None,
    *,
    parser: Parser | None = None,
    **options: Any,
) -> Iterator[Sentence]:
    """Stream the sentences of files or folders, as `glr parse --input FORMAT` reads them.

    `parser` supplies its model's language, treebank profile and default format. Without it, the
    default is English `text`. The options are the command's, such as `lines` and `lm_weight`.
    """
    from glr.io.sentences import Reader
    from glr.io.trees.treebank import paths_of

    if parser:
        format = format or ("text" if parser.model.backbone else "tokens")
        options["profile"] = options.get("profile") or parser.model.profile
    reader = Reader.of(format or "text", parser._is_whole if parser else None, **options)
    return reader.read_all(paths_of(sources))
