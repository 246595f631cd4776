// The vector loops of the network. They are compiled once for each instruction set, and the
// widest that the processor has is chosen at run time. Every width is a multiple of kLanes.
#pragma once

namespace glr {

constexpr int kLanes = 16;

struct AdamStep {
  float rate, beta1, beta2, epsilon;
};

// The outcome that stands for a dead end, beside the actions.
constexpr int kError = -2;
constexpr int kStackRows = 6;
constexpr float kLeastLogProb = -100;

using Byte = signed char;
using Half = unsigned short;

struct ActionSlot {
  int vector;  // where it starts in `vectors`
  float bias;
};

// A softmax over actions, from the rectified sum of `fenceposts` and `rows`.
struct Decision {
  int width;
  const float* fenceposts[2];
  const Half* rows[kStackRows];
  const Half* vectors;
  const ActionSlot* slots;  // for each action, from kError
  float inverse_temperature;
};

// A product in bytes is taken in blocks of rows, and each block of a column or an input has its own
// scale. AVX2 is twice as quick if it sums in 16 bits: one sum for the first two of each four rows,
// and one for the others. By Cauchy and Schwarz, those cannot overflow if the bytes that go into
// them have at most this norm before rounding.
constexpr int kLargestBlock = 128;
constexpr float kLargestNorm = 176.9f;

// Each block is in panels of kLanes columns, and within those in groups of four rows, whose bytes
// lie together. See `ByteMatrix`.
struct ByteWeights {
  int rows, columns, block;
  const Byte* values;
  const float* scales;  // for each block and column
  const int* offsets;   // likewise: what its two 16-bit sums start from, if inputs have 128 added
};

struct Kernels {
  const char* name;
  // c[m, n] += a[m, k] b[k, n], where a[i, j] is at a + i * a_row + j * a_column.
  void (*multiply)(int m, int n, int k, const float* a, long a_row, long a_column, const float* b,
                   long b_row, float* c, long c_row);
  // c[m, n] = a[m, k] b[k, n] + bias[n]
  void (*affine)(int m, int n, int k, const float* a, long a_row, const float* b, const float* bias,
                 float* c);
  // The same with each row of `a` rounded to bytes. Without a `bias`, it adds to `c`.
  void (*byte_affine)(int m, const float* a, long a_row, const ByteWeights& b, const float* bias,
                      float* c);
  // target += scale * source
  void (*add_scaled)(int n, float scale, const float* source, float* target);
  // target = the sum of the rows; if rectified, with 0 for what is negative
  void (*sum_rows)(int n, int count, const float* const* rows, bool rectified, float* target);
  // The same, rectified; and returns target . with
  float (*sum_and_dot)(int n, int count, const float* const* rows, const float* with,
                       float* target);
  // As `sum_rows`, for rows of bytes, each times its scale.
  void (*sum_bytes)(int n, int count, const Byte* const* rows, const float* scales, bool rectified,
                    float* target);
  // out[i] += rows[i] . with
  void (*dot_products)(int n, int count, const float* const* rows, const float* with, float* out);
  // output . relu(first + second + offset) over `hidden` places, plus first . second up to `n`
  float (*pair_score)(int hidden, int n, const float* first, const float* second,
                      const float* offset, const float* output);
  // Turns scores into log probabilities. Both arrays need room up to a multiple of kLanes.
  void (*softmax)(int count, float inverse_temperature, float* scores, float* probabilities);
  // The log probabilities of the actions and of kError, none below kLeastLogProb and none NaN.
  // `out` needs room up to a multiple of kLanes, and `hidden` is for working.
  void (*choose)(const Decision& decision, int count, const int* actions, float* hidden,
                 float* out);
  // Turns `gates` (input, output, candidate) into their activations.
  void (*lstm_forward)(int n, float* gates, const float* old_cell, float* cell, float* output);
  // Turns those activations into the gradient before them, and carries `d_cell` back one step.
  void (*lstm_backward)(int n, float* gates, const float* old_cell, const float* cell,
                        const float* d_output, float* d_cell);
  // Also clears the gradient.
  void (*adam)(long n, AdamStep step, float* gradient, float* mean, float* square, float* value);
};

extern const Kernels kBaselineKernels, kAvx2Kernels, kNeonDotKernels;

const Kernels& kernels();
// For tests of the narrower sets. False if the processor lacks the set.
bool use_kernels(const char* name);

}  // namespace glr
