// The encoder with its heads: for tags, for LR actions, for the CRF and for dependency arcs.
#pragma once

#include "crf/heads.hpp"
#include "network/action_head.hpp"
#include "network/encoder.hpp"

namespace glr {

struct Network {
  // Without `span_labels` it has no CRF, and with no `arc_labels` it scores no arcs.
  Network(const Table& table, Parameters all, Layout layout, Ints span_labels, int32_t arc_labels)
      : table(table),
        parameters(std::move(all)),
        encoder(parameters, table.rules().terminals),
        head(parameters, table, std::move(layout)),
        action_ends(parameters, "fences", encoder.fencepost_width(), head.fencepost_width()) {
    const int32_t width = encoder.fencepost_width();
    if (!span_labels.empty()) crf.emplace(parameters, table.rules(), width, std::move(span_labels));
    if (arc_labels != 0) arcs.emplace(parameters, "arc", width, arc_labels);
  }
  Network(const Network&) = delete;

  const CrfHeads& checked_crf() const {
    require(crf.has_value(), "the network has no CRF");
    return *crf;
  }

  const Table& table;
  Parameters parameters;
  Encoder encoder;
  ActionHead head;
  Linear action_ends;  // from the encoder's fenceposts to those of `head`
  std::optional<CrfHeads> crf;
  std::optional<PairHead> arcs;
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
