"""The YAML notation for grammars: `start`, `tags`, `rules` and `lexicon`."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator

from glr._util.files import Source
from glr._util.yaml_files import Entry, read_yaml
from glr.core.grammar import Production, Symbol, nonterminal, word
from glr.errors import InputError
from glr.io.grammars.nltk_notation import (
    RuleReader,
    WrittenGrammar,
    WrittenRule,
    read_probability,
)

KEYS = ("start", "tags", "rules", "lexicon")

# Wider than NLTK's names, to take `PRP$`, `N'` and `,`. Square brackets are kept for features.
_NAME = r"""(?!->|['"])(?:(?!->)[^\s|\[\]"])+"""


def read_yaml_notation(source: Source, encoding: str | None = None) -> WrittenGrammar:
    """Read a grammar in the notation of `docs/grammars.md`."""
    document = read_yaml(source, encoding)
    fields = document.fields(KEYS)
    tags = {tag.text() for tag in fields["tags"].items()} if "tags" in fields else set()
    rules = list(_rules(fields["rules"], tags)) if "rules" in fields else []
    if not rules:
        raise document.error("the grammar needs `rules`, a list such as `- S -> NP VP`")
    if "lexicon" in fields:
        rules += _lexicon(fields["lexicon"])
    for (mother, _), _, line in rules:
        if mother.name in tags:
            cause = f"{mother} is among the `tags`, so it cannot have rules or words"
            raise InputError(document.source, line, cause)
    rules = _share_remainders(rules, document.source)
    if "start" in fields:
        if not fields["start"].text():
            raise fields["start"].error("`start` is empty: name a symbol, or leave the key out")
        return WrittenGrammar(nonterminal(fields["start"].text()), fields["start"].line, rules)
    return WrittenGrammar(rules[0].production.lhs, rules[0].line, rules)


def _rules(rules: Entry, tags: set[str]) -> Iterator[WrittenRule]:
    reader = RuleReader(rules.source, _NAME, tags)
    for rule in rules.items():
        yield from reader.read(rule.text().strip(), rule.line)


def _lexicon(lexicon: Entry) -> Iterator[WrittenRule]:
    for category, words in lexicon.fields().items():
        for text, probability, line in _words(words):
            if not text.split():
                raise InputError(lexicon.source, line, f"a word of {category} is missing")
            production = Production(nonterminal(category), tuple(map(word, text.split())))
            yield WrittenRule(production, probability, line)


def _words(words: Entry) -> Iterator[tuple[str, float | None, int]]:
    """Each word with its probability and line, from `a`, `[a, b]`, `{a: 1}` or `[a: 0.5, b]`."""
    for entry in words.items() if words.is_list else [words]:
        if entry.is_text:
            yield entry.text(), None, entry.line
            continue
        for text, number in entry.fields().items():
            yield text, read_probability(number.text(), number.source, number.line), number.line


def _share_remainders(rules: list[WrittenRule], source: str) -> list[WrittenRule]:
    """In a probabilistic grammar, a mother's unmarked rules share what her others leave."""
    if all(rule.probability is None for rule in rules):
        return rules
    left: dict[Symbol, float] = defaultdict(lambda: 1.0)
    for (mother, _), probability, _ in rules:
        left[mother] -= probability or 0.0
    unmarked = Counter(rule.production.lhs for rule in rules if rule.probability is None)

    def share(rule: WrittenRule) -> WrittenRule:
        mother = rule.production.lhs
        if left[mother] < 1e-12:
            cause = f"the other rules for {mother} leave no probability for this one"
            raise InputError(source, rule.line, cause)
        return rule._replace(probability=left[mother] / unmarked[mother])

    return [share(rule) if rule.probability is None else rule for rule in rules]
