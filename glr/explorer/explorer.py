"""Answers to the page's questions about one model."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

from glr._util.files import append_line
from glr.core.forest import Forest, Parse
from glr.drawing.relations import relations_svg
from glr.drawing.trees import tree_svg
from glr.errors import GlrError
from glr.explorer.machine import machine
from glr.explorer.notes import notes
from glr.explorer.query import MAX_TREES, Query
from glr.explorer.readings import doubts, posteriors, readings
from glr.explorer.scores import breakdown
from glr.explorer.server import Route
from glr.grammar.model import Model
from glr.io.sentences import split_tagged
from glr.parser import Parser
from glr.scorers.registry import ready_scorers

Answer = dict[str, Any]

LIGHTEST_RELATION = 0.01
RANKS_COMPARED = 25

_FORESTS_KEPT = 4
_ROUNDING = 1e-6
_EXAMPLES = ("She saw the man with a telescope.", "I saw the man in the park")


class Explorer:
    """`settings` are keyword arguments of `Parser`. Trees are saved to the file `save`."""

    def __init__(
        self,
        model: Model,
        name: str,
        scorer: str | None = None,
        scheme: str | None = None,
        save: Path | None = None,
        settings: Mapping[str, Any] | None = None,
    ) -> None:
        if save and not os.access(save.resolve().parent, os.W_OK):
            raise GlrError(f"cannot write {save}: its folder is missing or read-only")
        self._model, self._name, self._save_to = model, name, save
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
        self._schemes: dict[str, str | None] = {**given, **own, **learned, "rasp": "rasp", **given}

    def routes(self) -> dict[str, Route]:
        """What the server may call, by name."""

        def checking(view: Callable[[Query], Answer]) -> Route:
            return lambda request: view(Query.from_json(request))

        views = self.trees, self.drawing, self.relations, self.scorers, self.score, self.stack
        checked = {view.__name__: checking(view) for view in (*views, self.save)}
        return {"model": lambda request: self.describe(), **checked}

    def describe(self) -> Answer:
        """The model, and the choices that the page can offer."""
        grammar = self._model.grammar
        examples = [
            text
            for text in _EXAMPLES
            if self._model.backbone or set(text.split()) <= grammar.terminal_ids.keys()
        ]
        return {
            "name": self._name,
            "rules": len(grammar.rules) - 1,  # less the one that augments it
            "states": self._model.table.states,
            "input": "text" if self._model.backbone else "tokens",
            "scorers": self._scorers,
            "schemes": list(self._schemes),
            "savesTo": self._save_to and self._save_to.name,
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
        found = self._default.relations(forest, self._schemes[name], LIGHTEST_RELATION)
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

    def save(self, query: Query) -> Answer:
        """Append the chosen tree to the training file."""
        if self._save_to is None:
            raise GlrError("there is no file to save to: restart with --save FILE")
        parse = self._chosen(query)
        if not parse.forest.status.full:
            raise GlrError("fragments are not a tree that glr train can learn from")
        append_line(self._save_to, str(parse))
        return {}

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
        forest = self._parsed(query.sentence, query.input, scorer)
        return self._constrained(forest, query.required, query.forbidden)

    def _parse(self, sentence: str, input_format: str, scorer: str) -> Forest:
        parser = self._parser(scorer)
        if input_format == "tagged":
            return parser.parse(split_tagged(sentence))
        return parser.parse(sentence.split() if input_format == "tokens" else sentence)
