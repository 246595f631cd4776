// Inside, outside, the best derivation and sampling.
#pragma once

#include "forest/hypergraph.hpp"
#include "forest/semirings.hpp"

namespace glr {

template <class Semiring>
using Values = std::vector<typename Semiring::Value>;

template <class Semiring>
typename Semiring::Value edge_value(const Hypergraph& graph, const Values<Semiring>& inside,
                                    int32_t e) {
  const Edge& edge = graph.edges[e];
  auto value = Semiring::lift(graph.weights[e]);
  if (edge.left != kNone) value = Semiring::times(value, inside[edge.left]);
  if (edge.right != kNone) value = Semiring::times(value, inside[edge.right]);
  return value;
}

template <class Semiring>
Values<Semiring> inside(const Hypergraph& graph) {
  Values<Semiring> values(graph.nodes(), Semiring::zero());
  for (int32_t e = 0; e < size_of(graph.edges); ++e) {
    Semiring::add(values[graph.edges[e].head], edge_value<Semiring>(graph, values, e));
  }
  return values;
}

inline std::vector<double> outside(const Hypergraph& graph, const std::vector<double>& inside) {
  std::vector<double> values(graph.nodes(), kLogZero);
  values[graph.root()] = 0;
  for (int32_t e = size_of(graph.edges) - 1; e >= 0; --e) {
    const auto [head, left, right, rule] = graph.edges[e];
    const double above = values[head] + graph.weights[e];
    if (left != kNone) LogSum::add(values[left], above + (right == kNone ? 0 : inside[right]));
    if (right != kNone) LogSum::add(values[right], above + inside[left]);
  }
  return values;
}

struct Shares {
  std::vector<double> of_edges;  // each among its head's
  double log_total;
};

// An inside pass that takes one logarithm for each node with a choice, and none elsewhere.
inline Shares edge_shares(const Hypergraph& graph) {
  std::vector<double> totals(graph.nodes()), shares(graph.edges.size());
  for (int32_t node = 0; node < graph.nodes(); ++node) {
    const int32_t first = graph.first_edge(node), end = graph.end_edge(node);
    double high = kLogZero, sum = 0;
    for (int32_t e = first; e < end; ++e) {
      high = std::max(high, shares[e] = edge_value<LogSum>(graph, totals, e));
    }
    totals[node] = high;
    if (high == kLogZero || end == first + 1) {
      std::fill(shares.begin() + first, shares.begin() + end, high > kLogZero);
      continue;
    }
    for (int32_t e = first; e < end; ++e) {
      sum += shares[e] = shares[e] == high ? 1 : std::exp(shares[e] - high);
    }
    for (int32_t e = first; e < end; ++e) shares[e] /= sum;
    totals[node] += std::log(sum);
  }
  return {std::move(shares), totals.back()};
}

// Each edge's share of the forest's weight. Passing shares down needs no logarithms.
inline std::vector<double> edge_posteriors(const Hypergraph& graph) {
  std::vector<double> posteriors = edge_shares(graph).of_edges, masses(graph.nodes());
  masses[graph.root()] = 1;
  for (int32_t e = size_of(graph.edges) - 1; e >= 0; --e) {
    const auto [head, left, right, rule] = graph.edges[e];
    posteriors[e] *= masses[head];
    if (left != kNone) masses[left] += posteriors[e];
    if (right != kNone) masses[right] += posteriors[e];
  }
  return posteriors;
}

// The derivation that takes the edge `choose(node)` at each node.
template <class Choose>
Ints derivation_by(const Hypergraph& graph, Choose choose) {
  return unfold(graph.root(), [&](int32_t node, Ints& open) {
    const int32_t e = choose(node);
    if (graph.edges[e].left != kNone) open.push_back(graph.edges[e].left);
    if (graph.edges[e].right != kNone) open.push_back(graph.edges[e].right);
    return e;
  });
}

inline Ints best_derivation(const Hypergraph& graph) {
  const auto best = inside<Viterbi>(graph);
  return derivation_by(graph, [&](int32_t node) {
    int32_t e = graph.first_edge(node);
    while (e + 1 < graph.end_edge(node) && edge_value<Viterbi>(graph, best, e) < best[node]) ++e;
    return e;
  });
}

inline std::vector<Ints> sample_derivations(const Hypergraph& graph, int32_t count, uint64_t seed) {
  const auto totals = inside<LogSum>(graph);
  Random random(seed);
  auto draw = [&](int32_t node) {
    double left = random.uniform();
    int32_t chosen = graph.first_edge(node);
    for (int32_t e = chosen; e < graph.end_edge(node) && left >= 0; ++e) {
      const double share = std::exp(edge_value<LogSum>(graph, totals, e) - totals[node]);
      if (share > 0) chosen = e;
      left -= share;
    }
    return chosen;
  };
  std::vector<Ints> samples;
  for (int32_t i = 0; i < count; ++i) samples.push_back(derivation_by(graph, draw));
  return samples;
}

}  // namespace glr
