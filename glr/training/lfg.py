"""Learning LFG-DOP's fragments, from a hand-written bank or from function tags and traces."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from glr._util.progress import track
from glr.analysis.meanings.lfg_annotation import annotated
from glr.analysis.meanings.lfg_fragments import Bank
from glr.core.f_structures import LinkedTree, nodes_of
from glr.errors import InputError
from glr.grammar.model import Parameters
from glr.io.trees.treebank import LocatedTree
from glr.text.language import English
from glr.training.gold import Treebank


def learn_lfg(treebank: Treebank, trees: Sequence[LocatedTree] = ()) -> Parameters:
    """The fragments of a treebank; or of its `trees`, if they were read already."""
    trees = trees or replace(treebank, profile=treebank.profile.keeping_functions()).read_tagged()
    if written := [x.tree.linked for x in trees if isinstance(x.tree, LinkedTree)]:
        if odd := next((x for x in trees if not isinstance(x.tree, LinkedTree)), None):
            raise InputError(odd.source, odd.line, "this tree has no f-structure, as the others do")
        return Bank.of(written, is_derived=False).to_parameters()
    lemma = English().lemma
    derived = list(filter(None, (annotated(x.tree, lemma) for x in track(trees, "Annotating"))))
    if not any(node.link == ("SUBJ",) for top in derived for node, _ in nodes_of(top)):
        cause = "no phrase has the function tag -SBJ, so there are no f-structures to derive"
        raise InputError(trees[0].source, None, cause)
    return Bank.of(derived, is_derived=True).to_parameters()
