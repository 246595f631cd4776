// No standard header is included: the linker could give its AVX copy of one to every caller.
#include "network/vectors.hpp"

#ifndef GLR_KERNELS
#define GLR_KERNELS kBaselineKernels
#endif

namespace glr {
namespace {

struct Product {
  int k;
  const float* a;
  long a_row, a_column;
  const float* b;
  long b_row;
  float* c;
  long c_row;
  const float* bias;  // to start each row from, in place of what it holds

  // One block of the result stays in registers for the whole of k.
  template <int Rows, int Columns>
  void block(int row, int column) const {
    Vector sums[Rows][Columns] = {};
    const float *left = a + row * a_row, *right = b + column;
    for (int step = 0; step < k; ++step, left += a_column, right += b_row) {
#pragma GCC unroll 12
      for (int i = 0; i < Rows; ++i) {
#pragma GCC unroll 12
        for (int j = 0; j < Columns; ++j) sums[i][j] += left[i * a_row] * at(right + j * kWidth);
      }
    }
#pragma GCC unroll 12
    for (int i = 0; i < Rows; ++i) {
#pragma GCC unroll 12
      for (int j = 0; j < Columns; ++j) {
        float* target = c + (row + i) * c_row + column + j * kWidth;
        at(target) = at(bias ? bias + column + j * kWidth : target) + sums[i][j];
      }
    }
  }

  template <int Columns>
  void panel(int m, int column) const {
    int row = 0;
    for (; row + kBlockRows <= m; row += kBlockRows) block<kBlockRows, Columns>(row, column);
    if (row + 4 <= m) block<4, Columns>(row, column), row += 4;
    if (row + 2 <= m) block<2, Columns>(row, column), row += 2;
    if (row < m) block<1, Columns>(row, column);
  }
};

void run(const Product& product, int m, int n) {
  int column = 0;
  if (m == 1) {
    for (; column + 12 * kWidth <= n; column += 12 * kWidth) product.block<1, 12>(0, column);
    if (n - column == 8 * kWidth) return product.block<1, 8>(0, column);
    for (; column + 3 * kWidth <= n && n % (4 * kWidth); column += 3 * kWidth) {
      product.block<1, 3>(0, column);
    }
  }
  for (; column + kBlockColumns * kWidth <= n; column += kBlockColumns * kWidth) {
    product.panel<kBlockColumns>(m, column);
  }
  for (; column + 2 * kWidth <= n; column += 2 * kWidth) product.panel<2>(m, column);
  for (; column < n; column += kWidth) product.panel<1>(m, column);
}

void multiply(int m, int n, int k, const float* a, long a_row, long a_column, const float* b,
              long b_row, float* c, long c_row) {
  // A long sum is taken in parts, so that each part of `b` is read from the first-level cache.
  constexpr int kPart = 96;
  const int part = a_column == 1 ? k : kPart;
  for (int done = 0; done < k; done += part) {
    run({k - done < part ? k - done : part, a + done * a_column, a_row, a_column, b + done * b_row,
         b_row, c, c_row, nullptr},
        m, n);
  }
}

void affine(int m, int n, int k, const float* a, long a_row, const float* b, const float* bias,
            float* c) {
  run({k, a, a_row, 1, b, n, c, n, bias}, m, n);
}

// Returns the scale.
float round_to_bytes(int n, const float* row, Byte* bytes) {
  Vector high = Vector{} + 1e-20f, squares = {};
  for (int i = 0; i < n; i += kWidth) {
    const auto size = reinterpret_cast<Vector>(reinterpret_cast<Wholes>(at(row + i)) & 0x7fffffff);
    high = size > high ? size : high;
    squares += size * size;
  }
  const Quad sums = folded(squares);
  const float first = sums[0] + sums[1], second = sums[2] + sums[3];
  const float by_norm = __builtin_sqrtf(first > second ? first : second) * (1 / kLargestNorm);
  const float by_size = largest(high) * (1.f / 127);
  const float scale = by_norm > by_size ? by_norm : by_size, inverse = 1 / scale;
  for (int i = 0; i < n; i += kLanes) {
    Wholes wholes[kLanes / kWidth];
    for (int j = 0; j < kLanes / kWidth; ++j) {
      wholes[j] = __builtin_convertvector(at(row + i + j * kWidth) * inverse + 128.5f, Wholes);
    }
    store_bytes(wholes, bytes + i);
  }
  return scale;
}

// Some rows of the inputs times one block of the weights.
struct ByteProduct {
  static constexpr int kBand = 24, kColumns = kLanes / kWidth;

  alignas(64) Byte inputs[kBand][kLargestBlock];
  float scales[kBand];
  ByteWeights b;
  const float* bias;
  float* c;

  template <int Rows>
  __attribute__((noinline)) void tile(int row, int column) const {
    typedef int Four __attribute__((may_alias));
    const Four* left = reinterpret_cast<const Four*>(inputs[row]);
    const Wholes* right = reinterpret_cast<const Wholes*>(b.values + column * b.rows);
    Wholes sums[Rows][kColumns];
#pragma GCC unroll 6
    for (int i = 0; i < Rows; ++i) {
#pragma GCC unroll 4
      for (int j = 0; j < kColumns; ++j) sums[i][j] = first_sums(b.offsets + column + j * kWidth);
    }
    for (const Four* end = left + b.rows / 4; left < end; ++left, right += kColumns) {
#pragma GCC unroll 6
      for (int i = 0; i < Rows; ++i) {
        const Wholes four = Wholes{} + left[i * (kLargestBlock / 4)];
#pragma GCC unroll 4
        for (int j = 0; j < kColumns; ++j) add_dots(sums[i][j], right[j], four);
      }
    }
    const long width = b.columns, step = bias ? 0 : width;
    float* target = c + row * width + column;
    const float *before = bias ? bias + column : target, *own = b.scales + column;
#pragma GCC unroll 6
    for (int i = 0; i < Rows; ++i, target += width, before += step) {
      const float scale = scales[row + i];
#pragma GCC unroll 4
      for (int j = 0; j < kLanes; j += kWidth) {
        at(target + j) = last_sums(sums[i][j / kWidth]) * (at(own + j) * scale) + at(before + j);
      }
    }
  }

  void run(int count) const {
    for (int column = 0; column < b.columns; column += kLanes) {
      int row = 0;
      for (; row + kByteRows <= count; row += kByteRows) tile<kByteRows>(row, column);
      if (row + 4 <= count) tile<4>(row, column), row += 4;
      if (row + 3 == count) tile<3>(row, column), row += 3;
      if (row + 2 <= count) tile<2>(row, column), row += 2;
      if (row < count) tile<1>(row, column);
    }
  }
};

void byte_affine(int m, const float* a, long a_row, const ByteWeights& b, const float* bias,
                 float* c) {
  ByteProduct product;
  for (int done = 0; done < m; done += ByteProduct::kBand) {
    const int count = m - done < ByteProduct::kBand ? m - done : ByteProduct::kBand;
    product.c = c + static_cast<long>(done) * b.columns;
    for (long first = 0, place = 0; first < b.rows; first += b.block, place += b.columns) {
      const int size = b.rows - first < b.block ? static_cast<int>(b.rows - first) : b.block;
      for (int i = 0; i < count; ++i) {
        product.scales[i] = round_to_bytes(size, a + (done + i) * a_row + first, product.inputs[i]);
      }
      product.b = {
          size, b.columns, size, b.values + first * b.columns, b.scales + place, b.offsets + place};
      product.bias = first == 0 ? bias : nullptr;
      product.run(count);
    }
  }
}

void add_scaled(int n, float scale, const float* source, float* target) {
  for (int i = 0; i < n; i += kWidth) at(target + i) += scale * at(source + i);
}

// Reading a row in one go lets the loads of several rows from memory overlap.
template <int Columns, class Read>
void sum_columns(int first, int count, Read read, bool rectified, float* target) {
  Vector sums[Columns] = {};
  for (int row = 0; row < count; ++row) {
    for (int j = 0; j < Columns; ++j) sums[j] += read(row, first + j * kWidth);
  }
  for (int j = 0; j < Columns; ++j) {
    at(target + first + j * kWidth) = rectified ? (sums[j] > 0 ? sums[j] : Vector{}) : sums[j];
  }
}

template <class Read>
void sum(int n, int count, Read read, bool rectified, float* target) {
  int i = 0;
  for (; i + 8 * kWidth <= n; i += 8 * kWidth) sum_columns<8>(i, count, read, rectified, target);
  for (; i + 4 * kWidth <= n; i += 4 * kWidth) sum_columns<4>(i, count, read, rectified, target);
  for (; i + 2 * kWidth <= n; i += 2 * kWidth) sum_columns<2>(i, count, read, rectified, target);
  for (; i < n; i += kWidth) sum_columns<1>(i, count, read, rectified, target);
}

void sum_rows(int n, int count, const float* const* rows, bool rectified, float* target) {
  sum(n, count, [=](int row, int i) { return at(rows[row] + i); }, rectified, target);
}

template <int Count>
float sum_and_dot(int n, int count, const float* const* given, const float* with, float* target) {
  // With a fixed count, the rows' addresses stay in registers.
  const float* fixed[Count + 1];
  for (int row = 0; row < Count; ++row) fixed[row] = given[row];
  const float* const* rows = Count ? fixed : given;
  auto read = [=](int row, int j) { return at(rows[row] + j); };
  Vector dots[2] = {};
  for (int i = 0; i < n; i += 2 * kWidth) {
    sum_columns<2>(i, Count ? Count : count, read, true, target);
    for (int j = 0; j < 2; ++j) dots[j] += at(target + i + j * kWidth) * at(with + i + j * kWidth);
  }
  return total(dots[0] + dots[1]);
}

float sum_and_dot(int n, int count, const float* const* rows, const float* with, float* target) {
  if (count == 6) return sum_and_dot<6>(n, count, rows, with, target);
  if (count == 4) return sum_and_dot<4>(n, count, rows, with, target);
  return sum_and_dot<0>(n, count, rows, with, target);
}

void sum_bytes(int n, int count, const Byte* const* rows, const float* scales, bool rectified,
               float* target) {
  auto read = [=](int row, int i) { return scales[row] * widened(rows[row] + i); };
  sum(n, count, read, rectified, target);
}

template <int Rows>
void dot_rows(int n, const float* const* rows, const float* with, float* out) {
  Vector sums[Rows] = {};
  for (int i = 0; i < n; i += kWidth) {
    for (int row = 0; row < Rows; ++row) sums[row] += at(rows[row] + i) * at(with + i);
  }
  for (int row = 0; row < Rows; ++row) out[row] += total(sums[row]);
}

void dot_products(int n, int count, const float* const* rows, const float* with, float* out) {
  int row = 0;
  for (; row + 4 <= count; row += 4) dot_rows<4>(n, rows + row, with, out + row);
  for (; row < count; ++row) dot_rows<1>(n, rows + row, with, out + row);
}

float pair_score(int hidden, int n, const float* first, const float* second, const float* offset,
                 const float* output) {
  // Two sums, so that each addition need not wait for the one before.
  Vector sums[2] = {};
  auto term = [&](int i) {
    const Vector sum = at(first + i) + at(second + i) + at(offset + i);
    return (sum > 0 ? sum : Vector{}) * at(output + i);
  };
  int i = 0;
  for (; i + 2 * kWidth <= hidden; i += 2 * kWidth) sums[0] += term(i), sums[1] += term(i + kWidth);
  if (i < hidden) sums[0] += term(i);
  for (i = hidden; i < n; i += kWidth) sums[1] += at(first + i) * at(second + i);
  return total(sums[0] + sums[1]);
}

void lstm_forward(int n, float* gates, const float* old_cell, float* cell, float* output) {
  for (int i = 0; i < n; i += kWidth) {
    float* gate = gates + i;
    const Vector input = at(gate) = sigmoid(at(gate));
    const Vector out = at(gate + n) = sigmoid(at(gate + n));
    const Vector candidate = at(gate + 2 * n) = tanh(at(gate + 2 * n));
    at(cell + i) = at(old_cell + i) + input * (candidate - at(old_cell + i));
    at(output + i) = out * at(cell + i);
  }
}

void lstm_backward(int n, float* gates, const float* old_cell, const float* cell,
                   const float* d_output, float* d_cell) {
  for (int i = 0; i < n; i += kWidth) {
    float* gate = gates + i;
    const Vector input = at(gate), out = at(gate + n), candidate = at(gate + 2 * n);
    const Vector d = at(d_cell + i) + at(d_output + i) * out;
    at(gate) = d * (candidate - at(old_cell + i)) * input * (1.f - input);
    at(gate + n) = at(d_output + i) * at(cell + i) * out * (1.f - out);
    at(gate + 2 * n) = d * input * (1.f - candidate * candidate);
    at(d_cell + i) = d * (1.f - input);
  }
}

void softmax(int count, float inverse_temperature, float* scores, float* probabilities) {
  Vector highs = Vector{} + scores[0];
  int whole = 0;
  for (; whole + kWidth <= count; whole += kWidth) {
    highs = at(scores + whole) > highs ? at(scores + whole) : highs;
  }
  float high = largest(highs);
  for (int i = whole; i < count; ++i) high = scores[i] > high ? scores[i] : high;
  Vector sums = {}, lane;
  for (int i = 0; i < kWidth; ++i) lane[i] = static_cast<float>(i);
  for (int i = 0; i < count; i += kWidth) {
    at(scores + i) = (at(scores + i) - high) * inverse_temperature;
    const auto real = lane < static_cast<float>(count - i);
    at(scores + i) = real ? at(scores + i) : Vector{};
    sums += at(probabilities + i) = real ? exp(at(scores + i)) : Vector{};
  }
  const float sum = total(sums), log_sum = __builtin_logf(sum);
  for (int i = 0; i < count; i += kWidth) {
    at(scores + i) -= log_sum;
    at(probabilities + i) *= 1 / sum;
  }
}

// Two cells in five have one action, and so need only its odds against the error.
inline void choose_one(const Decision& decision, int action, const float* hidden, float* out) {
  const ActionSlot own = decision.slots[action], error = decision.slots[kError];
  Vector sums[2] = {};
  for (int i = 0; i < decision.width; i += kWidth) {
    sums[0] += widened(decision.vectors + own.vector + i) * at(hidden + i);
    sums[1] += widened(decision.vectors + error.vector + i) * at(hidden + i);
  }
  const float odds =
      (total(sums[0] - sums[1]) + own.bias - error.bias) * decision.inverse_temperature;
  const Quad scores{odds < 0 ? odds : 0, odds < 0 ? 0 : -odds, 0, 0};
  const Quad log_probs = scores - __builtin_logf(1 + exp(Quad{} - __builtin_fabsf(odds))[0]);
  *reinterpret_cast<Quad*>(out) = log_probs > kLeastLogProb ? log_probs : Quad{} + kLeastLogProb;
}

// Most cells have few actions, so they are taken four at a time, whatever the instruction set.
void choose(const Decision& decision, int count, const int* actions, float* hidden, float* out) {
  const int width = decision.width;
  for (int i = 0; i < width; i += kWidth) {
    Vector sum = at(decision.fenceposts[0] + i) + at(decision.fenceposts[1] + i);
    for (int row = 0; row < kStackRows; row += 2) {
      sum += widened(decision.rows[row] + i) + widened(decision.rows[row + 1] + i);
    }
    at(hidden + i) = sum > 0 ? sum : Vector{};
  }
  if (count == 1) return choose_one(decision, actions[0], hidden, out);
  constexpr float kNever = -1e30f;
  Quad* const scores = reinterpret_cast<Quad*>(out);
  Quad high = Quad{} + kNever;
  const int quads = count / 4 + 1, last = count > 0 ? count - 1 : 0, none = kError;
  if (count == 0) actions = &none;
  for (int q = 0; q < quads; ++q) {
    ActionSlot slots[4];
    for (int j = 0; j < 4; ++j) {
      const int place = 4 * q + j, action = actions[place < last ? place : last];
      slots[j] = decision.slots[kError + (place < count) * (action - kError)];
    }
    Vector sums[4] = {};
    for (int i = 0; i < width; i += kWidth) {
      for (int j = 0; j < 4; ++j) {
        sums[j] += widened(decision.vectors + slots[j].vector + i) * at(hidden + i);
      }
    }
    const Quad biases{slots[0].bias, slots[1].bias, slots[2].bias, slots[3].bias};
    const Quad score = (totals(sums) + biases) * decision.inverse_temperature;
    scores[q] = Quad{0, 1, 2, 3} <= static_cast<float>(count - 4 * q) ? score : Quad{} + kNever;
    high = scores[q] > high ? scores[q] : high;
  }
  const float left = high[0] > high[1] ? high[0] : high[1];
  const float right = high[2] > high[3] ? high[2] : high[3];
  const float highest = left > right ? left : right;
  Quad sum = {};
  for (int q = 0; q < quads; ++q) sum += exp(scores[q] -= highest);
  const float log_sum = __builtin_logf((sum[0] + sum[2]) + (sum[1] + sum[3]));
  for (int q = 0; q < quads; ++q) {
    const Quad log_prob = scores[q] - log_sum;
    scores[q] = log_prob > kLeastLogProb ? log_prob : Quad{} + kLeastLogProb;
  }
}

void adam(long n, AdamStep step, float* __restrict gradient, float* __restrict mean,
          float* __restrict square, float* __restrict value) {
  // Keeps idle moments from decaying into subnormal numbers, which are very slow.
  constexpr float kFloor = 1e-15f;
  for (long i = 0; i < n; ++i) {
    const float g = gradient[i] + kFloor;
    mean[i] = step.beta1 * mean[i] + (1 - step.beta1) * g;
    square[i] = step.beta2 * square[i] + (1 - step.beta2) * g * g;
    value[i] -= step.rate * mean[i] / (__builtin_sqrtf(square[i]) + step.epsilon);
    gradient[i] = 0;
  }
}

}  // namespace

const Kernels GLR_KERNELS{kName,    multiply,    affine,       byte_affine,   add_scaled,
                          sum_rows, sum_and_dot, sum_bytes,    dot_products,  pair_score,
                          softmax,  choose,      lstm_forward, lstm_backward, adam};

}  // namespace glr
