// Small pieces that every part of the native core uses.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <stdexcept>
#include <vector>

namespace glr {

using Ints = std::vector<int32_t>;

constexpr int32_t kNone = -1;
constexpr double kLogZero = -std::numeric_limits<double>::infinity();

// Anything that arrives from Python is checked with this, which raises ValueError there.
inline void require(bool holds, const char* message) {
  if (!holds) throw std::invalid_argument(message);
}

template <class Container>
int32_t size_of(const Container& items) {
  return static_cast<int32_t>(items.size());
}

// A view of memory that somebody else owns.
template <class T>
struct Span {
  const T* first = nullptr;
  size_t count = 0;

  Span() = default;
  Span(const T* data, size_t size) : first(data), count(size) {}
  Span(const std::vector<T>& items) : first(items.data()), count(items.size()) {}
  const T* begin() const { return first; }
  const T* end() const { return first + count; }
  size_t size() const { return count; }
  const T& operator[](size_t i) const { return first[i]; }
};

inline bool all_within(Span<int32_t> values, int32_t low, int32_t limit) {
  return std::all_of(values.begin(), values.end(),
                     [=](int32_t value) { return low <= value && value < limit; });
}

// Whether `offsets` cuts `items` items into `rows` consecutive rows.
inline bool cuts_into_rows(const Ints& offsets, size_t rows, size_t items) {
  return offsets.size() == rows + 1 && offsets.front() == 0 &&
         static_cast<size_t>(offsets.back()) == items &&
         std::is_sorted(offsets.begin(), offsets.end());
}

inline double dot(const double* a, const double* b, int32_t count) {
  double sums[4] = {};
  int32_t i = 0;
  for (; i + 4 <= count; i += 4) {
    for (int32_t lane = 0; lane < 4; ++lane) sums[lane] += a[i + lane] * b[i + lane];
  }
  for (; i < count; ++i) sums[0] += a[i] * b[i];
  return (sums[0] + sums[1]) + (sums[2] + sums[3]);
}

// The finaliser of SplitMix64.
inline uint64_t mix(uint64_t x) {
  x = (x ^ (x >> 30)) * 0xbf58476d1ce4e5b9ULL;
  x = (x ^ (x >> 27)) * 0x94d049bb133111ebULL;
  return x ^ (x >> 31);
}

inline uint64_t pack(int32_t high, int32_t low) {
  return uint64_t{static_cast<uint32_t>(high)} << 32 | static_cast<uint32_t>(low);
}

struct SequenceHash {
  template <class T>
  size_t operator()(const std::vector<T>& items) const {
    uint64_t hash = items.size();
    for (T item : items) hash = (hash << 5 | hash >> 59) * 0x9e3779b97f4a7c15ULL + item;
    return mix(hash);
  }
};

// SplitMix64: the same stream on every platform, unlike the standard distributions.
class Random {
 public:
  explicit Random(uint64_t seed) : state_(mix(seed)) {}
  uint64_t next() { return mix(state_ += 0x9e3779b97f4a7c15ULL); }
  uint64_t& state() { return state_; }
  double uniform() { return static_cast<double>(next() >> 11) * 0x1p-53; }

 private:
  uint64_t state_;
};

}  // namespace glr
