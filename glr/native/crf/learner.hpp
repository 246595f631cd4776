// The CRF's three losses: over all bracketings, over each span's labels, and over the forest that
// the driver finds.
#pragma once

#include "crf/crf.hpp"

namespace glr {

// A rule's expected number of uses in the correct tree: 1, or less under a soft target.
struct RuleTarget {
  AnchoredRule use;
  float weight;
};

class CrfLearner {
 public:
  CrfLearner(CrfHeads& heads, const Table& table) : heads_(heads), driver_(table), crf_(heads) {}

  void begin_batch(const Matrix& fenceposts);
  // The loss over all bracketings of the sentence whose first fencepost is `first`.
  double learn_spans(Span<RuleTarget> targets, int32_t first, int32_t length);
  // After `learn_spans`. It trains only the rules' scores, so the chart stays a fair guide.
  double learn_forest(Span<RuleTarget> targets, const Lattice& lattice, double beam);
  // Returns the labels' loss.
  double end_batch(const Matrix& fenceposts, bool has_forests, Matrix& d_fenceposts);

 private:
  std::vector<double> nearest_to(Span<RuleTarget> targets, const Forest& forest);

  CrfHeads& heads_;
  SpanDriver driver_;
  SentenceCrf crf_;
  int32_t first_ = 0;
  bool has_chart_ = false;
  Matrix span_vectors_, rule_vectors_, d_span_vectors_, d_rule_vectors_, hidden_;
  std::vector<float> wanted_;
  std::vector<LabelledPair> labels_;
  IndexMap label_index_, rule_index_;
};

}  // namespace glr
