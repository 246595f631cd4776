// How much of a forest's probability is left without some of its edges.
//
// Each edge may stand for one choice, such as an arc or a constituent. The probability of any
// pattern of choices is a signed sum of such figures: see `events.hpp`.
#pragma once

#include <bitset>

#include "forest/sweeps.hpp"

namespace glr {

inline bool has_bit(const uint64_t* bits, int32_t i) { return bits[i >> 6] >> (i & 63) & 1; }

class Choices {
 public:
  // `choices` has a number below `count` for each edge, or kNone.
  Choices(const Hypergraph& graph, Span<int32_t> choices, int32_t count) : marginals(count) {
    require(choices.size() == graph.edges.size() && all_within(choices, kNone, count),
            "each edge needs one choice");
    const Shares shares = edge_shares(graph);
    require(shares.log_total > kLogZero, "the forest has no tree of any probability");
    ways_.reserve(graph.edges.size());
    for (int32_t node = 0; node < graph.nodes(); ++node) {
      firsts_.push_back(size_of(ways_));
      for (int32_t e = graph.first_edge(node); e < graph.end_edge(node); ++e) {
        const Edge& edge = graph.edges[e];
        ways_.push_back({edge.left + 1, edge.right + 1, choices[e], shares.of_edges[e]});
      }
    }
    firsts_.push_back(size_of(ways_));
    prune(0);
  }

  // Drops what the root does not reach, and each edge with a posterior under `negligible`, unless
  // it is its node's best.
  void prune(double negligible) {
    const int32_t nodes = size_of(firsts_) - 1;
    std::vector<double> masses(nodes);
    masses.back() = 1;
    std::fill(marginals.begin(), marginals.end(), 0);
    for (int32_t node = nodes - 1; node > 0; --node) {
      if (masses[node] == 0) continue;
      Way *const first = ways_.data() + firsts_[node], *const end =
                                                           ways_.data() + firsts_[node + 1];
      double best = 0, total = 0;
      for (const Way* way = first; way < end; ++way) best = std::max(best, way->share);
      const double least = std::min(best, negligible / masses[node]);
      for (Way* way = first; way < end; ++way) total += way->share *= way->share >= least;
      for (Way* way = first; way < end; ++way) {
        const double posterior = masses[node] * (way->share /= total);
        if (!(posterior > 0)) way->share = 0;
        if (way->share == 0) continue;
        masses[way->left] += posterior, masses[way->right] += posterior;
        if (way->choice != kNone) marginals[way->choice] += posterior;
      }
    }
    close_gaps(masses);
  }

  // For each node, the union of the marks of the choices below it.
  std::vector<uint64_t> gathered(const std::vector<uint64_t>& marks) const {
    std::vector<uint64_t> below(firsts_.size() - 1);
    for (size_t node = 1; node < below.size(); ++node) {
      for (const auto& [left, right, choice, share] : ways_of(node)) {
        below[node] |= below[left] | below[right] | (choice == kNone ? 0 : marks[choice]);
      }
    }
    return below;
  }

  // The probability of making none of the choices whose bits are set. They have `marks`, so a node
  // with none of those `below` it loses nothing.
  double without(const uint64_t* banned, uint64_t marks, const std::vector<uint64_t>& below) const {
    thread_local std::vector<double> inside;
    inside.assign(below.size(), 1);
    for (size_t node = 1; node < below.size(); ++node) {
      if (!(below[node] & marks)) continue;
      double sum = 0;
      for (const auto& [left, right, choice, share] : ways_of(node)) {
        if (choice == kNone || !has_bit(banned, choice))
          sum += share * inside[left] * inside[right];
      }
      inside[node] = sum;
    }
    return inside.back();
  }

  // For each choice, which of the drawn trees make it.
  template <size_t Trees>
  std::vector<std::bitset<Trees>> sample(uint64_t seed) const {
    std::vector<std::bitset<Trees>> rows(marginals.size());
    Random random(seed);
    Ints open;
    for (size_t tree = 0; tree < Trees; ++tree) {
      open.assign(1, size_of(firsts_) - 2);
      for (size_t steps = 0; !open.empty(); ++steps) {
        require(steps < kLargestDerivation, "the tree is too large to write out");
        const Span<Way> ways = ways_of(open.back());
        open.pop_back();
        if (ways.size() == 0) continue;
        const Way* way = ways.begin();
        for (double left = ways.size() > 1 ? random.uniform() : 0; way + 1 < ways.end(); ++way) {
          if ((left -= way->share) < 0) break;
        }
        if (way->choice != kNone) rows[way->choice][tree] = true;
        for (int32_t tail : {way->left, way->right}) {
          if (tail) open.push_back(tail);
        }
      }
    }
    return rows;
  }

  std::vector<double> marginals;

 private:
  // Node 0 stands for a missing tail.
  struct Way {
    int32_t left, right, choice;
    double share;
  };

  Span<Way> ways_of(size_t node) const {
    return {ways_.data() + firsts_[node], static_cast<size_t>(firsts_[node + 1] - firsts_[node])};
  }

  // Also splices out each node that only passes one tail up, which the root cannot be.
  void close_gaps(const std::vector<double>& masses) {
    Ints numbers(masses.size()), firsts{0};
    int32_t kept = 0;
    for (size_t node = 1; node < masses.size(); ++node) {
      if (masses[node] == 0) continue;
      const int32_t first = kept;
      for (const Way way : ways_of(node)) {
        if (way.share == 0) continue;
        ways_[kept++] = {numbers[way.left], numbers[way.right], way.choice, way.share};
      }
      const bool is_only = kept == first + 1 && node + 1 < masses.size();
      if (is_only && ways_[first].choice == kNone && !(ways_[first].left && ways_[first].right)) {
        numbers[node] = ways_[first].left + ways_[first].right;
        --kept;
      } else {
        numbers[node] = size_of(firsts);
        firsts.push_back(first);
      }
    }
    firsts.push_back(kept);
    ways_.resize(kept);
    firsts_ = std::move(firsts);
  }

  std::vector<Way> ways_;
  Ints firsts_{0};
};

}  // namespace glr
