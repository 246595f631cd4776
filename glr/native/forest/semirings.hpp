// The semirings that the inside sweep runs over.
#pragma once

#include <cmath>

#include "common.hpp"

namespace glr {

struct Viterbi {
  using Value = double;
  static Value zero() { return kLogZero; }
  static Value lift(double weight) { return weight; }
  static Value times(Value a, Value b) { return a + b; }
  static void add(Value& total, Value term) { total = std::max(total, term); }
};

struct LogSum : Viterbi {
  static void add(Value& total, Value term) {
    const double high = std::max(total, term), low = std::min(total, term);
    total = low == kLogZero ? high : high + std::log1p(std::exp(low - high));
  }
};

// Exact while the result is below 2^53.
struct SmallCounting {
  using Value = double;
  static Value zero() { return 0; }
  static Value lift(double) { return 1; }
  static Value times(Value a, Value b) { return a * b; }
  static void add(Value& total, Value term) { total += term; }
};

// Natural numbers of any size, in base 2^32 with the lowest digit first.
struct Counting {
  using Value = std::vector<uint32_t>;
  static Value zero() { return {}; }
  static Value lift(double) { return {1}; }

  static Value times(const Value& a, const Value& b) {
    Value product(a.size() + b.size());
    for (size_t i = 0; i < a.size(); ++i) {
      uint64_t carry = 0;
      for (size_t j = 0; j < b.size(); ++j) {
        carry += uint64_t{a[i]} * b[j] + product[i + j];
        product[i + j] = static_cast<uint32_t>(carry);
        carry >>= 32;
      }
      product[i + b.size()] = static_cast<uint32_t>(carry);
    }
    while (!product.empty() && product.back() == 0) product.pop_back();
    require(product.size() < 1 << 15, "the number of trees is too large to write out");
    return product;
  }

  static void add(Value& total, const Value& term) {
    total.resize(std::max(total.size(), term.size()));
    uint64_t carry = 0;
    for (size_t i = 0; i < total.size(); ++i) {
      carry += uint64_t{total[i]} + (i < term.size() ? term[i] : 0);
      total[i] = static_cast<uint32_t>(carry);
      carry >>= 32;
    }
    if (carry) total.push_back(static_cast<uint32_t>(carry));
  }
};

}  // namespace glr
