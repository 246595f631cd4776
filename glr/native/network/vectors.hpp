// Arithmetic on the vectors of one instruction set. It is for kernels.cpp alone.
#pragma once

#include "network/kernels.hpp"

#ifdef __AVX2__
#include <immintrin.h>
#endif

namespace glr {
namespace {

#if defined(__AVX512F__)
constexpr int kWidth = 16, kBlockColumns = 4;
constexpr const char* kName = "avx512";
#elif defined(__AVX2__)
constexpr int kWidth = 8, kBlockColumns = 2;
constexpr const char* kName = "avx2";
#else
constexpr int kWidth = 4, kBlockColumns = 2;
constexpr const char* kName = "baseline";
#endif
constexpr int kBlockRows = 6;

typedef float Vector __attribute__((vector_size(4 * kWidth), aligned(4), may_alias));

inline Vector& at(float* p) { return *reinterpret_cast<Vector*>(p); }
inline const Vector& at(const float* p) { return *reinterpret_cast<const Vector*>(p); }

inline Vector widened(const Byte* p) {
  typedef int Wholes __attribute__((vector_size(4 * kWidth)));
#if defined(__AVX512F__)
  const auto wholes =
      _mm512_maskz_cvtepi8_epi32(0xffff, _mm_loadu_si128(reinterpret_cast<const __m128i*>(p)));
#elif defined(__AVX2__)
  const auto wholes = _mm256_cvtepi8_epi32(_mm_loadl_epi64(reinterpret_cast<const __m128i*>(p)));
#else
  const Wholes wholes{p[0], p[1], p[2], p[3]};
#endif
  return __builtin_convertvector(reinterpret_cast<Wholes>(wholes), Vector);
}

inline Vector widened(const Half* p) {
#if defined(__AVX512F__)
  return _mm512_maskz_cvtph_ps(0xffff, _mm256_loadu_si256(reinterpret_cast<const __m256i*>(p)));
#elif defined(__AVX2__)
  return _mm256_cvtph_ps(_mm_loadu_si128(reinterpret_cast<const __m128i*>(p)));
#else
  typedef unsigned Bits __attribute__((vector_size(4 * kWidth)));
  const Bits half{p[0], p[1], p[2], p[3]};
  return reinterpret_cast<Vector>((half & 0x8000) << 16 | (half & 0x7fff) << 13) * 0x1p112f;
#endif
}

typedef float Quad __attribute__((vector_size(16), aligned(4), may_alias));

// Adds four lanes at a time, since adding them singly is one long chain.
inline Quad folded(const Vector& lanes) {
#if defined(__AVX512F__)
  const __m512d wide = _mm512_castps_pd(lanes);
  const __m256 half = _mm256_castpd_ps(_mm512_maskz_extractf64x4_pd(0xf, wide, 0)) +
                      _mm256_castpd_ps(_mm512_maskz_extractf64x4_pd(0xf, wide, 1));
  return _mm256_castps256_ps128(half) + _mm256_extractf128_ps(half, 1);
#elif defined(__AVX2__)
  return _mm256_castps256_ps128(lanes) + _mm256_extractf128_ps(lanes, 1);
#else
  return lanes;
#endif
}

inline float total(const Vector& lanes) {
  const Quad sum = folded(lanes);
  return (sum[0] + sum[2]) + (sum[1] + sum[3]);
}

// The sum of each of four vectors' lanes.
inline Quad totals(const Vector (&sums)[4]) {
  const Quad a = folded(sums[0]), b = folded(sums[1]), c = folded(sums[2]), d = folded(sums[3]);
  const Quad ab = Quad{a[0], b[0], a[1], b[1]} + Quad{a[2], b[2], a[3], b[3]};
  const Quad cd = Quad{c[0], d[0], c[1], d[1]} + Quad{c[2], d[2], c[3], d[3]};
  return Quad{ab[0], ab[1], cd[0], cd[1]} + Quad{ab[2], ab[3], cd[2], cd[3]};
}

// Lambert's continued fraction, within 1e-4 everywhere.
inline Vector tanh(Vector x) {
  const Vector limit = Vector{} + 4.97f;
  x = x > limit ? limit : x;
  x = x < -limit ? -limit : x;
  const Vector square = x * x;
  return x * (135135.f + square * (17325.f + square * (378.f + square))) /
         (135135.f + square * (62370.f + square * (3150.f + square * 28.f)));
}

inline Vector sigmoid(Vector x) { return 0.5f + 0.5f * tanh(0.5f * x); }

// For x at most 0: a power of two times a Taylor series, within 1e-5 of the truth.
template <class Floats>
inline Floats exp(Floats x) {
  using Whole = decltype(x > x);
  x = x > -40.f ? x : Floats{} - 40.f;
  const Whole power = __builtin_convertvector(x * 1.44269504f - 0.5f, Whole);
  const Floats r = x - __builtin_convertvector(power, Floats) * 0.69314718f;
  const Floats series =
      1.f + r * (1.f + r * (0.5f + r * (1.f / 6 + r * (1.f / 24 + r * (1.f / 120)))));
  return series * reinterpret_cast<Floats>((power + 127) << 23);
}

}  // namespace
}  // namespace glr
