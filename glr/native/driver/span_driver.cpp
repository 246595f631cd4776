#include "driver/span_driver.hpp"

namespace glr {

SpanDriver::SpanDriver(const Table& table)
    : table_(table), rules_(table.rules()), merged_(table), allowed_(rules_.size()) {
  const int32_t root = rules_.rhs[0];
  constexpr const char* kRefusal = "the crf scorer needs a binarised treebank grammar";
  // A cycle would make the chains of only daughters grow for ever.
  constexpr int32_t kLongestChain = 4;
  Ints chains(*std::max_element(rules_.lhs.begin(), rules_.lhs.end()) + 1);
  for (int32_t pass = 0; pass <= kLongestChain; ++pass) {
    for (int32_t rule = 1; rule < rules_.size(); ++rule) {
      const Span<int32_t> daughters = rules_.daughters(rule);
      require((daughters.size() == 1 || daughters.size() == 2) &&
                  !std::count(daughters.begin(), daughters.end(), root),
              kRefusal);
      if (daughters.size() == 2 || daughters[0] >= size_of(chains)) continue;
      int32_t& chain = chains[rules_.lhs[rule]];
      chain = std::max(chain, chains[daughters[0]] + 1);
      require(chain <= kLongestChain, kRefusal);
    }
  }
}

Forest SpanDriver::parse(const Lattice& lattice, const SpanFilter& filter, size_t most_edges) {
  const std::lock_guard<std::mutex> lock(busy_);
  const int32_t length = lattice.last_node();
  lattice_ = &lattice;
  filter_ = &filter;
  // A little is allowed for rounding.
  threshold_ = 0.999f * filter.threshold();
  was_too_large_ = false;
  items_.clear();
  first_analyses_.clear();
  analyses_.clear();
  levels_.resize(std::max(size_of(levels_), length + 1));
  agenda_.resize(levels_.size());
  levels_[0].next = merged_.start();
  for (int32_t position = 1; position <= length; ++position) {
    read_words(position);
    // A mother starts no later than her daughters, so each span's items are all there in time.
    for (int32_t start = position - 1; start >= 0; --start) {
      for (size_t i = 0; i < agenda_[start].size(); ++i) push(agenda_[start][i]);
      agenda_[start].clear();
    }
    if ((was_too_large_ = analyses_.size() > most_edges)) return {};
    std::vector<Shifted>& shifted = levels_[position].items;
    if (position < length && shifted.empty()) return {};
    std::sort(shifted.begin(), shifted.end(), [](const Shifted& a, const Shifted& b) {
      return a.as_left != b.as_left ? a.as_left > b.as_left : a.item < b.item;
    });
  }
  const int32_t root =
      length > 0 ? item_index_.find(pack(0, rules_.lhs[kAcceptRule]), kNone) : kNone;
  return root == kNone ? Forest() : extract(root);
}

// Opens the level at `position`, and shifts the word before it under each of its tags.
void SpanDriver::read_words(int32_t position) {
  const Lattice& lattice = *lattice_;
  levels_[position].next.reset(rules_.symbols);
  levels_[position].items.clear();
  item_index_.clear();
  lookaheads_ = position == lattice.last_node() ? MergedTable::bit(kEndMarker) : 0;
  for (int32_t arc = lattice.first_arc(position); arc < lattice.end_arc(position); ++arc) {
    const int32_t terminal = lattice.arcs[arc].terminal;
    if (terminal != kNone) lookaheads_ |= MergedTable::bit(terminal);
  }
  const int32_t first = lattice.first_arc(position - 1), end = lattice.end_arc(position - 1);
  int32_t& best = levels_[position - 1].best_arc = first;
  for (int32_t arc = first; arc < end; ++arc) {
    if (lattice.arcs[arc].weight > lattice.arcs[best].weight) best = arc;
  }
  for (int32_t arc = first; arc < end; ++arc) {
    const auto& [start, next, terminal, weight] = lattice.arcs[arc];
    if (terminal == kNone || !levels_[start].next.has(terminal)) continue;
    const double odds = arc == best ? 1 : std::exp(weight - lattice.arcs[best].weight);
    add_item({terminal, start, position, arc, static_cast<float>(odds), start});
  }
}

int32_t SpanDriver::add_item(const SpanItem& item) {
  agenda_[item.start].push_back(size_of(items_));
  items_.push_back(item);
  first_analyses_.push_back(kNone);
  return size_of(items_) - 1;
}

// Puts a constituent on the stack, and makes the reductions that end in it.
void SpanDriver::push(int32_t index) {
  items_[index].share = filter_->share(items_[index]);
  const SpanItem item = items_[index];
  const MergedTable::Row& row = merged_.row(item.symbol);
  const bool may_go_on = item.end < lattice_->last_node() && row.lookaheads & lookaheads_;
  if (const float as_left = may_go_on ? filter_->as_left(item) : SpanFilter::kNever; as_left >= 0) {
    levels_[item.end].items.push_back({as_left, index, &row});
    levels_[item.end].next.add_all(row.next);
  }
  const Level& below = levels_[item.start];
  SpanFilter::Mothers mothers{};
  if (row.alone().size()) {
    filter_->limit_lone_mothers(item, mothers);
    for (const auto& reduction : allowed(row.alone(), mothers, below.next)) {
      if (filter_->may_reduce(reduction->rule, item)) derive(reduction->rule, index, kNone);
    }
  }
  mothers = {};
  for (const auto& [as_left, left, left_row] : below.items) {
    if (as_left * item.share < threshold_) break;
    if (!left_row->sisters.has(item.symbol)) continue;
    if (!filter_->may_combine(items_[left], item, mothers)) continue;
    const SymbolSet& wanted = levels_[items_[left].start].next;
    for (const auto& reduction : allowed(left_row->with(item.symbol), mothers, wanted)) {
      derive(reduction->rule, left, index);
    }
  }
}

// Few pass, and which is hard to predict, so no branch depends on the first two tests.
Span<const MergedTable::Reduction*> SpanDriver::allowed(Span<MergedTable::Reduction> reductions,
                                                        const SpanFilter::Mothers& mothers,
                                                        const SymbolSet& wanted) {
  const MergedTable::Reduction **const first = allowed_.data(), **last = first;
  for (const MergedTable::Reduction& reduction : reductions) {
    *last = &reduction;
    last += mothers.allow(reduction.mother) & ((reduction.lookaheads & lookaheads_) != 0);
  }
  last = std::remove_if(first, last, [&](const auto* own) { return !wanted.has(own->mother); });
  return {first, static_cast<size_t>(last - first)};
}

void SpanDriver::derive(int32_t rule, int32_t left, int32_t right) {
  const SpanItem &first = items_[left], &last = items_[right == kNone ? left : right];
  SpanItem mother{rules_.lhs[rule], first.start, last.end, levels_[first.start].best_arc};
  if (const SpanItem* head = filter_->head_daughter(rule, first, last)) {
    mother.tag = head->tag;
    mother.head = head->head;
  }
  int32_t& index = item_index_.at(pack(mother.start, mother.symbol), mother.head);
  if (index == kNone) index = add_item(mother);
  items_[index].tag = std::max(items_[index].tag, mother.tag);
  analyses_.push_back({left, right, rule, first_analyses_[index]});
  first_analyses_[index] = size_of(analyses_) - 1;
}

// Copies out what the root dominates, daughters first.
Forest SpanDriver::extract(int32_t root) {
  Forest forest;
  forest.nodes.reserve(items_.size());
  forest.edges.reserve(analyses_.size() + lattice_->arcs.size());
  forest.weights.reserve(forest.edges.capacity());
  Ints nodes(items_.size(), kNone), path{root}, cursors = first_analyses_;
  auto enter = [&](int32_t item) {
    if (item == kNone || nodes[item] != kNone) return false;
    path.push_back(item);
    return true;
  };
  while (!path.empty()) {
    const int32_t index = path.back(), a = cursors[index];
    if (a != kNone) {
      if (!enter(analyses_[a].left) && !enter(analyses_[a].right))
        cursors[index] = analyses_[a].next;
      continue;
    }
    const SpanItem& item = items_[index];
    if (first_analyses_[index] == kNone) {
      forest.add_edge(kNone, kNone, kNone, lattice_->arcs[item.arc].weight);
    }
    for (int32_t i = first_analyses_[index]; i != kNone; i = analyses_[i].next) {
      const auto [left, right, rule, next] = analyses_[i];
      forest.add_edge(nodes[left], right == kNone ? kNone : nodes[right], rule, 0);
    }
    nodes[index] =
        forest.add_node({item.symbol, item.start, item.end, kNone, kNone, item.arc, kNone});
    path.pop_back();
  }
  return forest;
}

}  // namespace glr
