// Chooses the other columns of a word that has its tag: XPOS, FEATS and the edit to its lemma.
//
// Each tag has its own classes in each column. So a word costs few dot products, and its columns
// agree with its tag.
#pragma once

#include <numeric>

#include "network/encoder.hpp"

namespace glr {

class ColumnHead {
 public:
  // `ranges` cuts the classes by tag, and within a tag by column.
  ColumnHead(Parameters& all, const Encoder& encoder, Ints ranges)
      : ranges_(std::move(ranges)),
        terminals_(encoder.terminals()),
        columns_((size_of(ranges_) - 1) / terminals_),
        width_(encoder.fencepost_width()),
        features_(all.shaped("features", Parameters::kAny, Parameters::kAny)),
        input_(all, "column_input", width_ + features_.value.columns, Parameters::kAny),
        tags_(all.shaped("column_tags", terminals_, input_.outputs())),
        classes_(all.shaped("column_classes", Parameters::kAny, input_.outputs())) {
    require(columns_ > 0 && cuts_into_rows(ranges_, columns_ * terminals_, classes_.value.rows),
            "the network's columns are ill arranged");
    for (int32_t row = 0; row < classes_.value.rows; ++row) vectors_.push_back(classes_.value[row]);
  }

  void quantise() { input_.quantise(); }

  int32_t columns() const { return columns_; }

  // For each word and column, the `k` best classes; and kNone where there are fewer.
  Ints best(const Words& words, const Ints& tags, const float* fenceposts, int32_t k) const {
    thread_local Pass pass;
    forward(words, tags, fenceposts, pass);
    Ints found(tags.size() * columns_ * k, kNone), order;
    for (int32_t cell = 0; cell < size_of(tags) * columns_; ++cell) {
      const auto [first, count] = range(tags[cell / columns_], cell % columns_);
      const float* scores = score(pass, cell / columns_, first, count);
      order.resize(count);
      std::iota(order.begin(), order.end(), 0);
      const int32_t kept = std::min(k, count);
      std::partial_sort(order.begin(), order.begin() + kept, order.end(),
                        [&](int32_t a, int32_t b) { return scores[a] > scores[b]; });
      for (int32_t i = 0; i < kept; ++i) found[cell * k + i] = first + order[i];
    }
    return found;
  }

  // `classes` has one for each word and column, or kNone. Adds the gradient, and returns the loss.
  double learn(const Words& words, const Ints& tags, const Ints& classes, const Matrix& fenceposts,
               float dropout, Random& random, Matrix& d_fenceposts) {
    Pass& pass = training_;
    forward(words, tags, fenceposts[0], pass);
    dropout_.forward(pass.hidden, dropout, &random);
    Matrix d_hidden(pass.hidden.rows, pass.hidden.columns);
    double loss = 0;
    for (int32_t cell = 0; cell < size_of(classes); ++cell) {
      const int32_t word = cell / columns_;
      const auto [first, count] = range(tags[word], cell % columns_);
      if (classes[cell] == kNone || count == 1) continue;
      const int32_t right = classes[cell] - first;
      require(0 <= right && right < count, "a word's class does not go with its tag");
      float *log_probs = score(pass, word, first, count), *d = pass.scores[1];
      kernels().softmax(count, 1, log_probs, d);
      loss -= log_probs[right];
      d[right] -= 1;
      for (int32_t i = 0; i < count; ++i) {
        if (std::abs(d[i]) < kNegligible) continue;
        classes_.add_to_row(first + i, d[i], pass.hidden[word]);
        kernels().add_scaled(d_hidden.columns, d[i], vectors_[first + i], d_hidden[word]);
      }
    }
    dropout_.backward(d_hidden);
    for (size_t i = 0; i < d_hidden.values.size(); ++i) {
      d_hidden.values[i] = pass.hidden.values[i] > 0 ? d_hidden.values[i] : 0;
    }
    Matrix d_input(pass.input.rows, pass.input.columns);
    input_.backward(pass.input, d_hidden, d_input);
    for_each_word(words, [&](int32_t word, size_t state, Span<int32_t> rows) {
      tags_.add_to_row(tags[word], 1, d_hidden[word]);
      kernels().add_scaled(width_, 1, d_input[word], d_fenceposts[0] + state);
      for (int32_t row : rows) features_.add_to_row(row, 1, d_input[word] + width_);
    });
    return loss;
  }

 private:
  static constexpr float kNegligible = 1e-4f;

  struct Pass {
    Matrix input, hidden, scores;
  };

  std::pair<int32_t, int32_t> range(int32_t tag, int32_t column) const {
    const int32_t* at = &ranges_[tag * columns_ + column];
    return {at[0], at[1] - at[0]};
  }

  // Calls `visit(word, where its states are among the fenceposts, its features)`.
  template <class Visit>
  void for_each_word(const Words& words, Visit visit) const {
    int32_t rows[Parameter::kMostSummed];
    for (int32_t s = 0; s < words.sentences(); ++s) {
      for (int32_t word = words.offsets[s]; word < words.offsets[s + 1]; ++word) {
        const int32_t* all = &words.features[static_cast<size_t>(word) * words.slots];
        const size_t count = std::remove_copy(all, all + words.slots, rows, kNone) - rows;
        visit(word, static_cast<size_t>(word + s) * width_ + width_ / 2, Span(rows, count));
      }
    }
  }

  void forward(const Words& words, const Ints& tags, const float* fenceposts, Pass& pass) const {
    require(0 < words.slots && words.slots <= Parameter::kMostSummed &&
                size_of(tags) == words.offsets.back() && all_within(tags, 0, terminals_) &&
                words.features.size() == tags.size() * words.slots &&
                all_within(words.features, kNone, features_.value.rows),
            "a word has a feature or a tag that the network lacks");
    pass.input.resize(size_of(tags), input_.inputs());
    for_each_word(words, [&](int32_t word, size_t state, Span<int32_t> rows) {
      std::copy_n(fenceposts + state, width_, pass.input[word]);
      features_.sum(rows.begin(), size_of(rows), false, pass.input[word] + width_);
    });
    input_.forward(pass.input, pass.hidden);
    for (int32_t word = 0; word < size_of(tags); ++word) {
      const float* rows[] = {pass.hidden[word], tags_.value[tags[word]]};
      kernels().sum_rows(pass.hidden.columns, 2, rows, true, pass.hidden[word]);
    }
  }

  // The second row of `pass.scores` is left for working.
  float* score(Pass& pass, int32_t word, int32_t first, int32_t count) const {
    pass.scores.reset(2, (count / kLanes + 1) * kLanes);
    kernels().dot_products(pass.hidden.columns, count, vectors_.data() + first, pass.hidden[word],
                           pass.scores[0]);
    return pass.scores[0];
  }

  const Ints ranges_;
  const int32_t terminals_, columns_, width_;
  Parameter& features_;
  Linear input_;
  Parameter &tags_, &classes_;
  std::vector<const float*> vectors_;
  Pass training_;
  Dropout dropout_;
};

}  // namespace glr
