"""`train`: which part of a model to estimate, and which options go with it."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

from glr.analysis.functions import STORED_AS as FUNCTIONS
from glr.analysis.meanings.lfg_fragments import STORED_AS as LFG
from glr.encoders.network import STORED_AS as NETWORK
from glr.errors import GlrError
from glr.grammar.model import Model
from glr.scorers.registry import ready_scorers
from glr.tagging.stage import TAGGERS
from glr.training import options as known
from glr.training.bootstrap import estimation as bootstrap
from glr.training.bootstrap.examples import INPUTS
from glr.training.data import Data
from glr.training.fragments import gibbs
from glr.training.gold import Treebank
from glr.training.learners import LEARNERS, Job, Learner, has_trees, learner_of
from glr.training.options import FLAG, FUNCTION, Check, OptionError, Options, one_of, whole

METHODS = *bootstrap.METHODS, *gibbs.METHODS
SCHEMES = ("ud",)
MOST_DERIVATIONS = 10**6
MOST_FOLDS = 100
MOST_WEIGHT = 1e9

_OPTIONS = {
    "scorer": known.NAME,
    "tagger": one_of(TAGGERS),
    "scheme": one_of(SCHEMES),
    "function_tags": FLAG,
    "f_structures": FLAG,
    "input": one_of(INPUTS),
    "unlabelled": FLAG,
    "retag": FLAG,
    "method": one_of(METHODS),
    "start": one_of(bootstrap.STARTS),
    "k": whole(1, MOST_DERIVATIONS),
    "adapt": FLAG,
    "weight": Check(lambda x: known.is_number(x) and 0 < x <= MOST_WEIGHT, "above 0, up to 1e9"),
    "increasing_depth": FLAG,
    "folds": whole(1, MOST_FOLDS),
    "mapper": FUNCTION,
    "report": FUNCTION,
    **known.NETWORK,
    **known.SEARCH,
    **known.FRAGMENTS,
    **known.ESTIMATOR,
    **known.READING,
}
_FLAGS = {"k": "-k", "mapper": "--scheduler"}


def train(model: Model, data: Any, scorer: str | None = None, **options: Any) -> Model:
    """A copy of the model with one scorer, `tagger` or `scheme` estimated from the data.

    `data` is a path, or a list of paths, of trees, of sentences (lists of words or of (word, tag)
    pairs) or of weighted forests. The counts, the HMM and the network learn from all of a forest,
    and the other learners take its best tree. The options are the flags of `glr train`. `report` is
    called with each line that the command would print, and `mapper` stands for `--scheduler`.
    """
    options = known.checked("train", {**options, "scorer": scorer}, _OPTIONS)
    found = Data.of(data, options.get("encoding"))
    settled = "trees" if found.forests else found.format
    if settled and options.setdefault("input", settled) != settled:
        raise OptionError(f"input is for files, and this list holds {settled}: leave it out")
    if found.forests and options.get("unlabelled"):
        raise OptionError("unlabelled is for trees, not forests")
    learner, options = choose_learner(options)
    is_by_default = scorer is None and options.get("scorer") == "inui"
    if model.specialised:
        raise GlrError("the model is specialised: train the original, and specialise that again")
    if "tagger" in options and model.backbone is None:
        raise OptionError("only a model built from a treebank can have a tagger")
    if options.get("adapt") and learner.stored_as not in model.parameters:
        cause = f"the model is not trained for {options['scorer']}"
        raise GlrError(f"{cause}, so there is nothing to adapt")
    files = Treebank.of(found.sources, options, model)
    if model.grammar.features and has_trees(options) and "profile" not in options:
        # In `NP[num=sg]`, what follows the `=` is no function tag.
        profile = replace(files.profile, strip_function_tags=False, collapse_repeats=False)
        files = replace(files, profile=profile)
    arrays = learner.learn(job := Job(model, files, found.forests, options))
    if is_by_default and NETWORK in model.parameters:
        usual = ready_scorers(model)[0]
        job.report(
            f"That trained inui. The model parses with {usual}: see --scorer {usual} --adapt."
        )
    return replace(model, parameters={**model.parameters, learner.stored_as: arrays})


def choose_learner(given: Options) -> tuple[Learner, dict[str, Any]]:
    """The learner, and the options with `input` and any `scorer` filled in.

    Refuses an option that would have no effect.
    """
    options = {"input": INPUTS[0]} | {k: v for k, v in given.items() if v is not False}
    scorer, tagger, scheme = options.pop("scorer", None), given.get("tagger"), given.get("scheme")
    if bool(scorer) + bool(tagger) + bool(scheme) > 1:
        raise OptionError("choose one of --scorer, --tagger and --scheme")
    for name, key in ("function_tags", FUNCTIONS), ("f_structures", LFG):
        if options.get(name):
            if scorer or tagger or scheme:
                flag = "--" + name.replace("_", "-")
                raise OptionError(
                    f"{flag} is trained alone: give no --scorer, --tagger or --scheme"
                )
            scheme = key
    if not scheme and tagger != "hmm":
        options["scorer"] = "lexical" if tagger else scorer or "inui"
    method = options.get("method")
    if method in gibbs.METHODS and scorer != "gibbs":
        raise OptionError(f"--method {method} is for --scorer gibbs")
    if has_trees(options) and method in bootstrap.METHODS:
        mend = "add --unlabelled, or name another --input"
        raise OptionError(f"full trees need no --method {method}: {mend}")
    learner = learner_of(options["scorer"]) if "scorer" in options else LEARNERS[scheme or "hmm"]
    if not has_trees(options):
        learner.check_without_trees(options)
    for names, applies, use in _uses(learner, options):
        for name in names:
            if name in options and not applies:
                raise OptionError(f"{_FLAGS.get(name, '--' + name.replace('_', '-'))} {use}")
    return learner, options


def _uses(learner: Learner, options: Options) -> Iterator[tuple[Iterable[str], bool, str]]:
    """Options, whether they apply here, and what they are for."""
    takes, method, is_bare = learner.options, options.get("method"), not has_trees(options)
    yield ("unlabelled", "profile"), options["input"] == "trees", "is for --input trees"
    parses = is_bare and "scorer" in options
    yield ("retag", *known.SEARCH), parses, "is for training a scorer without full trees"
    starts = is_bare and "start" in takes and method != "unambiguous"
    yield ("start",), starts, "is for counting actions by confidence or by em"
    weighs = is_bare and "k" in takes and method not in ("self", "unambiguous", "em")
    yield ("k",), weighs, "is for --method rank, equal and probability"
    repeats = "passes" in takes or method == "em" or (is_bare and options.get("tagger") == "hmm")
    yield ("passes",), repeats, "is for --method em, Baum-Welch, lexical and gibbs"
    for name in known.NETWORK.keys() - {"passes"}:
        yield (name,), name in takes, "is for the scorers that read the network"
    yield ("adapt",), "adapt" in takes, "is for crf, lexical and the scorers that count actions"
    merges = "adapt" in options and "weight" in takes
    yield ("weight",), merges, "is for --adapt with a scorer that counts actions"
    yield ("mapper",), "mapper" in takes, "is for the scorers that count actions"
    yield known.FRAGMENTS, "fragments" in takes, "is for the fragments of dop and gibbs"
    yield ("estimator", "mismatch"), "estimator" in takes, "is for dop"
    yield ("folds",), "folds" in takes, "is for gibbs"
    yield ("increasing_depth",), method == "iis", "needs --method iis"
