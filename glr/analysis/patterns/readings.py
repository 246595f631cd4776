"""All that patterns are matched with: a sentence's phrases and relations, in every reading."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import count, islice, repeat

import numpy as np

from glr.analysis.patterns.enhanced import enhanced
from glr.analysis.patterns.graphs import ArcTable, Graph, Word, weighted
from glr.analysis.patterns.phrases import Phrases
from glr.analysis.patterns.syntax import Test
from glr.analysis.relations.annotation import Annotator
from glr.analysis.relations.learned import LearnedScheme
from glr.analysis.relations.scheme import Scheme
from glr.analysis.relations.sentences import with_best_tags
from glr.core.constraints import Unsatisfiable
from glr.core.dependencies import LIFT, Arc, Arcs, DependencyTree, arcs_of, lowered, lowered_arc
from glr.core.dependency_tree import one_tree
from glr.core.derivations import tree_forest
from glr.core.forest import NONE, Forest, Parse
from glr.core.head_words import edge_choices
from glr.core.relation import Relation
from glr.core.sentence import Sentence
from glr.core.single_tree import forest_of_parse, forest_of_tree
from glr.errors import GlrError
from glr.tagging.forest_tags import arc_posteriors

LIGHTEST_ARC = 5e-4
"""Under a model of phrases, a lighter arc or tag matches nothing."""

_TREES_LISTED = 200


@dataclass
class Readings:
    """`sentence` has the columns of its best reading, and a gold one has its `tree`."""

    sentence: Sentence
    forest: Forest | None = None
    graphs: Sequence[tuple[float, Graph]] = ()
    """Its relations: one forest of them, or else single readings with their shares."""
    samples: int = 0
    """How many trees were drawn for those readings; none if they are all that there are."""

    @cached_property
    def words(self) -> list[Word]:
        """With the tags of the best reading."""
        return words_of(self.sentence)

    def given(self, require: Sequence[Arc], forbid: Sequence[Arc]) -> Readings:
        """With only the relations of the readings that have some arcs and lack others."""
        found = ((share, graph.given(require, forbid)) for share, graph in self.graphs)
        if not (kept := [(share, graph) for share, graph in found if graph]):
            raise Unsatisfiable("no reading meets the constraints on arcs")
        total = sum(share for share, _ in kept) or 1
        return replace(self, graphs=[(share / total, graph) for share, graph in kept])

    def probability(self, arcs: Sequence[Arc]) -> float:
        """That a reading has all of these."""
        found = ((share, graph, graph.given(arcs, ())) for share, graph in self.graphs)
        return min(1.0, sum(p * math.exp(x.log_total - all.log_total) for p, all, x in found if x))

    def relations(self, threshold: float) -> list[Relation]:
        """Each arc with its probability."""
        totals: dict[Arc, float] = defaultdict(float)
        for share, graph in self.graphs:
            for arc, weight in graph.weighed():
                totals[arc] += share * weight
        return weighted(totals, totals.values(), threshold)

    def phrases(self, floor: float) -> tuple[list[tuple[float, Phrases]], int]:
        """As `graphs` and `samples`."""

        def lookup(test: Test, place: int) -> bool:
            is_known = place < len(self.words) and test.attribute != "root"
            return is_known and test.passes(getattr(self.words[place], test.attribute))

        if not (forest := self.forest):
            tree = self.sentence.tree
            return [(1.0, Phrases.of_tree(tree, lookup))] if tree else [], 0
        if not (forest.grammar.reads_words or forest.grammar.features):
            return [(1.0, Phrases.of_forest(tree_forest(forest), lookup, floor))], 0
        # Here a span may have any chain of labels, in any order.
        parses, samples = _listed(forest)
        return [(share, Phrases.of_tree(parse.tree, lookup)) for share, parse in parses], samples


def words_of(sentence: Sentence) -> list[Word]:
    """Each word with the columns that the sentence has."""
    blank = [None] * len(sentence.tokens)
    columns = sentence.tags, sentence.lemmas, sentence.upos, sentence.xpos, sentence.features
    numbers = range(1, len(blank) + 1)
    rows = zip(numbers, sentence.tokens, *[column or blank for column in columns], strict=True)
    return list(map(tuple.__new__, repeat(Word), rows))


def enhanced_tree(sentence: Sentence, tree: Sequence[Relation]) -> list[Relation]:
    """The enhanced relations of one tree over annotated words."""
    arcs = [Arc(x.type, x.head, x.dependent or 0) for x in tree]
    return enhanced([(1.0, Graph(ArcTable.of(arcs), words_of(sentence)))], 0)[0]


def _listed(forest: Forest) -> tuple[list[tuple[float, Parse]], int]:
    """Every tree with its share; or if they are many, some that are drawn, and how many."""
    if tree_forest(forest).count() <= _TREES_LISTED and forest.status.full:
        return [(parse.posterior, parse) for parse in islice(forest, _TREES_LISTED)], 0
    drawn = forest.sample(_TREES_LISTED)
    counts, parses = Counter(map(str, drawn)), {str(parse): parse for parse in drawn}
    return [(times / len(drawn), parses[text]) for text, times in counts.items()], len(drawn)


class Analyser:
    """Makes the `Readings` of one model's forests. `scheme` is asked for only if it is needed."""

    def __init__(
        self, annotator: Annotator, scheme: Callable[[], Scheme], has_dependencies: bool
    ) -> None:
        self._annotator, self._scheme, self._has_dependencies = annotator, scheme, has_dependencies

    def relations(
        self,
        forest: Forest,
        threshold: float,
        is_enhanced: bool,
        require: Sequence[Arc] = (),
        forbid: Sequence[Arc] = (),
    ) -> Sentence:
        """The forest's sentence with its relations: perhaps enhanced, perhaps under constraints."""
        readings = self.of_forest(forest, True, 0 if require or forbid else LIGHTEST_ARC)
        readings = readings.given(require, forbid) if require or forbid else readings
        found, is_estimate = (
            enhanced(readings.graphs, threshold)
            if is_enhanced
            else (readings.relations(threshold), False)
        )
        pruned = forest.status.pruned or is_estimate or bool(readings.samples)
        given = with_best_tags(forest.sentence or Sentence(forest.lattice.tokens), forest)
        return given._replace(relations=found, full=forest.status.full, pruned=pruned)

    def of_tree(self, sentence: Sentence, with_relations: bool) -> Readings:
        """A gold tree's one reading. Relations that the treebank lacks come from the scheme."""
        tree = sentence.tree
        if not (tree and sentence.tokens):
            return Readings(sentence._replace(tree=None))
        if isinstance(tree, DependencyTree):
            return Readings(sentence, None, [(1.0, _tree_graph(arcs_of(tree), sentence))])
        forest = forest_of_tree(tree)
        if not with_relations:
            return Readings(self._annotator.with_columns(sentence, forest))
        found = sentence._replace(relations=self._scheme().weigh(forest).relations)
        found, _ = self._annotator.with_tree(found, forest, self._scheme())
        return Readings(found, None, [(1.0, self._one_graph(found))])

    def of_forest(
        self, forest: Forest, with_relations: bool, floor: float = LIGHTEST_ARC
    ) -> Readings:
        """The forest must know its sentence."""
        if forest.lattice.is_word_graph:
            raise GlrError(
                "patterns are matched in sentences: parse a word graph's best path first"
            )
        sentence = with_best_tags(forest.sentence or Sentence(forest.lattice.tokens), forest)
        sentence = sentence._replace(full=forest.status.full, pruned=forest.status.pruned)
        if self._has_dependencies or not with_relations:
            sentence = self._annotator.with_columns(sentence, forest)
            graphs = [(1.0, _from_heads(tree_forest(forest), sentence))] if with_relations else []
            return Readings(sentence, forest, graphs)
        scheme = self._scheme()
        for lightest in (floor, 0) if isinstance(scheme, LearnedScheme) else ():
            if found := self._from_factors(forest, sentence, lightest):
                return found
        sentence = sentence._replace(relations=scheme.weigh(forest).relations)
        sentence, _ = self._annotator.with_tree(sentence, forest, scheme)
        parses, samples = _listed(forest)
        graphs = []
        for share, parse in parses:
            own = scheme.weigh(forest_of_parse(parse))._replace(tags=[x for _, x in parse.tagged()])
            own, _ = self._annotator.with_tree(own, forest, scheme)
            graphs.append((share, self._one_graph(own)))
        return Readings(sentence, forest, graphs, samples)

    def _one_graph(self, sentence: Sentence) -> Graph:
        is_weighted = any(relation.weight < 1 for relation in sentence.relations)
        relations = one_tree(sentence) if is_weighted else sentence.relations
        arcs = [Arc(x.type, x.head, x.dependent) for x in relations if x.dependent]
        return Graph(ArcTable.of(arcs), words_of(sentence))

    def _from_factors(self, forest: Forest, sentence: Sentence, lightest: float) -> Readings | None:
        """In a model of phrases the encoder weighs the arcs, so tags are independent of them."""
        scheme, lattice, size = self._scheme(), forest.lattice, len(sentence.tokens)
        assert isinstance(scheme, LearnedScheme)
        if not (found := scheme.arc_factors(forest, lightest)):
            return None
        arcs, (shares, factors) = ArcTable(*found[:2]), found[2:]
        own, others = [1.0] * size, []
        tags = arc_posteriors(forest, forest.posteriors()).tolist()
        for place, tag, share in zip(lattice.starts, lattice.tags, tags, strict=True):
            if tag == sentence.tags[place]:
                own[place] = max(share, LIGHTEST_ARC)
            elif share > LIGHTEST_ARC:
                others.append((place, tag, share))
        relations = weighted(*arcs.heavy(shares, scheme.default_threshold), 0)
        sentence, tree = self._annotator.with_tree(
            sentence._replace(relations=relations), forest, scheme
        )
        words = words_of(sentence)
        forms, types = [words[x[0]].word for x in others], [tree[x[0]].type for x in others]
        universal = scheme.universal_tags(forms, [x[1] for x in others], types)
        for (place, tag, _), upos in zip(others, universal, strict=True):
            lemma = self._annotator.lemma(words[place].word, tag)
            words.append(Word(place + 1, words[place].word, tag, lemma, upos, tag, None))
        weights = np.concatenate([factors, np.log([*own, *(x[2] for x in others)])])
        graph = Graph.projective(arcs, words, weights)
        return Readings(sentence, forest, [(1.0, graph)]) if graph else None


def _tree_graph(tree: Arcs, sentence: Sentence) -> Graph:
    heads, types = lowered(tree)
    return Graph(ArcTable.of(map(Arc, types[1:], heads[1:], count(1))), words_of(sentence))


def _from_heads(forest: Forest, sentence: Sentence) -> Graph:
    if not (forest.status.full and any(x.name.startswith("@") for x in forest.grammar.symbols)):
        return _tree_graph(arcs_of(forest.best().tree, partial=True), sentence)
    forest, made = edge_choices(forest)
    words, lattice = words_of(sentence), forest.lattice
    arcs = {key: Arc(*key) for key in made if isinstance(key, tuple)}
    if any(LIFT in arc.type for arc in arcs.values()):
        best = arcs_of(forest.best().tree)
        arcs = {key: lowered_arc(arc, best) for key, arc in arcs.items()}
    distinct = {arc: number for number, arc in enumerate(dict.fromkeys(arcs.values()))}
    numbers: dict[object, int] = {None: NONE, **{key: distinct[arc] for key, arc in arcs.items()}}
    for arc, (place, tag) in enumerate(zip(lattice.starts, lattice.tags, strict=True)):
        numbers[arc] = len(distinct) + (place if tag == words[place].tag else len(words))
        if tag != words[place].tag:
            words.append(words[place]._replace(tag=tag, upos=tag))
    edges = forest.edges.copy()
    edges["rule"] = [numbers[key] for key in made]
    return Graph(ArcTable.of(distinct), words, edges, forest.ranking_weights)
