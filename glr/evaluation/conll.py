"""The measures of the CoNLL 2018 shared task (Zeman et al. 2018), for any two cuts of one text."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from os.path import commonprefix
from typing import Any
from unicodedata import category, normalize

from glr._util.files import Source, name_of, read_lines
from glr.core.dependency_tree import universal
from glr.core.relation import Relation
from glr.core.sentence import Sentence
from glr.errors import InputError
from glr.evaluation.brackets import percent, precision_and_recall
from glr.evaluation.tables import table_text
from glr.io.conllu import UNSPECIFIED, Row, sentences_with_rows, written_tokens
from glr.io.relations.conllu import relations_of
from glr.io.relations.readers import relation_files
from glr.text.normalisation import without_invisible

_FUNCTION = frozenset(["aux", "cop", "mark", "det", "clf", "case", "cc"])
_CONTENT = frozenset(
    "nsubj obj iobj csubj ccomp xcomp obl vocative expl dislocated advcl advmod discourse nmod"  # noqa: SIM905
    " appos nummod acl amod conj fixed flat compound list parataxis orphan goeswith reparandum root"
    " dep".split()
)
_UNIVERSAL_FEATURES = frozenset(
    "PronType NumType Poss Reflex Foreign Abbr Gender Animacy Number Case Definite Degree VerbForm"  # noqa: SIM905
    " Mood Tense Aspect Voice Evident Polarity Person Polite".split()
)
TITLES = {
    "tokens": "Tokens",
    "sentences": "Sentences",
    "words": "Words",
    "upos": "UPOS",
    "xpos": "XPOS",
    "ufeats": "UFeats",
    "alltags": "AllTags",
    "lemmas": "Lemmas",
    "uas": "UAS",
    "las": "LAS",
    "clas": "CLAS",
    "mlas": "MLAS",
    "blex": "BLEX",
    "elas": "ELAS",
}


@dataclass(eq=False)
class _Word:
    row: Row
    start: int
    end: int
    """Of its token, in the text without spaces."""
    is_in_multiword: bool
    neighbours: list[_Word | None]
    """The root, and then the words of its sentence."""
    function_words: list[_Word] = field(default_factory=list)
    gold: _Word | None = None
    """The gold word that it is aligned with; for a gold word, itself."""

    @property
    def relation(self) -> str:
        return universal(self.row.deprel)

    @property
    def tags(self) -> tuple[str, list[str]]:
        pairs = self.row.feats.split("|")
        return self.row.upos, sorted(x for x in pairs if x.partition("=")[0] in _UNIVERSAL_FEATURES)

    @property
    def lemma(self) -> str:
        return UNSPECIFIED if self.gold and self.gold.row.lemma == UNSPECIFIED else self.row.lemma

    def aligned(self, number: int | None) -> object:
        """What a head is compared by: its gold word."""
        if number is None or number >= len(self.neighbours):
            return self
        return (word.gold or word) if (word := self.neighbours[number]) else None

    @property
    def arc(self) -> tuple[object, str]:
        return self.aligned(self.row.head), self.relation

    @property
    def enhanced(self) -> list[tuple[object, str]]:
        """Those of DEPS that are not from an empty node."""
        arcs = (item.partition(":") for item in self.row.deps.split("|"))
        return [(self.aligned(int(head)), type) for head, _, type in arcs if head.isdecimal()]


_KEYS: dict[str, Callable[[_Word], object]] = {
    "words": lambda x: None,
    "upos": lambda x: x.row.upos,
    "xpos": lambda x: x.row.xpos,
    "ufeats": lambda x: x.tags[1],
    "alltags": lambda x: (x.tags, x.row.xpos),
    "lemmas": lambda x: x.lemma,
    "uas": lambda x: x.arc[0],
    "las": lambda x: x.arc,
}
_CONTENT_KEYS: dict[str, Callable[[_Word], object]] = {
    "clas": lambda x: x.arc,
    "mlas": lambda x: (x.arc, x.tags, [(f.gold, f.relation, f.tags) for f in x.function_words]),
    "blex": lambda x: (x.arc, x.lemma),
}


class Document:
    """A CoNLL-U file, or a folder of them, over the text that its tokens spell."""

    def __init__(self, source: Source, encoding: str | None = None) -> None:
        self.name = name_of(source)
        self.words: list[_Word] = []
        self.tokens: list[tuple[int, int]] = []
        self.sentences: list[tuple[int, int]] = []
        self._read: list[Sentence] = []
        forms: list[str] = []
        for file in relation_files(source):
            for sentence, rows in sentences_with_rows(read_lines(file, encoding), name_of(file)):
                forms += self._add(sentence, rows)
        self.text = "".join(forms)

    def _add(self, sentence: Sentence, rows: list[Row]) -> Iterator[str]:
        first = end = self.tokens[-1][1] if self.tokens else 0
        own: list[_Word | None] = [None]
        for token in written_tokens(sentence):
            yield (form := _without_spaces(token.form))
            start, end = end, end + len(form)
            self.tokens.append((start, end))
            inside = rows[token.first - 1 : token.last]
            own += [_Word(row, start, end, len(inside) > 1, own) for row in inside]
        words = list(filter(None, own))
        for word in words:
            if word.relation in _FUNCTION and (head := own[word.row.head or 0]):
                head.function_words.append(word)
        self.words += words
        self.sentences.append((first, end))
        self._read.append(sentence)

    def sentence_at(self, offset: int) -> Sentence:
        """The one that has this character of the text, or else the last."""
        return self._read[max(bisect_right(self.sentences, (offset, len(self.text))) - 1, 0)]


def _without_spaces(form: str) -> str:
    """Also as raw text's tokens are written: composed, and with nothing invisible."""
    if form.isascii() and form.isalnum():
        return form
    spelt = "".join(x for x in form if category(x) != "Zs")
    return normalize("NFC", spelt if spelt.isprintable() else without_invisible(spelt))


class Alignment:
    """The words of two documents that are the same stretch of text."""

    def __init__(self, gold: Document, test: Document) -> None:
        if gold.text != test.text:
            at = len(commonprefix([gold.text, test.text]))
            place, wanted = test.sentence_at(at), gold.sentence_at(at)
            found, other = (
                repr(x.text[at : at + 20]) if x.text[at:] else "the end" for x in (test, gold)
            )
            cause = f"found {found} where the gold has {other} ({wanted.source}:{wanted.line})"
            raise InputError(place.source, place.line, f"the texts differ: {cause}")
        self._gold, self._test = gold, test
        self._pairs = list(_aligned(gold.words, test.words))
        for word in gold.words:
            word.gold = word
        for wanted_word, word in self._pairs:
            word.gold = wanted_word

    def measures(self) -> dict[str, dict[str, Any]]:
        """Each measure's counts, precision, recall and F1, and its accuracy on aligned words."""
        gold, test, found = self._gold, self._test, {}
        for name in "tokens", "sentences":
            wanted, given = getattr(gold, name), getattr(test, name)
            found[name] = precision_and_recall(len(wanted), len(given), len({*wanted} & {*given}))
        for keys, wanted_only in (_KEYS, False), (_CONTENT_KEYS, True):
            sizes = [
                sum(x.relation in _CONTENT or not wanted_only for x in d.words)
                for d in (gold, test)
            ]
            pairs = [(g, t) for g, t in self._pairs if g.relation in _CONTENT or not wanted_only]
            for name, key in keys.items():
                correct = sum(key(g) == key(t) for g, t in pairs)
                aligned = {} if name == "words" else {"aligned": percent(correct, len(pairs))}
                found[name] = precision_and_recall(sizes[0], sizes[1], correct) | aligned
        sizes = [sum(len(word.enhanced) for word in d.words) for d in (gold, test)]
        if all(sizes):
            correct = sum(arc in t.enhanced for g, t in self._pairs for arc in g.enhanced)
            found["elas"] = precision_and_recall(sizes[0], sizes[1], correct)
        return found

    def as_sentences(self) -> tuple[Sentence, Sentence]:
        """The whole gold and test as one sentence each, over the same words, to score relations.

        Test words that are aligned with none come after the gold's, so their arcs are all wrong.
        """
        extra = [word for word in self._test.words if not word.gold]
        numbers = {word: i for i, word in enumerate([*self._gold.words, *extra], 1)}

        def arcs(words: Iterable[_Word], weighted: bool) -> Iterator[Relation]:
            for word in words:
                for arc in relations_of(word.row, weighted=weighted):
                    head = numbers.get(word.aligned(arc.head), 0)  # type: ignore[call-overload]
                    yield arc._replace(head=head, dependent=numbers[word.gold or word])

        forms = [word.row.form for word in numbers]
        gold, test = arcs(self._gold.words, False), arcs(self._test.words, True)
        return Sentence(forms, relations=list(gold)), Sentence(forms, relations=list(test))


def _aligned(gold: Sequence[_Word], test: Sequence[_Word]) -> Iterator[tuple[_Word, _Word]]:
    g = t = 0
    while g < len(gold) and t < len(test):
        if gold[g].is_in_multiword or test[t].is_in_multiword:
            first_g, first_t, g, t = _multiword_stretch(gold, test, g, t)
            yield from _common_words(gold[first_g:g], test[first_t:t])
        elif (gold[g].start, gold[g].end) == (test[t].start, test[t].end):
            yield gold[g], test[t]
            g, t = g + 1, t + 1
        elif gold[g].start <= test[t].start:
            g += 1
        else:
            t += 1


def _multiword_stretch(
    gold: Sequence[_Word], test: Sequence[_Word], g: int, t: int
) -> tuple[int, int, int, int]:
    """The first words, and then the ends, of the least stretch that cuts no multiword token."""
    if gold[g].is_in_multiword:
        end = gold[g].end
        t += not test[t].is_in_multiword and test[t].start < gold[g].start
    else:
        end = test[t].end
        g += gold[g].start < test[t].start
    firsts = g, t

    def is_within(words: Sequence[_Word], i: int) -> bool:
        return i < len(words) and (
            words[i].start < end if words[i].is_in_multiword else words[i].end <= end
        )

    while is_within(gold, g) or is_within(test, t):
        is_gold = g < len(gold) and (t == len(test) or gold[g].start <= test[t].start)
        word = gold[g] if is_gold else test[t]
        end = max(end, word.end) if word.is_in_multiword else end
        g, t = g + is_gold, t + (not is_gold)
    return *firsts, g, t


def _common_words(gold: Sequence[_Word], test: Sequence[_Word]) -> Iterator[tuple[_Word, _Word]]:
    """A longest common subsequence of the forms, whatever their letter case."""
    wanted, given = ([word.row.form.lower() for word in words] for words in (gold, test))
    longest = [[0] * (len(test) + 1) for _ in range(len(gold) + 1)]
    for g in reversed(range(len(gold))):
        for t in reversed(range(len(test))):
            matched = longest[g + 1][t + 1] + (wanted[g] == given[t])
            longest[g][t] = max(matched, longest[g + 1][t], longest[g][t + 1])
    g = t = 0
    while g < len(gold) and t < len(test):
        if wanted[g] == given[t]:
            yield gold[g], test[t]
            g, t = g + 1, t + 1
        elif longest[g][t] == longest[g + 1][t]:
            g += 1
        else:
            t += 1


def conll_text(measures: Mapping[str, Mapping[str, Any]]) -> str:
    """The measures as a table."""
    rows = [{"title": TITLES[name], "aligned": None, **found} for name, found in measures.items()]
    titles = {"precision": "Precision", "recall": "Recall", "f1": "F1", "aligned": "Aligned"}
    return table_text(
        rows, {"title": ("CoNLL 2018", ""), **{k: (v, ".2f") for k, v in titles.items()}}
    )
