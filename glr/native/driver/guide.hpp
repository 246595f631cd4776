// What weighs the driver's actions as it goes, and so steers its beam.
#pragma once

#include "table/table.hpp"

namespace glr {

// An action is a rule to reduce by, or this.
constexpr int32_t kShift = -1;

class Guide {
 public:
  explicit Guide(const Table& table) : table(table) {}
  virtual ~Guide() = default;

  // The log weight of an action in one cell of the table. The driver asks once and remembers.
  virtual double weight(int32_t /*state*/, int32_t /*lookahead*/, int32_t /*action*/) const {
    return 0;
  }

  const Table& table;
};

// What one link of the stack shows: all that a weight can depend on without splitting the stack.
struct Configuration {
  int32_t state, below;
  int32_t start, end;  // of the constituent on top
  int32_t lookahead;   // a terminal

  bool operator==(const Configuration& other) const {
    return state == other.state && below == other.below && start == other.start &&
           end == other.end && lookahead == other.lookahead;
  }
};

// Weighs actions link by link, for a batch of inputs. The grammar must have no empty rules.
class ContextualGuide {
 public:
  virtual ~ContextualGuide() = default;

  // Turns to one of the inputs, and checks that it is the one described.
  virtual void begin(int32_t input, const Table& table, int32_t last_node) = 0;
  // Says that a link with this state is about to be weighed.
  virtual void prefetch(int32_t state) const = 0;
  // The log probability of each of a cell's actions. The result lasts until the next call.
  virtual Span<float> weigh(const Configuration& configuration, Span<int32_t> actions) = 0;
};

// A PCFG. Its shifts are free, which makes it a poor guide to a beam.
class RuleGuide : public Guide {
 public:
  RuleGuide(const Table& table, std::vector<double> weights)
      : Guide(table), weights_(std::move(weights)) {
    require(size_of(weights_) == table.rules().size(), "each rule needs one weight");
    for (double weight : weights_) require(weight <= 0, "a rule's probability is over 1");
  }

  double weight(int32_t, int32_t, int32_t action) const override {
    return action == kShift ? 0 : weights_[action];
  }

 private:
  std::vector<double> weights_;
};

}  // namespace glr
