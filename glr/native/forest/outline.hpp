// A derivation as the sequence of its brackets and words.
#pragma once

#include "forest/hypergraph.hpp"

namespace glr {

// Opening a nonterminal is 2 * symbol, and closing it is that plus 1. The word on an arc is
// 2 * symbols + arc.
inline Ints outline(Span<Node> nodes, Span<Edge> edges, Span<int32_t> derivation, int32_t terminals,
                    int32_t symbols) {
  // Post-order read backwards meets each mother before her daughters, last daughter first.
  struct Open {
    int32_t symbol, tails;
  };
  std::vector<Open> open;
  Ints pieces;
  for (size_t i = derivation.size(); i-- > 0;) {
    require(0 <= derivation[i] && derivation[i] < size_of(edges), "the forest has no such edge");
    const Edge& edge = edges[derivation[i]];
    require(0 <= edge.head && edge.head < size_of(nodes), "the forest has no such node");
    const Node& node = nodes[edge.head];
    if (!open.empty()) --open.back().tails;
    if (node.symbol >= terminals) {
      pieces.push_back(2 * node.symbol + 1);
    } else if (node.symbol != kNone) {
      pieces.push_back(2 * symbols + node.arc);
    }
    open.push_back({node.symbol, (edge.left != kNone) + (edge.right != kNone)});
    for (; !open.empty() && open.back().tails == 0; open.pop_back()) {
      if (open.back().symbol >= terminals) pieces.push_back(2 * open.back().symbol);
    }
  }
  std::reverse(pieces.begin(), pieces.end());
  return pieces;
}

}  // namespace glr
