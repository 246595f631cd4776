// Runs a trained encoder over any number of sentences, of any length, in bounded working memory.
#pragma once

#include "network/encoder.hpp"

namespace glr {

// Where the results go, in the order of the words.
struct Encoding {
  float* fenceposts;   // a row for each fencepost
  double* posteriors;  // a row for each word and a column for each terminal; null for no tags
  float inverse_temperature;  // of the tags
};

void encode_all(const Encoder& encoder, const Words& words, const Encoding& encoding);

}  // namespace glr
