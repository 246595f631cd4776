// A derivation as the sequence of its brackets and words.
#pragma once

#include "forest/hypergraph.hpp"

namespace glr {

// Visits the end and the start of each node that has a symbol, from right to left.
template <class Close, class Open>
void walk_backwards(Span<Node> nodes, Span<Edge> edges, Span<int32_t> derivation, Close close,
                    Open open) {
  // Post-order read backwards meets each mother before her daughters, last daughter first.
  std::vector<std::pair<const Node*, int32_t>> path;  // with the number of tails to come
  path.reserve(64);
  for (size_t i = derivation.size(); i-- > 0;) {
    require(0 <= derivation[i] && derivation[i] < size_of(edges), "the forest has no such edge");
    const Edge& edge = edges[derivation[i]];
    require(0 <= edge.head && edge.head < size_of(nodes), "the forest has no such node");
    const Node& node = nodes[edge.head];
    if (!path.empty()) --path.back().second;
    if (node.symbol != kNone) close(node);
    path.emplace_back(&node, (edge.left != kNone) + (edge.right != kNone));
    for (; !path.empty() && path.back().second == 0; path.pop_back()) {
      if (path.back().first->symbol != kNone) open(*path.back().first);
    }
  }
}

// Opening a nonterminal is 2 * symbol, and closing it is that plus 1. The word on an arc is
// 2 * symbols + arc.
inline std::vector<int64_t> outline(Span<Node> nodes, Span<Edge> edges, Span<int32_t> derivation,
                                    int32_t terminals, int64_t symbols) {
  std::vector<int64_t> pieces;
  walk_backwards(
      nodes, edges, derivation,
      [&](const Node& node) {
        const bool is_word = node.symbol < terminals;
        pieces.push_back(is_word ? 2 * symbols + node.arc : int64_t{2} * node.symbol + 1);
      },
      [&](const Node& node) {
        if (node.symbol >= terminals) pieces.push_back(int64_t{2} * node.symbol);
      });
  std::reverse(pieces.begin(), pieces.end());
  return pieces;
}

}  // namespace glr
