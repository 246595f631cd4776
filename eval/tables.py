"""Time LALR(1) table construction beside Bison's: `python -m eval.tables DATA_FOLDER`."""

from __future__ import annotations

import multiprocessing
import re
import resource
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import NamedTuple, TypeVar

import click

from eval.common import data_folder
from glr.errors import GlrError
from glr.grammar.grammar import Grammar, Production, Symbol, nonterminal, terminal
from glr.grammar.reader import read_grammar
from glr.table.table import Table
from glr.trees.tree import ROOT, Tree
from glr.trees.treebank import read_treebank

Result = TypeVar("Result")

# A row of `bison --trace=time`: the phase, then its user and system seconds.
_PHASE = re.compile(r"^ *(?:LR\(0\)|LALR\(1\)) +([\d.]+) +\(.*?\) +([\d.]+)", re.MULTILINE)


class Cost(NamedTuple):
    """Processor time, which other work on the machine disturbs least, and peak memory."""

    seconds: float
    megabytes: float


def atis(data: Path) -> Grammar:
    """The ATIS grammar of John Carroll's parser comparison set."""
    return read_grammar(data / "grammars" / "atis.cfg", "latin-1")


def craft(data: Path) -> Grammar:
    """Every distinct local tree of CRAFT's cleaned training trees, over tags."""
    productions = dict.fromkeys(
        Production(nonterminal(node.label), tuple(map(_symbol, node.children)))
        for located in read_treebank([data / "craft" / "train"])
        for node in located.tree.subtrees()
        if node.children and not node.is_tag
    )
    return Grammar.from_productions(nonterminal(ROOT), list(productions))


def _symbol(node: Tree | str) -> Symbol:
    if isinstance(node, str):
        return terminal(node)
    return terminal(node.label) if node.is_tag else nonterminal(node.label)


def bison_source(grammar: Grammar) -> str:
    """The grammar for Bison, with the same rule numbers. Symbol 7 is called `s7`."""
    lines = [f"%token s{symbol}" for symbol in range(1, grammar.terminal_count)]
    lines += [f"%start s{grammar.rules[0].rhs[0]}", "%%"]
    for lhs, rhs in grammar.rules[1:]:
        lines.append(f"s{lhs}: {' '.join(f's{symbol}' for symbol in rhs)};")
    return "\n".join(lines) + "\n"


def _run_glr(grammar: Grammar) -> tuple[Cost, int]:
    """The cost of the table, and its number of states."""
    started = time.process_time()
    table = Table.build(grammar)
    seconds = time.process_time() - started
    return Cost(seconds, _megabytes(resource.getrusage(resource.RUSAGE_SELF))), table.states


def _run_bison(grammar: Grammar) -> tuple[Cost, float]:
    """The cost of the whole run, and the seconds spent on states and lookaheads alone."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "grammar.y").write_text(bison_source(grammar))
        command = ["bison", "-Wnone", "--trace=time", "grammar.y"]
        trace = subprocess.run(command, cwd=folder, check=True, capture_output=True, text=True)
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    automaton = sum(float(user) + float(system) for user, system in _PHASE.findall(trace.stderr))
    return Cost(usage.ru_utime + usage.ru_stime, _megabytes(usage)), automaton


def _megabytes(usage: resource.struct_rusage) -> float:
    return usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6


def _in_child(run: Callable[[Grammar], Result], grammar: Grammar) -> Result:
    """Run in a new process, so that the peak memory is this job's."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(run, grammar).result()


def _compare(name: str, grammar: Grammar) -> str:
    ours, states = _in_child(_run_glr, grammar)
    bison, automaton = _in_child(_run_bison, grammar)
    return (
        f"{name}: {len(grammar.rules) - 1:,} rules, {states:,} states\n"
        f"  glr    {ours.seconds:7.2f} s {ours.megabytes:6.0f} MB\n"
        f"  Bison  {bison.seconds:7.2f} s {bison.megabytes:6.0f} MB"
        f"  {bison.seconds / ours.seconds:.1f} times as long\n"
        f"  Bison's states and lookaheads alone: {automaton:.2f} s,"
        f" {automaton / ours.seconds:.1f} times as long"
    )


@click.command()
@data_folder
def main(data: Path) -> None:
    """Time the tables of DATA/grammars/atis.cfg and of the rules in DATA/craft/train."""
    if not shutil.which("bison"):
        raise click.ClickException("bison is not on the PATH")
    try:
        for name, read in (("ATIS", atis), ("CRAFT", craft)):
            click.echo(_compare(name, read(data)))
    except GlrError as error:
        raise click.ClickException(str(error)) from None


if __name__ == "__main__":
    main()
