// Reads words in context, for the tagger and the neural scorers.
//
// A word is the sum of its features' vectors. A lower BiLSTM reads those. An upper one reads
// the lower and any tags that are known, and all three levels predict the other tags. The two
// states that meet between each pair of words are that fencepost's vector, which every head reads.
// A pretrained encoder's vector for the word, if there is one, is projected and added to the sum.
#pragma once

#include <optional>

#include "network/layers.hpp"
#include "table/rules.hpp"

namespace glr {

struct Words {
  int32_t slots = 0;            // features for each word
  Ints features;                // kNone in an empty slot
  Ints tags;                    // the end marker where the tag is not known
  Ints offsets{0};              // of the sentences
  Span<float> pretrained = {};  // a row for each word, if the network takes any

  int32_t sentences() const { return size_of(offsets) - 1; }
  // A sentence has one more fencepost than it has words.
  int32_t first_fencepost(int32_t sentence) const { return offsets[sentence] + sentence; }
};

// The encoder's output for a batch. It borrows `values`.
struct Fenceposts {
  Span<float> values;
  Ints offsets;  // cut the rows into inputs
  int32_t width;

  Fenceposts(Span<float> all, Ints cuts, int32_t columns)
      : values(all), offsets(std::move(cuts)), width(columns) {
    require(offsets.size() > 1 && values.size() % width == 0 &&
                cuts_into_rows(offsets, offsets.size() - 1, values.size() / width),
            "the fenceposts are ill arranged");
  }

  int32_t rows(int32_t input) const { return offsets[input + 1] - offsets[input]; }

  // An input's first row. It must have one for each node up to `last_node`.
  const float* of(int32_t input, int32_t last_node) const {
    require(0 <= input && input + 1 < size_of(offsets) && 0 <= last_node && last_node < rows(input),
            "the encoding is for another input");
    return &values[static_cast<size_t>(offsets[input]) * width];
  }
};

// A word's two states are the halves of its fenceposts that have read it, and lie side by side.
inline const float* word_states(const float* fenceposts, int32_t width) {
  return fenceposts + width / 2;
}

class Encoder {
 public:
  struct Pass {
    Packing packing;  // of every matrix with a row for each word
    Matrix pretrained, embedded, lower, undropped_lower, upper;
    Matrix tag_scores, more_tag_scores, fenceposts;
    Lstm::Tape tapes[4];
    Dropout dropouts[4];
  };

  Encoder(Parameters& all, int32_t terminals);

  int32_t fencepost_width() const { return 2 * size_; }
  int32_t pretrained_width() const { return pretrained_ ? pretrained_->inputs() : 0; }
  int32_t terminals() const { return terminals_; }
  int32_t feature_count() const { return features_.value.rows; }

  void quantise() {
    for (int d : {0, 1}) lower_[d].quantise(), upper_[d].quantise();
    for (Linear* layer : {&tagger_, &own_tagger_, &upper_tagger_}) layer->quantise();
  }

  // `random` is null except in training.
  void forward(const Words& words, Pass& pass, float dropout, Random* random) const;
  // After `forward`.
  void score_tags(const Words& words, Pass& pass) const;
  // `d_pretrained` may be null. Its rows are in the order of the words.
  void backward(const Words& words, Pass& pass, const Matrix& d_tag_scores, Matrix& d_fenceposts,
                Matrix* d_pretrained);

 private:
  void embed(const Words& words, Pass& pass) const;
  template <class Visit>
  void for_each_meeting(const Words& words, const Packing& packing, Visit visit) const;

  const int32_t terminals_;
  Parameter &features_, &tags_;
  const int32_t size_;  // of each LSTM
  Lstm lower_[2], upper_[2];
  Linear tagger_, own_tagger_, upper_tagger_;
  std::optional<Linear> pretrained_;
};

}  // namespace glr
