import math

import networkx as nx
import pytest

import glr
from glr._util.files import shipped


def test_a_forests_graph_has_its_derivations_and_weights():
    forest = glr.load(shipped("grammars/english.yaml")).parse("I saw the man in the park at night")
    graph = nx.parse_graphml("".join(nx.generate_graphml(glr.forest_to_networkx(forest))))
    counts, sums = {}, {}
    for node in reversed(list(nx.topological_sort(graph))):
        about, below = graph.nodes[node], [tail for _, tail in graph.out_edges(node)]
        combine = math.prod if about["kind"] == "alternative" else sum
        counts[node] = combine(counts[x] for x in below)
        sums[node] = combine(sums[x] for x in below) * math.exp(about.get("log_weight", 0))
    root = graph.graph["root"]
    assert counts[root] == forest.count() > 1
    assert math.log(sums[root]) == pytest.approx(forest.log_total)
    share = sum(
        about["posterior"]
        for about in graph.nodes.values()
        if (about["label"], about.get("start"), about.get("end")) == ("NP", 2, 7)
    )
    assert share == pytest.approx(glr.bracket_posteriors(forest)["NP", 2, 7])


@pytest.mark.parametrize("words", [[], ["Kim", "<zigzags>", "Kim"]])
def test_a_graph_of_fragments_has_every_word(words):
    graph = glr.forest_to_networkx(glr.load(shipped("grammars/english.yaml")).parse(words))
    found = {(x["start"], x["label"]) for x in graph.nodes.values() if x["kind"] == "word"}
    assert found == set(enumerate(words)) and not graph.graph["full"]


def test_relations_become_edges():
    relations = [
        glr.Relation("ncsubj", 2, 1, 0.75, None, "obj"),
        glr.Relation("ncmod", 2, 1, 0.25),
        glr.Relation("passive", 2, None, 0.75),
    ]
    graph = glr.relations_to_networkx(relations, ["Mice", "hunted", "."])
    assert dict(graph.nodes(data="label")) == {0: "ROOT", 1: "Mice", 2: "hunted", 3: "."}
    assert list(graph.edges(data=True)) == [
        (2, 1, {"type": "ncsubj", "weight": 0.75, "initial": "obj"}),
        (2, 1, {"type": "ncmod", "weight": 0.25}),
        (2, 2, {"type": "passive", "weight": 0.75}),
    ]
    assert set(glr.relations_to_networkx(relations)) == {0, 1, 2}
    with pytest.raises(glr.GlrError, match="names word 2"):
        glr.relations_to_networkx(relations, ["Mice"])
    with pytest.raises(glr.GlrError, match="as a list"):
        glr.relations_to_networkx(relations, "Mice hunted")
