// Trees to take fragments from, and to count fragments in.
#pragma once

#include "fragments/automaton.hpp"

namespace glr::fragments {

class Treebank {
 public:
  // One node of one tree. Trees lie end to end, each in post-order.
  struct Occurrence {
    int32_t subtree;
    int32_t production;  // equal for nodes with the same rule, or the same tag and word
    int32_t size;        // the number of nodes in it
    int32_t context;     // equal for nodes in the same place under the same rule
  };

  explicit Treebank(Labels all);
  Treebank(const Treebank&) = delete;

  // The forest holds one tree, in post-order. `words` has a hash, or kNone, for each arc.
  void add(Span<Node> nodes, const Hypergraph& graph, Span<int32_t> words);

  // For each transition: how often it matches, and its share of those nodes when each node is
  // divided equally between the fragments rooted there.
  std::pair<std::vector<double>, std::vector<double>> count(const Automaton& automaton) const;

  const Labels labels;
  Items subtrees;
  std::vector<double> counts;  // of each subtree
  std::vector<Occurrence> occurrences;
};

}  // namespace glr::fragments
