// Feature structures as a graph that unification changes in place, read from and written to terms.
//
// A term is a list of values in pre-order. The low two bits of a value's first token give its kind
// and the rest a number; a structure's token is followed by that many (feature, value) pairs, in
// order of feature. Written terms are canonical: equal information gives equal tokens.
#pragma once

#include <array>

#include "common.hpp"

namespace glr::unification {

// A reference is to the nth variable or structure of the term.
enum Kind : int32_t { kAtom, kVariable, kReference, kStructure };

// Where two values failed to unify. Each is an atom, or kNone for a structure.
struct Mismatch {
  Ints path;
  int32_t wanted = kNone, found = kNone;
};

// A byte for the value of each of a structure's first features: 0 if it is open. Most
// unifications that fail can be seen to from these alone (Kiefer and others 1999).
struct QuickCheck {
  std::array<uint8_t, 96> values{};

  bool clashes(const QuickCheck& other) const {
    uint8_t found = 0;
    for (size_t i = 0; i < values.size(); ++i) {
      // Not 0 only if both are set and they differ.
      const uint8_t own = values[i], rival = other.values[i], change = own ^ rival;
      found |= std::min(std::min(own, rival), change);
    }
    return found;
  }
};

class Graph {
 public:
  void clear() {
    values_.clear();
    slots_.clear();
  }

  // Adds a term's values, and puts the outermost in `roots`. A malformed term is refused.
  void read(Span<int32_t> term, Ints& roots);
  void write(Span<int32_t> roots, Ints& term);
  // After a failure the graph is good only for `mismatch`.
  bool unify(int32_t wanted, int32_t found);
  QuickCheck quick_check(int32_t root) const;
  Mismatch mismatch();
  bool names_within(int32_t features, int32_t atoms) const;

 private:
  struct Value {
    Kind kind;
    int32_t content;  // the atom, or a structure's first slot
    int32_t forward = kNone;
    int32_t uses = 0, number = kNone;  // for writing
  };
  struct Slot {
    int32_t feature, value, next;
  };
  struct Pair {
    int32_t wanted, found, feature, parent;
  };

  int32_t resolve(int32_t value) const {
    while (values_[value].forward != kNone) value = values_[value].forward;
    return value;
  }
  void merge_slots(int32_t into, int32_t from);
  void count_uses(Span<int32_t> roots);

  std::vector<Value> values_;
  std::vector<Slot> slots_;
  std::vector<Pair> pairs_;
  int32_t pair_ = 0;  // the one being unified
  Ints open_, numbered_;
};

}  // namespace glr::unification
