// Scores from a bag of discrete features, through one hidden layer.
#pragma once

#include "network/key_index.hpp"
#include "network/matrix.hpp"

namespace glr {

// Each feature is a hash of its place in the list and its values. Saved models hold these numbers.
struct Features {
  static constexpr int32_t kMost = Parameter::kMostSummed;
  uint32_t all[kMost];
  int32_t count = 0;

  Span<uint32_t> keys() const { return {all, static_cast<size_t>(count)}; }

  template <class... Values>
  void add(Values... values) {
    uint64_t hash = 0x632be59bd9b4e019ULL * (count + 1);
    ((hash = (hash ^ hash >> 32 ^ static_cast<uint32_t>(values)) * 0x9e3779b97f4a7c15ULL), ...);
    all[count++] = static_cast<uint32_t>(hash >> 32);
  }
  template <class... Values>
  void add_each(Values... values) {
    (add(values), ...);
  }
};

class FeatureNetwork {
 public:
  // The working of one call, which the backward pass reads.
  struct Pass {
    int32_t rows[Features::kMost], count;
    Matrix hidden, scores;
  };

  // `keys` are the features that have a vector, in the order of their vectors.
  FeatureNetwork(Parameters all, Span<uint32_t> keys)
      : parameters(std::move(all)),
        features_(parameters.shaped("features", size_of(keys), Parameters::kAny)),
        width_(features_.value.columns),
        outputs_(parameters.shaped("outputs", Parameters::kAny, width_)),
        rows_(keys) {
    for (int32_t o = 0; o < outputs(); ++o) output_vectors_.push_back(outputs_.value[o]);
    if (outputs() < kLanes) return;
    by_columns_.reset(width_, (outputs() + kLanes - 1) / kLanes * kLanes);
    for (int32_t o = 0; o < outputs(); ++o) {
      for (int32_t i = 0; i < width_; ++i) by_columns_[i][o] = outputs_.value[o][i];
    }
  }
  FeatureNetwork(const FeatureNetwork&) = delete;

  bool is_training() const { return features_.gradient.rows > 0; }
  int32_t outputs() const { return outputs_.value.rows; }

  // The scores, with room after them for the softmax kernel. Training leaves some features out.
  float* forward(const Features& features, Pass& pass, Random* random = nullptr,
                 double dropout = 0) const {
    // In separate loops, the trips to memory overlap.
    for (uint32_t key : features.keys()) rows_.prefetch(key);
    int32_t found[Features::kMost], count = 0;
    for (int32_t i = 0; i < features.count; ++i) {
      found[i] = rows_.find(features.all[i]);
      features_.prefetch(std::max(found[i], 0));
    }
    // Whether a feature is known is hard to predict, so no branch depends on it.
    for (int32_t row : Span(found, features.count)) {
      pass.rows[count] = row;
      count += (row != kNone) & !(random && row != kNone && random->uniform() < dropout);
    }
    pass.count = count;
    pass.hidden.resize(1, width_);
    pass.scores.reset(1, outputs() + kLanes);
    features_.sum(pass.rows, count, true, pass.hidden[0]);
    if (by_columns_.rows > 0 && !is_training()) {
      kernels().multiply(1, by_columns_.columns, width_, pass.hidden[0], width_, 1, by_columns_[0],
                         by_columns_.columns, pass.scores[0], 0);
    } else {
      kernels().dot_products(width_, outputs(), output_vectors_.data(), pass.hidden[0],
                             pass.scores[0]);
    }
    return pass.scores[0];
  }

  // Adds the gradient, given that of each score.
  void backward(const Pass& pass, const float* d_scores) {
    d_hidden_.reset(1, width_);
    float* d = d_hidden_[0];
    for (int32_t o = 0; o < outputs(); ++o) {
      if (d_scores[o] < kNegligible && d_scores[o] > -kNegligible) continue;
      outputs_.add_to_row(o, d_scores[o], pass.hidden[0]);
      kernels().add_scaled(width_, d_scores[o], outputs_.value[o], d);
    }
    for (int32_t i = 0; i < width_; ++i) d[i] = pass.hidden[0][i] > 0 ? d[i] : 0;
    for (int32_t i = 0; i < pass.count; ++i) features_.add_to_row(pass.rows[i], 1, d);
  }

  Parameters parameters;

 private:
  static constexpr float kNegligible = 1e-6f;

  Parameter& features_;
  const int32_t width_;
  Parameter& outputs_;
  const KeyIndex rows_;
  std::vector<const float*> output_vectors_;
  Matrix by_columns_;  // the outputs' vectors again, if there are enough to score all at once
  Matrix d_hidden_;
};

}  // namespace glr
