// Layers over a batch of sentences laid end to end, a row for each word.
#pragma once

#include "network/matrix.hpp"

namespace glr {

class Linear {
 public:
  Linear(Parameters& all, const std::string& name, int32_t inputs, int32_t outputs)
      : weights_(all.shaped(name + "_weights", inputs, outputs)),
        bias_(all.shaped(name + "_bias", 1, weights_.value.columns)) {}

  int32_t outputs() const { return weights_.value.columns; }

  // Reads as many of the input's first columns as the layer has inputs.
  void forward(const Matrix& input, Matrix& output) const {
    const Matrix& w = weights_.value;
    output.resize(input.rows, w.columns);
    for (int32_t row = 0; row < input.rows; ++row)
      std::copy_n(bias_.value[0], w.columns, output[row]);
    kernels().multiply(input.rows, w.columns, w.rows, input[0], input.columns, 1, w[0], w.columns,
                       output[0], w.columns);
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
  Parameter &weights_, &bias_;
};

// One direction of a bidirectional LSTM. Its forget gate is one minus its input gate, which saves
// a quarter of the work and keeps the cell bounded without squashing.
class Lstm {
 public:
  // What the backward pass needs of the forward one.
  struct Tape {
    Matrix gates, cells, recurrent_input;
  };

  Lstm(Parameters& all, const std::string& name, int32_t inputs, int32_t size, bool leftward)
      : size_(size),
        leftward_(leftward),
        input_(all, name, inputs, kGates * size),
        recurrent_(all.shaped(name + "_recurrent", size, kGates * size)),
        zero_(1, size) {}

  // `offsets` cuts the rows into sentences. The rightward half of `output` comes first.
  void forward(const Matrix& input, const Ints& offsets, Tape& tape, Matrix& output) const {
    input_.forward(input, tape.gates);
    tape.cells.resize(input.rows, size_);
    tape.recurrent_input.reset(input.rows, size_);
    in_order(offsets, leftward_, [&](int32_t row, int32_t before, int32_t) {
      if (before != kNone) {
        std::copy_n(output[before] + half(), size_, tape.recurrent_input[row]);
        kernels().multiply(1, kGates * size_, size_, tape.recurrent_input[row], 0, 1,
                           recurrent_.value[0], kGates * size_, tape.gates[row], 0);
      }
      kernels().lstm_forward(size_, tape.gates[row], cell(tape, before), tape.cells[row],
                             output[row] + half());
    });
  }

  // Spends the tape and this direction's half of `d_output`.
  void backward(const Matrix& input, const Ints& offsets, Tape& tape, Matrix& d_output,
                Matrix& d_input) {
    const Matrix transposed = recurrent_.value.transposed();
    Matrix d_cell;
    in_order(offsets, !leftward_, [&](int32_t row, int32_t after, int32_t before) {
      if (after == kNone) d_cell.reset(1, size_);
      kernels().lstm_backward(size_, tape.gates[row], cell(tape, before), tape.cells[row],
                              d_output[row] + half(), d_cell[0]);
      if (before == kNone) return;
      kernels().multiply(1, size_, kGates * size_, tape.gates[row], 0, 1, transposed[0], size_,
                         d_output[before] + half(), 0);
    });
    kernels().multiply(size_, kGates * size_, input.rows, tape.recurrent_input[0], 1, size_,
                       tape.gates[0], kGates * size_, recurrent_.gradient[0], kGates * size_);
    input_.backward(input, tape.gates, d_input);
  }

 private:
  static constexpr int32_t kGates = 3;

  // Calls `visit(row, previous row, next row)` through each sentence.
  template <class Visit>
  static void in_order(const Ints& offsets, bool leftward, Visit visit) {
    const int32_t step = leftward ? -1 : 1;
    for (size_t s = 0; s + 1 < offsets.size(); ++s) {
      const int32_t begin = offsets[s], end = offsets[s + 1];
      auto within = [&](int32_t row) { return begin <= row && row < end ? row : kNone; };
      for (int32_t row = leftward ? end - 1 : begin; within(row) != kNone; row += step) {
        visit(row, within(row - step), within(row + step));
      }
    }
  }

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
