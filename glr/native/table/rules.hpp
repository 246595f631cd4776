// A context-free grammar as numbers.
#pragma once

#include "common.hpp"

namespace glr {

constexpr int32_t kEndMarker = 0;
constexpr int32_t kAcceptRule = 0;
// Far above any real grammar's, and low enough that arithmetic on symbols cannot overflow.
constexpr int32_t kMostSymbols = 1 << 24;

// Symbols below `terminals` are terminals. Rule 0 augments the grammar: reducing by it accepts.
struct Rules {
  int32_t terminals;
  int32_t symbols;
  Ints lhs;
  Ints offsets;
  Ints rhs;

  int32_t size() const { return size_of(lhs); }
  int32_t length(int32_t rule) const { return offsets[rule + 1] - offsets[rule]; }
  Span<int32_t> daughters(int32_t rule) const {
    return {rhs.data() + offsets[rule], static_cast<size_t>(length(rule))};
  }
  bool is_terminal(int32_t symbol) const { return symbol < terminals; }

  void check() const {
    require(0 < terminals && terminals < symbols && !lhs.empty(), "the grammar is empty");
    require(symbols <= kMostSymbols, "the grammar has too many symbols");
    require(cuts_into_rows(offsets, lhs.size(), rhs.size()), "the rules' offsets are wrong");
    require(all_within(lhs, terminals, symbols) && all_within(rhs, 1, symbols),
            "a rule names a symbol that does not exist");
    require(length(kAcceptRule) == 1 && std::count(lhs.begin(), lhs.end(), lhs[0]) == 1 &&
                std::count(rhs.begin(), rhs.end(), lhs[0]) == 0,
            "the first rule does not augment the grammar");
  }
};

}  // namespace glr
