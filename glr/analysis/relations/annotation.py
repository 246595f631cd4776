"""Giving a sentence that has its relations and tags all the columns of CoNLL-U."""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from itertools import compress
from operator import itemgetter

from glr._util.memory import Memo
from glr.analysis.relations import english
from glr.analysis.relations.scheme import Scheme
from glr.core.dependencies import ROOT_TYPE
from glr.core.dependency_tree import one_tree, universal
from glr.core.forest import Forest
from glr.core.relation import Relation
from glr.core.sentence import Sentence
from glr.grammar.model import Model
from glr.io.conllu import NO_TAG
from glr.io.relations.conllu import conllu_text
from glr.io.sentences import Lemmatiser
from glr.tagging.morphology import Morphology, filled
from glr.text.lemmas import lemmas_of

# The tags that UD's validator allows with a relation. The first takes the place of any other.
_TAGS_OF = {
    "advmod": "ADV ADJ CCONJ DET PART SYM",
    "aux": "AUX",
    "case": "ADP ADV CCONJ INTJ NOUN PART SCONJ SYM VERB X",
    "cc": "CCONJ ADP ADV PART SCONJ SYM X",
    "cop": "AUX PRON DET SYM",
    "det": "DET PRON",
    "expl": "PRON DET PART",
    "goeswith": "X",
    "mark": "SCONJ ADP ADV CCONJ PART SYM VERB X",
    "nummod": "NUM NOUN SYM",
    "punct": "PUNCT",
}
_VERB_TAGS = "VB", "VBD", "VBP", "VBZ"
_OF_A_CLAUSE = "cop", "nsubj", "csubj"
_ARGUMENTS = frozenset(["nsubj", "obj", "iobj", "obl", "vocative", "dislocated", "expl", "nmod"])
_Arcs = Collection[tuple[str | None, int, int]]


class Annotator:
    """A dependency model has learned its columns. For another, they follow from tags and tree."""

    def __init__(self, model: Model, lemma: Lemmatiser) -> None:
        self._morphology = Morphology(model) if model.has_dependencies else None
        self.lemma = lemma

    def with_columns(self, sentence: Sentence, forest: Forest) -> Sentence:
        """Add what needs no relations: lemmas, and all of a dependency model's columns."""
        if self._morphology:
            return self._morphology.annotated(sentence, forest)
        lemmas = lemmas_of(sentence.tokens, sentence.tags, self.lemma)
        return sentence._replace(lemmas=filled(sentence.lemmas, lemmas))

    def with_tree(
        self, sentence: Sentence, forest: Forest, scheme: Scheme, forbidden: _Arcs = ()
    ) -> tuple[Sentence, list[Relation]]:
        """The sentence with all its columns, and each word's arc in one tree."""
        given, tree = sentence, one_tree(sentence)
        sentence = self.with_columns(sentence, forest)
        if self._morphology:
            return sentence, tree
        lemmas, tags = list(sentence.lemmas or ()), sentence.tags
        if not all(tags):
            # With no tag, the lemma is not known to be the word.
            lemmas = [tag and x for x, tag in zip(lemmas, tags, strict=True)]
        types = list(map(itemgetter(0), tree))
        if upos := scheme.universal_tags(sentence.tokens, tags, types):
            upos = _agreeing(_AS_VERBS.all(zip(upos, tags, strict=True)), tree, types)
            sentence = sentence._replace(upos=filled(given.upos, upos))
            tree = _with_nominal_modifiers(sentence, tree, list(map(universal, types)), forbidden)
            if "goeswith" in types:
                lemmas = [
                    None if x == "goeswith" else y for x, y in zip(types, lemmas, strict=True)
                ]
            if not any(given.features or ()):
                sentence = sentence._replace(features=english.features_of(sentence, tree))
            if not given.rows:
                sentence = sentence._replace(multiword_tokens=list(english.multiword_tokens(given)))
        xpos = filled(given.xpos, sentence.tags)
        return sentence._replace(lemmas=filled(given.lemmas, lemmas), xpos=xpos), tree

    def conllu(
        self,
        sentence: Sentence,
        forest: Forest,
        scheme: Scheme,
        enhance: Callable[[Sentence, list[Relation]], list[Relation]] | None = None,
        forbidden: _Arcs = (),
    ) -> str:
        """The sentence as CoNLL-U, without the blank line that must follow it."""
        sentence, tree = self.with_tree(sentence, forest, scheme, forbidden)
        enhanced = enhance(sentence, tree) if enhance else ()
        return conllu_text(sentence, self.lemma, tree, not self._morphology, enhanced)


def _agreeing(tags: Sequence[str], tree: Sequence[Relation], types: list[str]) -> list[str]:
    """UPOS that go with the relations."""
    found = _AGREEING.all(zip(tags, types, strict=True))
    for _, head, word, *_ in (x for x in tree if x.type == "fixed") if "fixed" in types else ():
        # ExtPos speaks for a fixed expression.
        for at in (end - 1 for end in (head, word) if end):
            found[at] = NO_TAG if tags[at] == "PROPN" else _as_symbol(tags[at], types[at])
    return found


def _as_symbol(tag: str, type: str) -> str:
    return "SYM" if tag == "PUNCT" and type not in ("punct", ROOT_TYPE) else tag


def _allowed(word: tuple[str, str]) -> str:
    tag, allowed = _as_symbol(*word), _TAGS_OF.get(universal(word[1]), "").split()
    return allowed[0] if allowed and tag not in allowed else tag


def _as_verb(tags: tuple[str, str | None]) -> str:
    """One slip in a treebank, such as "buys" for "busy", must not decide a word's UPOS."""
    return "VERB" if tags[1] in _VERB_TAGS and tags[0] not in ("AUX", "X") else tags[0]


_AGREEING, _AS_VERBS = Memo(_allowed), Memo(_as_verb)


def _with_nominal_modifiers(
    sentence: Sentence, tree: list[Relation], kinds: list[str], forbidden: _Arcs
) -> list[Relation]:
    """An `obl` of a noun that heads no clause is an `nmod`, with whatever weight that has."""
    upos, mended = sentence.upos or (), list(tree)
    for place, arc in compress(enumerate(tree), map("obl".__eq__, kinds)):
        if (
            arc.weight < 1
            and ("nmod", arc.head, arc.dependent) not in forbidden
            and upos[arc.head - 1] in ("NOUN", "PROPN", "PRON")
            and kinds[arc.head - 1] in _ARGUMENTS
            and not any(x.head == arc.head and universal(x.type) in _OF_A_CLAUSE for x in tree)
        ):
            rivals = (x for x in sentence.relations if x[1:3] == arc[1:3] and x.type[:4] == "nmod")
            mended[place] = next(rivals, arc._replace(type="nmod", weight=0.0))
    return mended
