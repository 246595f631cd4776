"""The network in plain NumPy and double precision, with a plain LR parser for its actions."""

import numpy as np

from glr.core.grammar import ACCEPT, END, SHIFT

ERROR = -2


def doubles(network):
    return {name: values.astype(float) for name, values in network.native.weights().items()}


def log_softmax(scores):
    return scores - np.logaddexp.reduce(scores, axis=-1, keepdims=True)


def linear(weights, name, inputs):
    return inputs @ weights[f"{name}_weights"] + weights[f"{name}_bias"]


def lstm(weights, name, inputs):
    recurrent = weights[f"{name}_recurrent"]
    output = cell = np.zeros(len(recurrent))
    outputs = []
    for row in linear(weights, name, inputs):
        gates = (row + output @ recurrent).reshape(3, -1)
        take, show = 1 / (1 + np.exp(-gates[:2]))
        cell = (1 - take) * cell + take * np.tanh(gates[2])
        output = show * cell
        outputs.append(output)
    return np.array(outputs)


def both_ways(weights, layer, inputs):
    leftward = lstm(weights, f"{layer}_left", inputs[::-1])[::-1]
    return np.hstack([lstm(weights, f"{layer}_right", inputs), leftward])


def encode(network, weights, words, shown, sharpness=1.0, pretrained=None):
    """The tags' log probabilities and the fenceposts' vectors. A hidden tag is shown as END."""
    rows = np.reshape(network.vocabulary.features(words), (len(words), -1))
    embedded = (weights["features"][rows] * (rows >= 0)[..., None]).sum(axis=1)
    if pretrained is not None:
        embedded = embedded + linear(weights, "pretrained", pretrained)
    lower = both_ways(weights, "lower", embedded)
    upper = both_ways(weights, "upper", np.hstack([lower, weights["tags"][shown]]))
    scores = linear(weights, "tagger", lower) + linear(weights, "own_tagger", embedded)
    scores += linear(weights, "upper_tagger", upper) * np.equal(shown, END)[:, None]
    scores[:, END] = -np.inf
    rightward, leftward = np.hsplit(lower + upper, 2)
    nothing = np.zeros_like(rightward[:1])
    meetings = np.hstack([np.vstack([nothing, rightward]), np.vstack([leftward, nothing])])
    tags = log_softmax(sharpness * scores[:, : len(weights["tags"])])
    return tags, meetings


def derivation(gold):
    """The terminals and the LR actions of a one-tree forest."""
    symbols, actions = gold.nodes["symbol"], gold.edges["rule"]
    return symbols[actions == SHIFT].tolist(), actions[symbols >= 0].tolist()


def action_log_prob(table, network, weights, fenceposts, gold, sharpness=1.0):
    """The summed log probability of a tree's actions, but for the first shift."""
    layout = network.layout
    starts, ends = np.hsplit(linear(weights, "fences", fenceposts), 2)
    terminals, actions = derivation(gold)
    stack, total = [(0, 0)], 0.0
    for action in actions:
        state, end = stack[-1]
        lookahead = [*terminals, END][end]
        if len(stack) > 1:
            below, start = stack[-2]
            length = layout.lengths[min(end - start, len(layout.lengths) - 1)]
            rows = [*layout.states[state, :2], *layout.states[below, 2:]]
            rows += [layout.lookaheads[lookahead], length]
            hidden = np.maximum(starts[start] + ends[end] + weights["stack"][rows].sum(axis=0), 0)
            choices = [ERROR, *table.reductions(state, lookahead)]
            if lookahead != END and lookahead in table.transitions(state):
                choices.append(SHIFT)
            places = np.array(choices) - ERROR
            scores = weights["actions"][layout.actions[places]] @ hidden
            scores += weights["action_biases"][0, places]
            total += log_softmax(sharpness * scores)[choices.index(action)]
        if action == SHIFT:
            stack.append((table.transitions(state)[lookahead], end + 1))
        elif action != ACCEPT:
            mother, daughters = table.grammar.rules[action]
            del stack[-len(daughters) :]
            stack.append((table.transitions(stack[-1][0])[mother], end))
    return total


def losses(table, network, weights, trees, hide_tags):
    """What training minimises: the log loss of the tags, and of the actions."""
    tag_loss = action_loss = 0.0
    for gold in trees:
        terminals, _ = derivation(gold)
        shown = [END] * len(terminals) if hide_tags else terminals
        tags, fenceposts = encode(network, weights, gold.lattice.words, shown)
        tag_loss -= tags[np.arange(len(terminals)), terminals].sum()
        action_loss -= action_log_prob(table, network, weights, fenceposts, gold)
    return tag_loss, action_loss
