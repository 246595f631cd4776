"""Learning to split and tokenise from a CoNLL-U treebank: see `glr.text.learned`."""

from __future__ import annotations

import sys
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import chain, pairwise
from typing import NamedTuple
from unicodedata import category, name

import numpy as np

from glr import _native
from glr.core.sentence import Sentence
from glr.encoders.feature_networks import key_of
from glr.encoders.storage import names_to_array
from glr.grammar.model import Parameters, under
from glr.io.conllu import UNSPECIFIED, written_tokens
from glr.text.learned.atoms import Atoms, Span, described, runs_of
from glr.text.learned.multiwords import WHOLE, Rules, context_keys, folded, rules_for
from glr.text.learned.tokeniser import INSIDE, SENTENCE_END, TOKEN_END
from glr.text.normalisation import APOSTROPHES, QUOTES
from glr.training.classifier import fit_classifier

# A script is written without spaces if more of its neighbouring letters than this are cut apart.
_UNSPACED_SHARE = 0.02
# Each part of the treebank sees the lexicon of the others, as new text will see the whole.
_FOLDS = 10
# Only within a part does one sentence meet the next.
_LEAST_IN_A_FOLD = 5
# An invisible character is part of the spelling if the words of so many sentences have it.
_LEAST_WITH_INVISIBLE = 3
_MOST_RULES, _MOST_OF_ONE_TOKEN = 200, 4


class _Token(NamedTuple):
    form: str
    words: list[str]
    has_space: bool


def train_tokeniser(sentences: Sequence[Sentence]) -> Parameters:
    """From sentences in the treebank's order."""
    written = _with_usual_spacing([_tokens(sentence) for sentence in sentences])
    unspaced = _unspaced_scripts(written)
    atoms = Atoms(unspaced)
    written = [list(_at_atoms(tokens, atoms)) for tokens in written]
    opens = [any(x.startswith(("newpar", "newdoc")) for x in s.comments) for s in sentences]
    stored = {
        "unspaced": np.array(unspaced, np.int32).reshape(-1, 2),
        "joins_at_spaces": np.array(any(" " in x.form for x in chain.from_iterable(written))),
        **_train_gaps(written, opens, atoms),
    }
    stored["look_alikes"] = np.array(_unseen_look_alikes(written), np.int32)
    if invisible := _invisible_letters(written):
        stored["invisible"] = np.array(invisible, np.int32)
    if any(len(token.words) > 1 for token in chain.from_iterable(written)):
        stored |= under("multiwords", _train_multiwords(written))
    return stored


def _tokens(sentence: Sentence) -> list[_Token]:
    """The spaces are those of `# text`, if the tokens spell it; and otherwise of `SpaceAfter`."""
    tokens = [
        _Token(
            " ".join(x.form.split()) or UNSPECIFIED,
            sentence.tokens[x.first - 1 : x.last],
            x.has_space,
        )
        for x in written_tokens(sentence)
    ]
    text, at, spaced = " ".join((sentence.text or "").split()), 0, []
    for token in tokens[:-1]:
        if not text.startswith(token.form, at):
            return tokens
        has_space = text.startswith(" ", at + len(token.form))
        spaced.append(token._replace(has_space=has_space))
        at += len(token.form) + has_space
    return [*spaced, tokens[-1]]


def _invisible_letters(written: list[list[_Token]]) -> list[int]:
    """The code points that raw text must keep, for its words to be the treebank's."""
    counts = Counter[str]()
    for tokens in written:
        if not (text := "".join(token.form for token in tokens)).isprintable():
            counts.update({x for x in text if category(x) == "Cf"})
    return sorted(ord(x) for x in counts if counts[x] >= _LEAST_WITH_INVISIBLE)


def _unseen_look_alikes(written: list[list[_Token]]) -> list[int]:
    """The quotes that the treebank lacks, if it has the plain or curly ones to read them as."""
    seen = set("".join(token.form for token in chain.from_iterable(written)))
    families = (APOSTROPHES, "'‘’"), (QUOTES, '"“”')
    marks = "".join(family for family, usual in families if not seen.isdisjoint(usual))
    return sorted(map(ord, set(marks) - seen))


def _with_usual_spacing(written: list[list[_Token]]) -> list[list[_Token]]:
    """A treebank that records no spacing is taken to close up its punctuation, half of the time."""
    if not all(token.has_space for token in chain.from_iterable(written)):
        return written
    for tokens in written[::2]:
        for i, (token, following) in enumerate(pairwise(tokens)):
            opens, closes = category(token.form[-1]), category(following.form[0])
            if opens in ("Ps", "Pi") or closes in ("Pe", "Pf") or following.form in ".,;:!?":
                tokens[i] = token._replace(has_space=False)
    return written


@cache
def _script(letter: str) -> str:
    return name(letter, "").partition(" ")[0] if letter.isalpha() else ""


def _unspaced_scripts(written: list[list[_Token]]) -> list[Span]:
    """The runs of those scripts' code points."""
    joined, cut = Counter[str](), Counter[str]()
    for tokens in written:
        for token, following in zip(tokens, [*tokens[1:], None], strict=True):
            scripts = [_script(x) for x in token.form if category(x)[0] != "M"]
            joined.update(a for a, b in pairwise(scripts) if a == b)
            if scripts and following and not token.has_space:
                cut[scripts[-1]] += scripts[-1] == _script(following.form[0])
    chosen = {x for x in cut if x and cut[x] > max(_UNSPACED_SHARE * joined[x], 2)}
    codes = range(sys.maxunicode if chosen else 0)
    return runs_of(code for code in codes if _script.__wrapped__(chr(code)) in chosen)


def _at_atoms(tokens: list[_Token], atoms: Atoms) -> Iterator[_Token]:
    """Tokens that meet within an atom, as `do` and `n't` can, become one multiword token."""
    held = tokens[0]
    for token in tokens[1:]:
        ends = (end for _, end in atoms.spans(held.form + token.form))
        if held.has_space or len(held.form) in ends:
            yield held
            held = token
        else:
            held = _Token(held.form + token.form, held.words + token.words, token.has_space)
    yield held


def _train_gaps(written: list[list[_Token]], opens: list[bool], atoms: Atoms) -> Parameters:
    @cache
    def pieces(form: str) -> tuple[list[str], list[bool], int]:
        spans = atoms.spans(form)
        forms, spaces = [form[start:end] for start, end in spans], atoms.spaces(form, spans)
        return forms, spaces[:-1], _native.word_key(described(forms, spaces))

    count = min(_FOLDS, max(2, len(written) // _LEAST_IN_A_FOLD), len(written))
    folds = [x.tolist() for x in np.array_split(range(len(written)), count)]
    words = [{pieces(x.form)[2] for i in fold for x in written[i]} for fold in folds]
    in_folds = Counter(chain.from_iterable(words))
    tokens = list(chain.from_iterable(written))
    # Then the space between two sentences is only the treebank's way of listing them.
    is_unspaced = sum(token.has_space for token in tokens) < len(tokens) / 2
    keys, classes = [], []
    for fold, own in zip(folds, words, strict=True):
        lexicon = _native.KeyIndex(sorted(x for x in in_folds if in_folds[x] > (x in own)))
        forms, spaces, labels = list[str](), list[bool](), list[int]()
        for i in fold:
            for token in written[i]:
                parts, inner, _ = pieces(token.form)
                forms += parts
                spaces += *inner, token.has_space
                labels += *[INSIDE] * len(inner), TOKEN_END
            spaces[-1] = bool(i % 2) if is_unspaced else spaces[-1]
            # The end of a paragraph is plain to see in a text, and need not look like any other.
            is_given = i == fold[-1] or (opens[i + 1] and sum(opens) < len(opens) / 2)
            labels[-1] = -1 if is_given and category(forms[-1][0])[0] != "P" else SENTENCE_END
        keys.append(_native.gap_keys(described(forms, spaces), lexicon))
        classes += labels
    labelled = np.array(classes)
    is_used = (labelled >= 0) | (len(labelled) == 1)
    chosen = np.concatenate(keys)[is_used], labelled[is_used].clip(0)
    network = fit_classifier(*chosen, SENTENCE_END + 1, "Learning to tokenise")
    return {"lexicon": np.array(sorted(in_folds), np.uint32), **under("gaps", network)}


def _train_multiwords(written: list[list[_Token]]) -> Parameters:
    tokens = list(chain.from_iterable(written))
    split = {(x.form, tuple(x.words)): rules_for(x.form, x.words) for x in tokens if x.words[1:]}
    types = Counter(chain.from_iterable(split.values()))
    best = {
        key: max(rules, key=lambda x: (types[x], -len(x.affix))) for key, rules in split.items()
    }
    uses = Counter(best[x.form, tuple(x.words)] for x in tokens if x.words[1:])
    ranked = [rule for rule, _ in uses.most_common()]
    numbers = {rule: number for number, rule in enumerate(ranked, 1)}

    def choice(token: _Token) -> int:
        return numbers[best[token.form, tuple(token.words)]] if token.words[1:] else WHOLE

    choices: dict[str, set[int]] = defaultdict(set)
    for token in tokens:
        choices[folded(token.form)].add(choice(token))
    rules = Rules(ranked[:_MOST_RULES])
    applying = cache(rules.applying)
    words = Counter(folded(word) for token in tokens for word in token.words)
    seen, keys, classes = Counter[str](), [], []
    for sentence in written:
        forms = [token.form for token in sentence]
        for place, token in enumerate(sentence):
            form = folded(token.form)
            seen[form] += 1
            is_wanted = len(choices[form]) > 1 or seen[form] <= _MOST_OF_ONE_TOKEN
            if is_wanted and applying(form) and choice(token) <= _MOST_RULES:
                own = list(map(folded, token.words))
                alone = rules.own_keys(token.form, lambda x: words[x] > own.count(x))  # noqa: B023
                keys.append(context_keys(forms, place) + alone)
                classes.append(choice(token))
    examples = np.array(keys or [[0]], np.uint32), np.array(classes or [WHOLE])
    network = fit_classifier(*examples, len(rules.all) + 1, "Learning multiword tokens")
    settled = {
        key_of(form): min(found)
        for form, found in choices.items()
        if len(found) == 1 and (found != {WHOLE} or applying(form))
    }
    return {
        "rules": names_to_array(list(map(str, ranked))),
        "words": np.array(sorted(map(key_of, words)), np.int32),
        "tokens": np.array(list(settled), np.int32),
        "choices": np.array(list(settled.values()), np.int32),
        **under("network", network),
    }
