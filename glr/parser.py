"""The parser: a model, a scorer and a search, put together."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache, cached_property, partial
from typing import TYPE_CHECKING, Any, TypeVar

from glr._util.files import Source
from glr._util.workers import map_in_batches
from glr.core.decoders import DECODERS
from glr.core.dependencies import checked_arcs, sentence_of
from glr.core.forest import Forest, Parse
from glr.core.lattice import Lattice
from glr.core.relation import Relation, Relations
from glr.core.sentence import (
    Sentence,
    arc_count,
    cut_at,
    sentence_of_tokens,
    tokenised,
    with_tokens,
)
from glr.core.single_tree import forest_of_parse, log_share, with_total
from glr.core.status import Status
from glr.core.tree import EITHER_QUOTE, Tree
from glr.errors import GlrError, warn
from glr.grammar.model import Model
from glr.io.model_file import save_model
from glr.io.models import built_in_name, open_built_in, open_model
from glr.scorers.assembly import ModelSearch, check_settings
from glr.scorers.scorer import Scorer
from glr.search.driver import PACKINGS, Limits
from glr.search.gold import gold_forest
from glr.tagging.cuts import likeliest_path
from glr.tagging.stage import is_sentence, ready_taggers
from glr.text.language import language_of

if TYPE_CHECKING:
    from glr.analysis.functions import FunctionTagger
    from glr.analysis.meanings.decoder import Meaning
    from glr.analysis.meanings.lfg import Analysis
    from glr.analysis.meanings.lfg_search import Derivations
    from glr.analysis.meanings.rmrs import Rmrs
    from glr.analysis.patterns.facts import Fact
    from glr.analysis.patterns.readings import Analyser, Readings
    from glr.analysis.patterns.search import Match
    from glr.analysis.relations.annotation import Annotator
    from glr.analysis.relations.scheme import Scheme

DECODER_NAMES = [*DECODERS, "relations", "best-avg", "mps"]

_NO_LIST = os.PathLike, bytes, Mapping

T = TypeVar("T")
Input = str | Sequence[str] | Sequence[tuple[str, str]] | Lattice | Sentence
Searched = str | Sentence | Forest | Tree | Iterable[Input | Forest | Tree]


class Parser:
    """Parses sentences into weighted forests. Threads may share one.

    `scorer` is a name, `name:smoothing` or a `Scorer`, and defaults to the model's best. `guide`
    names the scorer that steers the beam. `beam` is in nats, with `math.inf` for an exact parse;
    by default a treebank's grammar has its guide's beam and a hand-written one is exact.
    Words without tags go to `tagger`, and the tag model `tags` says how many of its tags to keep,
    by default as many as suit the scorer.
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
        tags: str | None = None,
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
        check_settings(model, settings)
        self._search = ModelSearch(model, **settings)
        self.model, self._settings = model, settings
        self.scorer, self.beam = self._search.scorer, self._search.beam
        choose = partial(likeliest_path, model) if "neural" in ready_taggers(model) else None
        tagging = self._search.tagging
        knows = tagging.knows if ready_taggers(model) else None
        self._spelling = tagging.spelling if model.backbone else None
        self.language = language_of(model, tagging.is_whole, choose, knows)
        """How the model's text is split, tokenised and lemmatised."""
        self._schemes: dict[Source | None, Scheme] = {}
        self._has_warned_of_tags = False
        for made_late in "_annotator", "_function_tagger", "_lfg":
            vars(self).pop(made_late, None)

    @cached_property
    def _annotator(self) -> Annotator:
        from glr.analysis.relations.annotation import Annotator

        return Annotator(self.model, self.language.lemma)

    @cached_property
    def _function_tagger(self) -> FunctionTagger:
        from glr.analysis.functions import FunctionTagger

        return FunctionTagger(self.model)

    def _analyser(self, scheme: Source | Scheme | None = None) -> Analyser:
        from glr.analysis.patterns.readings import Analyser

        return Analyser(self._annotator, partial(self._scheme, scheme), self.model.has_dependencies)

    def __reduce__(self) -> tuple[Any, ...]:
        # The search holds native objects, so a copy makes its own.
        name = None if isinstance(self._settings["scorer"], Scorer) else built_in_name(self.model)
        return _rebuilt, (type(self), name or self.model, self._settings)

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

    def parse(self, sentence: Input) -> Forest:
        """Parse one sentence: raw text, words, (word, tag) pairs, a lattice or a `Sentence`."""
        return next(self._parse_batch([self._sentence(sentence)]))

    def parse_all(self, sentences: Iterable[Input], jobs: int = 1) -> Iterator[Forest]:
        """Parse a stream of sentences in order, on `jobs` threads. It is quicker than `parse`."""
        return self._in_batches(self._parse_batch, sentences, jobs)

    def parse_text(self, text: str, jobs: int = 1) -> Iterator[Forest]:
        """Split raw text into sentences, and parse each. `forest.sentence` has the offsets."""
        if not isinstance(text, str):
            mend = "for a file, use parser.parse_all(glr.read_sentences(path))"
            raise GlrError(f"pass the text as a string, not {type(text).__name__}: {mend}")
        return self.parse_all(self.language.split(text.splitlines(True)), jobs)

    def parse_unscored(self, sentence: Input) -> Forest:
        """The full parses under the guide's weights, for counting. With none, it has no trees."""
        given = self._sentence(sentence)
        return replace(self._search.unscored(self._lattice(given)), sentence=given)

    def count(self, sentence: Input) -> tuple[int, Status]:
        """The number of full parses. Quicker than `parse`, since it looks for no fragments."""
        forest = self.parse_unscored(sentence)
        return forest.count(), forest.status

    def decode(
        self,
        forest: Forest,
        decoder: str = "best",
        k: int = 1,
        *,
        seed: int = 0,
        scheme: Source | None = None,
    ) -> list[Parse]:
        """The parses that `--decode` chooses. `scheme` is for `relations` and `best-avg`."""
        if not isinstance(forest, Forest):
            raise GlrError("pass a forest, as in parser.decode(parser.parse(text), 'brackets')")
        forest = self._forest(forest, k)
        if decoder not in DECODER_NAMES:
            raise GlrError(f"there is no decoder {decoder!r}: try {', '.join(DECODER_NAMES)}")
        if decoder in DECODERS:
            return DECODERS[decoder](forest, k, seed)
        if decoder == "best-avg":
            return [self._scheme(scheme).best_average(forest)]
        if decoder == "mps":
            from glr.search.word_graphs.paths import most_probable_sentences

            return most_probable_sentences(forest, k)
        from glr.analysis.relations.selection import by_relations

        return by_relations(self._scheme(scheme), forest, k)

    def annotate(self, result: Forest | Parse) -> Sentence:
        """The sentence of a parse, or of a forest's best parse, with its tags and lemmas.

        A dependency model also gives `upos`, `xpos` and `features`. Columns that came with the
        input are kept.
        """
        if not isinstance(result, Forest | Parse):
            raise GlrError("pass a forest or a parse, as in parser.annotate(parser.parse(text))")
        parse = result.best() if isinstance(result, Forest) else result
        pairs = parse.tagged()
        sentence = with_tokens(parse.forest.sentence, [word for word, _ in pairs])
        tagged = sentence._replace(tags=[tag for _, tag in pairs])
        return self._annotator.with_columns(tagged, parse.forest)

    def to_conllu(
        self,
        sentence: Input | Forest,
        scheme: Source | None = None,
        threshold: float | None = None,
        *,
        enhanced: bool = False,
    ) -> str:
        """A sentence or a forest as `glr relations --output conllu` writes it."""
        from glr.analysis.patterns.readings import enhanced_tree
        from glr.analysis.relations.sentences import with_best_tags

        chosen = self._scheme(scheme)
        sentence = self._forest(sentence) if isinstance(sentence, Parse) else sentence
        if isinstance(sentence, Forest):
            forest, found = sentence, chosen.weigh(sentence, threshold)
        else:
            forest, found = next(self.parse_with_relations([sentence], chosen, threshold))
        if forest.lattice.is_word_graph:
            raise GlrError("CoNLL-U has one sequence of words: parse the graph's best path first")
        text = self._annotator.conllu(
            with_best_tags(found, forest), forest, chosen, enhanced_tree if enhanced else None
        )
        return text and text + "\n"

    def with_function_tags(self, tree: Tree | Parse, traces: bool = False) -> Tree:
        """A copy of a tree with its function tags; and with `traces`, its empty elements too."""
        if not isinstance(tree, Tree | Parse):
            raise GlrError("pass a tree or a parse, such as forest.best()")
        return self._function_tagger.tagged(tree if isinstance(tree, Tree) else tree.tree, traces)

    def search(
        self,
        pattern: str,
        sentences: Searched,
        threshold: float | None = None,
        *,
        scheme: Source | None = None,
        jobs: int = 1,
    ) -> Iterator[Match]:
        """The matches of a Tregex or Semgrex pattern, each with the probability of all of it.

        `sentences` is raw text, or a stream of inputs, of forests or of gold trees. Matches under
        `threshold` (0.05) are left out.
        """
        from glr.analysis.patterns import search

        read = search.pattern_of(pattern)
        least = search.checked_threshold(threshold, search.THRESHOLD)
        find = partial(search.matches, read, threshold=least)
        # Trees and forests may have another model's labels.
        if read.is_of_relations and isinstance(sentences, str):
            search.warn_of_unknown(read, self.model, self._scheme(scheme))
        return self._in_readings(find, sentences, read.is_of_relations, scheme, jobs)

    def facts(
        self,
        sentences: Searched,
        threshold: float | None = None,
        *,
        rules: Source | None = None,
        jobs: int = 1,
    ) -> Iterator[Fact]:
        """Who did what to whom, each with one probability. `sentences` are as for `search`.

        Facts under `threshold` (0.1) are left out. `rules` is a YAML file that adds to ours.
        """
        from glr.analysis.patterns import facts, search
        from glr.analysis.patterns.fact_rules import read_rules

        least = search.checked_threshold(threshold, facts.THRESHOLD)
        find = partial(facts.facts, read_rules(rules), threshold=least)
        return self._in_readings(find, sentences, True, "ud", jobs)

    def meanings(self, sentence: Input | Forest, k: int = 1) -> list[Meaning]:
        """The `k` most probable meanings, each summed over its trees. The list may be empty.

        The model is built from a treebank with meanings, or is a grammar with a `SEM` feature.
        """
        from glr.analysis.meanings.interpreter import meanings_of

        return meanings_of(self.model, self.language.own, self.scorer, self._forest(sentence, k), k)

    def rmrs(self, sentence: Input | Forest) -> Rmrs:
        """An English sentence's RMRS, with a weight on each argument. It prints as SimpleMRS."""
        from glr.analysis.meanings.interpreter import require_english, weighted_rmrs

        require_english(self.model)
        forest = self._forest(sentence)
        if not forest.lattice.words:
            raise GlrError("the sentence has no words")
        return weighted_rmrs(self._analyser("ud").of_forest(forest, True))

    def f_structures(
        self, sentence: Input | Forest, k: int = 1, *, competition: str = "M1"
    ) -> list[Analysis]:
        """The `k` most probable LFG analyses. The list is empty if none is valid.

        They come from LFG-DOP if the model has learned f-structures, where `competition` is `M1`,
        `M2` or `M3`. Otherwise they come from its function tags and traces.
        """
        from glr.analysis.meanings.lfg import by_fragments, by_function_tags

        forest, derivations = self._forest(sentence, k), self._lfg
        found = by_fragments(forest, derivations, k, competition) if derivations else []
        if found or (
            derivations
            and not (derivations.bank.is_derived and "functions" in self.model.parameters)
        ):
            return found
        return by_function_tags(
            forest, partial(self.with_function_tags, traces=True), self.language.lemma, k
        )

    @cached_property
    def _lfg(self) -> Derivations | None:
        from glr.analysis.meanings.lfg_fragments import STORED_AS, Bank
        from glr.analysis.meanings.lfg_search import Derivations

        stored = self.model.parameters.get(STORED_AS)
        return Derivations(Bank.from_parameters(stored), self.language.lemma) if stored else None

    def _forest(self, given: Input | Forest, k: int = 1) -> Forest:
        if type(k) is not int or k < 1:
            raise GlrError(f"k must be a whole number from 1, not {k!r}")
        if isinstance(given, Parse):
            return forest_of_parse(given)
        return given if isinstance(given, Forest) else self.parse(given)

    def _in_readings(
        self,
        find: Callable[[Readings], Iterable[T]],
        sentences: Searched,
        with_relations: bool,
        scheme: Source | None,
        jobs: int,
    ) -> Iterator[T]:
        analyser = self._analyser(scheme)
        if isinstance(sentences, str):
            sentences = self.language.split(sentences.splitlines(True))
        elif isinstance(sentences, Forest | Tree | Sentence):
            sentences = [sentences]
        elif isinstance(sentences, _NO_LIST) or not isinstance(sentences, Iterable):
            raise GlrError("pass text, or a list of sentences: for a file, use glr.read_sentences")

        def work(batch: list[Sentence | Forest | Tree]) -> Iterator[T]:
            parsed = self._parse_batch(
                [x for x in batch if isinstance(x, Sentence) and x.tokens], True
            )
            for item in batch:
                if isinstance(item, Tree):
                    yield from find(analyser.of_tree(sentence_of(item), with_relations))
                elif isinstance(item, Forest) or item.tokens:
                    forest = item if isinstance(item, Forest) else next(parsed)
                    yield from find(analyser.of_forest(forest, with_relations))

        items = (x if isinstance(x, Forest | Tree) else self._sentence(x) for x in sentences)
        return map_in_batches(
            work, items, jobs, size=lambda x: arc_count(x) if isinstance(x, Sentence) else 1
        )

    def relations(
        self,
        sentence: Input | Forest,
        scheme: Source | None = None,
        threshold: float | None = None,
        *,
        enhanced: bool = False,
        require: Iterable[tuple[str | None, int, int]] = (),
        forbid: Iterable[tuple[str | None, int, int]] = (),
    ) -> list[Relation]:
        """The relations of every reading of a sentence or a forest, each with its probability.

        `scheme` is `ud`, `rasp` or a spec's file; by default the grammar's own templates if it has
        any, or else `ud`. Relations lighter than `threshold` are left out: by default
        those under 0.01 for `ud`, and otherwise none. `enhanced` gives enhanced UD. With arcs
        to `require` or `forbid`, each (type or None, head, dependent), only those readings count.
        """
        arcs = checked_arcs(require), checked_arcs(forbid)
        sentence = self._forest(sentence) if isinstance(sentence, Parse) else sentence
        if enhanced and scheme == "rasp":
            raise GlrError("enhanced is for the scheme ud")
        if enhanced or any(arcs):
            from glr.analysis.patterns.search import checked_threshold

            least = checked_threshold(threshold, self._scheme(scheme).default_threshold)
            forest = sentence if isinstance(sentence, Forest) else self.parse(sentence)
            found = self._analyser(scheme).relations(forest, least, enhanced, *arcs)
            return Relations(found.relations, found.tokens)
        if not isinstance(sentence, Forest):
            return next(self.relations_all([sentence], scheme, threshold))
        found = self._scheme(scheme).weigh(sentence, threshold)
        return Relations(found.relations, found.tokens)

    def relations_all(
        self,
        sentences: Iterable[Input],
        scheme: Source | None = None,
        threshold: float | None = None,
        jobs: int = 1,
    ) -> Iterator[list[Relation]]:
        """The `relations` of each of a stream of sentences, in order, on `jobs` threads."""
        chosen = self._scheme(scheme)

        def work(batch: list[Sentence]) -> Iterator[Relations]:
            pairs = self.parse_with_relations(batch, chosen, threshold)
            return (Relations(found.relations, found.tokens) for _, found in pairs)

        return self._in_batches(work, sentences, jobs)

    def parse_with_relations(
        self,
        sentences: Iterable[Input],
        scheme: Source | Scheme | None = None,
        threshold: float | None = None,
        *,
        constrain: Callable[[Forest], Forest] | None = None,
    ) -> Iterator[tuple[Forest, Sentence]]:
        """Each input's forest, and its sentence with the `relations` filled in.

        `constrain` may narrow each forest first, as `Forest.constrained` does.
        """
        if not (constrain is None or callable(constrain)):
            raise GlrError("constrain must be a function from a forest to a forest")
        forests = self._in_batches(partial(self._parse_batch, keep_encoding=True), sentences, 1)
        narrowed = map(constrain, forests) if constrain else forests
        return self._scheme(scheme).weigh_all(narrowed, threshold)

    def log_prob(self, tree: Tree) -> float:
        """The exact natural log of a tree's probability, summed over its derivations.

        Under a scorer that normalises over each forest, a tree that the beam loses has none.
        """
        return self.forest_of(tree).log_total

    def forest_of(self, tree: Tree) -> Forest:
        """A forest that holds this tree alone, weighted by the scorer."""
        if not isinstance(tree, Tree):
            raise GlrError("pass a glr.Tree, such as glr.read_trees returns")
        gold = gold_forest(
            self.model, self._spelling.tree_as_read(tree) if self._spelling else tree
        )
        scored = self.scorer.score(gold)
        if self.scorer.is_normalised:
            return scored
        whole = self._search.full.parse(gold.lattice)
        scored = replace(scored, status=scored.status._replace(pruned=whole.status.pruned))
        return with_total(scored, log_share(whole, gold))

    def _sentence(self, given: Input) -> Sentence:
        if isinstance(given, str):
            given = Sentence(text=given)
        if isinstance(given, Sentence):
            return tokenised(given, self.language.sentence if self.model.backbone else _at_spaces)
        if isinstance(given, Lattice):
            return Sentence(given)
        return sentence_of_tokens(given)

    def _lattice(self, sentence: Sentence) -> Lattice:
        """Untagged rival words are read as a word graph, if there is an HMM to weigh them."""
        if sentence.rows and ready_taggers(self.model):
            return Lattice.from_tokens(sentence.tokens, self._given_tags(sentence))
        lattice = sentence.lattice
        is_path = len(lattice.words) == lattice.length
        if is_path or any(lattice.tags) or "hmm" not in ready_taggers(self.model):
            return lattice
        return lattice.as_word_graph()

    def _given_tags(self, sentence: Sentence) -> list[str | None]:
        """Of each word's UPOS and XPOS, the one that the grammar reads. A tagger gets the rest."""
        known, blank = self.model.grammar.terminal_ids, [None] * len(sentence.tokens)
        columns = [sentence.xpos or blank, sentence.upos or blank]
        pairs = list(zip(*columns[:: -1 if self.model.has_dependencies else 1], strict=True))
        tags = [
            first if first in known else other if other in known else None for first, other in pairs
        ]
        if None in tags and not self._has_warned_of_tags:
            lost = (a or b for (a, b), tag in zip(pairs, tags, strict=True) if not tag)
            if name := next(filter(None, lost), None):
                self._has_warned_of_tags = True
                cause = f"the model has no tag {name!r}, so it parses such words with its own tags"
                warn(sentence.source, sentence.line, cause)
        return tags

    def _parse_batch(self, batch: list[Sentence], keep_encoding: bool = False) -> Iterator[Forest]:
        given, spelling = list(map(self._lattice, batch)), self._spelling
        places = [x.text_offsets or x.offsets for x in batch]
        read = [
            spelling.as_read(x, offsets) if spelling and is_sentence(x) else x
            for x, offsets in zip(given, places, strict=True)
        ]
        forests = self._search.parse_all(read, keep_encoding)
        for at, forest in enumerate(forests):
            # The forest is new, so it can be completed in place, which is quicker than a copy.
            object.__setattr__(forest, "sentence", batch[at])
            if (
                spelling
                and (read[at] is not given[at] or EITHER_QUOTE in forest.lattice.tags)
                and is_sentence(given[at])
            ):
                written = spelling.as_written(forest.lattice, given[at], places[at])
                for each in forest, *(forest.derivations or ())[:1]:
                    object.__setattr__(each, "lattice", written)
            yield forest

    def _in_batches(
        self, work: Callable[[list[Sentence]], Iterable[T]], sentences: Iterable[Input], jobs: int
    ) -> Iterator[T]:
        if isinstance(sentences, _NO_LIST) or not isinstance(sentences, Iterable):
            raise GlrError("pass a list of sentences: for a file, use glr.read_sentences")
        if isinstance(sentences, str):
            raise GlrError("pass a list of sentences: for one string, use parse or parse_text")
        return map_in_batches(work, map(self._sentence, sentences), jobs, size=arc_count)

    def _scheme(self, name: Source | Scheme | None) -> Scheme:
        from glr.analysis.relations.registry import make_scheme
        from glr.analysis.relations.scheme import Scheme

        if isinstance(name, Scheme):
            return name
        if not isinstance(name, str | os.PathLike | None):
            raise GlrError(f"the scheme must be ud, rasp or a spec's path, not {name!r}")
        if name not in self._schemes:
            self._schemes[name] = make_scheme(self.model, name)
        return self._schemes[name]


def _at_spaces(text: str) -> Sentence:
    return cut_at(text, [token.span() for token in re.finditer(r"\S+", text)])


# A pool of processes unpickles the parser for every task, and should open the model once.
_shared_built_in = cache(open_built_in)


def _rebuilt(kind: type[Parser], model: Model | str, settings: dict[str, Any]) -> Parser:
    parser = kind.__new__(kind)
    parser._use(_shared_built_in(model) if isinstance(model, str) else model, **settings)
    return parser


def load(
    source: Source | None = None,
    scorer: str | None = None,
    *,
    smoothing: str | None = None,
    guide: str | None = None,
    beam: float | None = None,
    limits: Limits | None = None,
    tagger: str | None = None,
    tags: str | None = None,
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

    if not isinstance(parser, Parser | None):
        raise GlrError("parser must be a glr.Parser, such as glr.load() returns")
    if not isinstance(format, str | None):
        raise GlrError(f"format must be a name such as 'tokens', not {type(format).__name__}")
    if parser:
        format = format or ("text" if parser.model.backbone else "tokens")
        options["profile"] = options.get("profile") or parser.model.profile
    language = parser.language if parser else language_of(None)
    reader = Reader.of(format or "text", language, **options)
    return map(_warned, reader.read_all(paths_of(sources)))


def _warned(sentence: Sentence) -> Sentence:
    if sentence.fault:
        warn(sentence.source, sentence.line, sentence.fault)
    return sentence
