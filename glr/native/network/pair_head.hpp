// Scores and labels for pairs of positions: the two ends of a span, or a head and its dependent.
//
// Each position has a vector as the first of a pair and another as the second. A pair's hidden
// layer is the rectified sum of the two and of a vector for their distance (Stern, Andreas and
// Klein 2017). Its score adds a dot product to that, as a biaffine scorer has.
#pragma once

#include <cmath>

#include "network/layers.hpp"

namespace glr {

struct Pair {
  int32_t first, second;  // rows of the vectors
};

// A pair's share of the correct answer, with one label.
struct LabelledPair {
  Pair pair;
  int32_t label;
  float weight;
};

class PairHead {
 public:
  static constexpr int32_t kFarthest = 63, kDistances = 2 * kFarthest + 1;

  PairHead(Parameters& all, const std::string& name, int32_t inputs, int32_t label_count)
      : label_count(label_count),
        ends(all, name + "_ends", inputs, Parameters::kAny),
        distances_(all.shaped(name + "_distances", Parameters::kAny, Parameters::kAny)),
        hidden_(distances_.value.columns),
        half_(ends.outputs() / 2),
        output_(all.shaped(name + "_output", 1, hidden_)),
        labels_(all, name + "_labels", hidden_, Parameters::kAny) {
    require(half_ % kLanes == 0 && half_ >= hidden_ && 0 < label_count &&
                label_count <= labels_.outputs() && distances_.value.rows > 2 * bucket(kFarthest),
            "a matrix of the network has the wrong shape");
    for (int32_t d = -kFarthest; d <= kFarthest; ++d) {
      distance_rows_[d + kFarthest] = bucket(kFarthest) + (d < 0 ? -bucket(-d) : bucket(d));
    }
  }

  void quantise() { ends.quantise(), labels_.quantise(); }

  // `vectors` is the output of `ends`.
  float score(const Matrix& vectors, Pair pair) const {
    return kernels().pair_score(hidden_, half_, vectors[pair.first], vectors[pair.second] + half_,
                                distances_.value[distance_row(pair)], output_.value[0]);
  }

  // Adds the gradient, given that of the pair's score.
  void backward(const Matrix& vectors, Pair pair, float d, Matrix& d_vectors) {
    const float *first = vectors[pair.first], *second = vectors[pair.second] + half_;
    d_hidden_.resize(2, hidden_);
    fill_hidden(vectors, pair, d_hidden_[1]);
    output_.add_to_row(0, d, d_hidden_[1]);
    std::copy_n(output_.value[0], hidden_, d_hidden_[0]);
    pass_down(pair, d, d_hidden_[1], d_hidden_[0], d_vectors);
    kernels().add_scaled(half_ - hidden_, d, second + hidden_, d_vectors[pair.first] + hidden_);
    kernels().add_scaled(half_ - hidden_, d, first + hidden_,
                         d_vectors[pair.second] + half_ + hidden_);
  }

  // A row for each pair.
  struct Labels {
    Matrix hidden, log_probs, probabilities;
  };

  void label(const Matrix& vectors, Span<Pair> pairs, float inverse_temperature,
             Labels& out) const {
    out.hidden.resize(size_of(pairs), hidden_);
    for (size_t i = 0; i < pairs.size(); ++i) fill_hidden(vectors, pairs[i], out.hidden[i]);
    labels_.forward(out.hidden, out.log_probs);
    out.probabilities.resize(size_of(pairs), labels_.outputs());
    for (size_t i = 0; i < pairs.size(); ++i) {
      std::fill(out.probabilities[i] + label_count, out.probabilities[i + 1], 0);
      kernels().softmax(label_count, inverse_temperature, out.log_probs[i], out.probabilities[i]);
    }
  }

  // Adds the gradient of the labels' log loss, and returns that loss.
  double learn_labels(const Matrix& vectors, Span<LabelledPair> targets, Matrix& d_vectors) {
    if (targets.size() == 0) return 0;
    std::vector<Pair> pairs;
    for (const LabelledPair& target : targets) pairs.push_back(target.pair);
    Labels found;
    label(vectors, pairs, 1, found);
    double loss = 0;
    for (size_t i = 0; i < pairs.size(); ++i) {
      float* d = found.probabilities[i];
      d[targets[i].label] -= 1;
      for (int32_t j = 0; j < label_count; ++j) d[j] *= targets[i].weight;
      loss -= targets[i].weight * found.log_probs[i][targets[i].label];
    }
    d_hidden_.reset(size_of(pairs), hidden_);
    labels_.backward(found.hidden, found.probabilities, d_hidden_);
    for (size_t i = 0; i < pairs.size(); ++i) {
      pass_down(pairs[i], 1, found.hidden[i], d_hidden_[i], d_vectors);
    }
    return loss;
  }

  const int32_t label_count;
  Linear ends;

 private:
  // Saved models depend on these buckets.
  static int32_t bucket(int32_t distance) {
    return distance < 6 ? distance : static_cast<int32_t>(3 * std::log2(distance) - 1.5);
  }

  int32_t distance_row(Pair pair) const {
    return distance_rows_[std::clamp(pair.second - pair.first, -kFarthest, kFarthest) + kFarthest];
  }

  void fill_hidden(const Matrix& vectors, Pair pair, float* hidden) const {
    const float* rows[] = {vectors[pair.first], vectors[pair.second] + half_,
                           distances_.value[distance_row(pair)]};
    kernels().sum_rows(hidden_, 3, rows, true, hidden);
  }

  void pass_down(Pair pair, float scale, const float* hidden, float* d, Matrix& d_vectors) {
    for (int32_t i = 0, width = hidden_; i < width; ++i) d[i] = hidden[i] > 0 ? d[i] : 0;
    kernels().add_scaled(hidden_, scale, d, d_vectors[pair.first]);
    kernels().add_scaled(hidden_, scale, d, d_vectors[pair.second] + half_);
    distances_.add_to_row(distance_row(pair), scale, d);
  }

  Parameter& distances_;
  const int32_t hidden_, half_;
  Parameter& output_;
  Linear labels_;
  int32_t distance_rows_[kDistances];
  Matrix d_hidden_;
};

}  // namespace glr
