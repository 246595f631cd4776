// Matching fragments on a forest: the second of Sima'an's two phases.
#pragma once

#include "fragments/items.hpp"

namespace glr::fragments {

// An edge with this label, over nodes that match `left` and `right`, matches `target`.
struct Transition {
  int32_t label, left, right;
  int32_t target;   // kNone if it is part of no larger fragment
  int32_t is_root;  // whether it is a whole fragment
};

// Every way to cut each tree of a forest into fragments, as a forest again.
struct Derivations {
  Forest forest;   // its weights are not set
  Ints origins;    // each edge's edge in the original
  Ints fragments;  // the transition, where an edge is a fragment's root; otherwise kNone
  bool pruned = false;
};

class Automaton {
 public:
  // The transitions are sorted by left, label and right, with kSite and kNone as one left.
  Automaton(Labels labels, std::vector<Transition> transitions, int32_t items);

  const Labels& labels() const { return labels_; }
  const std::vector<Transition>& transitions() const { return transitions_; }

  // Calls `visit(transition, place in lefts, place in rights)`. Both lists are sorted.
  template <class Visit>
  void for_each_match(int32_t label, Span<int32_t> lefts, Span<int32_t> rights, Visit visit) const {
    for (int32_t l = 0; l < size_of(lefts); ++l) {
      const int32_t bucket = bucket_of(label, lefts[l]);
      const Transition* at = transitions_.data() + offsets_[bucket];
      const Transition* const end = transitions_.data() + offsets_[bucket + 1];
      for (int32_t r = 0; r < size_of(rights); ++r) {
        const uint64_t wanted = key(label, rights[r]);
        at = std::partition_point(
            at, end, [&](const Transition& t) { return key(t.label, t.right) < wanted; });
        if (at == end || at->label != label) break;
        for (; at != end && key(at->label, at->right) == wanted; ++at) {
          visit(static_cast<int32_t>(at - transitions_.data()), l, r);
        }
      }
    }
  }

  // `words` has a hash, or kNone, for each arc. Past `most_edges`, only rules are matched.
  Derivations match(Span<Node> nodes, const Hypergraph& graph, Span<int32_t> words,
                    size_t most_edges) const;

 private:
  static uint64_t key(int32_t label, int32_t right) { return pack(label, right) ^ 1u << 31; }
  int32_t bucket_of(int32_t label, int32_t left) const {
    return left < 0 ? label : labels_.count() + left;
  }

  const Labels labels_;
  const std::vector<Transition> transitions_;
  Ints offsets_;
};

}  // namespace glr::fragments
