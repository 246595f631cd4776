"""The built-in model's relations: `python -m eval.relations DATA`."""

from __future__ import annotations

import gc
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import click

from eval.common import data_folder, fastest, trees_in
from glr.evaluation.relations import relation_measures
from glr.evaluation.tables import table_text
from glr.forest.forest import Forest
from glr.forest.single import forest_of_tree
from glr.parser import load
from glr.relations.analyses import analysis_of
from glr.relations.readers import read_relations
from glr.relations.scheme import Weighted
from glr.relations.selection import by_relations, over_parses

_ACCURACY = {
    "source": ("Relations from", ""),
    "uas": ("UAS", ".2f"),
    "las": ("LAS", ".2f"),
    "calibration_error": ("ECE", ".3f"),
    "recall_at_95_precision": ("Recall at 95%", ".1f"),
}
_SPEED = {"work": ("Work", ""), "speed": ("Words/s", ",.0f"), "ratio": ("Time", ".2f")}


@click.command()
@data_folder
def main(data: Path) -> None:
    """Test on DATA/gum/dev, from its tokens."""
    folder = data / "gum" / "dev"
    gold = list(read_relations(folder, weighted=False))
    trees = [tree for file in sorted(folder.glob("*.ptb")) for tree in trees_in(file)]
    sentences = [analysis.tokens for analysis in gold]
    parser = load()
    ud, rasp = parser._scheme("ud"), parser._scheme("rasp")
    forests = list(parser.parse_all(sentences))
    gc.freeze()

    def row(
        name: str, given: Sequence[Forest], weigh: Callable[[Forest], Weighted]
    ) -> dict[str, Any]:
        test = [analysis_of(forest, weigh(forest)) for forest in given]
        return {"source": name, **relation_measures(gold, test)}

    rows = [
        row("The whole forest", forests, ud.weigh),
        row("The best parse", forests, lambda f: over_parses(ud, [f.best()], [1])),
        row(
            "The parse selected by relations",
            forests,
            lambda f: over_parses(ud, by_relations(ud, f), [1]),
        ),
        row("GUM's own trees", list(map(forest_of_tree, trees)), ud.weigh),
    ]
    click.echo(table_text(rows, _ACCURACY))

    def over_best(forest: Forest) -> Weighted:
        parses = forest.kbest(1000)
        return over_parses(rasp, parses, [parse.posterior for parse in parses])

    def speed(finish: Callable[[Forest], object], given: Sequence[list[str]]) -> float:
        seconds = fastest(lambda: list(map(finish, parser.parse_all(given))), 1)[1]
        return sum(map(len, given)) / seconds

    works: dict[str, Callable[[Forest], object]] = {
        "The best tree": lambda forest: str(forest.best()),
        "ud relations": ud.weigh,
        "rasp relations": rasp.weigh,
    }
    # They take turns, since a shared machine's speed drifts.
    rounds = [{name: speed(work, sentences) for name, work in works.items()} for _ in range(9)]
    speeds = {name: max(each[name] for each in rounds) for name in works}
    speeds["rasp over the 1,000 best, on every tenth sentence"] = speed(over_best, sentences[::10])
    alone = speeds["The best tree"]
    rows = [{"work": name, "speed": x, "ratio": alone / x} for name, x in speeds.items()]
    click.echo(table_text(rows, _SPEED))


if __name__ == "__main__":
    main()
