// The table's cells with a guide's weights, worked out when first used.
#pragma once

#include "driver/guide.hpp"
#include "index_map.hpp"

namespace glr {

struct WeightedRule {
  int32_t rule, length;
  double weight;
};

struct Cell {
  int32_t shift = kNone;  // the state to shift to
  int32_t begin = 0, end = 0;
  bool has_empty_rules = false;
  double shift_weight = 0;

  bool is_error() const { return shift == kNone && begin == end; }
};

class Cells {
 public:
  explicit Cells(const Guide& guide) : guide_(guide), terminals_(guide.table.rules().terminals) {
    const size_t size = static_cast<size_t>(guide.table.states()) * terminals_;
    if (size <= kMostRemembered) dense_.assign(size, kNone);
  }

  // A `blind` cell reduces whatever the lookahead, as fragments must.
  int32_t find(int32_t state, int32_t lookahead, bool blind) {
    const bool is_dense = !dense_.empty() && !blind && lookahead != kNone;
    int32_t& index = is_dense ? dense_[lookahead * guide_.table.states() + state]
                              : index_.at(pack(state, lookahead), blind);
    if (index == kNone) {
      cells_.push_back(fill(state, lookahead, blind));
      index = size_of(cells_) - 1;
    }
    return index;
  }

  // The table's goto, through a small cache, since a large table has to be searched for it.
  int32_t target(int32_t state, int32_t symbol) {
    Goto& known = gotos_[(state * 0x9e3779b1u + symbol * 0x85ebca6bu) >> (32 - kGotoBits)];
    if (known.state != state || known.symbol != symbol) {
      known = {state, symbol, guide_.table.target(state, symbol)};
    }
    return known.target;
  }

  const Cell& operator[](int32_t index) const { return cells_[index]; }
  // A cell's reductions are those from its `begin` to its `end`, the heaviest first.
  const WeightedRule& reduction(int32_t index) const { return reductions_[index]; }

  // The rules of those reductions, and then the shift if there is one.
  Span<int32_t> actions(const Cell& cell) const {
    return {&actions_[cell.begin],
            static_cast<size_t>(cell.end - cell.begin + (cell.shift != kNone))};
  }

  // Call between sentences, so that a long run's memory stays bounded.
  void forget_if_large() {
    if (cells_.size() + reductions_.size() > kMostRemembered) {
      index_.clear();
      std::fill(dense_.begin(), dense_.end(), kNone);
      actions_.clear();
      cells_.clear();
      reductions_.clear();
    }
  }

 private:
  static constexpr size_t kMostRemembered = 1 << 20;
  static constexpr double kBlindFloor = -30;
  static constexpr int kGotoBits = 13;

  struct Goto {
    int32_t state = kNone, symbol = kNone, target = kNone;
  };

  Cell fill(int32_t state, int32_t lookahead, bool blind) {
    const Table& table = guide_.table;
    auto weight = [&](int32_t action) {
      const double guided = guide_.weight(state, std::max(lookahead, kEndMarker), action);
      return blind ? std::max(guided, kBlindFloor) : guided;
    };
    Cell cell;
    auto add = [&](int32_t rule) {
      const int32_t length = table.rules().length(rule);
      reductions_.push_back({rule, length, weight(rule)});
      cell.has_empty_rules |= length == 0;
    };
    cell.begin = size_of(reductions_);
    if (blind) {
      table.data().reductions.for_each(state, [&](int32_t rule, int32_t) { add(rule); });
    } else if (lookahead != kNone) {
      table.for_each_reduction(state, lookahead, add);
    }
    cell.end = size_of(reductions_);
    std::stable_sort(reductions_.begin() + cell.begin, reductions_.end(),
                     [](const auto& a, const auto& b) { return a.weight > b.weight; });
    if (lookahead > kEndMarker) cell.shift = table.target(state, lookahead);
    if (cell.shift != kNone) cell.shift_weight = weight(kShift);
    for (int32_t r = cell.begin; r < cell.end; ++r) actions_.push_back(reductions_[r].rule);
    // The spare reduction keeps the two lists in step.
    actions_.push_back(kShift);
    reductions_.emplace_back();
    return cell;
  }

  const Guide& guide_;
  const int32_t terminals_;
  Ints dense_;  // in place of `index_`, for a small table
  IndexMap index_;
  Ints actions_;
  std::vector<Goto> gotos_ = std::vector<Goto>(1 << kGotoBits);
  std::vector<Cell> cells_;
  std::vector<WeightedRule> reductions_;
};

}  // namespace glr
