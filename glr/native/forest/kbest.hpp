// Derivations in order of weight, found lazily (Huang and Chiang 2005, Algorithm 3).
#pragma once

#include <optional>
#include <queue>
#include <unordered_set>

#include "forest/hypergraph.hpp"

namespace glr {

class KBest {
 public:
  // Two derivations of a node that print alike count as one, and the better is kept. `labels`
  // says what each node prints: equal numbers for equal text, and kNone for nothing.
  KBest(Span<Edge> edges, Span<double> weights, Span<int32_t> labels, bool by_rule = false);
  KBest(const KBest&) = delete;

  std::optional<Ints> next();

 private:
  // A polynomial hash of a derivation's brackets, which concatenates without the text.
  struct Text {
    uint64_t hash = 0, scale = 1;
    void append(Text other);
  };

  // An edge, with the rank of the derivation taken at each tail.
  struct Derivation {
    int32_t edge, left, right;
    double weight = 0;
    Text text{};

    bool operator<(const Derivation& other) const;
  };

  struct Ranking {
    bool started = false;
    std::vector<Derivation> found, unscored;
    std::priority_queue<Derivation> candidates;
    std::unordered_set<uint64_t> texts;

    bool exhausted() const { return started && unscored.empty() && candidates.empty(); }
  };

  using Request = std::pair<int32_t, int32_t>;  // a node, and a rank wanted there

  bool settled(Request request) const;
  void settle(Request request);
  std::optional<Request> score_next(int32_t node);
  void take_best(int32_t node);

  const std::vector<Edge> edges_;
  const std::vector<double> weights_;
  const Ints labels_;
  const bool by_rule_;  // whether trees that print alike differ if their rules do
  const Hypergraph graph_;
  std::vector<Ranking> rankings_;
  int32_t returned_ = 0;
};

}  // namespace glr
