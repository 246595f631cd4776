"""F-structures from a Penn tree's function tags and traces, after Cahill and others (2002).

They are derived by rule, so they are simpler than a linguist's: the only features are number,
tense and voice, and an empty element is bound by its nearest binder.
"""

from __future__ import annotations

from collections.abc import Callable

from glr.analysis.functions import head_of
from glr.core.f_structures import (
    MEMBER,
    PRED,
    PRESENT,
    Equation,
    Linked,
    Path,
    Shared,
    is_governable,
)
from glr.core.functions import Functions, taken_apart
from glr.core.tree import Tree

ADJUNCT, CONJUNCT, RELATIVE = (name + MEMBER for name in ("ADJUNCT", "CONJ", "RELMOD"))
DEEPEST = 150

_SILENT = frozenset([",", ".", ":", "``", "''", "-LRB-", "-RRB-", "HYPH", "NFP", "POS", "TO"])
_CLAUSES = "S", "SBAR", "SBARQ", "SINV", "SQ"
_ADVERBIAL = "-ADV", "-BNF", "-DIR", "-EXT", "-LOC", "-MNR", "-PRP", "-TMP", "-VOC"
_RANKS = {"SUBJ": 0, "OBJ": 1, "OBJ2": 2}
_TENSES = {"VBD": "past", "VBZ": "pres", "VBP": "pres"}
_NUMBERS = {"NN": "sg", "NNP": "sg", "NNS": "pl", "NNPS": "pl"}


def annotated(tree: Tree, lemma: Callable[[str, str | None], str]) -> Linked | None:
    """The analysis of a tree, whose nodes are reused; or None if it has no words or is too deep."""
    functions = taken_apart(tree)
    depths = {id(tree): 0}
    for node in tree.subtrees():
        depths |= {id(child): depths[id(node)] + 1 for child in node.children}
    if not tree.children or max(depths.values()) > DEEPEST:
        return None
    return _Annotator(functions, lemma).linked(tree)


class _Unit:
    """What is known of one f-structure while its nodes are being linked."""

    def __init__(self, above: _Unit | None, link: str) -> None:
        self.above, self.link = above, link
        self.functions = set[str]()
        self.fixed: list[Equation] = []
        self.features: dict[str, str] = {}
        self.head: Tree | None = None


class _Annotator:
    def __init__(self, functions: Functions, lemma: Callable[[str, str | None], str]) -> None:
        self._tags, self._gaps, self._lemma = functions.tags, functions.gaps, lemma
        self._units: dict[int, _Unit] = {}

    def linked(self, tree: Tree) -> Linked:
        self._link(tree, _Unit(None, ""), True)
        return self._node(tree, None)

    def _node(self, node: Tree, above: _Unit | None) -> Linked:
        unit = self._units[id(node)]
        own = Linked(node.label)
        if unit is not above:
            features = tuple(((), *pair) for pair in sorted(unit.features.items()))
            own = Linked(node.label, (unit.link,) * bool(above), tuple(unit.fixed), features)
        if not node.is_tag:
            return own._replace(daughters=tuple(self._node(x, unit) for x in _daughters(node)))
        governed = sorted(
            filter(is_governable, unit.functions), key=lambda x: (_RANKS.get(x, 3), x)
        )
        word, frame = node.leaves()[0], ",".join(governed)
        pred = self._lemma(word, node.label) + (frame and f"<{frame}>")
        return own._replace(word=word, pred=pred if unit.head is node else None)

    def _link(self, node: Tree, unit: _Unit, is_head: bool) -> None:
        self._units[id(node)] = unit
        if node.is_tag:
            if node.label in _TENSES:
                unit.features.setdefault("TENSE", _TENSES[node.label])
            if is_head and node.label in _NUMBERS:
                unit.features["NUM"] = _NUMBERS[node.label]
            unit.head = node if is_head else unit.head
            return
        daughters = _daughters(node)
        head, links = _head(node, daughters), []
        for child in daughters:
            link = "" if child is head else self._function(node, child, head, daughters)
            link = "OBJ2" if link == "OBJ" and link in unit.functions else link
            # A set takes any number of members.
            link = ADJUNCT if link in unit.functions and not link.endswith(MEMBER) else link
            unit.functions.add(link or ADJUNCT)
            links.append(link)
        for place in range(len(daughters) + 1):
            for gap in self._gaps.get((id(node), place), ()):
                self._fill(gap, node, unit)
        # The head comes first, since its objects may control its sisters' subjects.
        for child, link in sorted(zip(daughters, links, strict=True), key=lambda x: bool(x[1])):
            own = _Unit(unit, link) if link else unit
            self._link(child, own, bool(link) or (is_head and child is head))

    def _function(self, node: Tree, child: Tree, head: Tree, daughters: list[Tree]) -> str:
        """A function; or nothing for a word that only adds to its mother's f-structure."""
        label, tags, mother = child.label, self._tags.get(id(child), ""), node.label
        is_object = not any(tag in tags for tag in _ADVERBIAL)
        if label in _SILENT:
            return ""
        if head.label in ("CC", "CONJP"):
            return CONJUNCT if label not in ("CC", "CONJP", "DT") else ""
        if "-SBJ" in tags:
            return "SUBJ"
        if "-PRD" in tags:
            return "PREDLINK"
        if label.startswith("WH") and mother in ("SBAR", "SBARQ"):
            return "TOPIC"
        if child.is_tag and label[:2] in ("VB", "MD", "IN") and head.label in ("VP", *_CLAUSES):
            return ""
        if mother in ("PP", "WHPP") and (label in ("NP", "WHNP", "NML") or label in _CLAUSES):
            return "OBJ"
        if mother in ("VP", "ADJP", "SQ") and is_object:
            if label in _CLAUSES:
                gaps = self._gaps.get((id(child), 0), ())
                return (
                    "XCOMP"
                    if any("*T*" not in str(x) for x in gaps if "-SBJ" in x.label)
                    else "COMP"
                )
            if label == "NP" or (label == "PP" and tags):
                return "OBJ" if label == "NP" else "OBL"
        if mother in ("NP", "WHNP", "NML"):
            if label in ("PRP$", "WP$") or child.tagged()[-1][1] == "POS":
                return "POSS"
            if label in ("DT", "WDT", "SBAR"):
                return RELATIVE if label == "SBAR" else "SPEC"
        return ADJUNCT

    def _fill(self, gap: Tree, node: Tree, unit: _Unit) -> None:
        kind, label = gap.leaves()[0], gap.label
        if label.startswith("WH") and "TOPIC" not in unit.functions:
            return _pronoun(unit, "TOPIC")
        if label == "NP" and kind == "*" and node.label == "VP":
            unit.features["PASSIVE"] = "+"
            return None
        function = "SUBJ" if "-SBJ" in label else "OBJ" if label == "NP" else ""
        if not function or function in unit.functions:
            return None
        binder: Shared | None = None
        if kind == "*T*":
            binder = _topic(unit)
        elif unit.link == "XCOMP" and unit.above:
            found = [name for name in ("OBJ", "SUBJ") if name in unit.above.functions]
            binder = Shared(1, (found[0],)) if found else None
        if not binder:
            return _pronoun(unit, function)
        unit.functions.add(function)
        unit.fixed.append(((), function, binder))
        return None


def _topic(unit: _Unit) -> Shared | None:
    above: _Unit | None = unit
    up = 0
    while above and "TOPIC" not in above.functions:
        above, up = above.above, up + 1
    return Shared(up, ("TOPIC",)) if above else None


def _pronoun(unit: _Unit, function: str) -> None:
    below: Path = (function,)
    unit.functions.add(function)
    unit.fixed += ((), function, PRESENT), (below, PRED, "pro")


def _daughters(node: Tree) -> list[Tree]:
    return [child for child in node.children if isinstance(child, Tree)]


def _head(node: Tree, daughters: list[Tree]) -> Tree:
    """A conjunction, a main verb's phrase, a complementiser's clause, or else the usual head."""
    conjunctions = [x for x in daughters[1:-1] if x.label in ("CC", "CONJP")]
    wanted = _CLAUSES if node.label in ("SBAR", "SBARQ") else ("VP",)
    lower = [x for x in daughters if x.label in wanted and node.label in ("VP", *_CLAUSES)]
    if node.label in ("PP", "WHPP"):
        lower = [x for x in daughters if x.label in ("IN", "TO", "VBG", "VBN", "RP")]
    words = [x for x in daughters if x.label not in _SILENT]
    return (conjunctions[-1:] or lower or [head_of(node, words or daughters)])[0]
