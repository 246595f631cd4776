#include "patterns/matcher.hpp"

#include <utility>

namespace glr {
namespace {

constexpr int32_t kMostSteps = 300'000, kDeepest = 1000, kUnbound = 0, kTarget = 0;
constexpr int32_t kMostUnkept = 2000;

}  // namespace

Patterns::Patterns(std::vector<Node> all_nodes, std::vector<Condition> all_conditions,
                   std::vector<Ints> relations, int32_t links, int32_t names)
    : nodes(std::move(all_nodes)),
      conditions(std::move(all_conditions)),
      derived(std::move(relations)),
      links(links),
      names(names) {
  auto is_within = [](int32_t value, int32_t low, int32_t limit) {
    return low <= value && value < limit;
  };
  bool fits = is_within(names, 1, 1 << 12) && links >= 0;
  for (const Node& node : nodes) {
    fits &= is_within(node.name, kNone, names) && all_within(node.shared, 0, names) &&
            is_within(node.condition, kNone, size_of(conditions));
  }
  for (int32_t c = 0; c < size_of(conditions); ++c) {
    const auto& [kind, parts, link, target, relation] = conditions[c];
    fits &= all_within(parts, 0, c) &&
            (kind != kLink || (is_within(link, 0, links) && is_within(target, 0, size_of(nodes)) &&
                               is_within(relation, kNone, size_of(derived))));
  }
  for (const Ints& roots : derived) fits &= all_within(roots, 0, size_of(nodes));
  require(fits, "the patterns are ill arranged");
}

Matcher::Matcher(const Patterns& patterns, Structure& structure, Events& events)
    : patterns_(patterns), structure_(structure), events_(events) {
  bindings_of([](int32_t) { return kNone; });
}

std::vector<Matcher::Match> Matcher::matches(int32_t root, double least) {
  std::vector<Match> found;
  for (const auto& [item, present] : structure_.starts(root)) {
    for (const auto& [bindings, own] : match(root, item, kUnbound)) {
      const Event event = events_.both(present, own);
      if (event == kNever || events_.at_most(event) < least) continue;
      const auto row = bindings_.begin() + static_cast<size_t>(bindings) * patterns_.names;
      found.push_back({item, {row, row + patterns_.names}, event});
    }
  }
  return found;
}

const Findings& Matcher::follow(int32_t relation, int32_t item) {
  const uint64_t key = pack(relation, item);
  const int32_t known = followed_.find(key);
  if (known != kNone) return results_[known];
  // Going round a circle, of rival arcs or of a rule that leads both ways, finds nothing new.
  const int32_t place = std::find(open_.begin(), open_.end(), key) - open_.begin();
  if (place < size_of(open_)) return cut_at_ = std::min(cut_at_, place), none_;
  const int32_t outer = std::exchange(cut_at_, kUncut);
  open_.push_back(key);
  Gathering found;
  for (int32_t root : patterns_.derived[relation]) {
    for (const auto& [bindings, event] : match(root, item, kUnbound)) {
      if (bound(bindings, kTarget) != kNone) add(found, bound(bindings, kTarget), event);
    }
  }
  open_.pop_back();
  if (may_keep(outer)) followed_.at(key) = size_of(results_);
  return results_.emplace_back(std::move(found.all));
}

// What was found with a circle cut short is right only on the way that led to it. But ways can be
// too many to try, and then it is kept, at the cost of some long ones.
bool Matcher::may_keep(int32_t outer_cut) {
  const bool is_whole = cut_at_ >= size_of(open_) || ++unkept_ > kMostUnkept;
  cut_at_ = is_whole ? outer_cut : std::min(cut_at_, outer_cut);
  return is_whole;
}

void Matcher::add(Gathering& found, int32_t key, Event event) {
  constexpr int32_t kMostSearched = 16;
  require(++steps_ <= kMostSteps, kRunaway);
  if (event == kNever) return;
  Findings& all = found.all;
  int32_t place = 0;
  if (size_of(all) < kMostSearched) {
    while (place < size_of(all) && all[place].first != key) ++place;
  } else {
    if (found.number == kNone) {
      found.number = gatherings_++;
      for (int32_t i = 0; i < size_of(all); ++i) places_.at(pack(found.number, all[i].first)) = i;
    }
    int32_t& known = places_.at(pack(found.number, key));
    place = known = known == kNone ? size_of(all) : known;
  }
  if (place == size_of(all)) return all.push_back({key, event});
  all[place].second = events_.either(all[place].second, event);
}

template <class ItemOf>
int32_t Matcher::bindings_of(ItemOf item_of) {
  const size_t first = bindings_.size();
  require(first < 1 << 24, kRunaway);
  uint64_t hash = 0;
  for (int32_t name = 0; name < patterns_.names; ++name) {
    bindings_.push_back(item_of(name));
    if (bindings_.back() != kNone) hash = mix(hash + 1 + pack(name, bindings_.back()));
  }
  int32_t& index = binding_index_.at(hash);
  if (index == kNone) return index = static_cast<int32_t>(first / patterns_.names);
  bindings_.resize(first);
  return index;
}

int32_t Matcher::merged(int32_t one, int32_t other) {
  if (one == kUnbound || other == kUnbound || one == other) return std::max(one, other);
  return bindings_of([&](int32_t name) { return std::max(bound(one, name), bound(other, name)); });
}

// The names that the node binds, in each way that it matches.
const Findings& Matcher::match(int32_t node, int32_t item, int32_t given) {
  const Patterns::Node& own = patterns_.nodes[node];
  if (own.shared.empty()) given = kUnbound;
  if (given != kUnbound) {
    given = bindings_of([&](int32_t name) {
      return std::count(own.shared.begin(), own.shared.end(), name) ? bound(given, name) : kNone;
    });
    const int32_t earlier = own.name == kNone ? kNone : bound(given, own.name);
    if (earlier != kNone && earlier != item) return none_;
  }
  const int32_t known = matched_.find(pack(node, item), given);
  if (known != kNone) return results_[known];
  const Event passes = structure_.passes(node, item);
  if (passes == kNever) return none_;
  auto with_own = [&](int32_t name) { return name == own.name ? item : bound(given, name); };
  Findings found{{own.name == kNone ? given : bindings_of(with_own), passes}};
  const int32_t outer = std::exchange(cut_at_, kUncut);
  if (own.condition != kNone) found = narrowed(found, own.condition, item);
  if (may_keep(outer)) matched_.at(pack(node, item), given) = size_of(results_);
  return results_.emplace_back(std::move(found));
}

// The ways that also meet a condition.
Findings Matcher::narrowed(const Findings& ways, int32_t condition, int32_t item) {
  Gathering found;
  for (const auto& [given, before] : ways) {
    for (const auto& [bindings, event] : meet(condition, item, given)) {
      add(found, bindings, events_.both(before, event));
    }
  }
  return std::move(found.all);
}

Findings Matcher::meet(int32_t condition, int32_t item, int32_t given) {
  require(++depth_ <= kDeepest, "the rules lead too far through the sentence");
  const auto& [kind, parts, link, target, derived] = patterns_.conditions[condition];
  Gathering found;
  if (kind == Patterns::kLink) {
    const Findings others =
        derived == kNone ? structure_.related(link, item) : follow(derived, item);
    for (const auto& [other, linked] : others) {
      for (const auto& [bindings, event] : match(target, other, given)) {
        add(found, merged(given, bindings), events_.both(linked, event));
      }
    }
  } else if (kind == Patterns::kAll) {
    found.all = {{given, kAlways}};
    for (int32_t part : parts) found.all = narrowed(found.all, part, item);
  } else {
    for (int32_t part : parts) {
      for (const auto& [bindings, event] : meet(part, item, given)) add(found, bindings, event);
    }
    if (kind != Patterns::kAny) {
      Event lacking = kAlways;
      for (const Finding& way : found.all) {
        lacking = events_.both(lacking, Events::opposite(way.second));
      }
      if (kind == Patterns::kNot) found = {};
      add(found, given, lacking);
    }
  }
  --depth_;
  return std::move(found.all);
}

}  // namespace glr
