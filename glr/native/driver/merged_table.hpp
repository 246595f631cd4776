// An LR table of a binarised grammar, with all the states that one symbol leads into merged.
//
// It allows whatever the table does, and a little more. But a level of the stack is then a set of
// symbols, and an action is one test of a bit. Rows are worked out when they are first used.
#pragma once

#include <memory>

#include "table/table.hpp"

namespace glr {

class SymbolSet {
 public:
  void reset(int32_t symbols) { words_.assign((symbols + 63) / 64, 0); }
  void add(int32_t symbol) { words_[symbol / 64] |= uint64_t{1} << symbol % 64; }
  bool has(int32_t symbol) const { return words_[symbol >> 6] >> (symbol & 63) & 1; }
  void add_all(const SymbolSet& other) {
    for (size_t i = 0; i < words_.size(); ++i) words_[i] |= other.words_[i];
  }

  // For each 64 symbols, how many members come before them; and with that, a member's place.
  Ints ranks() const {
    Ints before{0};
    for (uint64_t word : words_) before.push_back(before.back() + count(word));
    return before;
  }
  int32_t place(int32_t symbol, const Ints& ranks) const {
    return ranks[symbol >> 6] + count(words_[symbol >> 6] & ((uint64_t{1} << (symbol & 63)) - 1));
  }

 private:
  // The baseline x86 has no instruction for this, and the compiler would make a call.
  static int32_t count(uint64_t x) {
    x -= x >> 1 & 0x5555555555555555;
    x = (x & 0x3333333333333333) + (x >> 2 & 0x3333333333333333);
    return static_cast<int32_t>(((x + (x >> 4)) & 0x0f0f0f0f0f0f0f0f) * 0x0101010101010101 >> 56);
  }

  std::vector<uint64_t> words_;
};

class MergedTable {
 public:
  // Sets of lookaheads are kept modulo 64, which only makes them a little lax.
  static uint64_t bit(int32_t terminal) { return uint64_t{1} << terminal % 64; }

  struct Reduction {
    int32_t rule, mother;
    uint64_t lookaheads;
  };

  // What can be done with a symbol on top of the stack.
  struct Row {
    SymbolSet next;           // the symbols that can be pushed on it
    uint64_t lookaheads = 0;  // the terminals among those
    SymbolSet sisters;        // the second daughters of the rules that it begins
    // Those of one daughter come first, and then each sister's, from where `firsts` says.
    std::vector<Reduction> reductions;
    Ints firsts, ranks;

    Span<Reduction> alone() const { return {reductions.data(), static_cast<size_t>(firsts[0])}; }
    Span<Reduction> with(int32_t sister) const {
      const int32_t* own = &firsts[sisters.place(sister, ranks)];
      return {reductions.data() + own[0], static_cast<size_t>(own[1] - own[0])};
    }
  };

  explicit MergedTable(const Table& table)
      : table_(table),
        rules_(table.rules()),
        lookaheads_(rules_.size()),
        begun_(rules_.symbols),
        states_(rules_.symbols),
        rows_(rules_.symbols) {
    const TableData& data = table.data();
    const size_t words = (rules_.terminals + 63) / 64;
    for (int32_t state = 0; state < table.states(); ++state) {
      const int32_t symbol = data.symbol[state];
      if (0 <= symbol && symbol < rules_.symbols) states_[symbol].push_back(state);
      data.reductions.for_each(state, [&](int32_t rule, int32_t set) {
        for (size_t i = 0; i < words; ++i) lookaheads_[rule] |= data.lookaheads[set * words + i];
      });
    }
    for (int32_t rule = 0; rule < rules_.size(); ++rule) {
      if (rules_.length(rule) > 0) begun_[rules_.daughters(rule)[0]].push_back(rule);
    }
    start_.reset(rules_.symbols);
    start_.add(rules_.lhs[kAcceptRule]);
    table.for_each_transition(0, [&](int32_t symbol, int32_t) { start_.add(symbol); });
  }

  // The symbols that can be pushed on the empty stack.
  const SymbolSet& start() const { return start_; }

  const Row& row(int32_t symbol) { return rows_[symbol] ? *rows_[symbol] : fill(symbol); }

 private:
  __attribute__((noinline)) const Row& fill(int32_t symbol) {
    Row& row = *(rows_[symbol] = std::make_unique<Row>());
    row.next.reset(rules_.symbols);
    row.sisters.reset(rules_.symbols);
    auto add = [&](int32_t next, int32_t) {
      row.next.add(next);
      if (rules_.is_terminal(next)) row.lookaheads |= bit(next);
    };
    const TableData& data = table_.data();
    std::vector<bool> is_seen(data.predicted.rows());
    for (int32_t state : states_[symbol]) {
      data.transitions.for_each(state, add);
      if (!is_seen[data.prediction[state]]) data.predicted.for_each(data.prediction[state], add);
      is_seen[data.prediction[state]] = true;
    }
    auto second = [&](int32_t rule) {
      return rules_.length(rule) == 1 ? kNone : rules_.daughters(rule)[1];
    };
    Ints& rules = begun_[symbol];
    std::stable_sort(rules.begin(), rules.end(),
                     [&](int32_t a, int32_t b) { return second(a) < second(b); });
    for (int32_t rule : rules) {
      if (second(rule) != kNone && !row.sisters.has(second(rule))) {
        row.sisters.add(second(rule));
        row.firsts.push_back(size_of(row.reductions));
      }
      row.reductions.push_back({rule, rules_.lhs[rule], lookaheads_[rule]});
    }
    row.firsts.push_back(size_of(row.reductions));
    row.ranks = row.sisters.ranks();
    return row;
  }

  const Table& table_;
  const Rules& rules_;
  std::vector<uint64_t> lookaheads_;  // of each rule
  std::vector<Ints> begun_, states_;  // for each symbol, the rules it begins and its states
  std::vector<std::unique_ptr<Row>> rows_;
  SymbolSet start_;
};

}  // namespace glr
