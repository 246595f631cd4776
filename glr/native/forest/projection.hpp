// The forest without LR states: one node for each constituent, and one edge for each way to build
// it.
//
// It has every tree of the original, and after a beam usually more, since the parts of trees that
// were found in different stack contexts now combine freely.
#pragma once

#include "forest/hypergraph.hpp"

namespace glr {

struct Projection {
  Forest forest;  // its weights are 0
  Ints images;    // for each edge of the original
};

// With `merge` off nothing is merged, as a cyclic grammar's copied nodes must not be. Nodes with
// different `categories`, if there are any, stay apart.
Projection project(Span<Node> nodes, const Hypergraph& graph, bool merge,
                   Span<int32_t> categories = {});

// Each edge's log share of its head's weight, when `posteriors` are summed over `images`.
std::vector<double> conditional_weights(Span<Edge> edges, Span<int32_t> images,
                                        Span<double> posteriors);

}  // namespace glr
