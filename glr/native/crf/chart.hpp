// Inside-outside over every binary bracketing of a sentence, with a score for each span and no
// labels (Zhang, Zhou and Li 2020). Its marginals are the driver's outside estimate.
#pragma once

#include <cmath>

#include "common.hpp"

namespace glr {

// The chart is cubic and works without logarithms, so it is for sentences up to this length.
constexpr int32_t kLongestChart = 400;

class Chart {
 public:
  // `score(start, end)` is asked once for each span of two words or more. False if the sum over
  // all trees is out of the range of a double.
  template <class Score>
  bool fill(int32_t length, Score score) {
    length_ = length;
    const size_t size = static_cast<size_t>(length + 1) * (length + 1);
    for (auto* cells : {&factors_, &inside_, &above_, &as_left_}) cells->resize(size);
    offset_ = -1e30, lowest_ = 1e30;
    for (int32_t i = 0; i < length; ++i) {
      set(inside_, i, i + 1, 1);
      for (int32_t j = i + 2; j <= length; ++j) {
        offset_ = std::max(offset_, factors_[at(i, j)] = score(i, j));
        lowest_ = std::min(lowest_, factors_[at(i, j)]);
      }
    }
    // Every tree has as many spans, so a common offset changes no marginal, and training may drift.
    for (int32_t i = 0; i < length; ++i) {
      for (int32_t j = i + 2; j <= length; ++j) {
        factors_[at(i, j)] = std::exp(std::max(factors_[at(i, j)] - offset_, kLowest));
      }
    }
    log_scale_ = 0;
    for (int32_t width = 2; width <= length; ++width) {
      double largest = 0;
      for (int32_t i = 0, j = width; j <= length; ++i, ++j) {
        set(inside_, i, j,
            factors_[at(i, j)] * dot(&inside_[at(i, i + 1)], &inside_[at(j, i + 1)], width - 1));
        largest = std::max(largest, inside_[at(i, j)]);
      }
      if (largest > 1e60 || largest < 1e-60) rescale(width, largest);
    }
    const double total = inside_[at(0, length)];
    if (!(total > 0 && total < 1e300)) return false;
    for (int32_t width = length; width > 0; --width) {
      for (int32_t i = 0, j = width; j <= length; ++i, ++j) {
        const double left = dot(&above_[at(i, j)] + 1, &inside_[at(j, j)] + 1, length - j);
        const double right = dot(&above_[at(j, 0)], &inside_[at(i, 0)], i);
        const double outside = width == length ? 1 / total : left + right;
        as_left_[at(i, j)] = left * inside_[at(i, j)];
        if (width > 1) set(above_, i, j, outside * factors_[at(i, j)]);
      }
    }
    return true;
  }

  double log_total() const {
    return std::log(inside_[at(0, length_)]) - length_ * log_scale_ + (length_ - 1) * offset_;
  }

  // Marginals are exact only while these two are less than 150 apart.
  double highest_score() const { return offset_; }
  double lowest_score() const { return lowest_; }

  // The probability that the span is in the tree; and that it is there as a left daughter.
  double marginal(int32_t i, int32_t j) const {
    return j - i == 1 ? 1 : above_[at(i, j)] * inside_[at(i, j)] / factors_[at(i, j)];
  }
  double as_left(int32_t i, int32_t j) const { return as_left_[at(i, j)]; }
  // The probability that it is there with its daughters meeting at `k`.
  double marginal(int32_t i, int32_t k, int32_t j) const {
    return above_[at(i, j)] * inside_[at(i, k)] * inside_[at(j, k)];
  }

 private:
  static constexpr double kLowest = -150;

  size_t at(int32_t i, int32_t j) const { return static_cast<size_t>(i) * (length_ + 1) + j; }

  // A cell is kept on both sides of the diagonal, so that every sum reads along rows.
  void set(std::vector<double>& cells, int32_t i, int32_t j, double value) const {
    cells[at(i, j)] = cells[at(j, i)] = value;
  }

  // Multiplying every word's weight by one number changes no marginal.
  void rescale(int32_t widest, double largest) {
    if (!(largest > 0)) return;
    const double step = -std::log(largest) / widest;
    log_scale_ += step;
    for (int32_t width = 1; width <= widest; ++width) {
      const double factor = std::exp(step * width);
      for (int32_t i = 0, j = width; j <= length_; ++i, ++j) {
        set(inside_, i, j, inside_[at(i, j)] * factor);
      }
    }
  }

  int32_t length_ = 0;
  double offset_ = 0, lowest_ = 0, log_scale_ = 0;
  // `above_` is a span's outside weight times its own factor, over the total.
  std::vector<double> factors_, inside_, above_, as_left_;
};

}  // namespace glr
