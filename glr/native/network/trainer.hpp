// The gradient of the network's loss on a batch of sentences, and Adam's update.
#pragma once

#include "crf/learner.hpp"
#include "network/network.hpp"
#include "relations/arc_crf.hpp"

namespace glr {

struct TagTarget {
  int32_t word, terminal;
  float weight;
};

// A sentence, and whatever is known of it. Targets are expected counts, so they may be soft.
struct Example {
  Ints features;
  Ints terminals;  // those that the encoder may be shown: the end marker where there is none
  std::vector<TagTarget> tags;
  Ints actions;  // of a derivation over `terminals`
  std::vector<RuleTarget> rules;
  std::vector<LabelledPair> arcs;  // a root has no label
  Ints columns = {};               // for `ColumnHead::learn`
};

// In nats.
struct Losses {
  double tags = 0, actions = 0, spans = 0, labels = 0, forests = 0, arcs = 0, columns = 0;
};

struct Noise {
  float dropout;
  std::vector<float> feature_dropout;  // each feature's chance of being left out
  float hide_all_tags, hide_one_tag;
  float exploration;  // the inverse temperature at which actions are sampled; below 1 finds more
                      // errors
  int32_t error_steps;
  float action_share;  // of the batches, that train the action head
};

class Trainer {
 public:
  Trainer(Network& network, Noise noise, uint64_t seed);

  // Adds the batch's gradient. The CRF's forests are found under `beam`, or not at all if it is 0.
  // `d_pretrained` may be null.
  Losses accumulate(const std::vector<const Example*>& batch, int32_t slots, Span<float> pretrained,
                    double beam, Matrix* d_pretrained);
  Random& random() { return random_; }
  void update(AdamStep step);

 private:
  // A plain LR parser, which follows the correct derivation or strays from it.
  class Path;

  Words noisy_words(const std::vector<const Example*>& batch, int32_t slots);
  void check(const Example& example) const;
  Lattice likely_tags(const Example& example, const Words& words, int32_t first_word) const;
  double learn_arcs(const std::vector<const Example*>& batch, const Words& words);
  double learn_columns(const std::vector<const Example*>& batch, const Words& words);
  double learn_tags(const Example& example, int32_t first_word);
  double learn_actions(const Example& example, int32_t first_fencepost);
  double learn_errors(Path path, const std::vector<Configuration>& correct,
                      int32_t first_fencepost);
  double learn(const Configuration& at, int32_t action, int32_t first_fencepost);
  int32_t sample_action();

  Network& network_;
  const Noise noise_;
  Random random_;
  Encoder::Pass pass_;
  std::optional<CrfLearner> crf_;
  ArcCrf arcs_;
  Matrix d_tag_scores_, d_fenceposts_, ends_, d_ends_;
  ActionHead::Decision decision_;
  Ints actions_;
  Outcomes chances_;
};

}  // namespace glr
