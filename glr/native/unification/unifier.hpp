// Unification over numbered terms, with every result remembered.
//
// A reduction's bindings are a term: the rule's mother and the daughters still to be popped. So
// whatever the rest of the rule cannot use is gone, and after the last daughter it is a category.
#pragma once

#include <unordered_map>

#include "index_map.hpp"
#include "table/rules.hpp"
#include "unification/graph.hpp"

namespace glr::unification {

// A term for each rule; and then more for `otherwise`, which leads from a root rule's term to the
// next to try, so that a category which fits two roots still counts once.
struct FeatureRules {
  std::vector<Ints> terms;
  Ints otherwise;
  int32_t features, atoms;

  void check(const Rules& rules) const;
};

// The category of a word, and of everything in a grammar without features.
constexpr int32_t kAnything = 0;

class Unifier {
 public:
  explicit Unifier(const FeatureRules& rules) : rules_(rules) { forget(); }

  // The bindings of a rule that has popped nothing.
  int32_t start(int32_t rule);
  // The bindings once the rule's last daughter is `category`, or kNone if they clash.
  int32_t begin(int32_t rule, int32_t category);
  // A quick test that `begin` will fail.
  bool cannot_begin(int32_t rule, int32_t category) {
    // The answer must not depend on what earlier sentences have left here.
    const int32_t bindings = starts_[rule] == kNone ? start(rule) : starts_[rule];
    return rules_.otherwise[rule] == kNone && checks_[bindings].clashes(checks_[category]);
  }
  // The same as `begin`, for the next daughter to the left.
  int32_t step(int32_t bindings, int32_t category) {
    if (checks_[bindings].clashes(checks_[category])) return kNone;
    int32_t& known = steps_.at(pack(bindings, category));
    if (known == kNone) known = work_out(bindings, category);
    return known == kClash ? kNone : known;
  }
  bool subsumes(int32_t general, int32_t specific);
  // Why a step failed.
  Mismatch mismatch(int32_t bindings, int32_t category);

  const Ints& term(int32_t id) const { return *terms_[id]; }
  size_t bytes() const { return bytes_; }
  // Call between sentences, since it renumbers the terms.
  void forget_if_large() {
    if (bytes_ > kMostKeptBytes) forget();
  }

 private:
  static constexpr int32_t kClash = -2;
  static constexpr size_t kMostKeptBytes = 64 << 20, kBytesPerEntry = 64;

  void forget();
  bool unify_last(int32_t bindings, int32_t category);
  int32_t work_out(int32_t bindings, int32_t category);
  // Numbers the term in `written_`, which was written from `roots_`.
  int32_t intern();

  const FeatureRules& rules_;
  std::unordered_map<Ints, int32_t, SequenceHash> ids_;
  std::vector<const Ints*> terms_;
  std::vector<QuickCheck> checks_;  // of each term's last value
  Ints starts_;
  IndexMap steps_, subsumptions_;
  size_t bytes_ = 0;
  Graph graph_;
  Ints roots_, others_, written_;
};

}  // namespace glr::unification
