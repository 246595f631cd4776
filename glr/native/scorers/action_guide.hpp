// Action probabilities estimated from counts, looked up fast enough to guide the driver.
#pragma once

#include <cmath>

#include "driver/guide.hpp"

namespace glr {

// One level of an interpolated estimate. States with the same `context` share their counts.
struct Level {
  Ints context;
  std::vector<int64_t> histories;  // context * conditions + condition, sorted
  std::vector<double> reserved;    // the share that each history leaves to the next level
  std::vector<int64_t> events;     // index of the history * outcomes + outcome, sorted
  std::vector<double> shares;
};

// P(outcome | state, condition) = share + reserved * (the next level's probability).
class Interpolation {
 public:
  Interpolation(std::vector<Level> levels, int32_t states, int64_t conditions, int32_t outcomes)
      : states(states), levels_(std::move(levels)), conditions_(conditions), outcomes_(outcomes) {
    for (const Level& level : levels_) {
      require(size_of(level.context) == states && level.histories.size() == level.reserved.size() &&
                  level.events.size() == level.shares.size(),
              "an estimate's arrays differ in length");
    }
  }

  // `base` is the probability below the last level. The outcome kNone was never seen.
  double probability(int32_t state, int64_t condition, int32_t outcome, double base) const {
    for (auto level = levels_.rbegin(); level != levels_.rend(); ++level) {
      const int64_t history =
          find(level->histories, level->context[state] * conditions_ + condition);
      if (history == kNone) continue;
      const int64_t event =
          outcome == kNone ? kNone : find(level->events, history * outcomes_ + outcome);
      base = (event == kNone ? 0 : level->shares[event]) + level->reserved[history] * base;
    }
    return base;
  }

  const int32_t states;

 private:
  static int64_t find(const std::vector<int64_t>& keys, int64_t key) {
    const auto found = std::lower_bound(keys.begin(), keys.end(), key);
    return found != keys.end() && *found == key ? found - keys.begin() : kNone;
  }

  std::vector<Level> levels_;
  int64_t conditions_;
  int32_t outcomes_;
};

// P(action | state, lookahead), times P(lookahead | state) in the states normalised by row.
class ActionGuide : public Guide {
 public:
  ActionGuide(const Table& table, Interpolation actions, Interpolation lookaheads, Ints by_row)
      : Guide(table),
        actions_(std::move(actions)),
        lookaheads_(std::move(lookaheads)),
        row_sizes_(std::move(by_row)) {
    require(actions_.states == table.states() && lookaheads_.states == table.states() &&
                size_of(row_sizes_) == table.states(),
            "the estimates are for another table");
    for (int32_t state = 0; state < table.states(); ++state) {
      if (row_sizes_[state]) row_sizes_[state] = table.row_size(state);
    }
  }

  double weight(int32_t state, int32_t lookahead, int32_t action) const override {
    const double size = table.cell_size(state, lookahead);
    if (size == 0) return kLogZero;
    if (0 <= action && action < size_of(is_marked_) && is_marked_[action]) return marked_weight_;
    double probability = actions_.probability(state, lookahead, action - kShift, 1 / size);
    if (row_sizes_[state]) {
      probability *= lookaheads_.probability(state, 0, lookahead, size / row_sizes_[state]);
    }
    return probability > 0 ? std::min(0.0, std::log(probability)) : kLogZero;
  }

  // Watson 2.6.2: whatever its count, a reduction by one of these rules is as probable as the least
  // probable unseen action. Without smoothing, that is `fallback`.
  void mark(Ints is_marked, double fallback) {
    double least = 1;
    for (int32_t state = 0; state < table.states(); ++state) {
      for (int32_t lookahead = 0; lookahead < table.rules().terminals; ++lookahead) {
        const double size = table.cell_size(state, lookahead);
        if (size == 0) continue;
        double unseen = actions_.probability(state, lookahead, kNone, 1 / size);
        if (row_sizes_[state]) {
          unseen *= lookaheads_.probability(state, 0, lookahead, size / row_sizes_[state]);
        }
        if (unseen == 0) least = std::min(least, fallback);
        if (unseen > 0) least = std::min(least, unseen);
      }
    }
    is_marked_ = std::move(is_marked);
    marked_weight_ = std::log(least);
  }

 private:
  Interpolation actions_, lookaheads_;
  Ints row_sizes_;  // 0 for a state normalised by cell
  Ints is_marked_;
  double marked_weight_ = 0;
};

}  // namespace glr
