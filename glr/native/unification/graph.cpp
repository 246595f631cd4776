#include "unification/graph.hpp"

namespace glr::unification {

void Graph::read(Span<int32_t> term, Ints& roots) {
  constexpr const char* kMalformed = "a feature structure is malformed";
  const size_t most_slots = slots_.size() + term.size();
  roots.clear();
  open_.clear();
  numbered_.clear();
  for (size_t i = 0; i < term.size();) {
    int32_t slot = kNone;
    if (!open_.empty()) {
      slot = open_.back();
      slots_[slot].feature = term[i++];
      open_.back() = slots_[slot].next;
      if (open_.back() == kNone) open_.pop_back();
    }
    require(i < term.size() && term[i] >= 0, kMalformed);
    const Kind kind = static_cast<Kind>(term[i] & 3);
    const int32_t number = term[i++] >> 2;
    int32_t value = size_of(values_);
    if (kind == kReference) {
      require(number < size_of(numbered_), kMalformed);
      value = numbered_[number];
    } else if (kind == kAtom) {
      values_.push_back({kind, number});
    } else {
      numbered_.push_back(value);
      values_.push_back({kind, kNone});
    }
    if (kind == kStructure && number > 0) {
      require(slots_.size() + number <= most_slots, kMalformed);
      open_.push_back(values_[value].content = size_of(slots_));
      for (int32_t n = 0; n < number; ++n) slots_.push_back({kNone, kNone, size_of(slots_) + 1});
      slots_.back().next = kNone;
    }
    if (slot == kNone) {
      roots.push_back(value);
    } else {
      slots_[slot].value = value;
    }
  }
  require(open_.empty(), kMalformed);
}

bool Graph::names_within(int32_t features, int32_t atoms) const {
  auto slot_fits = [&](const Slot& slot) {
    return 0 <= slot.feature && slot.feature < features &&
           (slot.next == kNone || slot.feature < slots_[slot.next].feature);
  };
  auto atom_fits = [&](const Value& value) { return value.kind != kAtom || value.content < atoms; };
  return std::all_of(slots_.begin(), slots_.end(), slot_fits) &&
         std::all_of(values_.begin(), values_.end(), atom_fits);
}

bool Graph::unify(int32_t wanted, int32_t found) {
  pairs_.assign(1, {wanted, found, kNone, kNone});
  for (pair_ = 0; pair_ < size_of(pairs_); ++pair_) {
    const int32_t a = resolve(pairs_[pair_].wanted), b = resolve(pairs_[pair_].found);
    if (a == b) continue;
    if (values_[b].kind == kVariable) {
      values_[b].forward = a;
    } else if (values_[a].kind == kVariable) {
      values_[a].forward = b;
    } else if (values_[a].kind != values_[b].kind) {
      return false;
    } else if (values_[a].kind == kStructure) {
      values_[b].forward = a;
      merge_slots(a, b);
    } else if (values_[a].content != values_[b].content) {
      return false;
    }
  }
  return true;
}

// Splices one sorted list into the other, and queues the values of the features that both have.
void Graph::merge_slots(int32_t into, int32_t from) {
  int32_t* place = &values_[into].content;
  for (int32_t slot = values_[from].content; slot != kNone;) {
    const Slot moved = slots_[slot];
    while (*place != kNone && slots_[*place].feature < moved.feature) place = &slots_[*place].next;
    if (*place != kNone && slots_[*place].feature == moved.feature) {
      pairs_.push_back({slots_[*place].value, moved.value, moved.feature, pair_});
    } else {
      slots_[slot].next = *place;
      *place = slot;
    }
    slot = moved.next;
  }
}

QuickCheck Graph::quick_check(int32_t root) const {
  QuickCheck check;
  const Value& top = values_[resolve(root)];
  if (top.kind != kStructure) return check;
  for (int32_t s = top.content; s != kNone; s = slots_[s].next) {
    const Value& value = values_[resolve(slots_[s].value)];
    if (slots_[s].feature >= size_of(check.values) || value.kind == kVariable) continue;
    check.values[slots_[s].feature] = value.kind == kAtom ? 1 + value.content % 254 : 255;
  }
  return check;
}

Mismatch Graph::mismatch() {
  auto atom = [&](int32_t index) {
    const Value& value = values_[resolve(index)];
    return value.kind == kAtom ? value.content : kNone;
  };
  Mismatch found{{}, atom(pairs_[pair_].wanted), atom(pairs_[pair_].found)};
  for (int32_t p = pair_; p > 0; p = pairs_[p].parent) found.path.push_back(pairs_[p].feature);
  std::reverse(found.path.begin(), found.path.end());
  return found;
}

void Graph::count_uses(Span<int32_t> roots) {
  open_.assign(roots.begin(), roots.end());
  while (!open_.empty()) {
    Value& value = values_[resolve(open_.back())];
    open_.pop_back();
    if (value.uses++ > 0 || value.kind != kStructure) continue;
    for (int32_t s = value.content; s != kNone; s = slots_[s].next)
      open_.push_back(slots_[s].value);
  }
}

void Graph::write(Span<int32_t> roots, Ints& term) {
  count_uses(roots);
  term.clear();
  int32_t numbered = 0;
  // A variable that nothing shares says no more than a missing feature.
  auto informative = [&](int32_t slot) {
    const Value& value = values_[resolve(slots_[slot].value)];
    return value.kind != kVariable || value.uses > 1;
  };
  auto emit = [&](int32_t index) {
    Value& value = values_[resolve(index)];
    if (value.kind == kAtom) return term.push_back(value.content << 2 | kAtom);
    if (value.number != kNone) return term.push_back(value.number << 2 | kReference);
    value.number = numbered++;
    const size_t before = open_.size();
    for (int32_t s = value.content; s != kNone; s = slots_[s].next) {
      if (informative(s)) open_.push_back(s);
    }
    std::reverse(open_.begin() + before, open_.end());
    term.push_back(static_cast<int32_t>(open_.size() - before) << 2 | value.kind);
  };
  for (int32_t root : roots) {
    emit(root);
    while (!open_.empty()) {
      const Slot slot = slots_[open_.back()];
      open_.pop_back();
      term.push_back(slot.feature);
      emit(slot.value);
    }
  }
}

}  // namespace glr::unification
