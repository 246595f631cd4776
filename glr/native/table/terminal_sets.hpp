// Sets of terminals, and systems of inclusions between them.
#pragma once

#include <unordered_map>

#include "common.hpp"

namespace glr {

// Keeps each distinct set once, so that a set is an integer. Most lookahead sets recur.
class SetPool {
 public:
  using Bits = std::vector<uint64_t>;
  static constexpr int32_t kEmpty = 0;

  explicit SetPool(int32_t terminals) : words_((terminals + 63) / 64) { intern(blank()); }

  Bits blank() const { return Bits(words_); }
  const Bits& bits(int32_t set) const { return *sets_[set]; }
  int32_t size() const { return size_of(sets_); }

  int32_t intern(const Bits& bits) {
    auto [entry, added] = ids_.try_emplace(bits, size());
    if (added) sets_.push_back(&entry->first);
    return entry->second;
  }

  void add_to(Bits& target, int32_t set) const {
    const Bits& source = bits(set);
    for (size_t i = 0; i < words_; ++i) target[i] |= source[i];
  }

  static void insert(Bits& target, int32_t terminal) {
    target[terminal / 64] |= uint64_t{1} << terminal % 64;
  }

 private:
  size_t words_;
  std::unordered_map<Bits, int32_t, SequenceHash> ids_;
  std::vector<const Bits*> sets_;
};

// Unknown sets and what each must contain. FIRST, FOLLOW and the lookaheads are all such systems.
class Inclusions {
 public:
  explicit Inclusions(int32_t unknowns) : unknowns_(unknowns) {}

  // Adds unknowns and returns the first of them.
  int32_t add_unknowns(int32_t count) { return (unknowns_ += count) - count; }
  void includes(int32_t unknown, int32_t other) { add(unknown, other, Kind::kUnknown); }
  void includes_set(int32_t unknown, int32_t set) {
    if (set != SetPool::kEmpty) add(unknown, set, Kind::kSet);
  }
  void includes_terminal(int32_t unknown, int32_t terminal) {
    add(unknown, terminal, Kind::kTerminal);
  }

  // The least solution, by DeRemer and Pennello's `digraph`: one union for each inclusion.
  Ints solve(SetPool& pool) const;

 private:
  enum class Kind : uint8_t { kUnknown, kSet, kTerminal };
  struct Inclusion {
    int32_t unknown;
    int32_t part;
    Kind kind;
  };

  void add(int32_t unknown, int32_t part, Kind kind) { all_.push_back({unknown, part, kind}); }

  int32_t unknowns_;
  std::vector<Inclusion> all_;
};

}  // namespace glr
