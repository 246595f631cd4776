"""The YAML metagrammar of `docs/metagrammar.md`, after RASP's (Watson 2.6.1)."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace
from unicodedata import normalize

from glr._util.yaml_files import Entry, listed, pairs
from glr.core.grammar import Grammar
from glr.core.templates import RuleTemplates, Templates, Use
from glr.grammar.metagrammar.declarations import Declarations
from glr.grammar.metagrammar.expansion import expand, read_schema, structures
from glr.grammar.metagrammar.templates import RULE_KEYS, TemplateNotation
from glr.grammar.unification.compiler import compile_with_origins
from glr.grammar.unification.structures import FeatureGrammar, FeatureRule, Structure, Terminal

_OWN_KEYS = ("features", "sets", "categories", "propagate", "aliases", "roots")
_RELATION_KEYS = ("types", "classes", "registers")
KEYS = (*_OWN_KEYS, "tags", "lexicon", *_RELATION_KEYS, "rules")

_TRUTH = {"true": True, "yes": True, "false": False, "no": False}


def is_metagrammar(document: Entry) -> bool:
    """Whether it has a key that a plain YAML grammar cannot. `types` alone is a relation spec's."""
    return not document.fields().keys().isdisjoint(_OWN_KEYS)


def compile_metagrammar(document: Entry) -> Grammar:
    """The backbone, with the features and relation templates in its `features`."""
    written, templates = read_metagrammar(document)
    grammar, origins = compile_with_origins(written)
    if templates is None or grammar.features is None:
        return grammar
    uses = tuple(None if origin is None else templates.uses[origin] for origin in origins)
    templates = templates._replace(uses=uses)
    return replace(grammar, features=replace(grammar.features, templates=templates))


def read_metagrammar(document: Entry) -> tuple[FeatureGrammar, Templates | None]:
    """The expanded rules; and their templates, if the grammar declares any `types`."""
    fields = document.fields(KEYS)
    declarations = Declarations(fields)
    notation = TemplateNotation(fields, declarations)
    rules: list[FeatureRule] = []
    templates: list[RuleTemplates] = []
    uses: list[Use] = []
    lines: dict[str, int] = {}
    for entry in listed(fields.get("rules")):
        parts = _parts(entry)
        written = parts["rule"]
        name, marked = _name(parts.get("name"), lines), _is_true(parts.get("marked"))
        schema = read_schema(written, declarations)
        for mother, daughters, places in expand(written, schema, declarations):
            rules.append(FeatureRule(mother, daughters, written.line, name, marked))
            uses.append(Use(len(templates), places))
        templates.append(notation.read(parts, schema))
    if not rules:
        raise document.error("the grammar needs `rules`, a list such as `- S -> NP ^VP`")
    for rule in _lexical_rules(fields, declarations):
        rules.append(rule)
        uses.append(Use(len(templates), tuple(range(len(rule.daughters)))))
        templates.append(RuleTemplates(rule.mother.name or "", len(rule.daughters), ()))
    roots = [root for x in listed(fields.get("roots")) for root in structures(x, declarations)]
    grammar = FeatureGrammar(
        document.source,
        roots or [Structure(rules[0].mother.name)],
        fields["roots"].line if roots else rules[0].line,
        rules,
        declarations.features,
    )
    if not notation.types:
        return grammar, None
    return grammar, Templates(notation.classes, notation.families, tuple(templates), tuple(uses))


def _parts(entry: Entry) -> dict[str, Entry]:
    if entry.is_text:
        return {"rule": entry}
    parts = entry.fields(("name", "rule", "marked", *RULE_KEYS))
    if "rule" not in parts:
        raise entry.error("this entry needs a `rule`, such as `rule: S -> NP ^VP`")
    return parts


def _name(entry: Entry | None, lines: dict[str, int]) -> str | None:
    if entry is None:
        return None
    if (name := entry.text()) in lines:
        raise entry.error(f"the rule on line {lines[name]} is already called {name!r}")
    lines[name] = entry.line
    return name


def _is_true(entry: Entry | None) -> bool:
    if entry and entry.text().lower() not in _TRUTH:
        raise entry.error("`marked` is either true or false")
    return entry is not None and _TRUTH[entry.text().lower()]


def _lexical_rules(
    fields: Mapping[str, Entry], declarations: Declarations
) -> Iterator[FeatureRule]:
    """A rule over each tag or word, for each category that it is given."""
    for key in "tags", "lexicon":
        for names, categories in pairs(fields.get(key)):
            terminals = [Terminal(normalize("NFC", name)) for name in names.split()]
            for entry in listed(categories):
                for mother in structures(entry, declarations):
                    yield from (FeatureRule(mother, (x,), entry.line) for x in terminals)
