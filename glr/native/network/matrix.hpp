// Matrices of floats, and the learned ones among them.
#pragma once

#include <cstring>
#include <map>
#include <new>
#include <string>

#include "common.hpp"
#include "network/kernels.hpp"

namespace glr {

// A vector load that straddles two cache lines costs double.
template <class T>
struct CacheAligned {
  using value_type = T;
  static constexpr std::align_val_t kLine{64};

  CacheAligned() = default;
  template <class U>
  CacheAligned(const CacheAligned<U>&) {}
  T* allocate(size_t count) { return static_cast<T*>(::operator new(count * sizeof(T), kLine)); }
  void deallocate(T* memory, size_t) { ::operator delete(memory, kLine); }
  // Leaves new elements unset, where std::vector would zero them one at a time.
  template <class U>
  void construct(U*) {}
  template <class U>
  void construct(U* place, const U& value) {
    *place = value;
  }
  bool operator==(const CacheAligned&) const { return true; }
  bool operator!=(const CacheAligned&) const { return false; }
};

struct Matrix {
  int32_t rows = 0, columns = 0;
  std::vector<float, CacheAligned<float>> values;

  Matrix() = default;
  Matrix(int32_t height, int32_t width) { reset(height, width); }

  // For a matrix that is about to be overwritten: its values are whatever was there.
  void resize(int32_t height, int32_t width) {
    rows = height;
    columns = width;
    values.resize(static_cast<size_t>(rows) * columns);
  }

  void reset(int32_t height, int32_t width) {
    resize(height, width);
    if (!values.empty()) std::memset(values.data(), 0, values.size() * sizeof(float));
  }

  float* operator[](size_t row) { return values.data() + row * columns; }
  const float* operator[](size_t row) const { return values.data() + row * columns; }

  Matrix transposed() const {
    Matrix result;
    result.resize(columns, rows);
    for (int32_t band = 0; band < rows; band += kLanes) {
      for (int32_t j = 0; j < columns; ++j) {
        for (int32_t i = band; i < std::min(rows, band + kLanes); ++i) result[j][i] = (*this)[i][j];
      }
    }
    return result;
  }
};

// The gradient and Adam's moments are empty until training begins.
struct Parameter {
  Matrix value, gradient, mean, square;
  Ints touched;  // the rows with a gradient, for a table of which a batch uses few
  // A large table is read as a model stores it, a byte a weight and a scale a row, since that is
  // a quarter of the trips to memory. `value` then has only its shape.
  std::vector<Byte, CacheAligned<Byte>> bytes;
  std::vector<float> scales;

  void prefetch(size_t row) const {
    if (!bytes.empty()) {
      __builtin_prefetch(&scales[row]);
      __builtin_prefetch(&bytes[row * value.columns]);
    } else {
      for (int32_t i = 0; i < value.columns; i += kLanes) __builtin_prefetch(value[row] + i);
    }
  }

  static constexpr int32_t kMostSummed = 32;

  // At most kMostSummed rows; if `rectified`, with 0 for what is negative.
  void sum(const int32_t* rows, int32_t count, bool rectified, float* target) const {
    if (bytes.empty()) {
      const float* vectors[kMostSummed];
      for (int32_t i = 0; i < count; ++i) vectors[i] = value[rows[i]];
      return kernels().sum_rows(value.columns, count, vectors, rectified, target);
    }
    const Byte* vectors[kMostSummed];
    float factors[kMostSummed];
    for (int32_t i = 0; i < count; ++i) {
      vectors[i] = &bytes[static_cast<size_t>(rows[i]) * value.columns];
      factors[i] = scales[rows[i]];
    }
    kernels().sum_bytes(value.columns, count, vectors, factors, rectified, target);
  }

  Matrix floats() const {
    Matrix whole = value;
    whole.resize(value.rows, value.columns);
    for (size_t i = 0; i < bytes.size(); ++i)
      whole.values[i] = bytes[i] * scales[i / value.columns];
    return whole;
  }

  void add_to_row(int32_t row, float scale, const float* source) {
    kernels().add_scaled(value.columns, scale, source, gradient[row]);
    if (!is_touched[row]) touched.push_back(row);
    is_touched[row] = true;
  }

  void begin_training() {
    require(bytes.empty(), "weights that are held as bytes cannot be trained");
    for (Matrix* matrix : {&gradient, &mean, &square}) matrix->reset(value.rows, value.columns);
    is_touched.assign(value.rows, false);
    touched.clear();
  }

  void update(AdamStep step) {
    if (touched.empty()) {
      kernels().adam(value.values.size(), step, gradient[0], mean[0], square[0], value[0]);
    }
    for (int32_t row : touched) {
      kernels().adam(value.columns, step, gradient[row], mean[row], square[row], value[row]);
      is_touched[row] = false;
    }
    touched.clear();
  }

  std::vector<bool> is_touched;
};

class Parameters : public std::map<std::string, Parameter> {
 public:
  static constexpr int32_t kAny = -1;

  // The named parameter, checked for its shape.
  Parameter& shaped(const std::string& name, int32_t rows, int32_t columns) {
    const auto found = find(name);
    require(found != end(), "the network lacks a matrix");
    const Matrix& matrix = found->second.value;
    require(matrix.rows > 0 && matrix.columns > 0 && matrix.columns % kLanes == 0 &&
                (rows == kAny || rows == matrix.rows) &&
                (columns == kAny || columns == matrix.columns),
            "a matrix of the network has the wrong shape");
    return found->second;
  }
};

}  // namespace glr
