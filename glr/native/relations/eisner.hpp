// Inside-outside over the projective dependency trees of a few items, with one root (Eisner 1996).
#pragma once

#include "common.hpp"

namespace glr {

class Eisner {
 public:
  // `weights[head * size + dependent]` is an arc's factor, and the diagonal holds those for being
  // the root. Each is replaced by its posterior. Returns the sum over all trees.
  // `extents[head * size + end]` is for the probability that `end`, another item, is the farthest
  // below `head` on its side.
  double marginals(int32_t size, std::vector<double>& weights,
                   std::vector<double>* extents = nullptr) {
    size_ = size;
    // A cell is indexed by its head and then by its other end.
    for (auto* chart : {&complete_, &split_, &d_complete_, &d_arcs_}) chart->assign(size * size, 0);
    for (int32_t i = 0; i < size; ++i) complete_[at(i, i)] = 1;
    auto arc = [&](int32_t h, int32_t d) { return weights[at(h, d)] * split_[at(h, d)]; };
    for (int32_t width = 1; width < size; ++width) {
      for (int32_t i = 0, j = width; j < size; ++i, ++j) {
        double sum = 0;
        for (int32_t m = i; m < j; ++m) sum += complete_[at(i, m)] * complete_[at(j, m + 1)];
        split_[at(i, j)] = split_[at(j, i)] = sum;
        for (int32_t m = i; m < j; ++m) {
          complete_[at(i, j)] += arc(i, m + 1) * complete_[at(m + 1, j)];
          complete_[at(j, i)] += arc(j, m) * complete_[at(m, i)];
        }
      }
    }
    const int32_t last = size - 1;
    auto rooted = [&](int32_t r) {
      return weights[at(r, r)] * complete_[at(r, 0)] * complete_[at(r, last)];
    };
    double total = 0;
    for (int32_t r = 0; r < size; ++r) total += rooted(r);
    if (!(total > 0)) return 0;

    // A cell is also used as a step on the way to a head's further dependents.
    if (extents) d_steps_.assign(size * size, 0);
    for (int32_t r = 0; r < size; ++r) {
      d_complete_[at(r, 0)] += weights[at(r, r)] * complete_[at(r, last)] / total;
      d_complete_[at(r, last)] += weights[at(r, r)] * complete_[at(r, 0)] / total;
      weights[at(r, r)] = rooted(r) / total;
    }
    auto undo = [&](int32_t h, int32_t m, int32_t end) {
      d_arcs_[at(h, m)] += d_complete_[at(h, end)] * complete_[at(m, end)];
      d_complete_[at(m, end)] += d_complete_[at(h, end)] * arc(h, m);
    };
    for (int32_t width = last; width > 0; --width) {
      for (int32_t i = 0, j = width; j < size; ++i, ++j) {
        for (int32_t m = i; m < j; ++m) undo(i, m + 1, j), undo(j, m, i);
        const double d =
            d_arcs_[at(i, j)] * weights[at(i, j)] + d_arcs_[at(j, i)] * weights[at(j, i)];
        for (int32_t m = i; m < j; ++m) {
          d_complete_[at(i, m)] += d * complete_[at(j, m + 1)];
          d_complete_[at(j, m + 1)] += d * complete_[at(i, m)];
        }
        if (extents) {
          const double rightward = d_arcs_[at(i, j)] * weights[at(i, j)];
          const double leftward = d_arcs_[at(j, i)] * weights[at(j, i)];
          for (int32_t m = i; m < j; ++m) {
            d_steps_[at(i, m)] += rightward * complete_[at(j, m + 1)];
            d_steps_[at(j, m + 1)] += leftward * complete_[at(i, m)];
          }
        }
        // No narrower span reads these two weights.
        weights[at(i, j)] = d_arcs_[at(i, j)] * arc(i, j);
        weights[at(j, i)] = d_arcs_[at(j, i)] * arc(j, i);
      }
    }
    if (extents) extents->resize(size * size);
    for (int32_t i = 0; extents && i < size * size; ++i) {
      (*extents)[i] = std::max(0.0, complete_[i] * (d_complete_[i] - d_steps_[i]));
    }
    return total;
  }

 private:
  int32_t at(int32_t head, int32_t other) const { return head * size_ + other; }

  int32_t size_ = 0;
  std::vector<double> complete_, split_, d_complete_, d_arcs_, d_steps_;
};

}  // namespace glr
