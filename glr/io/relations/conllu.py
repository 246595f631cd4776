"""Weighted relations as CoNLL-U: one tree in the columns, and the weights in MISC."""

from __future__ import annotations

import re
from collections import defaultdict
from functools import lru_cache
from itertools import pairwise
from unicodedata import is_normalized, normalize
from urllib.parse import quote, unquote

from glr.core.dependency_tree import ROOT_TYPE, one_tree, universal
from glr.core.relation import Relation
from glr.core.sentence import Sentence
from glr.io.conllu import UNSPECIFIED, Row
from glr.io.sentences import Lemmatiser

_UPOS = re.compile("ADJ|ADP|ADV|AUX|CCONJ|DET|INTJ|NOUN|NUM|PART|PRON|PROPN|PUNCT|SCONJ|SYM|VERB|X")
_DEPREL = re.compile(
    "acl|advcl|advmod|amod|appos|aux|case|cc|ccomp|clf|compound|conj|cop|csubj|dep|det|discourse"
    "|dislocated|expl|fixed|flat|goeswith|iobj|list|mark|nmod|nsubj|nummod|obj|obl|orphan"
    "|parataxis|punct|reparandum|vocative|xcomp"
)
_ALTERNATIVE = re.compile(r"([0-9]{1,9}):(.+):([^:]+)")


def sentence_id(sentence: Sentence) -> str:
    """The file, the line and, as a line of raw text has many sentences, the offset.

    >>> sentence_id(Sentence(["Go"], "news/a b.txt", 3, offsets=[(40, 42)]))
    'news:a%20b.txt:3@40'
    """
    if sentence.utterance:
        return quote(sentence.utterance, safe="", errors="surrogateescape")
    source = "stdin" if sentence.source == "<stdin>" else sentence.source
    # UD keeps the slash for parallel treebanks.
    name = quote(source, errors="surrogateescape").replace("/", ":")
    offset = f"@{sentence.offsets[0][0]}" if sentence.offsets else ""
    return f"{name}{':' if name else ''}{sentence.line}{offset}"


def conllu_text(sentence: Sentence, lemma: Lemmatiser) -> str:
    """A sentence's comments and words, each line with its ending."""
    if not sentence.tokens:
        return ""
    forms = [_cell(token, " ") for token in sentence.tokens]
    joined = _joined_to_next(forms, sentence.offsets)
    text = "".join(form if j else form + " " for form, j in zip(forms, joined, strict=True))
    lines = [f"# sent_id = {sentence_id(sentence)}", f"# text = {text[:-1]}"]
    if not sentence.full:
        lines.append("# status = fragments")
    if sentence.pruned:
        lines.append("# pruned = true")
    by_dependent = defaultdict(list)
    for relation in sentence.relations:
        by_dependent[relation.dependent].append(relation)
    for index, arc in enumerate(one_tree(sentence)):
        form, tag = forms[index], sentence.tags[index]
        upos = (sentence.upos[index] if sentence.upos else None) or "X"
        deprel = _deprel(arc.type) if arc.head else ROOT_TYPE
        misc = _misc(arc, deprel, by_dependent[index + 1])
        cells = (
            str(index + 1),
            form,
            _cell(lemma(form, tag), " ") if tag else UNSPECIFIED,
            upos if _UPOS.fullmatch(upos) else "X",
            _cell(tag or "", "_"),
            UNSPECIFIED,
            str(arc.head),
            deprel,
            UNSPECIFIED,
            "SpaceAfter=No|" + misc if joined[index] else misc,
        )
        lines.append("\t".join(cells))
    return "\n".join(lines) + "\n"


def _cell(text: str, space: str) -> str:
    return normalize("NFC", space.join(text.split())) or UNSPECIFIED


def _joined_to_next(forms: list[str], offsets: list[tuple[int, int]] | None) -> list[bool]:
    if not offsets:
        return [False] * len(forms)
    # An accent that starts a word would fuse with the word before, and the text would not match.
    return [
        end >= start and is_normalized("NFC", form + following)
        for (form, (_, end)), (following, (start, _)) in pairwise(zip(forms, offsets, strict=True))
    ] + [False]


@lru_cache(1024)
def _deprel(type: str) -> str:
    """The type as UD allows it. One from another scheme becomes a subtype of `dep`."""
    base = universal(type) if _DEPREL.fullmatch(universal(type)) else ""
    subtype = re.sub("[^a-z]", "", type.removeprefix(base).lower())
    return (base or "dep") + (f":{subtype}" if subtype else "")


@lru_cache(1024)
def _quoted(value: str) -> str:
    return quote(value, safe=":")


def _misc(arc: Relation, deprel: str, candidates: list[Relation]) -> str:
    notes = [f"Weight={arc.weight:.6g}"]
    type = None if arc.type == deprel else arc.type
    for name, value in ("Type", type), ("Subtype", arc.subtype), ("Initial", arc.initial):
        if value:
            notes.append(f"{name}={_quoted(value)}")
    if others := [f"{r.head}:{_quoted(r.type)}:{r.weight:.6g}" for r in candidates if r is not arc]:
        notes.append("Alternatives=" + ",".join(others))
    return "|".join(notes)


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
