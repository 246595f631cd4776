// The network behind the neural tagger and the lexical scorer, and its view of one sentence.
#pragma once

#include "network/action_head.hpp"
#include "network/encoder.hpp"

namespace glr {

struct Network {
  Network(const Table& table, Parameters all, Layout layout)
      : table(table),
        parameters(std::move(all)),
        encoder(parameters, table.rules().terminals),
        head(parameters, table, std::move(layout)) {
    require(encoder.fence_width() == head.fence_width(), "the network's halves do not fit");
  }
  Network(const Network&) = delete;

  const Table& table;
  Parameters parameters;
  Encoder encoder;
  ActionHead head;
};

// A cell's reductions and then its shift, in the order that the driver has them.
inline void list_actions(const Table& table, const Configuration& at, Ints& actions) {
  actions.clear();
  table.for_each_reduction(at.state, at.lookahead, [&](int32_t rule) { actions.push_back(rule); });
  if (at.lookahead != kEndMarker && table.target(at.state, at.lookahead) != kNone) {
    actions.push_back(kShift);
  }
}

// The lexical scorer on one input. It is for one thread.
class LexicalGuide : public LinkGuide {
 public:
  LexicalGuide(const Network& network, Span<float> fences, float sharpness)
      : network_(network),
        fences_(size_of(fences) / network.head.fence_width(), network.head.fence_width()),
        sharpness_(sharpness) {
    std::copy_n(fences.begin(), fences_.values.size(), fences_[0]);
  }

  bool fits(const Table& table, int32_t last_node) const override {
    return &table == &network_.table && last_node < fences_.rows;
  }

  Span<float> weigh(const Configuration& at, Span<int32_t> actions) override {
    network_.head.decide(at, fences_[0], actions, sharpness_, decision_);
    // Also catches NaN, which damaged weights could give and the agenda could not order.
    float* weights = decision_.outcomes.log_probs.data();
    for (size_t i = 0; i < actions.size(); ++i)
      weights[i] = weights[i] > kFloor ? weights[i] : kFloor;
    return {weights, actions.size()};
  }

  // One action's weight. Calls about the same configuration are quickest together.
  double weight(const Configuration& at, int32_t action) {
    const Table& table = network_.table;
    require(table.has_state(at.state) && table.has_state(at.below) && 0 <= at.start &&
                at.start <= at.end && at.end < fences_.rows && 0 <= at.lookahead &&
                at.lookahead < table.rules().terminals,
            "the forest is for another table or input");
    if (!(at == last_)) {
      list_actions(table, last_ = at, actions_);
      const Span<float> weights = weigh(at, actions_);
      weights_.assign(weights.begin(), weights.end());
    }
    const auto found = std::find(actions_.begin(), actions_.end(), action);
    return found == actions_.end() ? kFloor : weights_[found - actions_.begin()];
  }

 private:
  static constexpr float kFloor = -100;

  const Network& network_;
  Matrix fences_;
  const float sharpness_;
  ActionHead::Decision decision_;
  Configuration last_{kNone, kNone, kNone, kNone, kNone};
  Ints actions_;
  std::vector<float> weights_;
};

}  // namespace glr
