// Layers over a batch of sentences, a row for each word.
#pragma once

#include "network/matrix.hpp"
#include "network/packing.hpp"

namespace glr {

class Linear {
 public:
  Linear(Parameters& all, const std::string& name, int32_t inputs, int32_t outputs)
      : weights_(all.shaped(name + "_weights", inputs, outputs)),
        bias_(all.shaped(name + "_bias", 1, weights_.value.columns)) {}

  int32_t outputs() const { return weights_.value.columns; }

  // Reads as many of the input's first columns as the layer has inputs.
  void forward(const Matrix& input, Matrix& output) const {
    output.resize(input.rows, outputs());
    // A band of rows stays in the first-level cache while the weights stream past it.
    for (int32_t first = 0; first < input.rows; first += kBand) {
      forward(input, first, std::min(kBand, input.rows - first), output[first]);
    }
  }

  void forward(const Matrix& input, int32_t first, int32_t count, float* output) const {
    const Matrix& w = weights_.value;
    kernels().affine(count, w.columns, w.rows, input[first], input.columns, w[0], bias_.value[0],
                     output);
  }

  // Adds to `d_input` and to the layer's own gradients.
  void backward(const Matrix& input, const Matrix& d_output, Matrix& d_input) {
    const int32_t inputs = weights_.value.rows, width = outputs();
    for (int32_t row = 0; row < input.rows; ++row) bias_.add_to_row(0, 1, d_output[row]);
    kernels().multiply(inputs, width, input.rows, input[0], 1, input.columns, d_output[0], width,
                       weights_.gradient[0], width);
    const Matrix transposed = weights_.value.transposed();
    kernels().multiply(input.rows, inputs, width, d_output[0], width, 1, transposed[0], inputs,
                       d_input[0], d_input.columns);
  }

 private:
  static constexpr int32_t kBand = 48;

  Parameter &weights_, &bias_;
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

  // The rightward half of `output` comes first. Only `training` keeps each step's gates.
  void forward(const Matrix& input, const Packing& packing, bool training, Tape& tape,
               Matrix& output) const {
    const int32_t width = kGates * size_;
    tape.gates.resize(training || !input.rows ? input.rows : packing.steps[1], width);
    tape.cells.resize(input.rows, size_);
    for (int32_t i = 0; i < packing.positions(); ++i) {
      const auto [first, count, before, continued] = packing.step(i, leftward_);
      float* gates = tape.gates[training ? first : 0];
      input_.forward(input, first, count, gates);
      kernels().multiply(continued, width, size_, output[before] + half(), output.columns, 1,
                         recurrent_.value[0], width, gates, width);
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
