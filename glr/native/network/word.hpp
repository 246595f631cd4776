// What the feature networks and the relation schemes know of the word on an arc.
#pragma once

#include <cstdint>

namespace glr {

struct Word {
  uint64_t classes;
  int32_t label;  // its tag, or itself
  int32_t form, suffix, shape;
};

// Lengths and distances, told apart less finely as they grow.
inline int32_t bucket(int32_t n) { return n < 4 ? n : n < 7 ? 4 : n < 12 ? 5 : 6; }

}  // namespace glr
