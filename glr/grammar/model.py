"""A model: a table, and whatever its scorers have learned."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from numpy.typing import NDArray

from glr.core.dependencies import DependencyTree
from glr.core.forest import Forest
from glr.core.grammar import ACCEPT, SHIFT, Grammar, Production, Rule
from glr.core.lattice import Lattice
from glr.core.tree import Tree
from glr.grammar.backbone import Backbone, Step, literal_steps
from glr.grammar.backbone import NotDerivable as NotDerivable
from glr.grammar.profile import Profile
from glr.grammar.table import Table

if TYPE_CHECKING:
    from glr.grammar.semantics.composition import Semantics

Parameters = Mapping[str, NDArray[Any]]


@dataclass(eq=False, repr=False)
class Model:
    """What a model file holds."""

    table: Table
    backbone: Backbone | None = None
    """None for a hand-written grammar."""
    profile: Profile | None = None
    """How its treebank was cleaned, so that other trees are read in the same way."""
    parameters: dict[str, Parameters] = field(default_factory=dict)
    """Named arrays, under the `stored_as` of the scorers that read them."""
    specialised: Specialised | None = None
    """A grammar for one domain, which the parser tries first."""

    @property
    def grammar(self) -> Grammar:
        """The table's grammar."""
        return self.table.grammar

    @property
    def has_dependencies(self) -> bool:
        """Whether it was built from a dependency treebank."""
        return bool(self.backbone and self.backbone.dependencies)

    @property
    def semantics(self) -> Semantics | None:
        """How its trees give meanings, if it was built from a treebank that has them."""
        return self.profile.meanings if self.profile else None

    def forest_of(self, tree: Tree) -> Forest:
        """The forest that holds just this tree, which any scorer can weigh.

        Labels do not fix a unification grammar's rules, so there use `glr.search.gold`.
        """
        grammar = self.grammar
        terminals, actions = [], []
        last = None
        for last in self._steps(tree):
            if isinstance(last, Production):
                if (rule := grammar.rule_ids.get(last)) is None:
                    text = " ".join([last.lhs.name, "->", *(symbol.name for symbol in last.rhs)])
                    raise NotDerivable(f"the grammar has no rule {text}")
                actions.append(rule)
            elif last.name in grammar.terminal_ids:
                terminals.append(grammar.terminal_ids[last.name])
                actions.append(SHIFT)
            else:
                raise NotDerivable(f"the grammar has no terminal {last.name!r}")
        start = grammar.symbols[grammar.rules[ACCEPT].rhs[0]]
        if not isinstance(last, Production) or last.lhs != start:
            raise NotDerivable(f"the tree is not rooted in {start.name}")
        try:
            arrays = self.table.native.replay(terminals, [*actions, ACCEPT])
        except ValueError as error:
            raise NotDerivable(str(error)) from None
        pairs = tree.tagged()
        names = [grammar.symbols[terminal].name for terminal in terminals]
        tags = [tag if tag == name else None for (_, tag), name in zip(pairs, names, strict=True)]
        lattice = Lattice.from_tokens([word for word, _ in pairs], tags)
        sentence = tree.sentence if isinstance(tree, DependencyTree) else None
        return Forest(grammar, lattice, *arrays, sentence=sentence)

    def _steps(self, tree: Tree) -> Iterator[Step]:
        return self.backbone.steps(tree) if self.backbone else literal_steps(tree, self.grammar)


class Specialised:
    """A model whose grammar has the full one's symbols, and then copies of some of them.

    `origins` gives the symbol that each copy is of. Raises `ValueError` or `LookupError` unless
    every rule maps to one of the full grammar's.
    """

    def __init__(
        self, model: Model, full: Grammar, origins: Sequence[int], facts: Mapping[str, Any]
    ) -> None:
        self.model, self.origins = model, origins
        self.facts = facts
        """The options and statistics of its training."""
        self.symbol_origins = symbols = [*range(len(full.symbols)), *origins]
        own = model.grammar.symbols
        if (
            any(type(origin) is not int or origin < full.terminal_count for origin in origins)
            or list(own[: len(full.symbols)]) != list(full.symbols)
            or [x.labels for x in own] != [full.symbols[x].labels for x in symbols]
        ):
            raise ValueError("the specialised grammar's symbols are not the full one's")
        ids = {rule: i for i, rule in enumerate(full.rules)}
        self.rule_origins = [
            ids[Rule(symbols[lhs], tuple(symbols[x] for x in rhs))]
            for lhs, rhs in model.grammar.rules
        ]


def under(prefix: str, stored: Parameters) -> Parameters:
    """Arrays to store beside others, with a prefix on their names."""
    return {f"{prefix}_{name}": array for name, array in stored.items()}


def part(prefix: str, stored: Parameters) -> Parameters:
    """Undo `under`."""
    start = f"{prefix}_"
    return {name.removeprefix(start): stored[name] for name in stored if name.startswith(start)}
