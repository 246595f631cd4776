// The encoder with its heads: for tags, for LR actions, for the CRF, dependency arcs and
// morphology.
#pragma once

#include "crf/heads.hpp"
#include "forest/lexicalise.hpp"
#include "network/action_head.hpp"
#include "network/column_head.hpp"

namespace glr {

struct Network {
  // Without `span_labels` it has no CRF, and with no `arc_labels` it scores no arcs. Only a
  // dependency grammar has `symbol_roles` and `column_ranges`.
  Network(const Table& table, Parameters all, Layout layout, Ints span_labels, int32_t arc_labels,
          Ints symbol_roles, Ints column_ranges)
      : table(table),
        parameters(std::move(all)),
        encoder(parameters, table.rules().terminals),
        head(parameters, table, std::move(layout)),
        action_ends(parameters, "fences", encoder.fencepost_width(), head.fencepost_width()),
        roles{std::move(symbol_roles)} {
    const int32_t width = encoder.fencepost_width();
    if (!span_labels.empty()) crf.emplace(parameters, table.rules(), width, std::move(span_labels));
    if (arc_labels != 0) arcs.emplace(parameters, "arc", width, arc_labels);
    if (!column_ranges.empty()) columns.emplace(parameters, encoder, std::move(column_ranges));
    require(roles.by_symbol.empty() || (size_of(roles.by_symbol) == table.rules().symbols &&
                                        all_within(roles.by_symbol, Roles::kHeadless, arc_labels)),
            "the symbols' roles do not fit the grammar");
  }
  Network(const Network&) = delete;

  // Rounds the large layers to bytes. It is for a network that will only parse.
  void quantise() {
    require(!parameters.at("features").bytes.empty(), "only a stored network can be quantised");
    encoder.quantise();
    if (crf) crf->spans.quantise(), crf->rule_ends.quantise();
    if (arcs) arcs->quantise();
    if (columns) columns->quantise();
  }

  const CrfHeads& checked_crf() const {
    require(crf.has_value(), "the network has no CRF");
    return *crf;
  }

  const PairHead& checked_arcs() const {
    require(arcs.has_value(), "the network scores no arcs");
    return *arcs;
  }

  const Table& table;
  Parameters parameters;
  Encoder encoder;
  ActionHead head;
  Linear action_ends;  // from the encoder's fenceposts to those of `head`
  std::optional<CrfHeads> crf;
  std::optional<PairHead> arcs;
  const Roles roles;
  std::optional<ColumnHead> columns;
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
