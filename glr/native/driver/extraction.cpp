#include "driver/extraction.hpp"

namespace glr {
namespace {

// What `node_of` holds before it holds a node; kNone means that there is no tree.
constexpr int32_t kUnvisited = -2, kOnPath = -3;
constexpr int32_t kRepeats = -1;
constexpr size_t kMostCopies = 200000;

// Drops the nodes that the root does not reach.
Forest trimmed(const Forest& forest, Ints& categories) {
  std::vector<bool> reached(forest.nodes.size());
  reached.back() = true;
  for (auto edge = forest.edges.rbegin(); edge != forest.edges.rend(); ++edge) {
    if (!reached[edge->head]) continue;
    if (edge->left != kNone) reached[edge->left] = true;
    if (edge->right != kNone) reached[edge->right] = true;
  }
  Forest kept;
  Ints moved(forest.nodes.size());
  auto tail = [&](int32_t node) { return node == kNone ? kNone : moved[node]; };
  for (size_t e = 0; e < forest.edges.size(); ++e) {
    const auto [head, left, right, rule] = forest.edges[e];
    if (!reached[head]) continue;
    kept.add_edge(tail(left), tail(right), rule, forest.weights[e]);
    if (e + 1 == forest.edges.size() || forest.edges[e + 1].head != head) {
      moved[head] = kept.add_node(forest.nodes[head]);
      if (!categories.empty()) categories[moved[head]] = categories[head];
    }
  }
  if (!categories.empty()) categories.resize(kept.nodes.size());
  return kept;
}

}  // namespace

Extraction::Extraction(const Stack& stack, const Ints& cycles, bool best_only, bool unroll,
                       bool has_features)
    : stack_(stack),
      cycles_(cycles),
      best_only_(best_only),
      has_cycles_(unroll && !best_only && !all_within(cycles, kNone, 0)),
      has_features_(has_features),
      nodes_(stack.links.size(), kUnvisited) {
  const size_t guess = std::min<size_t>(stack.links.size() / 2, 4096);
  forest_.nodes.reserve(guess);
  forest_.edges.reserve(guess);
  forest_.weights.reserve(guess);
}

int32_t Extraction::add(int32_t link) {
  enter({link, 0});
  while (!path_.empty()) {
    const auto [visit, a] = path_.back();
    if (a == kNone) {
      emit(visit);
      path_.pop_back();
      continue;
    }
    const Analysis& analysis = stack_.analyses[a];
    if (analysis.left != kNone && enter(descend(visit, analysis.left))) continue;
    if (analysis.right != kNone && enter(descend(visit, analysis.right))) continue;
    path_.back().analysis = next_analysis(a);
  }
  return nodes_[link];
}

Forest Extraction::finish(Ints& categories) {
  if (has_features_) categories_.resize(forest_.nodes.size(), kNone);
  categories = std::move(categories_);
  return cyclic_ ? trimmed(forest_, categories) : std::move(forest_);
}

int32_t Extraction::first_analysis(int32_t link) const {
  return best_only_ ? stack_.links[link].best_analysis : stack_.links[link].first_analysis;
}

int32_t Extraction::next_analysis(int32_t analysis) const {
  return best_only_ ? kNone : stack_.analyses[analysis].next;
}

Extraction::Visit Extraction::descend(Visit mother, int32_t daughter) {
  if (!has_cycles_) return {daughter, 0};
  const Link &upper = stack_.links[mother.link], &lower = stack_.links[daughter];
  if (upper.end != lower.end || stack_.start(upper) != stack_.start(lower)) return {daughter, 0};
  auto name = [&](const Link& link) { return has_features_ ? link.category : link.symbol; };
  Ints above = symbol_sets_[mother.above];
  if (upper.symbol != kNone && cycles_[upper.symbol] != kNone) {
    if (above.empty()) above.push_back(cycles_[upper.symbol]);
    above.insert(std::upper_bound(above.begin() + 1, above.end(), name(upper)), name(upper));
  }
  if (lower.symbol != kNone && !above.empty()) {
    if (cycles_[lower.symbol] != above.front()) return {daughter, 0};
    if (std::binary_search(above.begin() + 1, above.end(), name(lower)))
      return {daughter, kRepeats};
  }
  const auto [entry, added] = symbol_set_ids_.try_emplace(above, size_of(symbol_sets_));
  if (added) symbol_sets_.push_back(above);
  return {daughter, entry->second};
}

int32_t& Extraction::node_of(Visit visit) {
  if (visit.above == 0) return nodes_[visit.link];
  int32_t& index = copy_index_.at(pack(visit.link, visit.above));
  if (index == kNone) {
    if (copies_.size() > kMostCopies + 4 * nodes_.size()) {
      lost_trees_ = true;
      return nodes_[visit.link];
    }
    index = size_of(copies_);
    copies_.push_back(kUnvisited);
  }
  return copies_[index];
}

// Whether the visit is new, in which case it is now on top of the path.
bool Extraction::enter(Visit visit) {
  if (visit.above == kRepeats) return false;
  int32_t& node = node_of(visit);
  if (node != kUnvisited) return false;
  node = kOnPath;
  path_.push_back({visit, first_analysis(visit.link)});
  return true;
}

void Extraction::emit(Visit visit) {
  bool broken = false;
  auto tail = [&](int32_t link) {
    if (link == kNone) return kNone;
    const Visit below = descend(visit, link);
    const int32_t node = below.above == kRepeats ? kNone : node_of(below);
    broken |= node < 0;
    return node;
  };
  const size_t before = forest_.edges.size();
  for (int32_t a = first_analysis(visit.link); a != kNone; a = next_analysis(a)) {
    const Analysis& analysis = stack_.analyses[a];
    broken = false;
    const int32_t left = tail(analysis.left), right = tail(analysis.right);
    if (!broken) forest_.add_edge(left, right, analysis.rule, analysis.weight);
    cyclic_ |= broken;
  }
  const bool has_tree = forest_.edges.size() > before;
  if (has_tree && has_features_) {
    categories_.resize(forest_.nodes.size(), kNone);
    categories_.push_back(stack_.links[visit.link].category);
  }
  node_of(visit) = has_tree ? forest_.add_node(stack_.node(stack_.links[visit.link])) : kNone;
}

}  // namespace glr
