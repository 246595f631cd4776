// The CRF on one sentence: it tells the driver which constituents are probable enough to build,
// and weighs the forest that results.
#pragma once

#include "crf/chart.hpp"
#include "crf/heads.hpp"
#include "driver/span_driver.hpp"

namespace glr {

// The rule that an edge completes; `rule` is kNone for any other edge.
AnchoredRule anchored(Span<Node> nodes, const Edge& edge, const Rules& rules);

// It keeps a sentence's working, so it is for one thread.
class SentenceCrf : public SpanFilter {
 public:
  explicit SentenceCrf(const CrfHeads& heads) : heads_(heads), rules_(heads.rules) {}

  // Turns to a sentence, whose fenceposts start at the row `first` of both heads' vectors.
  void begin(const Matrix& span_vectors, const Matrix& rule_vectors, int32_t first, int32_t length);
  // Runs inside-outside over all spans. False if that overflows.
  bool fill_chart();
  const Chart& chart() const { return chart_; }

  // Allows the labelled spans whose marginals reach `threshold`.
  void prune(double threshold);
  // The share of all labelled bracketings that `prune` allowed.
  double kept_mass();

  float share(const SpanItem& item) const override;
  float as_left(const SpanItem& item) const override;
  float threshold() const override { return threshold_; }
  bool may_reduce(int32_t rule, const SpanItem& item) const override;
  void limit_lone_mothers(const SpanItem& item, Mothers& mothers) const override;
  bool may_combine(const SpanItem& left, const SpanItem& right, Mothers& mothers) const override;

  float span_score(int32_t start, int32_t end) const;
  // The unnormalised log weight of a use of a rule. Positions count from the sentence's start.
  double score(const AnchoredRule& use);
  // What the chart gives it: its span's score, and its labels' log probability.
  std::pair<float, float> chart_scores(const AnchoredRule& use) const;
  // Adds each edge's score, times `scale`, to its weight.
  void add_scores(Span<Node> nodes, Span<Edge> edges, double scale, std::vector<double>& weights);
  // The same, more quickly, for the forest that this filter has just let through.
  void add_own_scores(Forest& forest, double scale);

 private:
  struct Candidate {
    float marginal, as_left, score;
  };

  size_t cell(int32_t start, int32_t end) const {
    return static_cast<size_t>(start) * (length_ + 1) + end;
  }
  int32_t find(int32_t start, int32_t end) const {
    return cells_.empty() ? index_.find(pack(start, end)) : cells_[cell(start, end)];
  }
  int32_t add_candidate(int32_t start, int32_t end);
  void label_candidates();
  float probability(int32_t candidate, int32_t label) const {
    return labels_.probabilities[candidate][label];
  }

  const CrfHeads& heads_;
  const Rules& rules_;
  const Matrix *span_vectors_ = nullptr, *rule_vectors_ = nullptr;
  int32_t first_ = 0, length_ = 0;
  float threshold_ = 0;
  Chart chart_;
  std::vector<Candidate> candidates_;
  std::vector<Pair> pairs_;
  Ints cells_;      // each span's candidate
  IndexMap index_;  // in place of `cells_`, for a sentence too long for the chart
  IndexMap scored_;
  std::vector<double> scores_;
  PairHead::Labels labels_;
  Matrix hidden_;
};

// Parses with the constituents whose marginals are above exp(-beam), or failing that with less
// probable ones. The forest is empty if there is no parse.
Forest parse_by_marginals(SpanDriver& driver, SentenceCrf& crf, const Lattice& lattice, double beam,
                          size_t most_edges);

}  // namespace glr
