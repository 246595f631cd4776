"""Scorers side by side on one set of gold trees."""

from __future__ import annotations

import math
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

from glr._util.progress import track
from glr.core.dependencies import arcs_of, lowered
from glr.core.dependency_tree import universal
from glr.core.forest import Forest
from glr.core.single_tree import log_share
from glr.core.tree import Tree
from glr.errors import GlrError
from glr.evaluation.brackets import SentenceScore, percent, score_sentence, summarise
from glr.evaluation.oracle import oracle_tree
from glr.evaluation.significance import wilcoxon
from glr.evaluation.tables import per_second
from glr.grammar.model import Model, NotDerivable
from glr.io.sentences import lattice_of
from glr.scorers.assembly import ModelSearch
from glr.scorers.registry import default_guide, make_scorer
from glr.scorers.scorer import Scorer, Uniform
from glr.search.gold import gold_forest

OWN_GUIDE = "own"
"""As a guide: let each scorer search as `glr parse` would have it."""

COLUMNS = (
    "scorer",
    "guide",
    "f1",
    "precision",
    "recall",
    "exact_match",
    "coverage",
    "oracle_f1",
    "log_likelihood",
    "zero_probability",
    "sentences_per_second",
    "wilcoxon_z",
    "p_value",
)

SHOWN_COLUMNS = {
    "scorer": ("Scorer", ""),
    "guide": ("Guide", ""),
    "f1": ("F1", ".2f"),
    "exact_match": ("Exact", ".1f"),
    "coverage": ("Full", ".1f"),
    "oracle_f1": ("Oracle", ".2f"),
    "log_likelihood": ("Log-lik", ".2f"),
    "zero_probability": ("Zero", "d"),
    "sentences_per_second": ("Sent/s", ",.0f"),
    "p_value": ("p", ".2g"),
}
"""Those that a table has room for, each with its heading and format."""
SHOWN_FOR_DEPENDENCIES = {
    "scorer": ("Scorer", ""),
    "las": ("LAS", ".2f"),
    "uas": ("UAS", ".2f"),
    **{key: column for key, column in SHOWN_COLUMNS.items() if key not in ("f1", "oracle_f1")},
}


@dataclass
class _FirstPass:
    """One guide's forests."""

    name: str
    parser: ModelSearch
    seconds: float = 0.0
    full: int = 0
    oracle: list[SentenceScore] = field(default_factory=list)

    def forest(self, gold: Tree) -> Forest:
        lattice = lattice_of(gold)
        started = time.process_time()
        forest = self.parser.parse(lattice)
        self.seconds += time.process_time() - started
        self.full += forest.status.full
        self.oracle.append(score_sentence(gold, oracle_tree(forest, gold)))
        return forest


@dataclass
class _ScorerResults:
    """One scorer's results."""

    name: str
    scorer: Scorer
    search: _FirstPass
    seconds: float = 0.0
    scores: list[SentenceScore] = field(default_factory=list)
    log_probs: list[float] = field(default_factory=list)
    attachments: list[tuple[int, int, int]] = field(default_factory=list)
    """Under a dependency model, each sentence's words, right heads, and right heads and labels."""

    def rank(self, forest: Forest, gold: Tree, derivation: Forest | None) -> None:
        started = time.process_time()
        if self.scorer is not self.search.parser.scorer:
            forest = self.scorer.score(forest)
        # Sample under `uniform`: the forest's own order would break its ties as the guide does.
        uninformed = isinstance(self.scorer, Uniform)
        tree = (forest.sample(seed=len(self.scores))[0] if uninformed else forest.best()).tree
        self.seconds += time.process_time() - started
        self.scores.append(score_sentence(gold, tree))
        if self.scorer.model.has_dependencies:
            self.attachments.append(_attached(gold, tree))
        if derivation and not uninformed:
            if self.scorer.is_normalised:
                self.log_probs.append(self.scorer.score(derivation).log_total)
            else:
                self.log_probs.append(log_share(forest, derivation))

    def row(self, best: _ScorerResults) -> dict[str, Any]:
        possible = [value for value in self.log_probs if value > -math.inf]
        z, p = wilcoxon(self._by_sentence(), best._by_sentence())
        seconds = self.seconds + self.search.seconds
        row = {
            **summarise(self.scores),
            "scorer": self.name,
            "guide": self.search.name,
            "coverage": 100 * self.search.full / len(self.scores),
            "oracle_f1": summarise(self.search.oracle)["f1"],
            "log_likelihood": math.fsum(possible) / len(possible) if possible else None,
            "zero_probability": len(self.log_probs) - len(possible),
            "sentences_per_second": per_second(len(self.scores), seconds),
            "wilcoxon_z": None if self is best else z,
            "p_value": None if self is best else p,
        }
        return {column: row[column] for column in COLUMNS} | self.attachment()

    def attachment(self) -> dict[str, float]:
        """UAS and LAS, if there are any."""
        if not self.attachments:
            return {}
        words, attached, labelled = map(sum, zip(*self.attachments, strict=True))
        return {"uas": percent(attached, words), "las": percent(labelled, words)}

    def headline(self) -> float:
        return self.attachment().get("las") or summarise(self.scores)["f1"]

    def _by_sentence(self) -> list[float]:
        shares = [percent(labelled, words) for words, _, labelled in self.attachments]
        return shares or [score.f1 for score in self.scores]


def _attached(gold: Tree, tree: Tree) -> tuple[int, int, int]:
    wanted, found = lowered(arcs_of(gold)), lowered(arcs_of(tree, partial=True))
    right = [i for i in range(1, len(wanted.heads)) if wanted.heads[i] == found.heads[i]]
    labelled = sum(universal(wanted.types[i]) == universal(found.types[i]) for i in right)
    return len(wanted.heads) - 1, len(right), labelled


def compare_scorers(
    model: Model,
    gold_trees: Sequence[Tree],
    scorers: Sequence[str],
    guide: str | None = None,
    smoothing: str | None = None,
    **search: Any,
) -> dict[str, Any]:
    """Parse the gold trees' words and tags under each scorer. `search` goes to `ModelSearch`.

    All rank the same forests, those of `guide`, unless that is `OWN_GUIDE`.
    """
    # Scorers can share forests only if they share a grammar.
    model = replace(model, specialised=None)
    guide = guide or default_guide(model)
    searches: dict[str, _FirstPass] = {}
    guided: dict[str, ModelSearch] = {}
    results = []
    made = {name: make_scorer(model, name, smoothing) for name in [*scorers, "uniform"]}
    if guide == "crf" and (unfit := [name for name, x in made.items() if x.needs_states]):
        raise GlrError(f"{unfit[0]!r} reads LR states, which the guide 'crf' leaves out")
    widest = max(scorer.least_beam for scorer in made.values())
    for name, scorer in made.items():
        steering, least_beam = guide, widest
        if guide == OWN_GUIDE:
            steering = name if scorer.steers_well else default_guide(model)
            least_beam = scorer.least_beam
        if steering not in guided:
            guided[steering] = ModelSearch(
                model, steering, guide=steering, smoothing=smoothing, **search
            )
        is_narrow = search.get("beam") is None and guided[steering].beam < least_beam
        key = f"{steering}@{least_beam:g}" if is_narrow and guide == OWN_GUIDE else steering
        if key not in searches:
            parser = guided[steering]
            if is_narrow:
                wider = {**search, "beam": least_beam}
                parser = ModelSearch(model, steering, guide=steering, smoothing=smoothing, **wider)
            searches[key] = _FirstPass(key, parser)
        if steering == name:
            scorer = searches[key].parser.scorer
        results.append(_ScorerResults(name, scorer, searches[key]))

    derivable = 0
    for gold in track(gold_trees, "Comparing"):
        forests = {name: found.forest(gold) for name, found in searches.items()}
        derivation = None
        with suppress(NotDerivable):
            derivation = gold_forest(model, gold)
            derivable += 1
        for result in results:
            result.rank(forests[result.search.name], gold, derivation)

    results.sort(key=lambda result: -result.headline())
    return {
        "sentences": len(gold_trees),
        "derivable": derivable,
        "guide": guide,
        "beams": {
            n: None if s.parser.beam == math.inf else s.parser.beam for n, s in searches.items()
        },
        "conditional": [c.name for c in results if not c.scorer.is_normalised],
        "best": results[0].name,
        "rows": [result.row(results[0]) for result in results],
    }
