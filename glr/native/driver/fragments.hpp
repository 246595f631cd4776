// The fragmentary parse (Watson 2.6.4): the shortest path through the constituents that were found.
#pragma once

#include <tuple>

#include "driver/extraction.hpp"
#include "driver/lattice.hpp"
#include "table/rules.hpp"

namespace glr {

// A constituent or a bare word, as the last step of a path from the start of the lattice.
struct FragmentStep {
  int32_t pieces = std::numeric_limits<int32_t>::max();
  int32_t bare_words = 0;
  double cost = 0;
  int32_t start = kNone, link = kNone, arc = kNone;

  bool operator<(const FragmentStep& other) const {
    return std::tie(pieces, bare_words, cost) <
           std::tie(other.pieces, other.bare_words, other.cost);
  }
};

// The fewest pieces; among those paths the fewest bare words, and then the greatest weight.
inline std::vector<FragmentStep> shortest_path(const Stack& stack, const Lattice& lattice,
                                               const Rules& rules) {
  std::vector<FragmentStep> best(lattice.last_node() + 1);
  best[0].pieces = 0;
  auto relax = [&](int32_t start, int32_t end, double weight, int32_t link, int32_t arc) {
    const FragmentStep& from = best[start];
    if (start > 0 && from.start == kNone) return;
    const FragmentStep step{
        from.pieces + 1, from.bare_words + (arc != kNone), from.cost - weight, start, link, arc};
    if (step < best[end]) best[end] = step;
  };
  // The driver made links in order of their ends.
  int32_t index = 0;
  for (int32_t position = 0; position <= lattice.last_node(); ++position) {
    for (; index < size_of(stack.links) && stack.links[index].end == position; ++index) {
      const Link& link = stack.links[index];
      const bool phrase = link.symbol >= rules.terminals && link.symbol != rules.lhs[kAcceptRule];
      if (phrase && link.done && stack.start(link) < position) {
        relax(stack.start(link), position, link.inside, index, kNone);
      }
    }
    for (int32_t arc = lattice.first_arc(position); arc < lattice.end_arc(position); ++arc) {
      relax(position, lattice.arcs[arc].end, lattice.arcs[arc].weight, kNone, arc);
    }
  }
  std::vector<FragmentStep> path;
  for (int32_t end = lattice.last_node(); end > 0; end = best[end].start) {
    require(best[end].start != kNone, "the lattice has no complete path");
    path.push_back(best[end]);
  }
  return path;
}

// Joins the pieces, last first, under nodes with no symbol. Each keeps its packed analyses.
inline void add_fragments(const Stack& stack, const Lattice& lattice, const Rules& rules,
                          Extraction& extraction) {
  Forest& forest = extraction.forest();
  auto join = [&](int32_t left, int32_t right, int32_t start) {
    forest.add_edge(left, right, kNone, 0);
    return forest.add_node({kNone, start, lattice.last_node(), kNone, kNone, kNone, kNone});
  };
  int32_t rest = kNone;
  for (const FragmentStep& step : shortest_path(stack, lattice, rules)) {
    int32_t piece;
    if (step.link != kNone) {
      piece = extraction.add(step.link);
      require(piece != kNone, "the grammar's cycles are too tangled to cut");
    } else {
      const Arc& arc = lattice.arcs[step.arc];
      forest.add_edge(kNone, kNone, kNone, arc.weight);
      // A word that the grammar lacks has the end marker's symbol, which no other leaf can have.
      const int32_t symbol = std::max(arc.terminal, kEndMarker);
      piece = forest.add_node({symbol, arc.start, arc.end, kNone, kNone, step.arc, kNone});
    }
    rest = join(piece, rest, step.start);
  }
  if (rest == kNone) join(kNone, kNone, 0);
}

}  // namespace glr
