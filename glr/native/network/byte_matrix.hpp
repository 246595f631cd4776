// A layer's weights rounded to bytes, which multiply three to five times as fast as floats.
#pragma once

#include <cmath>

#include "network/matrix.hpp"

namespace glr {

class ByteMatrix {
 public:
  static bool fits(const Matrix& m) { return m.rows % kLanes == 0; }

  explicit ByteMatrix(const Matrix& m) : rows_(m.rows), columns_(m.columns) {
    const int32_t blocks = (rows_ + kLargestBlock - 1) / kLargestBlock;
    block_ = (rows_ / kLanes + blocks - 1) / blocks * kLanes;
    values_.resize(m.values.size());
    for (int32_t first = 0; first < rows_; first += block_) {
      add_block(m, first, std::min(block_, rows_ - first));
    }
  }

  int32_t rows() const { return rows_; }
  int32_t columns() const { return columns_; }

  // As `Kernels::byte_affine`.
  void apply(int32_t count, const float* input, long stride, const float* bias,
             float* output) const {
    const ByteWeights weights{rows_,          columns_,       block_,
                              values_.data(), scales_.data(), offsets_.data()};
    kernels().byte_affine(count, input, stride, weights, bias, output);
  }

 private:
  void add_block(const Matrix& m, int32_t first, int32_t size) {
    // Two neighbours are added before anything else, and may not pass 128 together.
    std::vector<float> high(columns_, 1e-20f), squares(2 * columns_);
    for (int32_t i = 0; i < size; i += 2) {
      const float *a = m[first + i], *b = m[first + i + 1];
      float* own = &squares[i / 2 % 2 * columns_];
      for (int32_t j = 0; j < columns_; ++j) {
        high[j] = std::max(std::max(high[j], std::abs(a[j] + b[j])),
                           std::max(std::abs(a[j]), std::abs(b[j])));
        own[j] += a[j] * a[j] + b[j] * b[j];
      }
    }
    std::vector<float> inverses;
    for (int32_t j = 0; j < columns_; ++j) {
      const float norm = std::sqrt(std::max(squares[j], squares[columns_ + j]));
      scales_.push_back(std::max(high[j] / 127, norm / kLargestNorm));
      inverses.push_back(1 / scales_.back());
    }
    Ints row(columns_), sums(2 * columns_);
    for (int32_t i = 0; i < size; ++i) {
      const float* weights = m[first + i];
      int32_t* own = &sums[i / 2 % 2 * columns_];
      for (int32_t j = 0; j < columns_; ++j) {
        own[j] += row[j] = static_cast<int32_t>(weights[j] * inverses[j] + 128.5f) - 128;
      }
      Byte* panel = &values_[static_cast<size_t>(first) * columns_ + i / 4 * 4 * kLanes + i % 4];
      for (int32_t j = 0; j < columns_; j += kLanes, panel += size * kLanes) {
        for (int32_t k = 0; k < kLanes; ++k) panel[4 * k] = static_cast<Byte>(row[j + k]);
      }
    }
    for (int32_t j = 0; j < columns_; ++j) {
      auto offset = [&](int32_t half) { return (-128u * sums[half * columns_ + j]) & 0xffff; };
      offsets_.push_back(static_cast<int32_t>(offset(0) | offset(1) << 16));
    }
  }

  int32_t rows_, columns_, block_;
  std::vector<Byte, CacheAligned<Byte>> values_;
  std::vector<float> scales_;
  Ints offsets_;
};

}  // namespace glr
