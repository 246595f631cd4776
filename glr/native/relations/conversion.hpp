// The learned conversion from phrase structure to dependencies, with its doubts kept.
//
// The daughters of each local tree form a small dependency tree, whose root heads the mother. One
// network scores its arcs, and another labels the arc between the two daughters' lexical heads.
#pragma once

#include <cmath>

#include "relations/conversion_features.hpp"
#include "relations/eisner.hpp"

namespace glr {

struct Conversion {
  FeatureNetwork& attachments;
  FeatureNetwork& labels;
  float attachment_inverse_temperature, label_inverse_temperature;
};

// The sum over trees is cubic, so a longer list of daughters is taken in groups of this size.
constexpr int32_t kLargestGroup = 32;

// Turns scores into factors, in place. Each dependent's best is 1, and none is so small that a
// product of them could underflow.
inline void exponentiate(int32_t size, float inverse_temperature, std::vector<double>& scores) {
  constexpr double kLowest = -20;
  for (int32_t d = 0; d < size; ++d) {
    double best = kLogZero;
    for (int32_t h = 0; h < size; ++h) best = std::max(best, scores[h * size + d]);
    for (int32_t h = 0; h < size; ++h) {
      double& score = scores[h * size + d];
      const double log = (score - best) * inverse_temperature;
      score = log > kLowest ? std::exp(log) : std::exp(kLowest);
    }
  }
}

class LearnedScheme : public Scheme {
 public:
  explicit LearnedScheme(const Conversion& conversion) : conversion_(conversion) {}

  int32_t registers() const override { return 1; }
  // The label after those that are learned.
  int32_t root_label() const override { return conversion_.labels.outputs(); }
  void begin(const Sentence& sentence) override;
  const Program& program(const Sentence& sentence, const LocalTree& tree) override;
  void finish(const Sentence& sentence, const Relation& arc, std::vector<Relation>& out) override;

 private:
  static constexpr double kLight = 60;

  void compile(const Sentence& sentence, const LocalTree& tree, Program& program);
  void score_attachments(const Sentence& sentence, Span<int32_t> daughters);
  void add_shares(const Relation& arc, double negligible);
  int32_t number_of(const ArcContext& context);

  const Conversion conversion_;
  ConversionFeatures features_;
  FeatureNetwork::Pass pass_;
  Eisner eisner_;
  std::vector<double> weights_;
  std::vector<float> probabilities_;
  Ints likely_;
  std::vector<std::pair<int32_t, double>> shares_;  // lists of labels, each ending in kNone
  IndexMap labelled_;                               // the latest list for a pair of arcs
  // Copies of a local tree in different LR states share one program.
  IndexMap program_index_, context_index_;
  std::vector<Program> programs_;
  int32_t programs_used_ = 0;
  std::vector<ArcContext> contexts_;  // a link's label, until `finish`, is past the root's by this
};

}  // namespace glr
