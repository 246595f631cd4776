"""Learning function tags and traces from a treebank: see `glr.analysis.functions`."""

from __future__ import annotations

from array import array
from collections import Counter
from dataclasses import replace

import numpy as np

from glr._util.progress import track
from glr.analysis.functions import Context
from glr.core.functions import taken_apart
from glr.encoders.feature_networks import key_of
from glr.encoders.storage import names_to_array
from glr.errors import GlrError
from glr.grammar.model import Parameters, under
from glr.training.classifier import fit_classifier
from glr.training.gold import Treebank

_MOST_CLASSES, _DROPOUT = 64, 0.2
_MOST_FEATURES = {"tags": 110_000, "gaps": 25_000}


def learn_functions(treebank: Treebank) -> Parameters:
    """The trees are cleaned as the profile says, but for what is to be learned."""
    profile = treebank.profile
    trees = replace(treebank, profile=profile.keeping_functions()).read()
    found = [taken_apart(located.tree, profile.collapse_repeats) for located in trees]
    if not any(x.tags or x.gaps for x in found):
        raise GlrError("these trees have no function tags and no empty elements to learn")
    keys, classes = (
        {x: array("I") for x in _MOST_FEATURES},
        {x: list[str]() for x in _MOST_FEATURES},
    )
    contexts = [Context(each.tree) for each in found]
    # Only where the treebank has had an empty phrase is one looked for.
    places = {
        around
        for each, context in zip(found, contexts, strict=True)
        for node, place, around in context.gaps()
        if (id(node), place) in each.gaps
    }
    for each, context in zip(track(found, "Reading functions"), contexts, strict=True):
        for node in context.phrases:
            keys["tags"].extend(context.phrase_keys(node))
            classes["tags"].append(each.tags.get(id(node), ""))
        context.tags = each.tags
        for node, place, around in context.gaps():
            if around in places:
                keys["gaps"].extend(context.gap_keys(node, place, around))
                classes["gaps"].append(" ".join(map(str, each.gaps.get((id(node), place), ()))))
    stored = {"places": np.array(sorted(map(key_of, places)), np.int32)}
    for name, most in _MOST_FEATURES.items():
        stored |= under(name, _classifier(keys[name], classes[name], most))
    return stored


def _classifier(keys: array[int], classes: list[str], most_features: int) -> Parameters:
    """The first class is that of no tag, or of no empty phrase. Rare ones are left out."""
    common = [name for name, _ in Counter(filter(None, classes)).most_common(_MOST_CLASSES - 1)]
    numbers = {name: number for number, name in enumerate(["", *common])}
    rows = np.array(keys or [0], np.uint32).reshape(len(classes) or 1, -1)
    right = np.array([numbers.get(name, -1) for name in classes or [""]])
    given = rows[right >= 0], right[right >= 0], len(numbers), "Learning functions", most_features
    return {"classes": names_to_array(list(numbers)), **fit_classifier(*given, _DROPOUT)}
