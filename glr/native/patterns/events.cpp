#include "patterns/events.hpp"

namespace glr {
namespace {

constexpr double kRounding = 1e-12;
constexpr size_t kMostFormulas = 2'000'000, kMostSetWords = 8'000'000, kMostRows = 200'000;
// Each is under a second's work.
constexpr size_t kMostSumSteps = 40'000'000, kMostRowSteps = 5'000'000;
// Beyond this, the terms of a sum would cancel all its digits.
constexpr int64_t kMostTimes = 1 << 16;
constexpr int32_t kNoChoices = 0;

template <class Visit>
void for_each_bit(const uint64_t* bits, int32_t width, Visit visit) {
  for (int32_t i = 0; i < width; ++i) {
    for (uint64_t rest = bits[i]; rest; rest &= rest - 1) visit(64 * i + __builtin_ctzll(rest));
  }
}

}  // namespace

Events::Events(const Choices* choices, Ints groups, double negligible, size_t most_products)
    : choices_(choices),
      groups_(std::move(groups)),
      negligible_(negligible),
      most_products_(most_products),
      width_(size_of(groups_) / 64 + 1) {
  require((!choices || choices->marginals.size() == groups_.size()) &&
              all_within(groups_, kNone, 1 << 24) && negligible >= 0,
          "each choice needs one group");
  for (int32_t choice = 0; choices && choice < size_of(groups_); ++choice) {
    const int32_t group = groups_[choice];
    marks_.push_back(uint64_t{1} << (group == kNone ? choice : group) % 64);
    if (group >= size_of(members_)) members_.resize(group + 1);
    if (group != kNone) members_[group].push_back(choice);
  }
  new_bits();
  set_of_new_bits(0);
  add({kMade, kNoChoices, kNone, 0, 0});
}

Event Events::add(const Formula& formula) {
  int32_t& index = formula_index_.at(pack(formula.first, formula.second), formula.kind);
  if (index == kNone) {
    require(formulas_.size() < kMostFormulas, kRunaway);
    index = size_of(formulas_);
    formulas_.push_back(formula);
  }
  return 2 * index;
}

Event Events::made(Span<int32_t> choices) {
  if (choices.size() == 0 || !choices_) return choices.size() ? kAlways : kNever;
  uint64_t *bits = new_bits(), marks = 0;
  int32_t group = groups_[choices[0]], count = 0;
  double total = 0, largest = 0;
  for (int32_t choice : choices) {
    if (has_bit(bits, choice)) continue;
    bits[choice / 64] |= uint64_t{1} << choice % 64;
    marks |= marks_[choice];
    if (groups_[choice] != group) group = kNone;
    total += marginal(choice), largest = std::max(largest, marginal(choice)), ++count;
  }
  const int32_t set = set_of_new_bits(marks);
  if (group != kNone && count == size_of(members_[group])) return kAlways;
  total = std::min(total, 1.0);
  return add({kMade, set, group, group == kNone ? std::min(largest, total) : total, total});
}

Event Events::both(Event one, Event other) {
  if (one > other) std::swap(one, other);
  if (one == kAlways || one == other) return other;
  if (one == kNever || one == opposite(other)) return kNever;
  return add({kBoth, one, other, std::max(0.0, at_least(one) + at_least(other) - 1),
              std::min(at_most(one), at_most(other))});
}

Event Events::one_of(Event one, Event other) {
  if (one > other) std::swap(one, other);
  if (one <= kAlways || one == other) return either(one, other);
  return add({kOneOf, one, other, std::min(1.0, at_least(one) + at_least(other)),
              std::min(1.0, at_most(one) + at_most(other))});
}

double Events::probability(Event event) {
  const int32_t index = event / 2;
  if (formulas_[index].probability < 0) {
    const double low = formulas_[index].low, high = formulas_[index].high;
    double found = high;
    if (high - low > kRounding) {
      const bool is_exact = expand(index);
      found = std::clamp(
          is_exact ? summed(2 * index) : row_of(2 * index).count() / double{kSamples}, low, high);
      formulas_[index].is_drawn = !is_exact;
    }
    formulas_[index].probability = found < kRounding ? 0 : found > 1 - kRounding ? 1 : found;
  }
  return event & 1 ? 1 - formulas_[index].probability : formulas_[index].probability;
}

// The formula and those that it is made of, parts first, down to any that is done.
template <class IsDone>
Ints Events::parts_of(int32_t formula, IsDone is_done) {
  visits_.resize(formulas_.size());
  ++visit_;
  Ints parts;
  auto enter = [&](int32_t part) {
    if (visits_[part] != visit_ && !is_done(formulas_[part])) parts.push_back(part);
    visits_[part] = visit_;
  };
  enter(formula);
  for (size_t i = 0; i < parts.size(); ++i) {
    const Formula& own = formulas_[parts[i]];
    if (own.kind == kBoth || own.kind == kOneOf) enter(own.first / 2), enter(own.second / 2);
  }
  std::sort(parts.begin(), parts.end());
  return parts;
}

bool Events::is_spent() const { return sum_steps_ > kMostSumSteps || bits_.size() > kMostSetWords; }

// Clear bits for a set, after those of all that are known.
uint64_t* Events::new_bits() {
  require(bits_.size() < 2 * kMostSetWords, kRunaway);
  bits_.resize(sets_.size() * width_);
  bits_.resize(bits_.size() + width_);
  return bits_of(size_of(sets_));
}

int32_t Events::set_of_new_bits(uint64_t marks) {
  uint64_t hash = 0;
  for (uint64_t word : Span(bits_of(size_of(sets_)), width_)) hash = mix(hash + 1) ^ word;
  int32_t& index = set_index_.at(mix(hash));
  if (index == kNone) {
    index = size_of(sets_);
    sets_.push_back({marks});
  }
  return index;
}

int32_t Events::complement(int32_t set, int32_t group) {
  uint64_t* bits = new_bits();
  for (int32_t choice : members_[group]) {
    if (!has_bit(bits_of(set), choice)) bits[choice / 64] |= uint64_t{1} << choice % 64;
  }
  return set_of_new_bits(sets_[set].marks);
}

// The union; or kNone if that has a whole group, since no reading is without one.
int32_t Events::joined(int32_t one, int32_t other) {
  if (one == kNoChoices || other == kNoChoices || one == other) return std::max(one, other);
  uint64_t* bits = new_bits();
  for (int32_t i = 0; i < width_; ++i) bits[i] = bits_of(one)[i] | bits_of(other)[i];
  const uint64_t shared = sets_[one].marks & sets_[other].marks;
  bool is_possible = true;
  for_each_bit(&shared, 1, [&](int32_t mark) {
    for (int32_t group = mark; group < size_of(members_); group += 64) {
      const Ints& own = members_[group];
      auto is_banned = [&](int32_t choice) { return has_bit(bits, choice); };
      if (!own.empty() && std::all_of(own.begin(), own.end(), is_banned)) is_possible = false;
    }
  });
  return is_possible ? set_of_new_bits(sets_[one].marks | sets_[other].marks) : kNone;
}

// The formula must have been expanded. Terms are in order of their sets.
Events::Sum Events::sum_of(Event event) {
  const Formula& own = formulas_[event / 2];
  if (own.kind == kMade) {
    if (event & 1) return {{own.first, 1}};
    if (own.second != kNone) return {{complement(own.first, own.second), 1}};
    return {{kNoChoices, 1}, {own.first, -1}};
  }
  Sum sum = sums_[own.sum];
  if (!(event & 1)) return sum;
  for (Term& term : sum) term.times = -term.times;
  if (sum.empty() || sum[0].set != kNoChoices) sum.insert(sum.begin(), {kNoChoices, 0});
  if (++sum[0].times == 0) sum.erase(sum.begin());
  return sum;
}

// False if the sum would be too long.
bool Events::expand(int32_t formula) {
  auto is_done = [](const Formula& f) {
    return f.kind == kMade || f.sum != kNone || f.is_too_long;
  };
  if (most_products_ == 0 || is_spent()) return false;
  for (int32_t part : parts_of(formula, is_done)) {
    Formula& own = formulas_[part];
    own.is_too_long = true;
    if (formulas_[own.first / 2].is_too_long || formulas_[own.second / 2].is_too_long) break;
    const Sum one = sum_of(own.first), other = sum_of(own.second);
    const size_t size = own.kind == kBoth ? one.size() * other.size() : one.size() + other.size();
    if (size > most_products_ || is_spent()) break;
    sum_steps_ += 16 * size;
    Sum terms, sum;
    if (own.kind == kOneOf) {
      terms = one;
      terms.insert(terms.end(), other.begin(), other.end());
    }
    for (size_t i = 0; own.kind == kBoth && i < one.size(); ++i) {
      for (const Term& term : other) {
        const int32_t set = joined(one[i].set, term.set);
        if (set != kNone) terms.push_back({set, one[i].times * term.times});
      }
    }
    std::sort(terms.begin(), terms.end(), [](Term a, Term b) { return a.set < b.set; });
    for (const Term& term : terms) {
      if (sum.empty() || sum.back().set != term.set) sum.push_back({term.set, 0});
      if ((sum.back().times += term.times) == 0) sum.pop_back();
    }
    auto is_large = [](const Term& term) { return std::abs(term.times) > kMostTimes; };
    if (std::any_of(sum.begin(), sum.end(), is_large)) break;
    own.is_too_long = false;
    own.sum = size_of(sums_);
    sums_.push_back(std::move(sum));
  }
  return formulas_[formula].kind == kMade || formulas_[formula].sum != kNone;
}

double Events::summed(Event event) {
  long double total = 0;
  for (const auto& [set, times] : sum_of(event)) total += times * without(set);
  return static_cast<double>(total);
}

double Events::without(int32_t set) {
  if (set == kNoChoices) return 1;
  if (sets_[set].without >= 0) return sets_[set].without;
  if (!pruned_) {
    pruned_.emplace(*choices_);
    if (negligible_ > 0) pruned_->prune(negligible_);
    below_ = pruned_->gathered(marks_);
  }
  // Rivals need no pass.
  int32_t group = kNone;
  bool are_rivals = true;
  double total = 0;
  for_each_bit(bits_of(set), width_, [&](int32_t choice) {
    are_rivals &= groups_[choice] != kNone && (group == kNone || group == groups_[choice]);
    group = groups_[choice];
    total += pruned_->marginals[choice];
  });
  if (are_rivals) return sets_[set].without = std::max(0.0, 1 - total);
  sum_steps_ += below_.size();
  return sets_[set].without = pruned_->without(bits_of(set), sets_[set].marks, below_);
}

Events::Row Events::row_of(Event event) {
  if (samples_.empty()) samples_ = choices_->sample<kSamples>(0);
  const Ints parts = parts_of(event / 2, [](const Formula&) { return false; });
  require((row_steps_ += parts.size()) < kMostRowSteps && parts.size() < kMostRows, kRunaway);
  std::vector<Row> holds(parts.size());
  auto of = [&](Event part) {
    const Row& own = holds[std::lower_bound(parts.begin(), parts.end(), part / 2) - parts.begin()];
    return part & 1 ? ~own : own;
  };
  for (size_t i = 0; i < parts.size(); ++i) {
    const Formula& own = formulas_[parts[i]];
    if (own.kind == kMade) {
      for_each_bit(bits_of(own.first), width_,
                   [&](int32_t choice) { holds[i] |= samples_[choice]; });
    } else {
      holds[i] = own.kind == kDrawn  ? rows_[own.first]
                 : own.kind == kBoth ? of(own.first) & of(own.second)
                                     : of(own.first) | of(own.second);
    }
  }
  return of(event);
}

Event Events::of_row(const Row& row) {
  if (row.none()) return kNever;
  require(rows_.size() < kMostRows, kRunaway);
  rows_.push_back(row);
  const double share = row.count() / double{kSamples};
  return add({kDrawn, size_of(rows_) - 1, kNone, 0, 1, share, kNone, true, true});
}

}  // namespace glr
