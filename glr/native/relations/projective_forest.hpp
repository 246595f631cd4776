// Some weighted arcs as the forest of their projective trees, in the shape of Eisner's chart.
#pragma once

#include "forest/hypergraph.hpp"
#include "relations/arc_crf.hpp"

namespace glr {

class ProjectiveForest {
 public:
  // Words count from 1. The head 0 is the root; and a head of kNone makes it no arc but one of the
  // word's tags. Each edge's rule is the number of its arc or tag. With no tree, it has no edges.
  static Forest of(int32_t length, Span<int32_t> heads, Span<int32_t> words, Span<double> weights) {
    require(0 < length && length <= kLongestForArcs && heads.size() == words.size() &&
                heads.size() == weights.size() && all_within(heads, kNone, length + 1) &&
                all_within(words, 1, length + 1),
            "the arcs do not fit the sentence");
    ProjectiveForest chart(length);
    std::vector<Ints> choices(chart.cells_.size() / kKinds);
    for (int32_t i = 0; i < size_of(heads); ++i) {
      choices[chart.place(heads[i] == kNone ? words[i] : heads[i], words[i])].push_back(i);
    }
    for (size_t place = 0; place < choices.size(); ++place) {
      for (int32_t i : choices[place]) chart.forest_.add_edge(kNone, kNone, i, weights[i]);
      chart.cells_[kKinds * place + kChoice] = chart.close();
    }
    return chart.fill();
  }

 private:
  // A cell is indexed by a head and then by its other end.
  enum Kind { kChoice, kAttached, kComplete, kKinds };

  explicit ProjectiveForest(int32_t length)
      : length_(length), cells_(kKinds * (length + 1) * (length + 1), kNone) {}

  int32_t place(int32_t head, int32_t other) const { return head * (length_ + 1) + other; }
  int32_t& cell(Kind kind, int32_t head, int32_t other) {
    return cells_[kKinds * place(head, other) + kind];
  }

  // Makes a node of the edges since the last one, if there are any.
  int32_t close() {
    const bool has_edges =
        !forest_.edges.empty() && forest_.edges.back().head == size_of(forest_.nodes);
    return has_edges ? forest_.add_node({}) : kNone;
  }
  void join(int32_t left, int32_t right) {
    if (left != kNone && right != kNone) forest_.add_edge(left, right, kNone, 0);
  }
  int32_t joined(int32_t left, int32_t right) { return join(left, right), close(); }

  Forest fill() {
    forest_.add_edge(kNone, kNone, kNone, 0);
    const int32_t nothing = close();
    int32_t tags = nothing;
    for (int32_t i = 1; i <= length_; ++i) {
      cell(kComplete, i, i) = nothing;
      if (cell(kChoice, i, i) != kNone) tags = joined(tags, cell(kChoice, i, i));
    }
    for (int32_t width = 1; width < length_; ++width) {
      for (int32_t i = 1, j = 1 + width; j <= length_; ++i, ++j) {
        if (cell(kChoice, i, j) != kNone || cell(kChoice, j, i) != kNone) {
          for (int32_t m = i; m < j; ++m) join(cell(kComplete, i, m), cell(kComplete, j, m + 1));
          const int32_t between = close();
          cell(kAttached, i, j) = joined(between, cell(kChoice, i, j));
          cell(kAttached, j, i) = joined(between, cell(kChoice, j, i));
        }
        for (int32_t m = i + 1; m <= j; ++m) join(cell(kAttached, i, m), cell(kComplete, m, j));
        cell(kComplete, i, j) = close();
        for (int32_t m = i; m < j; ++m) join(cell(kAttached, j, m), cell(kComplete, m, i));
        cell(kComplete, j, i) = close();
      }
    }
    Ints wholes(length_ + 1, kNone);
    for (int32_t r = 1; r <= length_; ++r) {
      if (cell(kChoice, 0, r) == kNone) continue;
      wholes[r] = joined(cell(kComplete, r, 1), cell(kComplete, r, length_));
    }
    for (int32_t r = 1; r <= length_; ++r) join(wholes[r], cell(kChoice, 0, r));
    return joined(close(), tags) == kNone ? Forest() : std::move(forest_);
  }

  const int32_t length_;
  Ints cells_;
  Forest forest_;
};

}  // namespace glr
