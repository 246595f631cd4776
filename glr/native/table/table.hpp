// The parse table: sparse, with its conflicts kept.
#pragma once

#include "table/lookaheads.hpp"

namespace glr {

// Rows of (key, value) pairs, each row sorted by key.
struct SparseRows {
  Ints offsets{0};
  Ints keys;
  Ints values;

  void add(int32_t key, int32_t value) {
    keys.push_back(key);
    values.push_back(value);
  }
  void end_row() { offsets.push_back(size_of(keys)); }
  int32_t rows() const { return size_of(offsets) - 1; }

  int32_t find(int32_t row, int32_t key) const {
    const auto begin = keys.begin() + offsets[row], end = keys.begin() + offsets[row + 1];
    const auto found = std::lower_bound(begin, end, key);
    return found != end && *found == key ? values[found - keys.begin()] : kNone;
  }

  template <class Visit>
  void for_each(int32_t row, Visit visit) const {
    for (int32_t i = offsets[row]; i < offsets[row + 1]; ++i) visit(keys[i], values[i]);
  }
};

// What a model file stores of a table.
struct TableData {
  Ints symbol;             // for each state, the symbol on the way into it
  Ints prediction;         // for each state, its row of `predicted`
  SparseRows transitions;  // state: symbol -> state, where a kernel item moves
  SparseRows predicted;    // prediction: symbol -> state, for the other symbols
  SparseRows reductions;   // state: rule -> set of lookaheads
  SparseRows kernels;      // state: rule -> dot, one rule for each (mother, prefix); unsorted
  std::vector<uint64_t> lookaheads;  // the sets, as rows of bits
};

TableData build_table(const Rules& rules, Method method, int32_t max_states);

struct Conflicts {
  int64_t cells = 0;  // with more than one action
  int64_t shift_reduce = 0;
  int64_t reduce_reduce = 0;
  int64_t actions = 0;  // in the whole action table
};

class Table {
 public:
  // Checks every index, so that no table can lead the driver out of bounds.
  Table(Rules rules, TableData data);

  const Rules& rules() const { return rules_; }
  const TableData& data() const { return data_; }
  int32_t states() const { return size_of(data_.symbol); }
  bool has_state(int32_t state) const { return 0 <= state && state < states(); }

  // The shift or goto on `symbol`, or kNone.
  int32_t target(int32_t state, int32_t symbol) const {
    if (!dense_.empty()) return dense_[static_cast<size_t>(state) * rules_.symbols + symbol];
    const int32_t own = data_.transitions.find(state, symbol);
    return own != kNone ? own : data_.predicted.find(data_.prediction[state], symbol);
  }

  template <class Visit>
  void for_each_transition(int32_t state, Visit visit) const {
    data_.transitions.for_each(state, visit);
    data_.predicted.for_each(data_.prediction[state], visit);
  }

  template <class Visit>
  void for_each_reduction(int32_t state, int32_t lookahead, Visit visit) const {
    data_.reductions.for_each(state, [&](int32_t rule, int32_t set) {
      if (data_.lookaheads[set * words_ + lookahead / 64] >> lookahead % 64 & 1) visit(rule);
    });
  }

  // The number of actions in one cell, and in one row.
  int32_t cell_size(int32_t state, int32_t lookahead) const;
  int32_t row_size(int32_t state) const;
  Conflicts conflicts() const;

  // A few states that between them predict every nonterminal: fragments start from these.
  Ints covering_states() const;

 private:
  void check() const;

  Rules rules_;
  TableData data_;
  size_t words_;
  Ints dense_;  // `target` for every pair, where that is small
};

}  // namespace glr
