// The packed forest as flat arrays.
#pragma once

#include "common.hpp"

namespace glr {

// A constituent in one stack context; or, with no symbol, the last daughters of a long rule.
struct Node {
  int32_t symbol;
  int32_t start, end;  // lattice nodes
  int32_t below;       // the LR state on its left
  int32_t state;       // the LR state once it is on the stack
  int32_t arc;         // the lattice arc at its start
  int32_t lookahead;   // the lattice arc after its end; kNone at the end of the input
};

// One way to build `head`. An edge with a single tail has it on the left.
struct Edge {
  int32_t head, left, right;
  int32_t rule;  // kNone for a shift, and for the joints between fragments
};

// Edges are sorted by head, tails come before their heads, and the last node is the root.
struct Forest {
  std::vector<Node> nodes;
  std::vector<Edge> edges;
  std::vector<double> weights;

  // Adds an edge to the node that will be added next.
  void add_edge(int32_t left, int32_t right, int32_t rule, double weight) {
    edges.push_back({size_of(nodes), left, right, rule});
    weights.push_back(weight);
  }
  int32_t add_node(const Node& node) {
    nodes.push_back(node);
    return size_of(nodes) - 1;
  }
};

// A checked view of a forest's edges and log weights: all that the sweeps need.
class Hypergraph {
 public:
  Hypergraph(Span<Edge> edges, Span<double> weights) : edges(edges), weights(weights) {
    require(edges.size() > 0 && edges.size() == weights.size(), "each edge needs one weight");
    offsets_.reserve(std::min<size_t>(edges.size(), edges[edges.size() - 1].head + size_t{1}) + 1);
    for (size_t e = 0; e < edges.size(); ++e) {
      const Edge& edge = edges[e];
      if (edge.head == size_of(offsets_)) offsets_.push_back(static_cast<int32_t>(e));
      require(edge.head >= 0 && edge.head == size_of(offsets_) - 1 && kNone <= edge.left &&
                  edge.left < edge.head && kNone <= edge.right && edge.right < edge.head &&
                  (edge.left != kNone || edge.right == kNone),
              "the forest's edges are not in topological order");
      require(kNone <= edge.rule, "an edge of the forest has no such rule");
      require(weights[e] < -kLogZero, "a log weight is NaN or infinitely large");
    }
    offsets_.push_back(size_of(edges));
  }

  int32_t nodes() const { return size_of(offsets_) - 1; }
  int32_t root() const { return nodes() - 1; }
  int32_t first_edge(int32_t node) const { return offsets_[node]; }
  int32_t end_edge(int32_t node) const { return offsets_[node + 1]; }

  const Span<Edge> edges;
  const Span<double> weights;

 private:
  Ints offsets_;
};

// Empty constituents are shared, so a small forest can hold an astronomically large tree.
constexpr size_t kLargestDerivation = 1 << 24;

// The edges of one derivation, daughters before mothers and left to right. `expand(choice, open)`
// returns the edge for a choice and pushes the choices for its tails, left first.
template <class Choice, class Expand>
Ints unfold(Choice root, Expand expand) {
  Ints derivation;
  std::vector<Choice> open{root};
  while (!open.empty()) {
    const Choice choice = open.back();
    open.pop_back();
    derivation.push_back(expand(choice, open));
    require(derivation.size() <= kLargestDerivation, "the tree is too large to write out");
  }
  std::reverse(derivation.begin(), derivation.end());
  return derivation;
}

}  // namespace glr
