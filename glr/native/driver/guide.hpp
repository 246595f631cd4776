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
