"""Answers to the page's questions about one model."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from functools import cache, lru_cache
from hashlib import sha256
from pathlib import Path
from typing import Any

from glr.analysis.patterns.passages import Text
from glr.analysis.patterns.search import Match
from glr.analysis.relations.sentences import with_best_tags
from glr.core.forest import Forest, Parse
from glr.core.head_words import with_arcs
from glr.core.relation import Relation
from glr.core.sentence import Sentence
from glr.core.single_tree import forest_of_parse
from glr.drawing.relations import relations_svg
from glr.drawing.trees import tree_svg
from glr.errors import GlrError
from glr.explorer.machine import machine
from glr.explorer.notes import notes
from glr.explorer.query import MAX_TREES, Query
from glr.explorer.queue import queue_of
from glr.explorer.readings import doubts, posteriors, readings
from glr.explorer.saving import SavedFile
from glr.explorer.scores import breakdown
from glr.explorer.server import Route
from glr.grammar.model import Model
from glr.io.relations.conllu import gold_conllu
from glr.io.sentences import split_tagged
from glr.parser import Parser
from glr.scorers.registry import ready_scorers

Answer = dict[str, Any]

LIGHTEST_RELATION = 0.01
RANKS_COMPARED = 25

_FORESTS_KEPT = 4
_LIGHTEST_MATCH, _MOST_MATCHES = 0.01, 100
_ROUNDING = 1e-6
_EXAMPLES = ("She saw the man with a telescope.", "I saw the man in the park")


class Explorer:
    """`settings` are keyword arguments of `Parser`. Trees are saved to the file `save`.

    `sentences` reads those to queue, of which a `pattern` keeps only those that may match.
    """

    def __init__(
        self,
        model: Model,
        name: str,
        scorer: str | None = None,
        scheme: str | None = None,
        save: Path | None = None,
        settings: Mapping[str, Any] | None = None,
        sentences: Callable[[Parser], Iterable[Sentence]] | None = None,
        pattern: str | None = None,
    ) -> None:
        self._model, self._name, self._saved = model, name, SavedFile(save) if save else None
        self._scorers = list(dict.fromkeys(filter(None, [scorer, *ready_scorers(model)])))
        self._parser = cache(lambda scorer: Parser(model, scorer, **(settings or {})))
        self._parsed = lru_cache(_FORESTS_KEPT)(self._parse)
        self._constrained = lru_cache(_FORESTS_KEPT)(Forest.constrained)
        # Made now, so that a wrong option stops the command and not the page.
        self._default = self._parser(self._scorers[0])
        if scheme:
            self._default.relations_all([], scheme)
        features = model.grammar.features
        own = {"the grammar's own": None} if features and features.templates else {}
        given = {Path(scheme).name: scheme} if scheme else {}
        learned = {"ud": "ud"} if model.backbone else {}
        rasp = {} if model.has_dependencies else {"rasp": "rasp"}
        self._schemes: dict[str, str | None] = {**given, **own, **learned, **rasp, **given}
        self._pattern = pattern
        self._items = (
            queue_of(self._default, sentences(self._default), pattern, self._saved)
            if sentences
            else []
        )

    def routes(self) -> dict[str, Route]:
        """What the server may call, by name."""

        def checking(view: Callable[[Query], Answer]) -> Route:
            return lambda request: view(Query.from_json(request))

        views = self.trees, self.drawing, self.relations, self.scorers, self.score, self.stack
        checked = {
            view.__name__: checking(view) for view in (*views, self.matches, self.entry, self.save)
        }
        return {
            "model": lambda request: self.describe(),
            "queue": lambda request: self.queue(),
            **checked,
        }

    def describe(self) -> Answer:
        """The model, and the choices that the page can offer."""
        grammar = self._model.grammar
        examples = [
            text
            for text in _EXAMPLES
            if (self._model.backbone and not self._model.has_dependencies)
            or set(text.split()) <= grammar.terminal_ids.keys()
        ]
        return {
            "name": self._name,
            "rules": len(grammar.rules) - 1,  # less the one that augments it
            "states": self._model.table.states,
            "input": "text" if self._model.backbone else "tokens",
            "scorers": self._scorers,
            "schemes": list(self._schemes),
            "savesTo": self._saved and self._saved.path.name,
            "pattern": self._pattern,
            "example": examples[0] if examples else "",
            "maxTrees": MAX_TREES,
        }

    def trees(self, query: Query) -> Answer:
        """The ranked trees, where they differ, and how far they can be trusted."""
        forest = self._forest(query)
        parses = forest.kbest(query.k + 1)
        return {
            "words": forest.lattice.tokens,
            "full": forest.status.full,
            "pruned": forest.status.pruned,
            "notes": notes(forest.status),
            "readings": readings(parses[: query.k]),
            "hasMore": len(parses) > query.k,
            "doubts": doubts(posteriors(forest)),
        }

    def drawing(self, query: Query) -> Answer:
        """The chosen tree, with each constituent's posterior."""
        parse = self._chosen(query)
        return {"svg": tree_svg(parse.tree, posteriors(parse.forest))}

    def relations(self, query: Query) -> Answer:
        """The weighted relations of every reading that meets the constraints."""
        name = query.scheme or next(iter(self._schemes))
        if name not in self._schemes:
            raise GlrError(f"there is no scheme {name!r}")
        forest = self._forest(query)
        found = self._relations(query, forest, self._schemes[name])
        shown = [x for x in found if x.weight >= query.threshold - _ROUNDING]
        return {
            "svg": relations_svg(forest.lattice.tokens, shown),
            "relations": [relation._asdict() for relation in shown],
            "total": len(found),
        }

    def scorers(self, query: Query) -> Answer:
        """The listed trees and each scorer's best, with their ranks and posteriors under each."""
        rows = {str(parse): parse for parse in self._forest(query).kbest(query.k)}
        columns: list[Answer] = []
        for name in self._scorers:
            try:
                parses = self._forest(query._replace(scorer=name)).kbest(RANKS_COMPARED)
            except GlrError as error:
                columns.append({"name": name, "ranks": {}, "error": str(error)})
                continue
            rows.setdefault(str(parses[0]), parses[0])
            ranks = {str(x): (rank, x.posterior) for rank, x in enumerate(parses, 1)}
            columns.append({"name": name, "ranks": ranks})
        return {"rows": readings(list(rows.values())), "columns": columns, "depth": RANKS_COMPARED}

    def score(self, query: Query) -> Answer:
        """The actions or fragments behind the chosen tree's score."""
        return breakdown(self._chosen(query))

    def stack(self, query: Query) -> Answer:
        """The table and the stack, if the grammar is small."""
        return machine(self._model.table, self._chosen(query))

    def matches(self, query: Query) -> Answer:
        """Where the pattern holds, each match with the sentence cut into pieces to highlight."""
        found = self._default.search(query.pattern, self._forest(query), _LIGHTEST_MATCH)
        best = sorted(found, key=lambda match: -match.probability)[:_MOST_MATCHES]
        return {"matches": [_highlighted(match) for match in best]}

    def entry(self, query: Query) -> Answer:
        """The chosen reading as training data."""
        parse = self._chosen(query)
        if not parse.forest.status.full:
            raise GlrError("fragments are not a tree that glr train can learn from")
        name = self._items[query.item].id if query.item >= 0 else None
        has_arcs = bool(query.required_arcs or query.forbidden_arcs)
        is_conllu = self._model.has_dependencies or (has_arcs and self._model.backbone is not None)
        if not (self._saved.is_conllu if self._saved else is_conllu):
            if has_arcs and not self._model.has_dependencies:
                raise GlrError("brackets cannot keep your arcs: clear them, or --save FILE.conllu")
            return {"name": "tree.mrg", "text": f"# sent_id = {name}\n" * bool(name) + f"{parse}\n"}
        name = name or sha256(" ".join(parse.forest.lattice.tokens).encode()).hexdigest()[:12]
        # What the annotator chose in one view must hold in the other.
        is_best = str(parse) == str(parse.forest.best()) and not self._model.has_dependencies
        forest = parse.forest if is_best else forest_of_parse(parse)
        relations = self._relations(query, forest, "ud")
        sentence = with_best_tags(forest.sentence or Sentence(forest.lattice.tokens), forest)
        sentence, tree = self._default._annotator.with_tree(
            sentence._replace(relations=relations),
            forest,
            self._default._scheme("ud"),
            query.forbidden_arcs,
        )
        return {"name": "tree.conllu", "text": gold_conllu(sentence, tree, name)}

    def save(self, query: Query) -> Answer:
        """Put the chosen reading in the training file."""
        if self._saved is None:
            raise GlrError("there is no file to save to: restart with --save FILE")
        self._saved.save(self.entry(query)["text"])
        return {}

    def queue(self) -> Answer:
        """The sentences to work through, and which of them are saved."""
        saved = self._saved.ids() if self._saved else ()
        rows = ((Text(x.sentence).text, x.id, x.figure, x.id in saved) for x in self._items)
        return {
            "items": [
                dict(zip(("text", "id", "figure", "isSaved"), row, strict=True)) for row in rows
            ]
        }

    def _relations(self, query: Query, forest: Forest, scheme: str | None) -> list[Relation]:
        # A dependency model's arcs have been constrained in its forest.
        arcs = (
            ((), ())
            if self._model.has_dependencies
            else (query.required_arcs, query.forbidden_arcs)
        )
        return self._default.relations(
            forest, scheme, LIGHTEST_RELATION, require=arcs[0], forbid=arcs[1]
        )

    def _chosen(self, query: Query) -> Parse:
        forest = self._forest(query)
        if not query.tree:
            return forest.best()
        for k in query.k + 1, RANKS_COMPARED:
            for parse in forest.kbest(k):
                if str(parse) == query.tree:
                    return parse
        raise GlrError("that tree is not among the best: parse the sentence again")

    def _forest(self, query: Query) -> Forest:
        scorer = query.scorer or self._scorers[0]
        if scorer not in self._scorers:
            raise GlrError(f"there is no scorer {scorer!r}")
        if not -1 <= query.item < len(self._items):
            raise GlrError("the queue has no such sentence")
        forest = self._parsed(query.sentence, query.input, query.item, scorer)
        forest = self._constrained(forest, query.required, query.forbidden)
        if query.required_arcs or query.forbidden_arcs:
            if self._model.has_dependencies:
                return with_arcs(forest, query.required_arcs, query.forbidden_arcs)
            # Such arcs leave the trees as they are, but some reading must have them.
            self._relations(query, forest, self._schemes.get(query.scheme))
        return forest

    def _parse(self, sentence: str, input_format: str, item: int, scorer: str) -> Forest:
        parser = self._parser(scorer)
        if item >= 0:
            return parser.parse(self._items[item].sentence)
        if input_format == "tagged":
            return parser.parse(split_tagged(sentence))
        return parser.parse(sentence.split() if input_format == "tokens" else sentence)


def _highlighted(match: Match) -> Answer:
    text, pieces, done = Text(match.sentence), list[list[str | None]](), 0
    marked = sorted((x.first, -x.last, name) for name, x in match.nodes.items())
    for first, negated_last, name in marked or [(match.first, -match.last, "")]:
        before, own, _ = text.around(first, -negated_last)
        # Of nodes that nest, the widest is shown.
        if len(before) >= done:
            pieces += [before[done:], None], [own, name]
            done = len(before) + len(own)
    pieces.append([text.text[done:], None])
    return {
        "pieces": pieces,
        "probability": match.probability,
        "isEstimate": match.error is not None,
    }
