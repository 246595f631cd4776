// A forest as local trees in the treebank's own shape: each a mother over all her daughters.
//
// Hidden nodes (helper symbols, reductions in progress) are spliced out, and a symbol that stands
// for a unary chain becomes that chain again. Nothing else is unpacked.
#pragma once

#include "forest/hypergraph.hpp"

namespace glr {

struct Constituent {
  int32_t label;  // kNone for a word, and for a root that only holds the real ones
  int32_t start, end;
  int32_t arc;  // of its first word; kNone if it is empty
  bool is_word;
};

struct LocalTree {
  int32_t mother;
  int32_t first, count;  // in `daughters`
  double share;          // among its mother's local trees
  double posterior;
  int32_t edge = kNone;   // the one that completes it; kNone within a unary chain
  int32_t edges = kNone;  // a list of that one and the hidden ones under it, if they were asked for
};

struct LocalTrees {
  std::vector<Constituent> constituents;
  std::vector<LocalTree> trees;  // daughters' trees first, and each mother's together
  Ints daughters;
  std::vector<std::pair<int32_t, int32_t>> edge_lists;  // an edge, and the rest of its list
  int32_t root = kNone;
  bool pruned = false;

  Span<int32_t> daughters_of(const LocalTree& tree) const {
    return {daughters.data() + tree.first, static_cast<size_t>(tree.count)};
  }
};

// How a grammar's symbols print.
struct Labelling {
  int32_t terminals;
  std::vector<Ints> chains;  // for each symbol its labels, outermost first; none if it is hidden
  int32_t root;              // the label over fragments

  void check(Span<Node> nodes, const Hypergraph& graph, int32_t arcs) const;
};

// A flat phrase can have exponentially many local trees. Those with a posterior under `cut` are
// left out, and the cut is raised until listing the rest takes at most `steps`.
struct Budget {
  double cut;
  size_t steps;
  bool lists_edges = false;
};

LocalTrees local_trees(Span<Node> nodes, const Hypergraph& graph, const Labelling& labelling,
                       int32_t arcs, bool full, Budget budget);

}  // namespace glr
