import networkx as nx

import glr

parser = glr.load("grammars/english.yaml")
forest = parser.parse("I saw the man in the park")
print(nx.is_directed_acyclic_graph(glr.forest_to_networkx(forest)))
relations = parser.relations(forest, "grammars/english-relations.yaml")
graph = glr.relations_to_networkx(relations, forest.best().tree.leaves())
print([(graph.nodes[head]["label"], round(p, 2)) for head, _, p in graph.in_edges(5, "weight")])
