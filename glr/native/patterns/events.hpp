// Events: sets of a sentence's readings, made from its choices by *and*, *or* and *not*.
//
// One inside pass gives the probability that a reading makes none of a set of choices. Any other
// event is a signed sum of such terms, by inclusion and exclusion. An event is only a formula until
// its probability is asked for. Where its sum grows too long, drawn readings stand in.
#pragma once

#include <bitset>
#include <optional>

#include "index_map.hpp"
#include "patterns/choices.hpp"

namespace glr {

// Twice the number of a formula, plus 1 for its opposite.
using Event = int32_t;
constexpr Event kNever = 0, kAlways = 1;

constexpr const char* kRunaway =
    "the pattern matches in too many ways: name fewer nodes, or say more";

// It is for one thread.
class Events {
 public:
  static constexpr int32_t kSamples = 4096;

  // With no `choices` there is one reading, which makes them all. Every reading makes exactly one
  // choice of each group; `groups` has each choice's, or kNone. Edges with a posterior under
  // `negligible` are left out of the inside passes.
  Events(const Choices* choices, Ints groups, double negligible, size_t most_products);

  bool has_one_reading() const { return !choices_; }
  bool has(Event event) const { return 0 <= event && event / 2 < size_of(formulas_); }
  int32_t choice_count() const { return size_of(groups_); }
  double marginal(int32_t choice) const { return choices_ ? choices_->marginals[choice] : 1; }

  // That at least one of these is made.
  Event made(Span<int32_t> choices);
  static Event opposite(Event event) { return event ^ 1; }
  Event both(Event one, Event other);
  Event either(Event one, Event other) { return opposite(both(opposite(one), opposite(other))); }
  // The same, with a shorter sum, for events that no reading has both of.
  Event one_of(Event one, Event other);

  // A bound that costs nothing.
  double at_most(Event event) const {
    return event & 1 ? 1 - formulas_[event / 2].low : formulas_[event / 2].high;
  }
  double probability(Event event);
  // Whether that was estimated from drawn readings.
  bool is_drawn(Event event) const { return formulas_[event / 2].is_drawn; }
  // Whether sums have taken so long that no more are tried.
  bool is_spent() const;

  // A bit for each drawn reading: whether it has the event. The same ones are drawn every time.
  using Row = std::bitset<kSamples>;
  Row row_of(Event event);
  Event of_row(const Row& row);

 private:
  // How many times the probability of making none of a set counts.
  struct Term {
    int32_t set;
    int64_t times;
  };
  using Sum = std::vector<Term>;

  enum Kind : uint8_t { kMade, kBoth, kOneOf, kDrawn };
  struct Formula {
    Kind kind;
    int32_t first, second;  // two events; a set of choices, and their one group or kNone; or a row
    double low, high;
    double probability = -1;
    int32_t sum = kNone;
    bool is_too_long = false, is_drawn = false;
  };
  struct Set {
    uint64_t marks;  // a bit for each group that it touches, modulo 64
    double without = -1;
  };

  Event add(const Formula& formula);
  double at_least(Event event) const { return 1 - at_most(opposite(event)); }
  template <class IsDone>
  Ints parts_of(int32_t formula, IsDone is_done);

  uint64_t* bits_of(int32_t set) { return &bits_[static_cast<size_t>(set) * width_]; }
  uint64_t* new_bits();
  int32_t set_of_new_bits(uint64_t marks);
  int32_t joined(int32_t one, int32_t other);
  int32_t complement(int32_t set, int32_t group);

  Sum sum_of(Event event);
  bool expand(int32_t formula);
  double summed(Event event);
  double without(int32_t set);

  const Choices* choices_;
  const Ints groups_;
  const double negligible_;
  const size_t most_products_;
  size_t sum_steps_ = 0, row_steps_ = 0;
  const int32_t width_;
  std::vector<uint64_t> marks_;  // of each choice
  std::vector<Ints> members_;    // of each group
  std::optional<Choices> pruned_;
  std::vector<uint64_t> below_;
  std::vector<Row> samples_;  // of each choice
  std::vector<Row> rows_;

  std::vector<Formula> formulas_;
  std::vector<Sum> sums_;
  std::vector<Set> sets_;
  std::vector<uint64_t> bits_;
  IndexMap formula_index_, set_index_;
  Ints visits_;
  int32_t visit_ = 0;
};

}  // namespace glr
