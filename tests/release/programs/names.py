"""The names that the manual's tables list and its programs leave out."""

import json
import math

import numpy as np

import glr


def show(*values):
    print(*(f"{value:.6f}" if isinstance(value, float) else value for value in values))


limits = glr.Limits(seconds=60, megabytes=100, tokens=50)
parser = glr.load(
    "fixtures/flat-v1.glr",
    "pcfg",
    smoothing="add-one",
    guide="inui",
    beam=math.inf,
    limits=limits,
    tagger="hmm",
    tags="multiple",
    packing="equality",
)
text = "She saw the man with the hat."
forest = parser.parse(text)
best, status = forest.best(), forest.status
show(best, best.log_prob, best.posterior, best.tagged(), list(map(int, best.derivation)))
show(status.full, status.pruned, status.cyclic, status.limit, status.unknown, status.failure)
show(parser.count(text)[0], forest.count(), forest.log_total, parser.log_prob(best.tree))
show(*map(str, forest), *map(str, forest.sample(3, 1)), glr.most_brackets(forest, 0.4))
for values in forest.inside(), forest.outside(), forest.posteriors(), forest.node_posteriors():
    show(len(values), float(values.sum()))
show(forest.nodes.dtype.names, forest.edges.dtype.names, forest.lattice.words)
show(len(forest.rule_edges()), len(forest.leaf_edges()), len(forest.grammar.rules))
show(forest.reweighted(np.zeros(len(forest.weights))).log_total)
show(glr.forest_from_json(json.loads(json.dumps(glr.forest_to_json(forest)))).best())
show(len(glr.forest_to_dot(forest)), glr.tree_latex(best.tree))
show(*(f.best() for f in parser.parse_text("Owls hunt mice. The dog slept.", jobs=2)))
show(*(f.best() for f in parser.parse_all([["We", "like", "tea", "."], text], jobs=2)))
for relations in parser.relations_all([text], "rasp", 0.1, jobs=1):
    for r in relations:
        show(r.type, r.head, r.dependent, r.weight, r.subtype, r.initial)
    show(len(glr.relations_svg(best.tree.leaves(), relations, caption="A caption")))

words = ["Owls", "hunt", "mice", "."]
tags = [{"NNS": 1.0}, {"VBP": 0.7, "NN": 0.3}, {"NNS": 1.0}, {".": 1.0}]
dop = glr.Parser(parser.model, "dop")
parse = dop.parse(glr.Lattice.from_weighted_tags(words, tags)).best()
show(parse, parse.fragments(), parse.is_estimate)
show(dop.parse(glr.Lattice.from_tokens(words, ["NNS", "VBP", "NNS", "."])).log_total)

tree = glr.Tree("NP", [glr.Tree("NNS", ["owls"])])
show(tree, tree.label, tree.leaves(), tree.tagged(), tree.is_tag, *tree.subtrees())
show(*(row["f1"] for row in glr.compare(parser, [best.tree], ["pcfg", "inui"])))
try:
    glr.load("inputs/bad.cfg")
except glr.InputError as error:
    show(isinstance(error, glr.GlrError), error.source, error.line, error.cause)
show(issubclass(glr.GlrWarning, Warning))
