// The table's cells with a guide's weights, worked out when first used.
#pragma once

#include <cstring>

#include "driver/guide.hpp"
#include "index_map.hpp"

namespace glr {

struct Cell {
  int32_t shift = kNone;  // the state to shift to
  int32_t reductions = 0;
  int32_t first_weight = 0;
  bool has_empty_rules = false;
  double shift_weight = 0;

  bool is_error() const { return shift == kNone && reductions == 0; }
};

class Cells {
 public:
  explicit Cells(const Guide& guide) : guide_(guide), states_(guide.table.states()) {
    const size_t size = static_cast<size_t>(states_) * guide.table.rules().terminals;
    if (size <= kLargestDense) dense_.assign(size, kNone);
  }

  // A `blind` cell reduces whatever the lookahead, as fragments must.
  int32_t find(int32_t state, int32_t lookahead, bool blind) {
    const bool is_dense = !dense_.empty() && !blind && lookahead != kNone;
    int32_t& index =
        is_dense ? dense_[lookahead * states_ + state] : index_.at(pack(state, lookahead), blind);
    if (index == kNone) index = fill(state, lookahead, blind);
    return index;
  }

  void prefetch(int32_t state, int32_t lookahead) const {
    if (!dense_.empty() && lookahead != kNone) {
      __builtin_prefetch(&dense_[lookahead * states_ + state]);
    }
  }

  // The table's goto, through a cache, since a large table has to be searched for it.
  int32_t target(int32_t state, int32_t symbol) {
    Goto& known = gotos_[(state * 0x9e3779b1u + symbol * 0x85ebca6bu) >> (32 - kGotoBits)];
    if (known.state != state || known.symbol != symbol) {
      known = {state, symbol, guide_.table.target(state, symbol)};
    }
    return known.target;
  }

  Cell operator[](int32_t index) const {
    Cell cell;
    std::memcpy(static_cast<void*>(&cell), &records_[index], sizeof cell);
    return cell;
  }

  // The rules to reduce by, the heaviest first, and then the shift if there is one. Like the
  // weights of those rules, they last until the next `find`.
  Span<int32_t> actions(int32_t index, const Cell& cell) const {
    return {records_.data() + index + kHeader,
            static_cast<size_t>(cell.reductions + (cell.shift != kNone))};
  }
  const double* weights(const Cell& cell) const { return weights_.data() + cell.first_weight; }

  // Call between sentences, so that a long run's memory stays bounded.
  void forget_if_large() {
    if (records_.size() <= kMostRemembered) return;
    index_.clear();
    std::fill(dense_.begin(), dense_.end(), kNone);
    records_.clear();
    weights_.clear();
  }

 private:
  static constexpr size_t kLargestDense = 1 << 21, kMostRemembered = 1 << 22;
  static constexpr int32_t kHeader = sizeof(Cell) / sizeof(int32_t);
  static constexpr double kBlindFloor = -30;
  static constexpr int kGotoBits = 15;

  struct Goto {
    int32_t state = kNone, symbol = kNone, target = kNone;
  };

  __attribute__((noinline)) int32_t fill(int32_t state, int32_t lookahead, bool blind) {
    const Table& table = guide_.table;
    auto weight = [&](int32_t action) {
      const double guided = guide_.weight(state, std::max(lookahead, kEndMarker), action);
      return blind ? std::max(guided, kBlindFloor) : guided;
    };
    Cell cell;
    ranked_.clear();
    auto add = [&](int32_t rule) {
      const std::pair entry(weight(rule), rule);
      auto is_heavier = [](const auto& a, const auto& b) { return a.first > b.first; };
      ranked_.insert(std::upper_bound(ranked_.begin(), ranked_.end(), entry, is_heavier), entry);
      cell.has_empty_rules |= table.rules().length(rule) == 0;
    };
    if (blind) {
      table.data().reductions.for_each(state, [&](int32_t rule, int32_t) { add(rule); });
    } else if (lookahead != kNone) {
      table.for_each_reduction(state, lookahead, add);
    }
    cell.reductions = size_of(ranked_);
    cell.first_weight = size_of(weights_);
    if (lookahead > kEndMarker) cell.shift = table.target(state, lookahead);
    if (cell.shift != kNone) cell.shift_weight = weight(kShift);

    const int32_t index = size_of(records_);
    records_.resize(index + kHeader);
    std::memcpy(&records_[index], &cell, sizeof cell);
    for (const auto& [rule_weight, rule] : ranked_) {
      records_.push_back(rule);
      weights_.push_back(rule_weight);
    }
    if (cell.shift != kNone) records_.push_back(kShift);
    return index;
  }

  const Guide& guide_;
  const int32_t states_;
  Ints dense_;  // in place of `index_`, for a small table
  IndexMap index_;
  std::vector<Goto> gotos_ = std::vector<Goto>(1 << kGotoBits);
  Ints records_;  // each cell and then its actions, so that most take one trip to memory
  std::vector<double> weights_;
  std::vector<std::pair<double, int32_t>> ranked_;
};

}  // namespace glr
