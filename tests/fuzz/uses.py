"""What a user does next with a model or a forest, since a fault in reading may show only then."""

import json
import pickle
from contextlib import suppress
from functools import cache
from pathlib import Path

import glr
from glr.analysis.relations.specs.reader import read_spec
from glr.analysis.relations.specs.spec_scheme import SpecScheme
from glr.core.decoders import bracket_posteriors, most_brackets
from glr.core.lattice import Lattice
from glr.drawing import tables as display
from glr.io.model_file import load_model
from glr.scorers.registry import ready_scorers
from glr.scorers.specialised import combinations
from glr.tagging.stage import ready_taggers

SAMPLES = Path(__file__).parent / "samples"
FIXTURES = Path(__file__).parent.parent / "fixtures"
LIMITS = glr.Limits(seconds=0.5, megabytes=8)

_ENGLISH = "I/PRP saw/VBD the/DT man/NN in/IN the/DT park/NN ./."
SENTENCES = {
    "english": _ENGLISH,
    "flat": _ENGLISH,
    "crf": _ENGLISH,
    "french": "Le/DET chat/NOUN dort/VERB dans/ADP le/DET jardin/NOUN ./PUNCT",
    "g2": "he/Pro gives/V it/Pro to/P her/Pro",
    "agreement": "what these sheep saw",
    "metagrammar": "owls/NNS often try/VBP to/TO hunt/VB barn/NN mice/NNS",
    "weighted": "the owls hunt mice owls mice",
}
"""For each model among the fixtures."""


def fixture_file(name):
    (path,) = FIXTURES.glob(f"{name}-v*.glr")
    return path


@cache
def fixture(name):
    return load_model(fixture_file(name))


@cache
def sample_scheme():
    return SpecScheme(read_spec(SAMPLES / "spec.yaml"))


def pairs_in(text):
    return [(word, tag or None) for word, _, tag in (x.partition("/") for x in text.split())]


def scorers_of(model):
    return [*ready_scorers(model), *combinations(model)]


def use_model(chance, model, text, scorer=None, tagger=None):
    """Parse the sentence, and something near it, with options drawn at random."""
    parser = glr.Parser(
        model,
        scorer or chance.choice(scorers_of(model)),
        beam=chance.choice([None, None, 2.0, float("inf")]),
        limits=LIMITS,
        tagger=tagger or chance.choice([None, *ready_taggers(model)]),
        packing=chance.choice(["equality", "subsumption"]),
    )
    pairs = pairs_in(text)
    words = [word for word, _ in pairs]
    near = [words, pairs[1:-2], pairs[::-1], [*pairs, ("zzz", "ZZ")], []]
    near.append(Lattice.from_tokens(words).as_word_graph())
    for forest in parser.parse_all([pairs, words if tagger else chance.choice(near)]):
        use_parsed(chance, forest)
        if "ud" in model.parameters or (
            model.grammar.features and model.grammar.features.templates
        ):
            with suppress(glr.GlrError):
                parser.relations(forest)
        with suppress(glr.GlrError):
            parser.log_prob(forest.best().tree)
    if chance.random() < 0.2:
        model.table.conflicts()
        chance.choice([display.grid, display.automaton_dot, _conflicts])(model.table)


def _conflicts(table):
    return display.conflict_lines(table, 5)


def use_parsed(chance, forest):
    """As `use_forest`; and what a parser made must also read back from JSON."""
    use_forest(chance, forest)
    saved = json.loads(json.dumps(glr.forest_to_json(forest)))
    try:
        assert glr.forest_from_json(saved).count() == forest.count()
    except glr.GlrError as error:
        raise AssertionError(f"a saved forest does not open: {error}") from None


def use_forest(chance, forest):
    """The best tree, and a few more of the things that a forest can give."""
    best = forest.best()
    uses = [
        lambda: (best.tree, best.tagged(), best.log_prob, best.posterior),
        lambda: [str(parse) for parse in forest.kbest(3)],
        lambda: [(str(x), x.posterior) for x in forest.kbest(3, ignore_tags=True)],
        lambda: [str(parse) for parse in forest.sample(2)],
        lambda: (forest.count(), forest.outside(), forest.node_posteriors(), forest.arc_weights()),
        lambda: (bracket_posteriors(forest), most_brackets(forest)),
        lambda: forest.constrained([("NP", 0, 1)], [(None, 1, 3)]).best().tree,
        lambda: (best.labelled("features"), best.labelled("rules")),
        lambda: best.fragments(),
        lambda: (forest.entropy(), forest.fold(lambda local, values: str(local), len)),
        lambda: [str(x) for x in pickle.loads(pickle.dumps((best, forest)))],
        lambda: sample_scheme().weigh(forest),
        lambda: (glr.forest_to_dot(forest), json.dumps(glr.forest_to_json(forest))),
        lambda: (forest._repr_html_(), str(forest.status.failure), forest.lattice.tokens),
    ]
    str(best)
    for use in chance.sample(uses, 4):
        with suppress(glr.GlrError):
            use()
