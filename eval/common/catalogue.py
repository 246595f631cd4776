"""Every experiment. Each is a module of `eval` whose `run(bench)` yields blocks of Markdown."""

from __future__ import annotations

from typing import NamedTuple


class Experiment(NamedTuple):
    """`minutes` is rough, and leaves out the building of shared models."""

    minutes: float
    title: str


EXPERIMENTS = {
    "english_accuracy": Experiment(8, "The built-in models' accuracy and calibration"),
    "peers": Experiment(12, "Accuracy against speed, beside spaCy, UDPipe 1 and the first release"),
    "cascade": Experiment(3, "The cascade, beside its two models"),
    "readings": Experiment(0.3, "The readings of fifty ambiguous sentences"),
    "languages": Experiment(12, "Five languages from CoNLL-U, beside UDPipe 1"),
    "languages_large": Experiment(15, "Three of them on a multilingual encoder"),
    "facts": Experiment(8, "Facts, enhanced relations, function tags and a stored corpus"),
    "facts_large": Experiment(4, "The facts of english-large"),
    "meanings": Experiment(10, "Semantic DOP on TOP and GeoQuery"),
    "meanings_large": Experiment(25, "The same on a pretrained encoder"),
    "rmrs": Experiment(0.1, "RMRS against the English Resource Grammar"),
    "lfg": Experiment(4, "LFG-DOP on MASC"),
    "depbank": Experiment(0.5, "RASP's relations on DepBank, and parse selection"),
    "depbank_large": Experiment(0.5, "Those of english-large"),
    "simaan": Experiment(8, "Sima'an's experiments, on TOP"),
    "bod": Experiment(3, "Bod and Scha's experiments, on TOP"),
    "rozenknop": Experiment(2, "Rozenknop's experiments, on MASC"),
    "crf": Experiment(2, "The crf scorer, and a genre left out of training"),
    "speed": Experiment(3, "Throughput, start-up, the treebank reader and two workers"),
    "memory": Experiment(3, "Peak memory on small, large and awkward inputs"),
    "tradeoff": Experiment(1, "Accuracy against speed"),
    "lengths": Experiment(0.5, "Time against sentence length"),
    "sizes": Experiment(1, "Time against treebank size"),
    "lexical": Experiment(2, "The lexical scorer"),
    "backbones": Experiment(0.2, "Backbones under the lexical scorer"),
    "fragments": Experiment(3, "The dop and gibbs scorers"),
    "schemes": Experiment(3, "Schemes, smoothings, guides and backbones from counts"),
    "relations": Experiment(0.5, "Weighted relations"),
    "specialisation": Experiment(3, "Specialised grammars"),
    "training": Experiment(1.5, "Training without full trees"),
    "tokenising": Experiment(0.4, "Sentence splitting, tokens and lemmas"),
    "lattices": Experiment(0.5, "Simulated word graphs"),
    "coverage": Experiment(0.1, "Coverage of the English tag grammar"),
    "atis": Experiment(1, "Exact parsing of ATIS, beside NLTK"),
    "alvey": Experiment(4, "Unification with the Alvey grammar, beside NLTK"),
    "tables": Experiment(21, "LALR(1) tables, beside Bison"),
    "card": Experiment(0.3, "The size of the built-in models and of their training data"),
}


def listing() -> str:
    """A line for each experiment."""
    lines = [f"{name:17}{minutes:7g}  {title}" for name, (minutes, title) in EXPERIMENTS.items()]
    return "\n".join([f"{'NAME':17}Minutes  (with its models already built)", *lines])
