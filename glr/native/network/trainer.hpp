// The gradient of the network's loss on a batch of correct derivations, and Adam's update.
#pragma once

#include "network/network.hpp"

namespace glr {

struct Example {
  Ints features;
  Ints terminals;
  Ints actions;
};

struct Noise {
  float dropout;
  std::vector<float> feature_dropout;  // each feature's chance of being left out
  float hide_all_tags, hide_one_tag;
  float exploration;  // the inverse_temperature at which actions are sampled; below 1 finds more
                      // errors
  int32_t error_steps;
};

class Trainer {
 public:
  Trainer(Network& network, Noise noise, uint64_t seed);

  // Adds the batch's gradient, and returns its loss in nats: on the tags, and on the actions.
  std::pair<double, double> accumulate(const std::vector<Example>& batch, int32_t slots);
  void update(AdamStep step);

 private:
  // A plain LR parser, which follows the correct derivation or strays from it.
  class Path;

  Words noisy_words(const std::vector<Example>& batch, int32_t slots);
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
  Matrix d_tag_scores_, d_fenceposts_;
  ActionHead::Decision decision_;
  Ints actions_;
  Outcomes chances_;
};

}  // namespace glr
