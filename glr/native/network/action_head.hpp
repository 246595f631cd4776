// The lexical scorer's distribution over one cell's actions and the error action.
//
// It is log-linear in a layer of learned features: the rectified sum of vectors for the top
// constituent's two ends and its length, the top two states and their symbols, and the lookahead.
#pragma once

#include <array>
#include <cmath>

#include "driver/guide.hpp"
#include "network/matrix.hpp"

namespace glr {

// A distribution over a few outcomes, with the spare room that the softmax kernel needs.
struct Outcomes {
  int32_t count = 0;
  std::vector<float> log_probs, probabilities;

  // Returns where to write the scores.
  float* begin(int32_t size) {
    count = size;
    if (size_of(log_probs) < size + kLanes) {
      log_probs.resize(size + kLanes);
      probabilities.resize(size + kLanes);
    }
    return log_probs.data();
  }
  void normalise(float inverse_temperature) {
    kernels().softmax(count, inverse_temperature, log_probs.data(), probabilities.data());
  }
};

// Which learned rows stand for what. Rare states, and similar actions, share rows.
struct Layout {
  Ints states;  // four for each state: its symbol and itself on top, and the same when below
  Ints lookaheads;
  Ints lengths;  // the last serves for all longer spans
  Ints actions;  // for the error action, the shift, and each rule

  std::array<int32_t, kStackRows> rows_of(const Configuration& at) const {
    const int32_t *top = &states[4 * at.state], *below = &states[4 * at.below];
    const int32_t length = std::clamp(at.end - at.start, 0, size_of(lengths) - 1);
    return {top[0], top[1], below[2], below[3], lookaheads[at.lookahead], lengths[length]};
  }
};

// The fenceposts have a row for each lattice node: its vector as a start, then as an end.
inline size_t start_of(const Configuration& at, int32_t width) {
  return size_t{2} * at.start * width;
}
inline size_t end_of(const Configuration& at, int32_t width) {
  return (size_t{2} * at.end + 1) * width;
}

class ActionHead {
 public:
  // The working of one decision, which the backward pass reads.
  struct Decision {
    std::array<int32_t, kStackRows> rows;
    Matrix hidden;
    std::vector<const float*> vectors;
    Outcomes outcomes;  // the error action is last
  };

  ActionHead(Parameters& all, const Table& table, Layout layout)
      : layout_(std::move(layout)),
        stack_(all.shaped("stack", Parameters::kAny, Parameters::kAny)),
        width_(stack_.value.columns),
        actions_(all.shaped("actions", Parameters::kAny, width_)),
        biases_(all.shaped("action_biases", 1, Parameters::kAny)) {
    const int32_t rows = stack_.value.rows, actions = table.rules().size() - kError;
    require(layout_.states.size() == 4 * static_cast<size_t>(table.states()) &&
                size_of(layout_.lookaheads) == table.rules().terminals &&
                !layout_.lengths.empty() && size_of(layout_.actions) == actions &&
                biases_.value.columns >= actions && all_within(layout_.states, 0, rows) &&
                all_within(layout_.lookaheads, 0, rows) && all_within(layout_.lengths, 0, rows) &&
                all_within(layout_.actions, 0, actions_.value.rows),
            "the network is for another table");
  }

  int32_t fencepost_width() const { return 2 * width_; }
  const Layout& layout() const { return layout_; }

  void decide(const Configuration& at, const float* fenceposts, Span<int32_t> actions,
              Decision& decision) const {
    decision.rows = layout_.rows_of(at);
    const float* inputs[2 + kStackRows] = {fenceposts + start_of(at, width_),
                                           fenceposts + end_of(at, width_)};
    for (int i = 0; i < kStackRows; ++i) inputs[2 + i] = stack_.value[decision.rows[i]];
    if (decision.hidden.columns != width_) decision.hidden.reset(1, width_);
    kernels().sum_rows(width_, 2 + kStackRows, inputs, true, decision.hidden[0]);

    const int32_t count = size_of(actions) + 1;
    decision.vectors.resize(count);
    float* scores = decision.outcomes.begin(count);
    for (int32_t i = 0; i < count; ++i) {
      decision.vectors[i] = actions_.value[layout_.actions[index(actions, i)]];
      scores[i] = biases_.value[0][index(actions, i)];
    }
    kernels().dot_products(width_, count, decision.vectors.data(), decision.hidden[0], scores);
    decision.outcomes.normalise(1);
  }

  // Adds the gradient of -log P(the `right`-th outcome).
  void backward(const Configuration& at, Span<int32_t> actions, int32_t right,
                const Decision& decision, float* d_fenceposts) {
    d_hidden_.reset(1, width_);
    for (int32_t i = 0; i < decision.outcomes.count; ++i) {
      const float d = decision.outcomes.probabilities[i] - (i == right);
      if (std::abs(d) < kNegligible) continue;
      biases_.gradient[0][index(actions, i)] += d;
      actions_.add_to_row(layout_.actions[index(actions, i)], d, decision.hidden[0]);
      kernels().add_scaled(width_, d, decision.vectors[i], d_hidden_[0]);
    }
    float* d = d_hidden_[0];
    const float* hidden = decision.hidden[0];
    for (int32_t i = 0, width = width_; i < width; ++i) d[i] = hidden[i] > 0 ? d[i] : 0;
    for (int32_t row : decision.rows) stack_.add_to_row(row, 1, d);
    kernels().add_scaled(width_, 1, d, d_fenceposts + start_of(at, width_));
    kernels().add_scaled(width_, 1, d, d_fenceposts + end_of(at, width_));
  }

 private:
  static constexpr float kNegligible = 1e-5f;

  static int32_t index(Span<int32_t> actions, int32_t i) {
    return (i < size_of(actions) ? actions[i] : kError) - kError;
  }

  const Layout layout_;
  Parameter& stack_;
  const int32_t width_;
  Parameter &actions_, &biases_;
  Matrix d_hidden_;
};

}  // namespace glr
