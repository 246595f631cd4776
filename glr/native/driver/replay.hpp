// The forest of one known derivation: what the driver would build if it never erred.
#pragma once

#include "driver/guide.hpp"
#include "forest/hypergraph.hpp"

namespace glr {

// `terminals` is a sentence and `actions` its LR derivation, ending with the accepting rule.
inline Forest replay(const Table& table, Span<int32_t> terminals, Span<int32_t> actions) {
  const Rules& rules = table.rules();
  require(all_within(terminals, 1, rules.terminals) && all_within(actions, kShift, rules.size()),
          "the derivation names a terminal or rule that does not exist");
  Forest forest;
  Ints stack;
  int32_t position = 0;
  auto arc_at = [&](int32_t at) { return at < size_of(terminals) ? at : kNone; };
  auto top_state = [&] { return stack.empty() ? 0 : forest.nodes[stack.back()].state; };
  auto pop = [&] {
    require(!stack.empty(), "the derivation pops an empty stack");
    const int32_t node = stack.back();
    stack.pop_back();
    return node;
  };
  auto add = [&](int32_t symbol, int32_t start, int32_t state) {
    return forest.add_node(
        {symbol, start, position, top_state(), state, arc_at(start), arc_at(position)});
  };
  auto push = [&](int32_t symbol, int32_t start) {
    require(top_state() != kNone, "the derivation goes on after accepting");
    const int32_t state = table.target(top_state(), symbol);
    require(state != kNone || symbol == rules.lhs[kAcceptRule], "the table has no such action");
    stack.push_back(add(symbol, start, state));
  };

  for (int32_t action : actions) {
    if (action == kShift) {
      require(position < size_of(terminals), "the derivation shifts past the end");
      forest.add_edge(kNone, kNone, kNone, 0);
      ++position;
      push(terminals[position - 1], position - 1);
      continue;
    }
    const int32_t reducing = top_state(), length = rules.length(action);
    int32_t left = length > 0 ? pop() : kNone, right = kNone;
    for (int32_t popped = 1; popped < length; ++popped) {
      if (right != kNone) {
        forest.add_edge(left, right, action, 0);
        left = add(kNone, forest.nodes[left].start, reducing);
      }
      right = left;
      left = pop();
    }
    forest.add_edge(left, right, action, 0);
    push(rules.lhs[action], left == kNone ? position : forest.nodes[left].start);
  }
  require(stack.size() == 1 && position == size_of(terminals), "the derivation is incomplete");
  return forest;
}

}  // namespace glr
