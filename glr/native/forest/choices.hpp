// How much of a forest's probability is left without some of its edges.
//
// Each edge may stand for one choice, such as an arc or a constituent. The probability of any
// pattern of choices is a signed sum of such figures: see `glr/analysis/patterns/events.py`.
#pragma once

#include "forest/sweeps.hpp"

namespace glr {

class Choices {
 public:
  // `choices` has a number below `count` for each edge, or kNone.
  Choices(const Hypergraph& graph, Span<int32_t> choices, int32_t count) : marginals(count) {
    require(choices.size() == graph.edges.size() && all_within(choices, kNone, count),
            "each edge needs one choice");
    const std::vector<double> posteriors = edge_posteriors(graph);
    // Only what the root reaches is kept. Node 0 stands for a missing tail.
    Ints numbers(graph.nodes());
    auto number = [&](int32_t node) { return node == kNone ? 0 : numbers[node]; };
    for (int32_t node = 0; node < graph.nodes(); ++node) {
      double total = 0;
      for (int32_t e = graph.first_edge(node); e < graph.end_edge(node); ++e)
        total += posteriors[e];
      if (!(total > 0)) continue;
      numbers[node] = size_of(firsts_);
      firsts_.push_back(size_of(ways_));
      for (int32_t e = graph.first_edge(node); e < graph.end_edge(node); ++e) {
        if (!(posteriors[e] > 0)) continue;
        const Edge& edge = graph.edges[e];
        ways_.push_back({number(edge.left), number(edge.right), choices[e], posteriors[e] / total});
        if (choices[e] != kNone) marginals[choices[e]] += posteriors[e];
      }
    }
    require(!ways_.empty(), "the forest has no tree of any probability");
    firsts_.push_back(size_of(ways_));
  }

  // The probability of making none of the choices whose bits are set.
  double without(Span<uint8_t> banned) const {
    std::vector<double> inside(firsts_.size() - 1, 1);
    for (size_t node = 1; node < inside.size(); ++node) {
      double sum = 0;
      for (int32_t w = firsts_[node]; w < firsts_[node + 1]; ++w) {
        const auto& [left, right, choice, share] = ways_[w];
        const size_t byte = static_cast<size_t>(choice) / 8;
        if (choice != kNone && byte < banned.size() && banned[byte] >> choice % 8 & 1) continue;
        sum += share * inside[left] * inside[right];
      }
      inside[node] = sum;
    }
    return inside.back();
  }

  // A row of bits for each choice, which says which of the drawn trees make it.
  std::vector<uint8_t> sample(int32_t bytes, uint64_t seed) const {
    require(0 < bytes && bytes < 1 << 16, "too many samples");
    std::vector<uint8_t> rows(marginals.size() * bytes);
    Random random(seed);
    for (int32_t tree = 0; tree < 8 * bytes; ++tree) {
      unfold(size_of(firsts_) - 2, [&](int32_t node, Ints& open) {
        int32_t w = firsts_[node];
        for (double left = random.uniform(); w + 1 < firsts_[node + 1]; ++w) {
          if ((left -= ways_[w].share) < 0) break;
        }
        const Way& way = ways_[w];
        if (way.choice != kNone)
          rows[static_cast<size_t>(way.choice) * bytes + tree / 8] |= 1 << tree % 8;
        for (int32_t tail : {way.left, way.right}) {
          if (tail) open.push_back(tail);
        }
        return w;
      });
    }
    return rows;
  }

  std::vector<double> marginals;

 private:
  struct Way {
    int32_t left, right, choice;
    double share;
  };

  std::vector<Way> ways_;
  Ints firsts_{0};
};

}  // namespace glr
