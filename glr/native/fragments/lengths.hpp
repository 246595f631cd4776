// Inside-outside over polynomials, for improved iterative scaling (Rozenknop, section 11.3.2).
#pragma once

#include "forest/sweeps.hpp"

namespace glr::fragments {

// For each edge that `counts`, a row: the expected uses of the edge in derivations with 0, 1, 2
// and more such edges, as far as `width` - 1.
inline std::vector<double> posteriors_by_length(const Hypergraph& graph, Span<uint8_t> counts,
                                                int32_t width) {
  require(counts.size() == graph.edges.size() && width > 0, "each edge needs a flag");
  using Polynomial = std::vector<double>;
  const Polynomial one{1};
  // target += scale * x^shift * a * b
  auto add_product = [&](Polynomial& target, double scale, size_t shift, const Polynomial& a,
                         const Polynomial& b) {
    if (a.empty() || b.empty()) return;
    target.resize(std::max(target.size(), a.size() + b.size() + shift - 1));
    require(size_of(target) <= width, "a derivation has more fragments than was allowed for");
    for (size_t i = 0; i < a.size(); ++i) {
      for (size_t j = 0; j < b.size() && a[i] > 0; ++j)
        target[i + j + shift] += scale * a[i] * b[j];
    }
  };
  const auto totals = inside<LogSum>(graph);
  std::vector<double> shares(graph.edges.size());
  std::vector<Polynomial> below(graph.nodes()), above(graph.nodes());
  auto tail = [&](int32_t node) -> const Polynomial& { return node == kNone ? one : below[node]; };
  for (int32_t e = 0; e < size_of(graph.edges); ++e) {
    const auto [head, left, right, rule] = graph.edges[e];
    if (totals[head] > kLogZero)
      shares[e] = std::exp(edge_value<LogSum>(graph, totals, e) - totals[head]);
    add_product(below[head], shares[e], counts[e] != 0, tail(left), tail(right));
  }
  std::vector<Polynomial> rows;
  above[graph.root()] = one;
  for (int32_t e = size_of(graph.edges) - 1; e >= 0; --e) {
    const auto [head, left, right, rule] = graph.edges[e];
    const size_t shift = counts[e] != 0;
    if (left != kNone) add_product(above[left], shares[e], shift, above[head], tail(right));
    if (right != kNone) add_product(above[right], shares[e], shift, above[head], tail(left));
    if (!shift) continue;
    Polynomial tails;
    add_product(tails, shares[e], 1, tail(left), tail(right));
    add_product(rows.emplace_back(width), 1, 0, above[head], tails);
  }
  std::vector<double> table;
  for (auto row = rows.rbegin(); row != rows.rend(); ++row)
    table.insert(table.end(), row->begin(), row->end());
  return table;
}

}  // namespace glr::fragments
