"""LALR(1) table construction, beside Bison's."""

from __future__ import annotations

import pickle
import re
import shutil
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from statistics import median

from eval.common.bench import Bench
from eval.common.markdown import table
from eval.common.processes import attempt
from eval.common.timing import RUNS, timed
from glr.core.grammar import Grammar, Production, Symbol, nonterminal, terminal
from glr.core.tree import ROOT, Tree
from glr.errors import GlrError
from glr.grammar.table import Table
from glr.io.grammars.reader import read_grammar
from glr.io.trees.treebank import read_treebank

# A row of `bison --trace=time`: the phase, then its user and system seconds.
_PHASE = re.compile(r"^ *(?:LR\(0\)|LALR\(1\)) +([\d.]+) +\(.*?\) +([\d.]+)", re.MULTILINE)


_COLUMNS = {
    "Grammar": "",
    "Rules": ",d",
    "LALR(1) states": ",d",
    "`glr`": ">",
    "Bison": ">",
    "Ratio": ".0f",
    "Bison's states and lookaheads alone, s": ".0f",
    "Their ratio": ".0f",
}


def craft(bench: Bench) -> Grammar:
    """Every distinct local tree of CRAFT's cleaned training trees, over tags."""
    productions = dict.fromkeys(
        Production(nonterminal(node.label), tuple(map(_symbol, node.children)))
        for located in read_treebank(bench.files("craft/train"))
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


def _build(pickled: Path) -> None:
    """Print the table's states and processor time. A new process does it, for its peak memory."""
    grammar = pickle.loads(pickled.read_bytes())
    built, seconds = timed(lambda: Table.build(grammar))
    print(built.states, seconds)


def _measure(name: str, grammar: Grammar) -> tuple[float, ...]:
    """The states; glr's seconds and megabytes; Bison's; and Bison's seconds for the automaton."""
    with tempfile.TemporaryDirectory() as scratch:
        source, pickled, printed = (Path(scratch, x) for x in ("grammar.y", "grammar", "printed"))
        source.write_text(bison_source(grammar))
        pickled.write_bytes(pickle.dumps(grammar))
        ours = attempt([sys.executable, "-m", "eval.tables", pickled], printed)
        bison = attempt(["bison", "-Wnone", "--trace=time", "-o", f"{source}.c", source])
        if ours.status or bison.status:
            raise GlrError(f"no table for {name}: {(ours if ours.status else bison).stderr[-500:]}")
        states, seconds = map(float, printed.read_text().split())
    automaton = sum(float(user) + float(system) for user, system in _PHASE.findall(bison.stderr))
    theirs = bison.usage
    return states, seconds, ours.usage.megabytes, theirs.processor, theirs.megabytes, automaton


def _compare(name: str, grammar: Grammar, runs: int) -> tuple[object, ...]:
    measures = zip(*(_measure(name, grammar) for _ in range(runs)), strict=True)
    states, seconds, megabytes, bison_seconds, bison_megabytes, automaton = map(median, measures)
    return (
        name,
        len(grammar.rules) - 1,
        int(states),
        f"{seconds:.1f} s, {megabytes:,.0f} MB",
        f"{bison_seconds:.0f} s, {bison_megabytes:,.0f} MB",
        bison_seconds / seconds,
        automaton,
        automaton / seconds,
    )


def run(bench: Bench) -> Iterator[str]:
    """The ATIS grammar, and the rules of CRAFT's training trees."""
    if not shutil.which("bison"):
        raise GlrError("bison is not on the PATH")
    grammars = {"ATIS": read_grammar(bench.data / "grammars" / "atis.cfg", "latin-1")}
    grammars["CRAFT"] = craft(bench)
    if bench.quick:
        del grammars["ATIS"]
    runs = bench.scaled(RUNS)
    yield table(_COLUMNS, (_compare(name, grammar, runs) for name, grammar in grammars.items()))


if __name__ == "__main__":
    _build(Path(sys.argv[1]))
