"""Wrong arguments from Python. Any exception may answer them, but never a crash or a hang."""

import inspect
import os
import random
from collections import Counter, defaultdict
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import fields, replace
from functools import cache, partial
from tempfile import TemporaryDirectory
from unittest.mock import patch

import numpy as np

import glr
from glr import _native
from glr._util.files import shipped
from glr.analysis.patterns import events
from glr.grammar.backbone import Backbone
from glr.grammar.model import Model
from glr.grammar.table import Table
from glr.io.conllu import read_conllu
from glr.training.building import Settings, Treebank, build_model, gold_forests, train_scorer
from glr.training.conversion import ConversionConfig, learn_conversion
from glr.training.fragments.extraction import FragmentOptions
from glr.training.fragments.gibbs import GibbsPlan
from glr.training.network import train_network
from glr.training.neural import loop
from glr.training.neural.config import FOR_DEPENDENCIES, NetworkConfig
from tests.fuzz.mutation import mutated_value
from tests.fuzz.uses import (
    LIMITS,
    SAMPLES,
    SENTENCES,
    fixture,
    pairs_in,
    scorers_of,
    use_forest,
    use_model,
)
from tests.networks import TINY

# Arguments, by their places, that say how much work to do: a large one is slow, but no fault.
_AMOUNTS = {"sample": 2, "posteriors_by_length": 3}
_QUICK = {"passes": 1, "least_updates": 1, "word_size": 16, "lstm_size": 16}


@contextmanager
def _refusal_allowed():
    try:
        yield
    except MemoryError:
        raise
    except Exception:
        pass


def bindings():
    """Every native function and method, as its name, its owner and its attribute."""
    for name, value in vars(_native).items():
        if inspect.isbuiltin(value):
            yield name, _native, name
        elif inspect.isclass(value) and not hasattr(value, "__members__"):
            for method, member in vars(value).items():
                if callable(member) and (method == "__init__" or not method.startswith("_")):
                    yield f"{name}.{method}", value, method


@contextmanager
def intercepted(change):
    """Pass the arguments of each native call through `change(name, arguments)`."""

    def wrapped(name, native):
        return lambda *arguments, **named: native(*change(name, list(arguments)), **named)

    with ExitStack() as stack:
        for name, owner, attribute in list(bindings()):
            stack.enter_context(
                patch.object(owner, attribute, wrapped(name, getattr(owner, attribute)))
            )
        yield


def _parse(name, scorer, seed):
    old = fixture(name)
    table = Table(old.grammar, old.table.method, old.table.arrays)
    model = Model(table, old.backbone, old.profile, old.parameters)
    use_model(random.Random(seed), model, SENTENCES[name], scorer)


def _build(name, method):
    table = Table.build(fixture(name).grammar, method)
    table.conflicts(), table.transitions(1), table.reductions(1, 0)


def _train(scorer, choice=None, method="gradient"):
    treebank = Treebank([SAMPLES / "trees.mrg"] * 2)
    model = build_model(treebank, Backbone(binarise=False), config=None)
    config = NetworkConfig(16, 16, 16, 16, passes=1, least_updates=1)
    settings = Settings(config, choice or FragmentOptions(), plan=GibbsPlan(method, 1, folds=2))
    train_scorer(model, gold_forests(model, treebank), scorer, settings)


def _train_crf():
    """With arcs and word vectors, stopped after its first checkpoint and then resumed."""
    treebank = Treebank([SAMPLES / "trees.mrg"])
    model = build_model(treebank, Backbone(), config=None)
    relations = [glr.Relation("nsubj", 2, 1, 1.0), glr.Relation("root", 0, 2, 1.0)]
    train = partial(
        train_network,
        model,
        gold_forests(model, treebank),
        TINY,
        dependencies=[glr.Sentence(["Owls", "hunt"], tags=["NNS", "VBP"], relations=relations)],
        word_vectors={"owls": np.ones(16)},
    )

    def stop(line):
        raise InterruptedError

    with (
        TemporaryDirectory() as folder,
        patch.dict(os.environ, GLR_CACHE=folder),
        patch.object(loop, "CHECKPOINT_SECONDS", 0),
    ):
        with suppress(InterruptedError):
            train(report=stop)
        train()


def _convert():
    rows = next(read_conllu(SAMPLES / "sentences.conllu")).rows
    tree = glr.Tree("ROOT", [glr.Tree("S", [glr.Tree(row.xpos, [row.form]) for row in rows])])
    learn_conversion([(tree, rows)], ConversionConfig((16, 16), least_count=1, passes=1))


def _train_dependencies():
    with patch("glr.training.neural.config.FOR_DEPENDENCIES", replace(FOR_DEPENDENCIES, **_QUICK)):
        glr.build(shipped("grammars/french.conllu"))


def _find(name, pattern):
    """From raw text, so that a learned tokeniser and the columns' head run too."""
    parser = glr.Parser(fixture(name), limits=LIMITS)
    (sentence,) = parser.language.split(["Paul parle du chat."])
    forest = parser.parse(sentence)
    parser.to_conllu(forest), list(parser.search(pattern, forest))
    parser._search.best_trees([glr.Sentence(sentence.tokens)])
    parser.relations(forest, forbid=[(None, 2, 1)])
    with patch.object(events, "_MOST_PRODUCTS", 0):
        list(parser.search(pattern, forest))


def _jobs():
    for name, scorer in [
        *(("english", scorer) for scorer in ("lexical", "briscoe-carroll", "dop", "gibbs")),
        ("crf", "crf"),
        ("french", "crf"),
        *[("flat", "dop"), ("weighted", "pcfg"), ("agreement", None), ("metagrammar", None)],
    ]:
        yield from (partial(_parse, name, scorer, seed) for seed in range(3))
    yield from (partial(_build, "weighted", method) for method in ("lalr", "slr", "lr1"))
    for kind in "recurring", "all", "min-max", "head-driven":
        yield partial(_train, "dop", FragmentOptions(kind))
    yield partial(_train, "dop", FragmentOptions("limited", max_depth=2))
    yield from (partial(_train, "gibbs", method=method) for method in ("gradient", "iis"))
    yield lambda: _native.ByteMatrix(np.ones((16, 16))).apply(np.ones((3, 16)), np.ones(16))
    yield from (partial(_train, "lexical"), _train_crf, _convert, _train_dependencies)
    yield from (partial(_find, name, "{} > {} !> {upos:X}") for name in ("crf", "french"))


@cache
def survey():
    """For each binding, the jobs that call it and how often; and arguments seen, by their type."""
    callers, seen, counts = defaultdict(list), defaultdict(list), Counter()

    def note(name, arguments):
        counts[name] += 1
        for argument in arguments[name.endswith("__init__") :] if counts[name] == 1 else ():
            seen[_kind(argument)].append(argument)
        return arguments

    for job in _jobs():
        counts.clear()
        with intercepted(note):
            job()
        for name, count in counts.items():
            callers[name].append((job, count))
    return dict(callers), dict(seen)


def _kind(argument):
    return argument.dtype if isinstance(argument, np.ndarray) else type(argument)


def _misaligned(array):
    return np.frombuffer(b"\0" + array.tobytes(), array.dtype, offset=1).reshape(array.shape)


def _bindings(chance, folder):
    """Run a real job with one call changed, so that whatever that call makes is then used."""
    callers, seen = survey()
    wanted = chance.choice(sorted(callers))
    job, count = chance.choice(callers[wanted])
    turns = iter(range(chance.randrange(count), -(2**31), -1))

    def change(name, arguments):
        places = range(name.endswith("__init__"), len(arguments))
        if name == wanted and next(turns) == 0 and places:
            place, roll = (
                chance.choice([x for x in places if x != _AMOUNTS.get(name)]),
                chance.random(),
            )
            old = arguments[place]
            if roll > 0.95:
                arguments[place] = None
            elif roll < (0.8 if type(old).__module__ == _native.__name__ else 0.1):
                arguments[place] = chance.choice(seen.get(_kind(old), [None]))
            elif roll < 0.13 and isinstance(old, np.ndarray):
                arguments[place] = _misaligned(old)
            else:
                arguments[place] = mutated_value(chance, old)
            (folder / "call.txt").write_text(f"{name}, argument {place}: {arguments[place]!a}")
        return arguments

    with intercepted(change), _refusal_allowed():
        job()


@cache
def _parser(name, scorer):
    return glr.Parser(fixture(name), scorer, limits=LIMITS)


def _any_parser(chance):
    name = chance.choice([*SENTENCES, "english", "english", "crf"])
    return _parser(name, chance.choice(scorers_of(fixture(name)))), pairs_in(SENTENCES[name])


def _changed(chance, record):
    kinds = np.ndarray | list
    names = [x.name for x in fields(record) if isinstance(getattr(record, x.name), kinds)]
    # A feature forest's terms are private, and only Python reads them.
    name = chance.choice([name for name in names if name != "tokens"])
    return replace(record, **{name: mutated_value(chance, getattr(record, name))})


def _use(chance, parser, forest):
    for use in (
        lambda: use_forest(chance, forest),
        lambda: use_forest(chance, parser.scorer.score(forest)),
        lambda: "ud" in parser.model.parameters and parser.relations(forest),
        lambda: parser.model.grammar.features and parser.relations(forest),
        lambda: glr.Parse(forest, mutated_value(chance, forest.best().derivation)).tree,
    ):
        with _refusal_allowed():
            use()


def _forests(chance, folder):
    """A forest that was changed by hand, or is from another parser."""
    parser, pairs = _any_parser(chance)
    forest = parser.parse(pairs[chance.randrange(2) :])
    with _refusal_allowed():
        if chance.random() < 0.15:
            forest = replace(forest, lattice=_changed(chance, forest.lattice))
        for _ in range(chance.choice([0, 1, 1, 1, 2, 3])):
            forest = _changed(chance, forest)
    _use(chance, parser if chance.random() < 0.8 else _any_parser(chance)[0], forest)


def _lattices(chance, folder):
    parser, pairs = _any_parser(chance)
    arcs = [glr.Arc(i, i + 1, word, tag, -0.5) for i, (word, tag) in enumerate(pairs)]
    extra = [arc._replace(end=chance.randint(arc.end, len(arcs))) for arc in chance.sample(arcs, 2)]
    lattice = glr.Lattice.from_arcs(arcs + extra[: chance.randrange(3)])
    with _refusal_allowed():
        for _ in range(chance.choice([1, 1, 2, 3])):
            lattice = _changed(chance, lattice)
        _use(chance, parser, next(parser.parse_all([lattice])))


def _scorers(chance, folder):
    class Nonsense(glr.Scorer):
        def weights(self, forest):
            return mutated_value(chance, forest.weights)

        def score(self, forest):
            return _changed(chance, forest) if chance.random() < 0.3 else super().score(forest)

    parser, pairs = _any_parser(chance)
    with _refusal_allowed():
        forest = glr.Parser(parser.model, Nonsense(parser.model), limits=LIMITS).parse(pairs)
        _use(chance, parser, forest)


TARGETS = {
    "bindings": _bindings,
    "made-forest": _forests,
    "made-lattice": _lattices,
    "plug-in": _scorers,
}
