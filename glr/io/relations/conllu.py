"""Weighted relations as CoNLL-U: one tree in the columns, and the weights in MISC."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable
from functools import lru_cache
from itertools import groupby, takewhile
from operator import itemgetter
from unicodedata import is_normalized, normalize
from urllib.parse import quote, unquote

from glr.core.dependencies import ROOT_TYPE
from glr.core.dependency_tree import one_tree, universal
from glr.core.relation import Relation
from glr.core.sentence import Sentence
from glr.io.conllu import NO_SPACE, NO_TAG, UNSPECIFIED, Row, Token, written_tokens
from glr.io.sentences import Lemmatiser

_UPOS = re.compile("ADJ|ADP|ADV|AUX|CCONJ|DET|INTJ|NOUN|NUM|PART|PRON|PROPN|PUNCT|SCONJ|SYM|VERB|X")
_DEPREL = re.compile(
    "acl|advcl|advmod|amod|appos|aux|case|cc|ccomp|clf|compound|conj|cop|csubj|dep|det|discourse"
    "|dislocated|expl|fixed|flat|goeswith|iobj|list|mark|nmod|nsubj|nummod|obj|obl|orphan"
    "|parataxis|punct|reparandum|vocative|xcomp"
)
_ALTERNATIVE = re.compile(r"([0-9]{1,9}):(.+):([^:]+)")
_OURS = re.compile("(?:Weight|Type|Subtype|Initial|Alternatives)=")
_STATUS = re.compile("# (?:status = fragments|pruned = true)")
_BLANKS = [UNSPECIFIED] * 7
_SURE = 0.99


def sentence_id(sentence: Sentence) -> str:
    """The file, the line and, as a line of raw text has many sentences, the offset.

    >>> sentence_id(Sentence(["Go"], "news/a b.txt", 3, offsets=[(40, 42)]))
    'news:a%20b.txt:3@40'
    """
    if sentence.utterance:
        return quote(sentence.utterance, safe="", errors="surrogateescape")
    if sentence.id is not None and sentence.offsets:
        return (
            f"{quote(str(sentence.id), safe='', errors='surrogateescape')}@{sentence.offsets[0][0]}"
        )
    source = "stdin" if sentence.source == "<stdin>" else sentence.source
    # UD keeps the slash for parallel treebanks.
    name = quote(source, errors="surrogateescape").replace("/", ":")
    offset = f"@{sentence.offsets[0][0]}" if sentence.offsets else ""
    return f"{name}{':' if name else ''}{sentence.line}{offset}"


def conllu_text(
    sentence: Sentence,
    lemma: Lemmatiser,
    tree: list[Relation] | None = None,
    as_ud: bool = True,
    enhanced: Iterable[Relation] = (),
) -> str:
    """A sentence's comments and words, each line with its ending. `tree` defaults to `one_tree`.

    One that was read from CoNLL-U keeps its comments, its empty nodes, DEPS and MISC. Unless
    `as_ud`, relations and tags are written even if they are not UD's. Any `enhanced`
    relations take the place of DEPS.
    """
    if not sentence.tokens:
        return ""
    given = [row.split("\t") for row in sentence.rows if row[0] != "#"]
    rows, text = (given, _spelt(written_tokens(sentence))) if given else _new_rows(sentence)
    by_dependent = defaultdict(list)
    for relation in sentence.relations:
        by_dependent[relation[2]].append(relation)
    words = [cells for cells in rows if cells[0].isdecimal()]
    columns = zip(words, tree or one_tree(sentence), *_columns(sentence, lemma, as_ud), strict=True)
    for number, (cells, arc, *values) in enumerate(columns, 1):
        deprel = ROOT_TYPE if not arc.head else _deprel(arc.type) if as_ud else arc.type
        if given:
            values = _as_given(values, cells, sentence, number - 1)
        cells[2:8] = *values, str(arc.head), deprel
        notes = [*_others_notes(cells[9]), _misc(arc, deprel, by_dependent[number])]
        if sentence.token_weights and (weight := sentence.token_weights[number - 1]) < _SURE:
            notes.insert(-1, f"TokenWeight={weight:.3g}")
        cells[9] = "|".join(notes)
    arcs = sorted((x.dependent or 0, x.head, x.type) for x in enhanced)
    for number, own in groupby(arcs, itemgetter(0)):
        words[number - 1][8] = "|".join(f"{head}:{type}" for _, head, type in own)
    return "\n".join([*_comments(sentence, text), *map("\t".join, rows), ""])


def _as_given(values: list[str], cells: list[str], sentence: Sentence, at: int) -> list[str]:
    """A LEMMA or XPOS that came with the input is not respelt."""
    for place, column in (0, sentence.lemmas), (2, sentence.xpos):
        if column and column[at] == cells[2 + place]:
            values[place] = cells[2 + place]
    return values


def gold_conllu(sentence: Sentence, tree: list[Relation], id: str) -> str:
    """One tree as a treebank has it: with this id, no weights, and its blank line."""
    rows = [row for row in sentence.rows if not re.match(r"#\s*sent_id\s*=", row)]
    certain = sentence._replace(
        relations=[], pruned=False, token_weights=None, rows=[*rows, f"# sent_id = {id}"]
    )
    text = conllu_text(
        certain, lambda word, tag: word, [arc._replace(weight=1) for arc in tree], False
    )
    return re.sub(r"(?m)\tWeight=1$", "\t_", text).replace("|Weight=1\n", "\n") + "\n"


def _comments(sentence: Sentence, text: str) -> list[str]:
    given = [row for row in sentence.rows if row[0] == "#" and not _STATUS.fullmatch(row)]
    keys = {row[1:].partition("=")[0].strip() for row in given}
    needed = {"sent_id": sentence_id(sentence), "text": text}
    lines = [*given, *(f"# {key} = {value}" for key, value in needed.items() if key not in keys)]
    if not sentence.full:
        lines.append("# status = fragments")
    if sentence.pruned:
        lines.append("# pruned = true")
    return lines


def _columns(sentence: Sentence, lemma: Lemmatiser, as_ud: bool) -> list[list[str]]:
    """LEMMA, UPOS, XPOS and FEATS."""
    blank = [None] * len(sentence.tokens)
    pairs = zip(sentence.tokens, sentence.tags, strict=True)
    lemmas = sentence.lemmas or [tag and lemma(word, tag) for word, tag in pairs]
    upos = [x or NO_TAG for x in sentence.upos or blank]
    if as_ud and not sentence.rows:
        upos = [x if _UPOS.fullmatch(x) else NO_TAG for x in upos]
    return [
        [_cell(x or "", " ") for x in lemmas],
        upos,
        [_cell(x or "", "_") for x in sentence.xpos or sentence.tags],
        [x or UNSPECIFIED for x in sentence.features or blank],
    ]


def _new_rows(sentence: Sentence) -> tuple[list[list[str]], str]:
    """The rows of the words and the multiword tokens, with only forms and spaces; and the text."""
    forms = [_cell(token, " ") for token in sentence.tokens]
    ranges = {first: (last, _cell(form, " ")) for first, last, form in sentence.multiword_tokens}
    rows, text, offsets, first = [], "", sentence.text_offsets or sentence.offsets, 1
    size = len(forms)
    while first <= size:
        last, form = ranges.get(first) or (first, forms[first - 1])
        is_joined = offsets and last < size and offsets[last - 1][1] >= offsets[last][0]
        # An accent that starts a word would fuse with the one before, and the text not match.
        has_space = not (is_joined and is_normalized("NFC", form + forms[last]))
        misc = UNSPECIFIED if has_space else NO_SPACE
        if last > first:
            rows.append([f"{first}-{last}", form, *_BLANKS, misc])
            rows += [[str(i), forms[i - 1], *_BLANKS, UNSPECIFIED] for i in range(first, last + 1)]
        else:
            rows.append([str(first), form, *_BLANKS, misc])
        text += form + " " if has_space else form
        first = last + 1
    return rows, text.rstrip(" ")


def _spelt(tokens: Iterable[Token]) -> str:
    return "".join(token.form + " " * token.has_space for token in tokens).rstrip(" ")


@lru_cache(50_000)
def _cell(text: str, space: str) -> str:
    return normalize("NFC", space.join(text.split())) or UNSPECIFIED


@lru_cache(1024)
def _deprel(type: str) -> str:
    """The type as UD allows it. One from another scheme becomes a subtype of `dep`."""
    base = universal(type) if _DEPREL.fullmatch(universal(type)) else ""
    subtype = re.sub("[^a-z]", "", type.removeprefix(base).lower())
    return (base or "dep") + (f":{subtype}" if subtype else "")


@lru_cache(1024)
def _quoted(value: str) -> str:
    return quote(value, safe=":")


@lru_cache(1024)
def _others_notes(misc: str) -> tuple[str, ...]:
    notes = [x for x in misc.split("|") if x != UNSPECIFIED]
    # A treebank may have a `Type` of its own. Ours comes after the weight.
    own = list(takewhile(lambda x: not x.startswith(("Weight=", "Alternatives=")), notes))
    return *own, *(x for x in notes[len(own) :] if not _OURS.match(x))


def _misc(arc: Relation, deprel: str, candidates: list[Relation]) -> str:
    own, _, _, weight, subtype, initial = arc
    text = f"Weight={weight:.6g}"
    if own != deprel or subtype or initial:
        named = ("Type", own != deprel and own), ("Subtype", subtype), ("Initial", initial)
        text += "".join(f"|{name}={_quoted(value)}" for name, value in named if value)
    if others := [f"{x[1]}:{_quoted(x[0])}:{x[3]:.6g}" for x in candidates if x is not arc]:
        text += "|Alternatives=" + ",".join(others)
    return text


def relations_of(row: Row, *, weighted: bool = True) -> list[Relation]:
    """A word's arc; if `weighted`, with what MISC says of weights. A fault is a `ValueError`."""
    if row.head is None:
        return []
    misc = dict(note.partition("=")[::2] for note in row.misc.split("|"))
    type, subtype, initial = (unquote(misc.get(key, "")) for key in ("Type", "Subtype", "Initial"))
    # Someone who corrects DEPREL may leave MISC as it was.
    if not type or (row.head and _deprel(type) != row.deprel):
        type = row.deprel
    arc = Relation(type, row.head, row.id, 1.0, subtype or None, initial or None)
    if not weighted:
        return [arc]
    try:
        arc = arc._replace(weight=float(misc.get("Weight", 1)))
        # An arc of weight 0 is there only to complete the tree.
        found = [arc] if arc.weight else []
        for item in filter(None, misc.get("Alternatives", "").split(",")):
            if not (match := _ALTERNATIVE.fullmatch(item)):
                raise ValueError
            found.append(Relation(unquote(match[2]), int(match[1]), row.id, float(match[3])))
    except ValueError:
        expected = "Weight=0.6|Alternatives=2:obl:0.4"
        raise ValueError(f"expected MISC like {expected} for word {row.id}: {row.misc}") from None
    return found
