// The reductions of each state, and the lookaheads on which each applies.
#pragma once

#include "table/automaton.hpp"

namespace glr {

enum class Method { kLr0, kSlr, kLalr, kLr1 };

struct Reduction {
  int32_t rule;
  int32_t lookaheads;
};
using Reductions = std::vector<std::vector<Reduction>>;

Reductions find_reductions(const Rules& rules, const Items& items, const Automaton& automaton,
                           SetPool& pool, Method method);

}  // namespace glr
