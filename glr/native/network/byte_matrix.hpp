// A layer's weights rounded to bytes, which multiply two to four times as fast as floats.
#pragma once

#include <cmath>

#include "network/matrix.hpp"

namespace glr {

class ByteMatrix {
 public:
  static bool fits(const Matrix& m) { return m.rows % kLanes == 0 && m.rows <= kMostByteRows; }

  explicit ByteMatrix(const Matrix& m)
      : rows_(m.rows), values_(m.values.size()), scales_(m.columns, 1e-20f), sums_(m.columns) {
    // AVX2 adds each two products in 16 bits. They fit if like-signed weights sum to 128 at most.
    for (int32_t i = 0; i < rows_; i += 2) {
      const float *a = m[i], *b = m[i + 1];
      for (int32_t j = 0; j < m.columns; ++j) {
        const float size = std::max({std::abs(a[j]), std::abs(b[j]), std::abs(a[j] + b[j])});
        scales_[j] = std::max(scales_[j], size / 127);
      }
    }
    for (int32_t i = 0; i < rows_; ++i) {
      for (int32_t j = 0; j < m.columns; ++j) {
        const int32_t value = static_cast<int32_t>(m[i][j] / scales_[j] + 128.5f) - 128;
        const size_t panel = static_cast<size_t>(j / kLanes) * kLanes * rows_;
        values_[panel + (i / 4 * kLanes + j % kLanes) * 4 + i % 4] = static_cast<Byte>(value);
        sums_[j] += value;
      }
    }
  }

  int32_t rows() const { return rows_; }
  int32_t columns() const { return size_of(sums_); }

  // As `Kernels::byte_affine`.
  void apply(int32_t count, const float* input, long stride, const float* bias,
             float* output) const {
    const ByteWeights weights{rows_, size_of(sums_), values_.data(), scales_.data(), sums_.data()};
    kernels().byte_affine(count, input, stride, weights, bias, output);
  }

 private:
  int32_t rows_;
  std::vector<Byte, CacheAligned<Byte>> values_;
  std::vector<float> scales_;
  Ints sums_;
};

}  // namespace glr
