#include "forest/projection.hpp"

#include <cmath>
#include <utility>

#include "index_map.hpp"

namespace glr {
namespace {

constexpr double kLeastShare = 1e-22;

// For each node, the first that stands for the same constituent or the same part of a rule.
Ints representatives(Span<Node> nodes, const Hypergraph& graph, bool merge,
                     Span<int32_t> categories) {
  thread_local IndexMap spans, kinds, known;
  spans.clear();
  kinds.clear();
  known.clear();
  Ints same(nodes.size()), popped(nodes.size(), 1);
  for (int32_t n = 0; n < size_of(nodes); ++n) {
    const Node& node = nodes[n];
    const Edge& edge = graph.edges[graph.first_edge(n)];
    same[n] = n;
    if (!merge || (node.symbol == kNone && edge.rule == kNone) || n == graph.root()) continue;
    if (node.symbol == kNone && edge.right != kNone) popped[n] += popped[edge.right];
    // The first arc is part of what a node is, so that its first word is known.
    int32_t& span = spans.at(pack(node.start, node.end), node.start < node.end ? node.arc : kNone);
    if (span == kNone) span = n;
    int32_t place = span;
    if (categories.size() > 0) {
      int32_t& kind = kinds.at(pack(span, categories[n]));
      if (kind == kNone) kind = n;
      place = kind;
    }
    int32_t& first =
        known.at(pack(node.symbol == kNone ? ~edge.rule : node.symbol, popped[n]), place);
    if (first == kNone) first = n;
    same[n] = first;
  }
  return same;
}

}  // namespace

Projection project(Span<Node> nodes, const Hypergraph& graph, bool merge,
                   Span<int32_t> categories) {
  require(size_of(nodes) == graph.nodes() &&
              (categories.size() == 0 || categories.size() == nodes.size()),
          "the forest's arrays disagree");
  const Ints same = representatives(nodes, graph, merge, categories);
  auto tail = [](const Ints& moved, int32_t node) { return node == kNone ? kNone : moved[node]; };

  // The distinct edges of each representative, as linked lists.
  thread_local IndexMap known;
  known.clear();
  std::vector<Edge> edges;
  Ints images, next, first(nodes.size(), kNone);
  for (const Edge& e : graph.edges) {
    const Edge edge{same[e.head], tail(same, e.left), tail(same, e.right), e.rule};
    int32_t& index = known.at(pack(edge.left, edge.right) + mix(edge.rule), edge.head);
    if (index == kNone) {
      index = size_of(edges);
      edges.push_back(edge);
      next.push_back(std::exchange(first[edge.head], index));
    }
    images.push_back(index);
  }

  // Merging can put a node before one of its tails, so order them again, depth first.
  constexpr int32_t kUnvisited = -2, kOnPath = -3;
  Projection result;
  Ints moved(nodes.size(), kUnvisited), moved_edges(edges.size(), kNone), cursor = first;
  Ints path{graph.root()};
  bool has_cycle = false;
  auto enter = [&](int32_t node) {
    if (node == kNone || moved[node] >= 0) return false;
    has_cycle |= moved[node] == kOnPath;
    path.push_back(node);
    return true;
  };
  while (!path.empty()) {
    // A beam can keep the two halves of a grammar's cycle in different states, and no whole one.
    if (has_cycle) return project(nodes, graph, false);
    const int32_t node = path.back(), e = cursor[node];
    moved[node] = kOnPath;
    if (e != kNone) {
      if (!enter(edges[e].left) && !enter(edges[e].right)) cursor[node] = next[e];
      continue;
    }
    for (int32_t i = first[node]; i != kNone; i = next[i]) {
      moved_edges[i] = size_of(result.forest.edges);
      result.forest.add_edge(tail(moved, edges[i].left), tail(moved, edges[i].right), edges[i].rule,
                             0);
    }
    const Node& old = nodes[node];
    moved[node] =
        result.forest.add_node({old.symbol, old.start, old.end, kNone, kNone, old.arc, kNone});
    path.pop_back();
  }
  for (int32_t image : images) result.images.push_back(moved_edges[image]);
  return result;
}

std::vector<double> conditional_weights(Span<Edge> edges, Span<int32_t> images,
                                        Span<double> posteriors) {
  require(images.size() == posteriors.size() && all_within(images, kNone, size_of(edges)),
          "the projection's arrays disagree");
  std::vector<double> weights(edges.size());
  for (size_t e = 0; e < images.size(); ++e) {
    if (images[e] != kNone) weights[images[e]] += posteriors[e];
  }
  for (size_t begin = 0, end = 0; begin < edges.size(); begin = end) {
    double total = 0;
    for (; end < edges.size() && edges[end].head == edges[begin].head; ++end) total += weights[end];
    for (size_t e = begin; e < end; ++e) {
      const double share = total > 0 ? weights[e] / total : 1.0 / static_cast<double>(end - begin);
      weights[e] = std::log(std::max(share, kLeastShare));
    }
  }
  return weights;
}

}  // namespace glr
