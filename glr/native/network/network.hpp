// The network behind the neural tagger and the lexical scorer.
#pragma once

#include "network/action_head.hpp"
#include "network/encoder.hpp"

namespace glr {

struct Network {
  Network(const Table& table, Parameters all, Layout layout)
      : table(table),
        parameters(std::move(all)),
        encoder(parameters, table.rules().terminals),
        head(parameters, table, std::move(layout)) {
    require(encoder.fencepost_width() == head.fencepost_width(), "the network's halves do not fit");
  }
  Network(const Network&) = delete;

  const Table& table;
  Parameters parameters;
  Encoder encoder;
  ActionHead head;
};

// A cell's reductions and then its shift, in the order that the driver has them.
inline void list_actions(const Table& table, const Configuration& at, Ints& actions) {
  actions.clear();
  table.for_each_reduction(at.state, at.lookahead, [&](int32_t rule) { actions.push_back(rule); });
  if (at.lookahead != kEndMarker && table.target(at.state, at.lookahead) != kNone) {
    actions.push_back(kShift);
  }
}

}  // namespace glr
