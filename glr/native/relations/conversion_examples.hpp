// What the conversion learns from: trees paired with dependencies, as lists of features.
//
// The two need not agree. A daughter whose head word depends on nothing within its mother may
// attach to any sister, and the likelihood sums over those choices.
#pragma once

#include <cmath>

#include "relations/conversion.hpp"

namespace glr {

class ConversionExamples {
 public:
  // The forest holds one tree, over a sentence. A word's head is a position, or kNone.
  void add(const Sentence& sentence, Span<int32_t> heads, Span<int32_t> labels);

  int32_t attachment_count() const { return size_of(attachments_); }
  int32_t label_count() const { return size_of(labels_); }
  // Every occurrence of a feature.
  std::vector<uint32_t> attachment_keys() const;
  std::vector<uint32_t> label_keys() const;

  // Each adds the gradient of some examples' log loss to the network, and returns that loss.
  double learn_attachments(FeatureNetwork& network, Span<int32_t> batch, double dropout,
                           Random& random) const;
  double learn_labels(FeatureNetwork& network, Span<int32_t> batch, double dropout,
                      Random& random) const;

 private:
  struct Attachments {
    std::vector<Features> arcs;  // by head and then by dependent
    Ints parents;                // a sister; itself for the root; kNone for any sister
  };
  struct Label {
    Features features;
    int32_t right;
  };

  ConversionFeatures features_;
  std::vector<Attachments> attachments_;
  std::vector<Label> labels_;
};

}  // namespace glr
