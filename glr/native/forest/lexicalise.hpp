// Head words in the forest of a dependency grammar: see `glr/grammar/backbone.py`.
#pragma once

#include "forest/hypergraph.hpp"

namespace glr {

// What each symbol is. A dependent's phrase has the number of its relation, and the rest these.
struct Roles {
  static constexpr int32_t kHead = -1;      // a word, with some of its dependents
  static constexpr int32_t kRoot = -2;      // the phrase of the word that has no head
  static constexpr int32_t kHeadless = -3;  // what is above that

  int32_t of(int32_t symbol) const { return symbol == kNone ? kHeadless : by_symbol[symbol]; }
  void check(Span<Node> nodes, const Hypergraph& graph) const {
    require(graph.nodes() == size_of(nodes), "the forest's arrays disagree");
    for (const Node& node : nodes) {
      require(kNone <= node.symbol && node.symbol < size_of(by_symbol),
              "the forest is of another grammar");
    }
  }

  // Where the edge's head word starts, given the same of its tails; or kNone.
  int32_t head(Span<Node> nodes, const Edge& edge, int32_t left, int32_t right) const {
    if (of(nodes[edge.head].symbol) == kHeadless) return kNone;
    if (edge.left == kNone) return nodes[edge.head].start;
    return edge.right == kNone || of(nodes[edge.left].symbol) == kHead ? left : right;
  }

  Ints by_symbol;
};

// Splits nodes until each has one head word. The trees stay the same, and keep their weights.
// `heads` is for where each new node's head word starts.
inline Forest lexicalised(Span<Node> nodes, const Hypergraph& graph, const Roles& roles,
                          size_t most_edges, Ints& heads) {
  struct Choice {
    int32_t head, left, right, edge;
  };
  roles.check(nodes, graph);
  Forest forest;
  Ints firsts{0};  // each old node's first copy
  std::vector<Choice> choices;
  auto copies = [&](int32_t node) {
    return node == kNone ? std::pair(kNone, 0) : std::pair(firsts[node], firsts[node + 1]);
  };
  auto head_of = [&](int32_t copy) { return copy == kNone ? kNone : heads[copy]; };
  for (int32_t node = 0; node < graph.nodes(); ++node) {
    choices.clear();
    for (int32_t e = graph.first_edge(node); e < graph.end_edge(node); ++e) {
      const Edge& edge = graph.edges[e];
      for (auto [left, left_end] = copies(edge.left); left < left_end; ++left) {
        for (auto [right, right_end] = copies(edge.right); right < right_end; ++right) {
          const int32_t head = roles.head(nodes, edge, head_of(left), head_of(right));
          choices.push_back({node == graph.root() ? kNone : head, left, right, e});
        }
      }
      require(forest.edges.size() + choices.size() <= most_edges,
              "the forest is too large to split by its head words");
    }
    std::stable_sort(choices.begin(), choices.end(),
                     [](const Choice& a, const Choice& b) { return a.head < b.head; });
    for (size_t i = 0; i < choices.size(); ++i) {
      const auto [head, left, right, e] = choices[i];
      forest.add_edge(left, right, graph.edges[e].rule, graph.weights[e]);
      if (i + 1 < choices.size() && choices[i + 1].head == head) continue;
      forest.add_node(nodes[node]);
      heads.push_back(head);
    }
    firsts.push_back(size_of(heads));
  }
  return forest;
}

}  // namespace glr
