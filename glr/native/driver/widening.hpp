// Where a beam has lost every stack, the driver goes back and searches more widely.
#pragma once

#include "common.hpp"

namespace glr {

// How many times its usual width the beam has at each lattice node.
class Widening {
 public:
  void reset(int32_t last_node) { factors_.assign(last_node + 1, 1); }
  double at(int32_t position) const { return factors_[position]; }

  // Takes the cheapest remedy that is left. Returns the node to go back to, or kNone.
  int32_t after_death_at(int32_t position) {
    for (const auto& [reach, factor] : kRemedies) {
      int32_t first = kNone;
      for (int32_t at = position; at >= 0 && position - at <= reach; --at) {
        if (factors_[at] < factor) factors_[first = at] = factor;
      }
      if (first != kNone) return first;
    }
    return kNone;
  }

 private:
  // The mistake is most often in the last few words.
  static constexpr int32_t kNear = 4, kAll = std::numeric_limits<int32_t>::max();
  static constexpr std::pair<int32_t, double> kRemedies[] = {
      {kNear, 1.5}, {kAll, 1.5}, {kNear, 2.25}, {kAll, 2.25}};

  std::vector<double> factors_;
};

}  // namespace glr
