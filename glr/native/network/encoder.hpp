// Reads words in context, for the tagger and for the lexical scorer.
//
// A word is the sum of its features' vectors. A lower BiLSTM reads those. An upper one reads
// the lower and any tags that are known, and all three levels predict the other tags. The two
// states that meet between each pair of words give that fencepost a vector as the start of a span
// and another as its end.
#pragma once

#include "network/layers.hpp"
#include "table/rules.hpp"

namespace glr {

struct Words {
  int32_t slots = 0;  // features for each word
  Ints features;      // kNone in an empty slot
  Ints tags;          // the end marker where the tag is not known
  Ints offsets{0};    // of the sentences

  int32_t sentences() const { return size_of(offsets) - 1; }
  // A sentence has one more fencepost than it has words.
  int32_t first_fencepost(int32_t sentence) const { return offsets[sentence] + sentence; }
};

class Encoder {
 public:
  struct Pass {
    Packing packing;  // of every matrix with a row for each word
    Matrix embedded, lower, undropped_lower, upper, meetings;
    Matrix tag_scores, more_tag_scores, fenceposts;
    Lstm::Tape tapes[4];
    Dropout dropouts[3];
  };

  Encoder(Parameters& all, int32_t terminals);

  int32_t fencepost_width() const { return fenceposts_.outputs(); }
  int32_t terminals() const { return terminals_; }
  int32_t feature_count() const { return features_.value.rows; }

  // `random` is null except in training.
  void forward(const Words& words, Pass& pass, float dropout, Random* random) const;
  // After `forward`.
  void score_tags(const Words& words, Pass& pass) const;
  void backward(const Words& words, Pass& pass, const Matrix& d_tag_scores,
                const Matrix& d_fenceposts);

 private:
  void embed(const Words& words, Pass& pass) const;
  template <class Visit>
  void for_each_meeting(const Words& words, const Packing& packing, Visit visit) const;

  const int32_t terminals_;
  Parameter &features_, &tags_;
  const int32_t size_;  // of each LSTM
  Lstm lower_[2], upper_[2];
  Linear tagger_, own_tagger_, upper_tagger_, fenceposts_;
};

}  // namespace glr
