#include "unification/unifier.hpp"

namespace glr::unification {

void FeatureRules::check(const Rules& rules) const {
  constexpr const char* kMisfit = "the features do not fit the rules";
  require(size_of(terms) >= rules.size() && otherwise.size() == terms.size(), kMisfit);
  Graph graph;
  Ints roots, lengths;
  for (const Ints& term : terms) {
    graph.clear();
    graph.read(term, roots);
    require(graph.names_within(features, atoms), "a feature or an atom does not exist");
    lengths.push_back(size_of(roots) - 1);
  }
  for (int32_t t = 0; t < size_of(terms); ++t) {
    const int32_t next = otherwise[t];
    require(t >= rules.size() || lengths[t] == rules.length(t), kMisfit);
    require(next == kNone || (t < next && next < size_of(terms) && lengths[next] == lengths[t]),
            kMisfit);
  }
}

void Unifier::forget() {
  ids_.clear();
  terms_.clear();
  checks_.clear();
  roots_.clear();
  starts_.assign(rules_.terms.size(), kNone);
  steps_ = subsumptions_ = IndexMap();
  bytes_ = 0;
  written_ = {kVariable};
  intern();
}

int32_t Unifier::intern() {
  const auto [entry, added] = ids_.try_emplace(written_, size_of(terms_));
  if (added) {
    terms_.push_back(&entry->first);
    checks_.push_back(roots_.empty() ? QuickCheck() : graph_.quick_check(roots_.back()));
    bytes_ += kBytesPerEntry + sizeof(QuickCheck) + written_.size() * sizeof(int32_t);
  }
  return entry->second;
}

int32_t Unifier::start(int32_t rule) {
  if (starts_[rule] == kNone) {
    graph_.clear();
    graph_.read(rules_.terms[rule], roots_);
    graph_.write(roots_, written_);
    starts_[rule] = intern();
  }
  return starts_[rule];
}

int32_t Unifier::begin(int32_t rule, int32_t category) {
  for (; rule != kNone; rule = rules_.otherwise[rule]) {
    const int32_t bindings = step(start(rule), category);
    if (bindings != kNone) return bindings;
  }
  return kNone;
}

bool Unifier::unify_last(int32_t bindings, int32_t category) {
  graph_.clear();
  graph_.read(term(bindings), roots_);
  graph_.read(term(category), others_);
  return graph_.unify(roots_.back(), others_.front());
}

int32_t Unifier::work_out(int32_t bindings, int32_t category) {
  bytes_ += kBytesPerEntry;
  if (!unify_last(bindings, category)) return kClash;
  roots_.pop_back();
  graph_.write(roots_, written_);
  return intern();
}

Mismatch Unifier::mismatch(int32_t bindings, int32_t category) {
  return unify_last(bindings, category) ? Mismatch() : graph_.mismatch();
}

// One term subsumes another if it adds nothing to it.
bool Unifier::subsumes(int32_t general, int32_t specific) {
  if (general == specific) return true;
  int32_t& known = subsumptions_.at(pack(general, specific));
  if (known != kNone) return known;
  bytes_ += kBytesPerEntry;
  graph_.clear();
  graph_.read(term(general), roots_);
  graph_.read(term(specific), others_);
  bool unified = roots_.size() == others_.size();
  for (size_t i = 0; unified && i < roots_.size(); ++i)
    unified = graph_.unify(roots_[i], others_[i]);
  if (unified) graph_.write(others_, written_);
  known = unified && written_ == term(specific);
  return known;
}

}  // namespace glr::unification
