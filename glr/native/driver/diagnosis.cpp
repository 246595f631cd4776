// Why an input has no full parse.
#include "driver/driver.hpp"

namespace glr {

std::optional<Diagnosis> Driver::diagnose(const Lattice& lattice, const Search& search) {
  const std::lock_guard<std::mutex> lock(busy_);
  prepare(lattice, search, nullptr);
  diagnosing_ = true;
  run(Recovery::kGiveUp);
  if (root_ != kNone || limit_ != Limit::kNotHit) return std::nullopt;
  Diagnosis found{frontier_, {}, clash_, {}};
  if (clash_.rule != kNone) found.mismatch = unifier_->mismatch(clash_.bindings, clash_.category);

  // Reduce whatever the lookahead, to reach every state that another word could have gone on from.
  blind_ = true;
  if (found.position == 0) {
    open(0);
    reach(vertex_for(kStartState, kNone), 0);
    work();
  } else {
    advance(found.position, kNone, kNone + 1);
  }
  std::vector<bool> seen(table_.states()), expected(rules_.terminals);
  auto note = [&](int32_t state) {
    if (seen[state]) return;
    seen[state] = true;
    table_.for_each_transition(state, [&](int32_t symbol, int32_t) {
      if (rules_.is_terminal(symbol)) expected[symbol] = true;
    });
  };
  if (found.position == 0) note(kStartState);
  for (int32_t index = first_link_; index < size_of(stack_.links); ++index) {
    const Link& link = stack_.links[index];
    if (link.symbol == rules_.lhs[kAcceptRule]) {
      expected[kEndMarker] = true;
    } else if (link.symbol != kNone) {
      note(link.state);
    }
  }
  for (int32_t terminal = 0; terminal < rules_.terminals; ++terminal) {
    if (expected[terminal]) found.expected.push_back(terminal);
  }
  return found;
}

// Keeps the clash that ends furthest on, and among those the widest and then the first rule's.
void Driver::note_clash(int32_t rule, int32_t daughter, int32_t bindings, int32_t link) {
  const int32_t start = stack_.start(stack_.links[link]);
  if (std::tie(position_, clash_.start, clash_.rule) > std::tie(clash_.end, start, rule)) {
    clash_ = {rule, daughter, bindings, stack_.links[link].category, start, position_};
  }
}

}  // namespace glr
