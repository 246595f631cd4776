// The GLR driver.
//
// Reductions pop one link at a time and meet at (rule, dot, vertex), which is cubic whatever the
// length of a rule. With a beam, each lattice node's work is taken best first by forward weight
// and stops far below the best stack that can shift the next word.
#pragma once

#include <chrono>
#include <mutex>
#include <optional>
#include <tuple>

#include "driver/agenda.hpp"
#include "driver/cells.hpp"
#include "driver/lattice.hpp"
#include "driver/stack.hpp"
#include "driver/widening.hpp"
#include "unification/unifier.hpp"

namespace glr {

struct Search {
  double beam;  // in nats; infinite for an exact parse
  double seconds;
  size_t bytes;
  int32_t length;  // a longer input is cut into pieces of this many lattice nodes
  bool recover;    // whether to find fragments where there is no full parse
};

enum class Limit { kNotHit, kTime, kMemory, kLength, kFeatures };

struct Outcome {
  Forest forest;  // empty if there is no full parse and fragments were not asked for
  bool full = false;
  bool pruned = false;
  bool cyclic = false;
  Limit limit = Limit::kNotHit;
  // With features: each node's index in `terms`, or kNone.
  Ints categories;
  std::vector<Ints> terms;
  int32_t overgrown = kNone, stopped_at = 0;  // the rule and the node, under kFeatures
};

// A daughter, counted from 0, whose category a reduction over `start` to `end` could not take.
struct FeatureClash {
  int32_t rule = kNone, daughter = 0, bindings = 0, category = 0, start = 0, end = kNone;
};

struct Diagnosis {
  int32_t position;  // the furthest lattice node that a stack reached
  Ints expected;     // the terminals that could have come next
  FeatureClash clash;
  unification::Mismatch mismatch;
};

// Keeps its pools between sentences. It parses one at a time: give each thread its own.
class Driver {
 public:
  // `cycles` gives each symbol the number of its cycle (A derives B derives A), or kNone.
  // `features` may be null. They pack by equality, unless `by_subsumption`.
  Driver(const Guide& guide, Ints cycles, const unification::FeatureRules* features,
         bool by_subsumption);

  // With a `contextual_guide`, its weights for its `input` take the place of the driver's own
  // guide's.
  Outcome parse(const Lattice& lattice, const Search& search, ContextualGuide* contextual_guide,
                int32_t input);
  // Nothing if the input has a parse, or hits a limit.
  std::optional<Diagnosis> diagnose(const Lattice& lattice, const Search& search);
  const Table& table() const { return table_; }

 private:
  static constexpr int32_t kStartState = 0;

  // What to do where every stack has died. With kIslands, stacks start at every word and reduce
  // whatever follows, which finds every constituent there is.
  enum class Recovery { kGiveUp, kRestart, kIslands };

  // A reduction that has popped the daughters in `right`, and has `dot` more to pop.
  struct Popping {
    int32_t rule, dot, right;
    double weight;
    int32_t bindings;
    int32_t next_waiting = kNone;
  };

  // How far the search had come when it reached a lattice node.
  struct Mark {
    Stack::Size size;
    int32_t frontier;
  };

  void prepare(const Lattice& lattice, const Search& search, ContextualGuide* contextual_guide);
  Outcome attempt();
  bool parse_by_subsumption();
  void extract(Outcome& outcome, bool unroll);
  void run(Recovery recovery);
  void go_back_to(int32_t position);
  void open(int32_t position);
  void advance(int32_t position, int32_t first_arc, int32_t end_arc);
  void restart(int32_t position, Span<int32_t> states);
  void work();
  bool within_limits();
  void keep_shifts();

  int32_t vertex_for(int32_t state, int32_t lookahead);
  void reach(int32_t v, double forward);
  void push_link(int32_t index);
  void attach(int32_t index, int32_t v);
  template <class Weight>
  void schedule_reductions(int32_t index, const int32_t* rules, Span<Weight> weights);
  void begin_reduction(const Task& task);
  void pop(Popping popping);
  bool combine(const Popping& popping, int32_t left);
  void derive(int32_t rule, int32_t dot, int32_t below, Analysis analysis, double inside,
              int32_t category);
  int32_t packed_under(uint64_t site, int32_t lookahead, int32_t category);
  void note_clash(int32_t rule, int32_t daughter, int32_t bindings, int32_t link);
  int32_t add_link(int32_t symbol, int32_t below, int32_t state, int32_t lookahead);
  void add_analysis(int32_t index, Analysis analysis, double inside);
  void schedule(Task task);

  bool exact() const { return search_.beam == -kLogZero; }
  double bias(int32_t arc) const { return arc == kNone ? 0 : lattice_->arcs[arc].weight; }
  int32_t terminal(int32_t arc) const {
    return arc == kNone ? kEndMarker : lattice_->arcs[arc].terminal;
  }
  bool survives(double priority) {
    if (priority >= threshold_) return true;
    pruned_ = true;
    return false;
  }
  void raise_threshold(double priority) {
    if (!exact()) threshold_ = std::max(threshold_, priority - beam_);
  }

  const Table& table_;
  const Rules& rules_;
  const Ints cycles_;
  Cells cells_;
  Ints covering_states_;
  std::optional<unification::Unifier> unifier_;
  const bool by_subsumption_;
  std::mutex busy_;

  // One sentence.
  const Lattice* lattice_ = nullptr;
  ContextualGuide* contextual_guide_ = nullptr;
  Search search_{};
  std::chrono::steady_clock::time_point started_;
  Stack stack_;
  std::vector<Ints> arrivals_;  // for each lattice node, the vertices that shift into it
  int32_t frontier_ = 0;        // the furthest node that has any
  std::vector<Mark> marks_;
  Widening widening_;
  int32_t root_ = kNone;
  bool blind_ = false, pruned_ = false;
  Limit limit_ = Limit::kNotHit;
  size_t most_analyses_ = 0;  // at one lattice node, once some stack can shift
  size_t next_check_ = 0;     // of the limits, as a number of analyses
  size_t remembered_ = 0;     // the unifier's bytes from earlier sentences
  bool subsuming_ = false, diagnosing_ = false;
  FeatureClash clash_;
  int32_t overgrown_ = kNone;

  // One lattice node.
  int32_t position_ = 0, first_vertex_ = 0, first_link_ = 0;
  size_t first_analysis_ = 0;
  double beam_ = 0, threshold_ = kLogZero;
  Agenda agenda_;
  std::vector<Popping> waiting_;
  IndexMap vertex_index_, link_index_;
  // With features: numbers for the (symbol or dotted rule, category) pairs that links stand for.
  IndexMap kind_index_;
  int32_t kinds_ = 0;
  // Under subsumption: lists of (category, next) for the links that differ in nothing else.
  IndexMap rival_index_;
  std::vector<std::pair<int32_t, int32_t>> rivals_;
};

}  // namespace glr
