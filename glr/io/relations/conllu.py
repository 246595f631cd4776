"""Weighted relations as CoNLL-U: one tree in the columns, and the weights in MISC."""

from __future__ import annotations

import re
from collections.abc import Iterable
from functools import lru_cache, partial
from itertools import groupby, pairwise, repeat, takewhile
from operator import itemgetter
from unicodedata import is_normalized, normalize
from urllib.parse import quote, unquote

from glr import _native
from glr._util.memory import Memo
from glr.core.dependencies import ROOT_TYPE
from glr.core.dependency_tree import one_tree, universal
from glr.core.relation import Relation
from glr.core.sentence import Sentence
from glr.io.conllu import NO_SPACE, NO_TAG, UNIVERSAL_TAGS, UNSPECIFIED, Row, Token, written_tokens
from glr.io.sentences import Lemmatiser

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
    offset = f"@{sentence.offsets[0][0]}" if sentence.offsets else ""
    return f"{_prefix(sentence.source)}{sentence.line}{offset}"


@lru_cache(16)
def _prefix(source: str) -> str:
    name = quote("stdin" if source == "<stdin>" else source, errors="surrogateescape")
    # UD keeps the slash for parallel treebanks.
    return name and name.replace("/", ":") + ":"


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
    tree = tree or one_tree(sentence)
    types, heads = (list(map(itemgetter(field), tree)) for field in (0, 1))
    deprels = _DEPRELS.all(types) if as_ud else types
    deprels = [x if head else ROOT_TYPE for x, head in zip(deprels, heads, strict=True)]
    columns = [*_columns(sentence, lemma, as_ud), _NUMERALS.all(heads), deprels]
    arcs = groupby(sorted((x.dependent or 0, x.head, x.type) for x in enhanced), itemgetter(0))
    deps = {word: "|".join(f"{head}:{type}" for _, head, type in own) for word, own in arcs}
    given = [row.split("\t") for row in sentence.rows if row[0] != "#"]
    parts = sentence, columns, deps, _notes(sentence, tree, deprels)
    rows, text = _given_rows(given, *parts) if given else _new_rows(*parts)
    return "\n".join([*_comments(sentence, text), *rows, ""])


def _given_rows(
    rows: list[list[str]],
    sentence: Sentence,
    columns: list[list[str]],
    deps: dict[int, str],
    notes: list[str],
) -> tuple[list[str], str]:
    words = [cells for cells in rows if cells[0].isdecimal()]
    for at, (cells, note, *values) in enumerate(zip(words, notes, *columns, strict=True)):
        # A lemma or a tag that came with the input is not respelt.
        for place, column in (0, sentence.lemmas), (1, sentence.upos), (2, sentence.xpos):
            if column and column[at] == cells[2 + place]:
                values[place] = cells[2 + place]
        misc = "|".join([*_others_notes(cells[9]), note])
        cells[2:] = *values, deps.get(at + 1, cells[8]), misc
    return list(map("\t".join, rows)), _spelt(written_tokens(sentence))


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
    lines = [row for row in sentence.rows if row[0] == "#" and not _STATUS.fullmatch(row)]
    keys = {row[1:].partition("=")[0].strip() for row in lines}
    if "sent_id" not in keys:
        lines.append(f"# sent_id = {sentence_id(sentence)}")
    if "text" not in keys:
        lines.append(f"# text = {text}")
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
    upos, xpos = sentence.upos or blank, sentence.xpos or sentence.tags
    own, features = _UPOS.all(upos), sentence.features or blank
    if (sentence.rows or not as_ud) and own != upos:
        # A treebank with no UPOS has given the grammar its XPOS, which is still no UPOS.
        own = [x if x and x != y else z for x, y, z in zip(upos, xpos, own, strict=True)]
    return [_FORMS.all(lemmas), own, _TAGS.all(xpos), [x or UNSPECIFIED for x in features]]


def _new_rows(
    sentence: Sentence, columns: list[list[str]], deps: dict[int, str], notes: list[str]
) -> tuple[list[str], str]:
    """The rows of the words and the multiword tokens; and the text."""
    forms = _FORMS.all(sentence.tokens)
    places = pairwise(sentence.text_offsets or sentence.offsets or ())
    joined = {word for word, (own, after) in enumerate(places, 1) if own[1] >= after[0]}
    pieces, ranges = [form + " " for form in forms], []

    def clings(form: str, last: int) -> bool:
        # An accent that starts a word would fuse with the one before, and the text not match.
        return last in joined and is_normalized("NFC", form + forms[last])

    for first, last, form in sentence.multiword_tokens:
        is_joined = clings(form := _FORMS[form], last)
        pieces[first - 1 : last] = form if is_joined else form + " ", *[""] * (last - first)
        misc = NO_SPACE if is_joined else UNSPECIFIED
        ranges.append((first, "\t".join([f"{first}-{last}", form, *_BLANKS, misc])))
        joined.difference_update(range(first, last + 1))
    for word in joined:
        if clings(form := forms[word - 1], word):
            pieces[word - 1], notes[word - 1] = form, f"{NO_SPACE}|{notes[word - 1]}"
    words = range(1, len(forms) + 1)
    own_deps = map(deps.get, words, repeat(UNSPECIFIED))
    cells = zip(_NUMERALS.all(words), forms, *columns, own_deps, notes, strict=True)
    rows = list(map("\t".join, cells))
    for first, row in ranges:
        rows[first - 1] = f"{row}\n{rows[first - 1]}"
    return rows, "".join(pieces).rstrip(" ")


def _spelt(tokens: Iterable[Token]) -> str:
    return "".join(token.form + " " * token.has_space for token in tokens).rstrip(" ")


def _cell(space: str, text: str | None) -> str:
    return normalize("NFC", space.join((text or "").split())) or UNSPECIFIED


def _deprel(type: str) -> str:
    """The type as UD allows it. One from another scheme becomes a subtype of `dep`."""
    base = universal(type) if _DEPREL.fullmatch(universal(type)) else ""
    subtype = re.sub("[^a-z]", "", type.removeprefix(base).lower())
    return (base or "dep") + (f":{subtype}" if subtype else "")


_FORMS, _TAGS = (Memo[str | None, str](partial(_cell, space)) for space in " _")
_DEPRELS, _NUMERALS = Memo(_deprel), Memo[int, str](str)
_UPOS = Memo[str | None, str](lambda x: x if x in UNIVERSAL_TAGS else NO_TAG)
_QUOTED = Memo[str, str](partial(quote, safe=":"))


@lru_cache(1024)
def _others_notes(misc: str) -> tuple[str, ...]:
    notes = [x for x in misc.split("|") if x != UNSPECIFIED]
    # A treebank may have a `Type` of its own. Ours comes after the weight.
    own = list(takewhile(lambda x: not x.startswith(("Weight=", "Alternatives=")), notes))
    return *own, *(x for x in notes[len(own) :] if not _OURS.match(x))


def _notes(sentence: Sentence, tree: list[Relation], deprels: list[str]) -> list[str]:
    """What we add to each word's MISC."""
    more = [
        _named(arc, deprel) if arc[0] != deprel or arc[4] or arc[5] else ""
        for arc, deprel in zip(tree, deprels, strict=True)
    ]
    notes = _native.weight_notes(tuple(tree), tuple(more), tuple(sentence.relations), _QUOTED)
    for at, weight in enumerate(sentence.token_weights or ()):
        if weight < _SURE:
            notes[at] = f"TokenWeight={weight:.3g}|{notes[at]}"
    return notes


def _named(arc: Relation, deprel: str) -> str:
    named = ("Type", arc.type != deprel and arc.type), ("Subtype", arc[4]), ("Initial", arc[5])
    return "".join(f"|{name}={_QUOTED[value]}" for name, value in named if value)


def relations_of(row: Row, *, weighted: bool = True) -> list[Relation]:
    """A word's arc; if `weighted`, with what MISC says of weights. A fault is a `ValueError`."""
    if row.head is None:
        return []
    misc = dict(note.partition("=")[::2] for note in row.misc.split("|"))
    type, subtype, initial = (unquote(misc.get(key, "")) for key in ("Type", "Subtype", "Initial"))
    # Someone who corrects DEPREL may leave MISC as it was.
    if not type or (row.head and _DEPRELS[type] != row.deprel):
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
