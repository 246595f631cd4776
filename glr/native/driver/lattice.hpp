// The driver's input.
#pragma once

#include <cmath>

#include "common.hpp"

namespace glr {

struct Arc {
  int32_t start, end;
  int32_t terminal;  // kNone for one that the grammar lacks
  double weight;
};

// Paths run from node 0 to the last node. Arcs lead forward and are sorted by their start.
class Lattice {
 public:
  Lattice(std::vector<Arc> all, int32_t terminals) : arcs(std::move(all)) {
    int32_t last = 0;
    for (const Arc& arc : arcs) last = std::max(last, arc.end);
    require(last <= size_of(arcs), "the lattice has nodes that no arc reaches");
    offsets_.assign(last + 2, 0);
    int32_t previous = 0;
    for (const Arc& arc : arcs) {
      require(previous <= arc.start && arc.start < arc.end, "the lattice's arcs are out of order");
      require(arc.terminal == kNone || (0 < arc.terminal && arc.terminal < terminals),
              "an arc's terminal does not exist");
      require(std::isfinite(arc.weight), "an arc's log weight is not finite");
      ++offsets_[(previous = arc.start) + 1];
    }
    for (int32_t node = 0; node <= last; ++node) offsets_[node + 1] += offsets_[node];
  }

  int32_t last_node() const { return size_of(offsets_) - 2; }
  int32_t first_arc(int32_t node) const { return offsets_[node]; }
  int32_t end_arc(int32_t node) const { return offsets_[node + 1]; }

  // The log of the weight of all paths, if each arc is one word.
  double log_tag_mass() const {
    double total = 0;
    for (int32_t word = 0; word < last_node(); ++word) {
      double sum = 0;
      for (int32_t a = first_arc(word); a < end_arc(word); ++a) sum += std::exp(arcs[a].weight);
      total += std::log(sum);
    }
    return total;
  }

  const std::vector<Arc> arcs;

 private:
  Ints offsets_;
};

}  // namespace glr
