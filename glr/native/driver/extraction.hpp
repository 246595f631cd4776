// Copies what a link dominates out of the stack, as a forest in topological order.
//
// A cyclic grammar gives some sentences endlessly many trees. The forest keeps exactly those in
// which no constituent dominates another with its symbol and span, by copying a node once for each
// set of such symbols above it. With features, it is categories that may not repeat.
#pragma once

#include <map>

#include "driver/stack.hpp"
#include "index_map.hpp"

namespace glr {

class Extraction {
 public:
  // Without `unroll`, a cycle is only noticed and cut.
  Extraction(const Stack& stack, const Ints& cycles, bool best_only, bool unroll,
             bool has_features);

  // The link's node in the forest, or kNone if it has no tree.
  int32_t add(int32_t link);
  Forest& forest() { return forest_; }
  // The forest under the node added last; and with features, each node's category or kNone.
  Forest finish(Ints& categories);

  bool cyclic() const { return cyclic_; }
  // Whether the cycles were too tangled to unroll, and were cut instead.
  bool lost_trees() const { return lost_trees_; }

 private:
  // A link, under a set of symbols that it may not repeat over its span.
  struct Visit {
    int32_t link, above;
  };
  struct Frame {
    Visit visit;
    int32_t analysis;  // the next whose tails are to be visited
  };

  int32_t first_analysis(int32_t link) const;
  int32_t next_analysis(int32_t analysis) const;
  Visit descend(Visit mother, int32_t daughter);
  int32_t& node_of(Visit visit);
  bool enter(Visit visit);
  void emit(Visit visit);

  const Stack& stack_;
  const Ints& cycles_;
  const bool best_only_;
  const bool has_cycles_;
  const bool has_features_;
  Forest forest_;
  Ints categories_;
  std::vector<Frame> path_;
  Ints nodes_;  // for links with nothing above them
  IndexMap copy_index_;
  Ints copies_;
  // Each set is the number of its cycle, and then its sorted members.
  std::vector<Ints> symbol_sets_{{}};
  std::map<Ints, int32_t> symbol_set_ids_{{{}, 0}};
  bool cyclic_ = false, lost_trees_ = false;
};

}  // namespace glr
