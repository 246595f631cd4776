// The LR(0) or canonical LR(1) automaton of a grammar.
#pragma once

#include "table/items.hpp"

namespace glr {

struct Transition {
  int32_t symbol;
  int32_t target;
};

struct KernelItem {
  int32_t item;
  int32_t lookaheads;
};

// The non-kernel part of a closure. It depends only on the symbols after the kernel's dots, so
// many states share one, with the transitions that no kernel item takes part in.
struct Prediction {
  Ints expected;    // the symbols after the kernel's dots, sorted
  Ints closure;     // the nonterminals predicted, sorted
  Ints lookaheads;  // for each of those; in LR(0), only what the closure itself generates
  std::vector<Transition> transitions;

  int32_t index(int32_t nonterminal) const {
    return std::lower_bound(closure.begin(), closure.end(), nonterminal) - closure.begin();
  }
};

struct State {
  std::vector<KernelItem> kernel;  // sorted by item
  int32_t symbol = kNone;          // the symbol that every transition into this state carries
  int32_t prediction = kNone;
  std::vector<Transition> transitions;  // on the prediction's `expected`, in that order
};

struct Automaton {
  std::vector<State> states;
  std::vector<Prediction> predictions;
};

// Throws once the automaton outgrows `max_states`.
Automaton build_automaton(const Rules& rules, const Items& items, SetPool& pool, bool canonical,
                          int32_t max_states);

}  // namespace glr
