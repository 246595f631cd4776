import numpy as np

import glr


def phrases(forest):
    """Each edge that completes a phrase, and the phrase's (symbol, width)."""
    edges = forest.rule_edges()
    nodes = forest.nodes[forest.edges["head"][edges]]
    return edges, (nodes["symbol"], np.minimum(nodes["end"] - nodes["start"], 20))


class Widths(glr.Scorer):
    stored_as = "widths"

    @classmethod
    def train(cls, model, gold):
        counts = np.ones((len(model.grammar.symbols), 21))
        for forest in gold:
            np.add.at(counts, phrases(forest)[1], 1)
        return {"log_probs": np.log(counts / counts.sum(axis=1, keepdims=True))}

    def weights(self, forest):
        edges, cells = phrases(forest)
        weights = np.zeros(len(forest.edges))
        weights[edges] = self.model.parameters["widths"]["log_probs"][cells]
        return weights
