// Arithmetic on the vectors of one instruction set. It is for kernels.cpp alone.
#pragma once

#include "network/kernels.hpp"

#if defined(__SSE2__)
#include <immintrin.h>
#elif defined(__aarch64__)
#include <arm_neon.h>
#endif

namespace glr {
namespace {

#if defined(__AVX2__)
constexpr int kWidth = 8, kBlockColumns = 2, kByteRows = 6;
constexpr const char* kName = "avx2";
#elif defined(__ARM_FEATURE_DOTPROD)
constexpr int kWidth = 4, kBlockColumns = 4, kByteRows = 4;
constexpr const char* kName = "neon-dot";
#elif defined(__aarch64__)
constexpr int kWidth = 4, kBlockColumns = 4, kByteRows = 4;
constexpr const char* kName = "neon";
#else
constexpr int kWidth = 4, kBlockColumns = 2, kByteRows = 2;
constexpr const char* kName = "baseline";
#endif
constexpr int kBlockRows = 6;

typedef float Vector __attribute__((vector_size(4 * kWidth), aligned(4), may_alias));
typedef int Wholes __attribute__((vector_size(4 * kWidth), aligned(4), may_alias));

inline Vector& at(float* p) { return *reinterpret_cast<Vector*>(p); }
inline const Vector& at(const float* p) { return *reinterpret_cast<const Vector*>(p); }

inline Vector widened(const Byte* p) {
#if defined(__AVX2__)
  const auto wholes = _mm256_cvtepi8_epi32(_mm_loadl_epi64(reinterpret_cast<const __m128i*>(p)));
#elif defined(__aarch64__)
  int four;
  __builtin_memcpy(&four, p, 4);
  const auto wholes = vmovl_s16(vget_low_s16(vmovl_s8(vreinterpret_s8_s32(vdup_n_s32(four)))));
#else
  const Wholes wholes{p[0], p[1], p[2], p[3]};
#endif
  return __builtin_convertvector(reinterpret_cast<Wholes>(wholes), Vector);
}

inline Vector widened(const Half* p) {
#if defined(__AVX2__)
  return _mm256_cvtph_ps(_mm_loadu_si128(reinterpret_cast<const __m128i*>(p)));
#elif defined(__aarch64__)
  return vcvt_f32_f16(vreinterpret_f16_u16(vld1_u16(p)));
#else
  typedef unsigned Bits __attribute__((vector_size(4 * kWidth)));
  const Bits half{p[0], p[1], p[2], p[3]};
  return reinterpret_cast<Vector>((half & 0x8000) << 16 | (half & 0x7fff) << 13) * 0x1p112f;
#endif
}

// AVX2 multiplies signed bytes only by unsigned ones, so there the inputs are held with 128 added.
// Its sums may wrap round on the way, but end within range: see `kLargestNorm`.
#if defined(__AVX2__)
inline Wholes first_sums(const int* offsets) { return *reinterpret_cast<const Wholes*>(offsets); }
inline Vector last_sums(Wholes sums) {
  return _mm256_cvtepi32_ps(_mm256_madd_epi16(__m256i(sums), _mm256_set1_epi16(1)));
}
#else
inline Wholes first_sums(const int*) { return Wholes{}; }
inline Vector last_sums(Wholes sums) { return __builtin_convertvector(sums, Vector); }
#endif

// Each lane of `weights` and of `inputs` is four bytes. Adds their dot product to that of `sums`.
inline void add_dots(Wholes& sums, Wholes weights, Wholes inputs) {
#if defined(__AVX2__)
  // Left to itself, the compiler holds several products at once and runs out of registers.
  const __m256i pairs = _mm256_maddubs_epi16(__m256i(inputs), __m256i(weights));
  asm volatile("vpaddw %1, %0, %0" : "+x"(sums) : "x"(pairs));
#elif defined(__SSE2__)
  auto odd = [](Wholes x) { return _mm_srai_epi16(__m128i(x), 8); };
  auto even = [](Wholes x) { return _mm_srai_epi16(_mm_slli_epi16(__m128i(x), 8), 8); };
  sums += Wholes(_mm_madd_epi16(odd(weights), odd(inputs))) +
          Wholes(_mm_madd_epi16(even(weights), even(inputs)));
#elif defined(__ARM_FEATURE_DOTPROD)
  sums = Wholes(vdotq_s32(int32x4_t(sums), int8x16_t(weights), int8x16_t(inputs)));
#elif defined(__aarch64__)
  const auto w = int8x16_t(weights), x = int8x16_t(inputs);
  const int16x8_t pairs = vpaddq_s16(vmull_s8(vget_low_s8(w), vget_low_s8(x)), vmull_high_s8(w, x));
  sums = Wholes(vpadalq_s16(int32x4_t(sums), pairs));
#else
  typedef Byte Bytes __attribute__((vector_size(4 * kWidth)));
  const auto w = Bytes(weights), x = Bytes(inputs);
  for (int i = 0; i < 4 * kWidth; ++i) sums[i / 4] += w[i] * x[i];
#endif
}

// Stores kLanes numbers from 0 to 255 as bytes; less 128, unless for AVX2.
inline void store_bytes(const Wholes (&all)[kLanes / kWidth], Byte* target) {
#if defined(__AVX2__)
  const __m256i halves =
      _mm256_permute4x64_epi64(_mm256_packs_epi32(__m256i(all[0]), __m256i(all[1])), 0xd8);
  _mm_storeu_si128(
      reinterpret_cast<__m128i*>(target),
      _mm_packus_epi16(_mm256_castsi256_si128(halves), _mm256_extracti128_si256(halves, 1)));
#else
  for (int i = 0; i < kLanes; ++i) target[i] = static_cast<Byte>(all[i / kWidth][i % kWidth] - 128);
#endif
}

typedef float Quad __attribute__((vector_size(16), aligned(4), may_alias));

// Adds four lanes at a time, since adding them singly is one long chain.
inline Quad folded(const Vector& lanes) {
#if defined(__AVX2__)
  return _mm256_castps256_ps128(lanes) + _mm256_extractf128_ps(lanes, 1);
#else
  return lanes;
#endif
}

inline float total(const Vector& lanes) {
  const Quad sum = folded(lanes);
  return (sum[0] + sum[2]) + (sum[1] + sum[3]);
}

inline float largest(const Vector& lanes) {
#if defined(__AVX2__)
  const Quad high = _mm_max_ps(_mm256_castps256_ps128(lanes), _mm256_extractf128_ps(lanes, 1));
#else
  const Quad high = lanes;
#endif
  const float left = high[0] > high[2] ? high[0] : high[2];
  const float right = high[1] > high[3] ? high[1] : high[3];
  return left > right ? left : right;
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
