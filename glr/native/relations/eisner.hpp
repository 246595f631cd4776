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
    // Complete spans are kept by head and then other end, and also the other way about, so that
    // every sum reads along rows. `arcs_` has an arc's factor times the sum over its splits.
    for (auto* chart : {&complete_, &by_end_, &arcs_}) chart->resize(size * size);
    for (auto* chart : {&d_complete_, &d_by_end_, &d_arcs_}) chart->assign(size * size, 0);
    auto set = [&](int32_t h, int32_t end, double value) {
      complete_[at(h, end)] = by_end_[at(end, h)] = value;
    };
    for (int32_t i = 0; i < size; ++i) set(i, i, 1);
    for (int32_t width = 1; width < size; ++width) {
      for (int32_t i = 0, j = width; j < size; ++i, ++j) {
        const double split = dot(&complete_[at(i, i)], &complete_[at(j, i + 1)], width);
        arcs_[at(i, j)] = weights[at(i, j)] * split;
        arcs_[at(j, i)] = weights[at(j, i)] * split;
        set(i, j, dot(&arcs_[at(i, i + 1)], &by_end_[at(j, i + 1)], width));
        set(j, i, dot(&arcs_[at(j, i)], &by_end_[at(i, i)], width));
      }
    }
    const int32_t last = size - 1;
    auto rooted = [&](int32_t r) {
      return weights[at(r, r)] * complete_[at(r, 0)] * complete_[at(r, last)];
    };
    double total = 0;
    for (int32_t r = 0; r < size; ++r) total += rooted(r);
    if (!(total > 0)) return 0;

    // A cell is used as a step on the way to its head's further dependents, which adds to
    // `d_complete_`; or as the whole of that side, which adds to `d_by_end_`.
    for (int32_t r = 0; r < size; ++r) {
      d_by_end_[at(0, r)] += weights[at(r, r)] * complete_[at(r, last)] / total;
      d_by_end_[at(last, r)] += weights[at(r, r)] * complete_[at(r, 0)] / total;
      weights[at(r, r)] = rooted(r) / total;
    }
    auto undo = [&](int32_t h, int32_t end, int32_t first, int32_t width) {
      const double d = d_complete_[at(h, end)] + d_by_end_[at(end, h)];
      add_scaled(d, &by_end_[at(end, first)], width, &d_arcs_[at(h, first)]);
      add_scaled(d, &arcs_[at(h, first)], width, &d_by_end_[at(end, first)]);
    };
    for (int32_t width = last; width > 0; --width) {
      for (int32_t i = 0, j = width; j < size; ++i, ++j) {
        undo(i, j, i + 1, width), undo(j, i, i, width);
        const double rightward = d_arcs_[at(i, j)] * weights[at(i, j)];
        const double leftward = d_arcs_[at(j, i)] * weights[at(j, i)];
        const double *left = &complete_[at(i, i)], *right = &complete_[at(j, i + 1)];
        add_scaled(extents ? rightward : rightward + leftward, right, width,
                   &d_complete_[at(i, i)]);
        add_scaled(extents ? leftward : rightward + leftward, left, width,
                   &d_complete_[at(j, i + 1)]);
        // A dependent's inner side is whole. Only the extents need that told apart.
        for (int32_t m = 0; extents && m < width; ++m) {
          d_by_end_[at(i + m, i)] += leftward * right[m];
          d_by_end_[at(i + 1 + m, j)] += rightward * left[m];
        }
        // No narrower span reads these two weights.
        weights[at(i, j)] = d_arcs_[at(i, j)] * arcs_[at(i, j)];
        weights[at(j, i)] = d_arcs_[at(j, i)] * arcs_[at(j, i)];
      }
    }
    if (extents) extents->resize(size * size);
    for (int32_t h = 0; extents && h < size; ++h) {
      for (int32_t end = 0; end < size; ++end) {
        (*extents)[at(h, end)] = complete_[at(h, end)] * d_by_end_[at(end, h)];
      }
    }
    return total;
  }

 private:
  int32_t at(int32_t row, int32_t column) const { return row * size_ + column; }

  static void add_scaled(double scale, const double* __restrict source, int32_t count,
                         double* __restrict target) {
    for (int32_t i = 0; i < count; ++i) target[i] += scale * source[i];
  }

  int32_t size_ = 0;
  std::vector<double> complete_, by_end_, arcs_, d_complete_, d_by_end_, d_arcs_;
};

}  // namespace glr
