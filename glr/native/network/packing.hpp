// Lays a batch of sentences out by position: all first words, then all second words, and so on.
//
// With the longest sentence first, each step of a recurrent layer is one matrix product over
// consecutive rows. A row's result does not depend on the others in its batch, to the last bit.
#pragma once

#include <numeric>

#include "common.hpp"

namespace glr {

struct Packing {
  Ints steps;  // the first row of each position, and then the number of rows
  Ints rows;   // for each word, with the sentences laid end to end

  // `offsets` cuts the words into sentences.
  void arrange(const Ints& offsets) {
    auto length = [&](int32_t s) { return offsets[s + 1] - offsets[s]; };
    Ints order(offsets.size() - 1);
    std::iota(order.begin(), order.end(), 0);
    std::stable_sort(order.begin(), order.end(),
                     [&](int32_t a, int32_t b) { return length(a) > length(b); });
    rows.resize(offsets.back());
    steps.assign(1, 0);
    for (int32_t position = 0, row = 0; row < size_of(rows); ++position) {
      for (int32_t s : order) {
        if (length(s) <= position) break;
        rows[offsets[s] + position] = row++;
      }
      steps.push_back(row);
    }
  }

  // Some consecutive rows, of which the first `continued` follow those from `before` on.
  struct Step {
    int32_t first, count, before, continued;
  };

  int32_t positions() const { return size_of(steps) - 1; }

  // The `i`-th step of a pass in one direction.
  Step step(int32_t i, bool leftward) const {
    const int32_t at = leftward ? positions() - 1 - i : i, last = leftward ? at + 1 : at - 1;
    if (i == 0) return {steps[at], width(at), 0, 0};
    return {steps[at], width(at), steps[last], std::min(width(at), width(last))};
  }

 private:
  int32_t width(int32_t position) const { return steps[position + 1] - steps[position]; }
};

}  // namespace glr
