// The driver's way through one input: wider beams, fragments, and the forest that is left.
#include "driver/driver.hpp"
#include "driver/extraction.hpp"
#include "driver/fragments.hpp"
#include "driver/splitting.hpp"

namespace glr {
namespace {

// On noise, such as a mangled address, a contextual guide finds thousands of stacks equally likely.
// So this caps the analyses at a lattice node, far above what text needs under the beam asked for.
double most_analyses(double beam) { return 200 + 5 * beam * beam * beam; }

}  // namespace

Driver::Driver(const Guide& guide, Ints cycles, const unification::FeatureRules* features,
               bool by_subsumption)
    : table_(guide.table),
      rules_(table_.rules()),
      cycles_(std::move(cycles)),
      cells_(guide),
      by_subsumption_(features && by_subsumption) {
  require(size_of(cycles_) == rules_.symbols, "each symbol needs the number of its cycle");
  if (!features) return;
  features->check(rules_);
  unifier_.emplace(*features);
}

void Driver::prepare(const Lattice& lattice, const Search& search,
                     ContextualGuide* contextual_guide) {
  require(search.beam > 0 && search.length > 0, "the beam and the limits must be positive");
  lattice_ = &lattice;
  contextual_guide_ = contextual_guide;
  search_ = search;
  started_ = std::chrono::steady_clock::now();
  const double most = most_analyses(search.beam);
  most_analyses_ = contextual_guide && most < 1e9 ? static_cast<size_t>(most) : SIZE_MAX;
  pruned_ = subsuming_ = diagnosing_ = false;
  limit_ = lattice_->last_node() > search_.length ? Limit::kLength : Limit::kNotHit;
  clash_ = {};
  cells_.forget_if_large();
  if (!unifier_) return;
  unifier_->forget_if_large();
  remembered_ = unifier_->bytes();
}

Outcome Driver::parse(const Lattice& lattice, const Search& search,
                      ContextualGuide* contextual_guide, int32_t input) {
  const std::lock_guard<std::mutex> lock(busy_);
  if (contextual_guide) contextual_guide->begin(input, table_, lattice.last_node());
  prepare(lattice, search, contextual_guide);
  Outcome outcome = attempt();
  stack_.clear();  // now, since another driver may need the room before this one runs again
  return outcome;
}

Outcome Driver::attempt() {
  const bool recover = search_.recover;
  const bool in_pieces = limit_ == Limit::kLength;
  if (in_pieces || !by_subsumption_ || !parse_by_subsumption()) {
    run(in_pieces || (recover && !exact()) ? Recovery::kRestart : Recovery::kGiveUp);
  }
  Outcome outcome;
  outcome.full = root_ != kNone && limit_ == Limit::kNotHit;
  if (!outcome.full && limit_ == Limit::kNotHit) {
    if (!recover) {
      outcome.pruned = pruned_;
      return outcome;
    }
    if (exact()) run(Recovery::kIslands);
  }
  if (limit_ == Limit::kFeatures) {
    outcome.overgrown = overgrown_;
    outcome.stopped_at = position_;
  }
  // Features break most of a backbone's cycles, so nodes are copied only if one is left.
  extract(outcome, !unifier_ || !outcome.full);
  if (unifier_ && outcome.cyclic && root_ != kNone) {
    outcome.full = limit_ == Limit::kNotHit;
    extract(outcome, true);
  }
  return outcome;
}

void Driver::run(Recovery recovery) {
  const int32_t last = lattice_->last_node();
  arrivals_.resize(std::max<size_t>(arrivals_.size(), last + 1));
  for (int32_t position = 0; position <= last; ++position) arrivals_[position].clear();
  stack_.clear();
  marks_.resize(last + 1);
  widening_.reset(last);
  frontier_ = 0;
  next_check_ = 0;
  root_ = kNone;
  blind_ = recovery == Recovery::kIslands;
  if (recovery != Recovery::kGiveUp && covering_states_.empty()) {
    covering_states_ = table_.covering_states();
  }
  // No beam is wide enough for a word that the grammar lacks, nor once the stacks have restarted.
  bool may_widen = std::none_of(lattice_->arcs.begin(), lattice_->arcs.end(),
                                [](const Arc& arc) { return arc.terminal == kNone; });

  for (int32_t position = 0; position <= last; ++position) {
    if (limit_ != Limit::kNotHit && limit_ != Limit::kLength) return;
    marks_[position] = {stack_.size(), frontier_};
    const bool cut = position > 0 && position % search_.length == 0;
    if (position == 0 && !blind_) {
      restart(position, {&kStartState, 1});
    } else if (position == last) {
      advance(position, kNone, kNone + 1);
    } else if (!cut) {
      advance(position, lattice_->first_arc(position), lattice_->end_arc(position));
    }
    const bool is_dead = position == last ? root_ == kNone : frontier_ <= position;
    if (is_dead && may_widen && pruned_ && limit_ == Limit::kNotHit) {
      if (const int32_t again = widening_.after_death_at(position); again != kNone) {
        go_back_to(again);
        position = again - 1;
        continue;
      }
    }
    if (position == last) return;
    if (blind_) {
      restart(position, covering_states_);
    } else if (is_dead) {
      if (recovery == Recovery::kGiveUp) return;
      may_widen = false;
      // Finish what can be finished as if the input ended here, and start again.
      advance(position, kNone, kNone + 1);
      restart(position, {&kStartState, 1});
      if (frontier_ <= position) restart(position, covering_states_);
    }
  }
}

void Driver::go_back_to(int32_t position) {
  stack_.shrink_to(marks_[position].size);
  for (int32_t later = position + 1; later <= frontier_; ++later) {
    Ints& arrivals = arrivals_[later];
    while (!arrivals.empty() && arrivals.back() >= size_of(stack_.vertices)) arrivals.pop_back();
  }
  frontier_ = marks_[position].frontier;
  next_check_ = 0;
}

// Whether it found a full parse. Fragments and limits are left to packing by equality.
bool Driver::parse_by_subsumption() {
  subsuming_ = true;
  run(Recovery::kGiveUp);
  subsuming_ = false;
  if (root_ != kNone && limit_ == Limit::kNotHit) {
    first_link_ = std::numeric_limits<int32_t>::max();  // copies do not count against a beam
    root_ = unification::Splitting(stack_, *unifier_).split(root_, [&] { return within_limits(); });
  }
  const bool found = root_ != kNone && limit_ == Limit::kNotHit;
  limit_ = Limit::kNotHit;
  return found;
}

void Driver::extract(Outcome& outcome, bool unroll) {
  // Past a limit the forest may be huge, and only the best analyses are kept.
  const bool best_only = limit_ != Limit::kNotHit;
  Extraction extraction(stack_, cycles_, best_only, unroll, unifier_.has_value());
  if (outcome.full) outcome.full = extraction.add(root_) != kNone;
  if (!outcome.full && !unroll) {
    outcome.cyclic = true;
    return;
  }
  if (!outcome.full) add_fragments(stack_, *lattice_, rules_, extraction);
  outcome.forest = extraction.finish(outcome.categories);
  outcome.cyclic = extraction.cyclic();
  outcome.pruned = pruned_ || best_only || extraction.lost_trees();
  outcome.limit = limit_;
  if (!unifier_) return;
  outcome.terms.clear();
  IndexMap renumbered;
  for (int32_t& category : outcome.categories) {
    if (category == kNone) continue;
    int32_t& number = renumbered.at(category);
    if (number == kNone) {
      number = size_of(outcome.terms);
      outcome.terms.push_back(unifier_->term(category));
    }
    category = number;
  }
}

}  // namespace glr
