// Matching a pattern with all of a sentence's readings at once.
#pragma once

#include <deque>

#include "patterns/events.hpp"

namespace glr {

// Some patterns, numbered as `glr/analysis/patterns/matching.py` lays them out.
struct Patterns {
  struct Node {
    int32_t name, condition;  // either may be kNone
    Ints shared;              // the names in it and below it that are also used elsewhere
  };
  enum Kind { kLink, kAll, kAny, kNot, kOptional };
  struct Condition {
    Kind kind;
    Ints parts;                             // of a group
    int32_t link, target, derived = kNone;  // of a link; `derived` is the relation that it names
  };

  Patterns(std::vector<Node> nodes, std::vector<Condition> conditions, std::vector<Ints> derived,
           int32_t links, int32_t names);

  const std::vector<Node> nodes;
  const std::vector<Condition> conditions;
  // Each derived relation's patterns, which lead from their first node to the one with name 0.
  const std::vector<Ints> derived;
  const int32_t links, names;
};

// Something, with the event that it holds.
using Finding = std::pair<int32_t, Event>;
using Findings = std::vector<Finding>;

// Numbered items, each of which may be in only some readings.
class Structure {
 public:
  virtual ~Structure() = default;

  // The items that might pass a node's tests, each with the event that it is there at all.
  virtual Findings starts(int32_t node) = 0;
  virtual Event passes(int32_t node, int32_t item) = 0;
  // Items that may be so related to this one, each with the event that it is.
  virtual Findings related(int32_t link, int32_t item) = 0;
};

class Matcher {
 public:
  Matcher(const Patterns& patterns, Structure& structure, Events& events);

  struct Match {
    int32_t item;
    Ints named;  // the item of each name, or kNone
    Event event;
  };
  // Each first item and choice of named ones that may be at least so probable.
  std::vector<Match> matches(int32_t root, double least);
  // The items that a derived relation leads to.
  const Findings& follow(int32_t relation, int32_t item);

 private:
  // Findings that are gathered under one key each.
  struct Gathering {
    Findings all;
    int32_t number = kNone;  // in `places_`, once they are too many to search
  };
  void add(Gathering& found, int32_t key, Event event);

  // The keys of these are bindings: rows of `bindings_`.
  const Findings& match(int32_t node, int32_t item, int32_t given);
  Findings narrowed(const Findings& ways, int32_t condition, int32_t item);
  Findings meet(int32_t condition, int32_t item, int32_t given);
  bool may_keep(int32_t outer_cut);

  int32_t bound(int32_t bindings, int32_t name) const {
    return bindings_[static_cast<size_t>(bindings) * patterns_.names + name];
  }
  template <class ItemOf>
  int32_t bindings_of(ItemOf item_of);
  int32_t merged(int32_t one, int32_t other);

  const Patterns& patterns_;
  Structure& structure_;
  Events& events_;
  Ints bindings_;
  std::deque<Findings> results_;
  const Findings none_;
  IndexMap binding_index_, matched_, followed_, places_;
  // The calls of `follow` that are under way, and the first that a circle has led back to.
  static constexpr int32_t kUncut = INT32_MAX;
  std::vector<uint64_t> open_;
  int32_t cut_at_ = kUncut, unkept_ = 0;
  int32_t steps_ = 0, depth_ = 0, gatherings_ = 0;
};

}  // namespace glr
