// The graph-structured stack, with the analyses packed on its links.
//
// Everything lives in pools that the stack owns, and refers to everything else by index.
#pragma once

#include "driver/pool.hpp"
#include "forest/hypergraph.hpp"

namespace glr {

// An LR state at a lattice node, under one lookahead.
struct Vertex {
  int32_t state;
  int32_t position;
  int32_t lookahead;  // an arc, or kNone
  int32_t cell;
  double forward = kLogZero;  // the weight of the best stack with this vertex on top
  int32_t first_link = kNone, last_link = kNone;
  int32_t first_waiting = kNone;
  bool reached = false;
};

// A link from a vertex down to `below`, which is also a forest node. With no symbol it is a
// reduction in progress: `rule`, popped as far as `below`, with `dot` daughters to go.
struct Link {
  int32_t symbol, rule, dot;
  int32_t below;
  int32_t state;  // for a reduction in progress, the state that began it
  int32_t end, lookahead;
  int32_t category = 0;  // its features, or a reduction's bindings, as the unifier numbers them
  int32_t next = kNone;  // the same vertex's next link
  int32_t first_analysis = kNone, best_analysis = kNone;
  uint16_t steps_in_place = 0;  // reductions under it over the same words; kept with features
  bool done = false;            // taken from the agenda
  double inside = kLogZero;     // of its best analysis
  double forward = kLogZero;
  double shift =
      0;  // a contextual guide's weight for shifting next, paid by whatever pops the link
};

struct Analysis {
  int32_t left, right, rule;
  int32_t next;  // the same link's next analysis
  double weight;
};

struct Stack {
  Pool<Vertex> vertices;
  Pool<Link> links;
  Pool<Analysis> analyses;

  int32_t start(const Link& link) const { return vertices[link.below].position; }

  Node node(const Link& link) const {
    const Vertex& below = vertices[link.below];
    return {link.symbol, below.position,  link.end,      below.state,
            link.state,  below.lookahead, link.lookahead};
  }

  size_t bytes() const {
    return vertices.size() * sizeof(Vertex) + links.size() * sizeof(Link) +
           analyses.size() * sizeof(Analysis);
  }

  struct Size {
    size_t vertices, links, analyses;
  };

  Size size() const { return {vertices.size(), links.size(), analyses.size()}; }

  // What was made at one lattice node never changes at a later one, so this undoes those.
  void shrink_to(const Size& size) {
    vertices.shrink_to(size.vertices);
    links.shrink_to(size.links);
    analyses.shrink_to(size.analyses);
  }

  void clear() {
    if (bytes() > kMostKeptBytes) *this = Stack();
    shrink_to({0, 0, 0});
  }

  // One hard sentence should not hold memory for the rest of a run.
  static constexpr size_t kMostKeptBytes = 32 << 20;
};

}  // namespace glr
