// Layers over a batch of sentences, a row for each word.
#pragma once

#include <optional>

#include "network/byte_matrix.hpp"
#include "network/packing.hpp"

namespace glr {

class Linear {
 public:
  Linear(Parameters& all, const std::string& name, int32_t inputs, int32_t outputs)
      : weights_(all.shaped(name + "_weights", inputs, outputs)),
        bias_(all.shaped(name + "_bias", 1, weights_.value.columns)) {}

  int32_t outputs() const { return weights_.value.columns; }

  int32_t inputs() const { return weights_.value.rows; }

  // From now on it multiplies in bytes, and so must not be trained.
  void quantise() {
    if (ByteMatrix::fits(weights_.value)) bytes_.emplace(weights_.value);
  }

  // Reads as many of the input's first columns as the layer has inputs.
  void forward(const Matrix& input, Matrix& output) const {
    forward(input[0], input.rows, input.columns, output);
  }
  void forward(const float* input, int32_t rows, Matrix& output) const {
    forward(input, rows, inputs(), output);
  }

  void forward_rows(const Matrix& input, int32_t first, int32_t count, float* output) const {
    apply(count, input[first], input.columns, output);
  }

  // Adds to the layer's own gradients, and to `d_input` unless that is null.
  void backward(const Matrix& input, const Matrix& d_output, Matrix& d_input) {
    backward(input[0], input.columns, d_output, d_input[0]);
  }
  void backward(const float* input, int32_t stride, const Matrix& d_output, float* d_input) {
    const int32_t rows = d_output.rows, width = outputs();
    for (int32_t row = 0; row < rows; ++row) bias_.add_to_row(0, 1, d_output[row]);
    kernels().multiply(inputs(), width, rows, input, 1, stride, d_output[0], width,
                       weights_.gradient[0], width);
    if (!d_input) return;
    const Matrix transposed = weights_.value.transposed();
    kernels().multiply(rows, inputs(), width, d_output[0], width, 1, transposed[0], inputs(),
                       d_input, stride);
  }

 private:
  void apply(int32_t count, const float* input, int32_t stride, float* output) const {
    const Matrix& w = weights_.value;
    if (bytes_) return bytes_->apply(count, input, stride, bias_.value[0], output);
    kernels().affine(count, w.columns, w.rows, input, stride, w[0], bias_.value[0], output);
  }

  void forward(const float* input, int32_t rows, int32_t stride, Matrix& output) const {
    output.resize(rows, outputs());
    // A band of rows stays in the first-level cache while the weights stream past it.
    for (int32_t first = 0; first < rows; first += kBand) {
      apply(std::min(kBand, rows - first), input + static_cast<size_t>(first) * stride, stride,
            output[first]);
    }
  }

  static constexpr int32_t kBand = 48;

  Parameter &weights_, &bias_;
  std::optional<ByteMatrix> bytes_;
};

// One direction of a bidirectional LSTM. Its forget gate is one minus its input gate, which saves
// a quarter of the work and keeps the cell bounded without squashing.
class Lstm {
 public:
  // What the backward pass needs of the forward one.
  struct Tape {
    Matrix gates, cells;
  };

  Lstm(Parameters& all, const std::string& name, int32_t inputs, int32_t size, bool leftward)
      : size_(size),
        leftward_(leftward),
        input_(all, name, inputs, kGates * size),
        recurrent_(all.shaped(name + "_recurrent", size, kGates * size)),
        zero_(1, size) {}

  void quantise() {
    input_.quantise();
    if (ByteMatrix::fits(recurrent_.value)) bytes_.emplace(recurrent_.value);
  }

  // The rightward half of `output` comes first. Only `training` keeps each step's gates.
  void forward(const Matrix& input, const Packing& packing, bool training, Tape& tape,
               Matrix& output) const {
    const int32_t width = kGates * size_;
    tape.gates.resize(training || !input.rows ? input.rows : packing.steps[1], width);
    tape.cells.resize(input.rows, size_);
    for (int32_t i = 0; i < packing.positions(); ++i) {
      const auto [first, count, before, continued] = packing.step(i, leftward_);
      float* gates = tape.gates[training ? first : 0];
      input_.forward_rows(input, first, count, gates);
      const float* states = output[before] + half();
      if (bytes_) {
        bytes_->apply(continued, states, output.columns, nullptr, gates);
      } else {
        kernels().multiply(continued, width, size_, states, output.columns, 1, recurrent_.value[0],
                           width, gates, width);
      }
      for (int32_t j = 0; j < count; ++j, gates += width) {
        kernels().lstm_forward(size_, gates, cell(tape, j < continued ? before + j : kNone),
                               tape.cells[first + j], output[first + j] + half());
      }
    }
  }

  // Spends the tape and this direction's half of `d_output`. `output` is before any dropout.
  void backward(const Matrix& input, const Matrix& output, const Packing& packing, Tape& tape,
                Matrix& d_output, Matrix& d_input) {
    const int32_t width = kGates * size_;
    const Matrix transposed = recurrent_.value.transposed();
    Matrix d_cells(input.rows ? packing.steps[1] : 0, size_), previous(input.rows, size_);
    for (int32_t i = packing.positions(); i-- > 0;) {
      const auto [first, count, before, continued] = packing.step(i, leftward_);
      for (int32_t j = 0; j < count; ++j) {
        const int32_t row = first + j, last = j < continued ? before + j : kNone;
        kernels().lstm_backward(size_, tape.gates[row], cell(tape, last), tape.cells[row],
                                d_output[row] + half(), d_cells[j]);
        if (last != kNone) std::copy_n(output[last] + half(), size_, previous[row]);
      }
      kernels().multiply(continued, size_, width, tape.gates[first], width, 1, transposed[0], size_,
                         d_output[before] + half(), d_output.columns);
    }
    kernels().multiply(size_, width, input.rows, previous[0], 1, size_, tape.gates[0], width,
                       recurrent_.gradient[0], width);
    input_.backward(input, tape.gates, d_input);
  }

 private:
  static constexpr int32_t kGates = 3;

  int32_t half() const { return leftward_ ? size_ : 0; }
  const float* cell(const Tape& tape, int32_t row) const {
    return row == kNone ? zero_[0] : tape.cells[row];
  }

  const int32_t size_;
  const bool leftward_;
  Linear input_;
  Parameter& recurrent_;
  std::optional<ByteMatrix> bytes_;
  const Matrix zero_;
};

class Dropout {
 public:
  // Does nothing without a source of randomness, as when parsing.
  void forward(Matrix& matrix, float rate, Random* random) {
    mask_.resize(random ? matrix.values.size() : 0);
    const auto cut = static_cast<uint64_t>(rate * 256);
    const float scales[] = {256.f / (256 - cut), 0};
    for (size_t i = 0; i < mask_.size(); i += 8) {
      const uint64_t bytes = random->next();
      for (size_t j = 0; j < 8; ++j) mask_[i + j] = scales[(bytes >> 8 * j & 255) < cut];
    }
    backward(matrix);
  }

  void backward(Matrix& matrix) const {
    for (size_t i = 0; i < mask_.size(); ++i) matrix.values[i] *= mask_[i];
  }

 private:
  std::vector<float> mask_;
};

}  // namespace glr
