// Compares each set of kernels that the processor has with plain loops. See `.ci/arm`.
#include <cstdio>

#include "network/byte_matrix.hpp"

namespace glr {
namespace {

int faults = 0;
Random chance(1);

Matrix drawn(int rows, int columns) {
  Matrix matrix(rows, columns);
  for (float& x : matrix.values) x = static_cast<float>(2 * chance.uniform() - 1);
  return matrix;
}

void expect(const char* what, double found, double wanted, double tolerance = 1e-3) {
  if (std::abs(found - wanted) <= tolerance) return;
  if (++faults < 10) std::printf("%s, %s: %g, not %g\n", kernels().name, what, found, wanted);
}

double sigmoid(double x) { return 1 / (1 + std::exp(-x)); }

void check_products(int m, int n, int k) {
  Matrix a = drawn(m, k), b = drawn(k, n), bias = drawn(1, n), c(m, n), sum(m, n), bytes(m, n);
  // Small whole numbers lose nothing to rounding if the largest sets the scale at 1, so the sums
  // must be exact.
  for (float& x : a.values) x = std::round(20 * x);
  for (float& x : b.values) x = std::round(20 * x);
  for (int x = 0; x < k; x += 80) {
    for (int i = 0; i < m; ++i) a[i][x] = i % 2 ? 127 : -127;
    for (int j = 0; j < n; ++j) b[x][j] = j % 2 ? 64 : -64, b[x + 1][j] = j % 2 ? 63 : -63;
  }
  kernels().affine(m, n, k, a[0], k, b[0], bias[0], c[0]);
  kernels().multiply(m, n, k, a[0], k, 1, b[0], n, sum[0], n);
  ByteMatrix(b).apply(m, a[0], k, bias[0], bytes[0]);
  ByteMatrix(b).apply(m, a[0], k, nullptr, bytes[0]);
  for (int i = 0; i < m; ++i) {
    for (int j = 0; j < n; ++j) {
      double dot = 0;
      for (int x = 0; x < k; ++x) dot += a[i][x] * b[x][j];
      expect("affine", c[i][j], dot + bias[0][j], 0.1);
      expect("multiply", sum[i][j], dot, 0.1);
      expect("byte_affine", bytes[i][j], 2 * dot + bias[0][j], 0.2);
    }
  }
}

void check_rows(int n) {
  const Matrix m = drawn(4, n);
  const float* rows[] = {m[0], m[1], m[2]};
  std::vector<Byte> bytes(n);
  for (int i = 0; i < n; ++i) bytes[i] = static_cast<Byte>(127 * m[0][i]);
  const Byte* byte_rows[] = {bytes.data(), bytes.data()};
  Matrix out(5, n);
  kernels().sum_rows(n, 3, rows, false, out[0]);
  const float dot = kernels().sum_and_dot(n, 3, rows, m[3], out[1]);
  kernels().sum_bytes(n, 2, byte_rows, m[3], true, out[2]);
  kernels().add_scaled(n, 3, m[0], out[3]);
  kernels().dot_products(n, 1, rows, m[3], out[4]);
  double rectified = 0, plain = 0;
  for (int i = 0; i < n; ++i) {
    const double sum = m[0][i] + m[1][i] + m[2][i];
    expect("sum_rows", out[0][i], sum);
    expect("sum_bytes", out[2][i], std::max(0.f, bytes[i] * (m[3][0] + m[3][1])));
    expect("add_scaled", out[3][i], 3 * m[0][i]);
    rectified += std::max(sum, 0.0) * m[3][i], plain += m[0][i] * m[3][i];
  }
  expect("sum_and_dot", dot, rectified);
  expect("pair_score", kernels().pair_score(n, n, m[0], m[1], m[2], m[3]), rectified);
  expect("dot_products", out[4][0], plain);
}

void check_curves(int n, int count) {
  const Matrix given = drawn(4, n);
  Matrix m = given, out(3, n);
  kernels().lstm_forward(n, m[0], given[3], out[0], out[1]);
  kernels().softmax(count, 5, m[3], out[2]);
  double total = 0;
  for (int i = 0; i < count; ++i) total += std::exp(5 * given[3][i]);
  for (int i = 0; i < count; ++i) {
    const double old = given[3][i];
    const double cell = old + sigmoid(given[0][i]) * (std::tanh(given[2][i]) - old);
    expect("lstm_forward", out[1][i], sigmoid(given[1][i]) * cell);
    expect("softmax", out[2][i], std::exp(5 * old) / total, 1e-4);
  }
}

// Every weight is the half float for 1/4 or -1/2, so the scores can be worked out by hand.
void check_choice() {
  constexpr int kWidth = 32;
  std::vector<Half> halves(2 * kWidth, 0x3400);
  std::fill(halves.begin() + kWidth, halves.end(), 0xb800);
  const Matrix zero(1, kWidth);
  const ActionSlot slots[] = {{kWidth, 0}, {0, 1}, {0, 2}};
  Decision decision{kWidth, {zero[0], zero[0]}, {}, halves.data(), slots - kError, 0.01f};
  for (const Half*& row : decision.rows) row = halves.data();
  const int actions[] = {-1, 0};
  Matrix out(2, kWidth);
  kernels().choose(decision, 2, actions, out[0], out[1]);
  expect("choose", out[1][0], 0.13 - std::log(std::exp(0.13) + std::exp(0.14) + std::exp(-0.24)));
}

}  // namespace
}  // namespace glr

int main() {
  for (const char* name : {"baseline", "avx2", "neon", "neon-dot"}) {
    if (!glr::use_kernels(name)) continue;
    for (int m : {1, 2, 3, 9, 30, 100}) {
      for (int n : {16, 80, 288}) glr::check_products(m, n, m % 2 ? 160 : 16 * (1 + m % 4));
    }
    for (int n : {16, 48, 208}) glr::check_rows(n), glr::check_curves(n, n - 5);
    glr::check_choice();
    std::printf("%s: %s\n", name, glr::faults ? "failed" : "passed");
  }
  return glr::faults > 0;
}
