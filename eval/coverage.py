"""How much of a treebank a hand-written grammar covers, from its gold tags.

python -m eval.coverage grammars/english-tags.yaml TREEBANK
"""

from __future__ import annotations

import time
from pathlib import Path
from statistics import median

import click

import glr
from eval.common import trees_in
from glr.evaluation.brackets import score_sentence, summarise
from glr.lattice.readers import format_tagged


@click.command()
@click.argument("grammar", type=click.Path(exists=True, dir_okay=False))
@click.argument("treebank", type=click.Path(exists=True, path_type=Path))
@click.option("--longest", default=20, show_default=True, help="Tokens, with punctuation.")
@click.option("--failures", is_flag=True, help="Also print each sentence without a full parse.")
def main(grammar: str, treebank: Path, longest: int, failures: bool) -> None:
    """Print the coverage, ambiguity, speed and crossing brackets of GRAMMAR on TREEBANK."""
    parser = glr.load(grammar)
    trees = [tree for tree in trees_in(treebank) if 0 < len(tree.tagged()) <= longest]
    counts, scores, seconds = [], [], 0.0
    for tree in trees:
        pairs = [(word, tag or word) for word, tag in tree.tagged()]
        started = time.process_time()
        forest = parser.parse(pairs)
        best = forest.best().tree
        seconds += time.process_time() - started
        if forest.status.full:
            counts.append(forest.count())
            scores.append(score_sentence(tree, best))
        elif failures:
            print(format_tagged([word for word, _ in pairs], [{tag: 1} for _, tag in pairs]))
    if not counts:
        raise click.ClickException(f"none of {len(trees):,} sentences has a full parse")
    summary = summarise(scores)
    print(f"sentences            {len(trees):,}")
    print(f"with a full parse    {len(counts):,} ({len(counts) / len(trees):.1%})")
    print(f"sentences a second   {len(trees) / seconds:,.0f}")
    print("Of those with a full parse:")
    print(f"median parses        {median(counts):,g}")
    print(f"unambiguous          {counts.count(1) / len(counts):.1%}")
    print(f"crossings, mean      {summary['average_crossing']:.2f}")
    print(f"no crossing          {summary['no_crossing']:.1f}%")
    print(f"unlabelled recall    {summary['unlabelled_recall']:.1f}%")


if __name__ == "__main__":
    main()
