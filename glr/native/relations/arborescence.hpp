// The heaviest dependency tree among weighted arcs, which may cross.
#pragma once

#include <functional>
#include <string_view>
#include <tuple>
#include <utility>

#include "common.hpp"

namespace glr {

// Word 0 is the root.
struct WeightedArc {
  int32_t head, dependent;
  double weight;
  std::string_view type = {};
  int32_t number = kNone;  // in the caller's list
};

// Chu-Liu-Edmonds along a growing path. Arcs from the root wait until all the other nodes have been
// contracted into one, so just one of them is taken. Those nodes must be strongly connected.
class Arborescence {
 public:
  Arborescence(int32_t size, Span<WeightedArc> arcs) : arcs_(arcs), size_(size), nodes_(size) {
    for (int32_t i = 0; i < size; ++i) nodes_[i].outer = i;
    for (int32_t i = 0; i < size_of(arcs); ++i) {
      nodes_[arcs[i].dependent].push({arcs[i].head == 0, -arcs[i].weight, i});
    }
  }

  // The arc into each node.
  Ints solve() {
    Ints path{1};
    for (int32_t source; (source = take_best_arc(path.back())) != 0; path.push_back(source)) {
      if (nodes_[source].entering != kNone) source = contract(path, source);
    }
    // From the outside in, the arc that enters a cycle displaces one of the cycle's own.
    Ints chosen(size_, kNone);
    for (int32_t node = size_of(nodes_) - 1; node > 0; --node) {
      const int32_t arc = nodes_[node].entering;
      if (arc == kNone) continue;
      chosen[arcs_[arc].dependent] = arc;
      for (int32_t inner = arcs_[arc].dependent; inner != node; inner = nodes_[inner].cycle) {
        nodes_[inner].entering = kNone;
      }
    }
    return chosen;
  }

 private:
  using Entry = std::tuple<bool, double, int32_t>;  // whether it is from the root, its cost, an arc

  struct Vertex {
    std::vector<Entry> heap;  // of the arcs that enter it
    double offset = 0;        // is added to all their costs
    int32_t outer = kNone, cycle = kNone, entering = kNone;

    void push(const Entry& entry) {
      heap.push_back(entry);
      std::push_heap(heap.begin(), heap.end(), std::greater<>());
    }
  };

  // Returns its source. Other costs become relative to its cost.
  int32_t take_best_arc(int32_t node) {
    for (Vertex& own = nodes_[node];;) {
      std::pop_heap(own.heap.begin(), own.heap.end(), std::greater<>());
      const auto [from_root, cost, arc] = own.heap.back();
      own.heap.pop_back();
      const int32_t source = outermost(arcs_[arc].head);
      if (source == node) continue;
      own.offset = -cost, own.entering = arc;
      return source;
    }
  }

  // Makes one node of the path's end, from `first` on.
  int32_t contract(Ints& path, int32_t first) {
    const Ints cycle(path.rbegin(), std::find(path.rbegin(), path.rend(), first) + 1);
    path.resize(path.size() - cycle.size());
    Vertex& largest = nodes_[*std::max_element(cycle.begin(), cycle.end(), [&](auto a, auto b) {
      return nodes_[a].heap.size() < nodes_[b].heap.size();
    })];
    Vertex merged{std::exchange(largest.heap, {}), largest.offset, size_of(nodes_)};
    for (int32_t node : cycle) {
      Vertex& own = nodes_[node];
      for (const auto& [from_root, cost, arc] : std::exchange(own.heap, {})) {
        merged.push({from_root, cost + own.offset - merged.offset, arc});
      }
      own.outer = own.cycle = merged.outer;
    }
    return nodes_.emplace_back(std::move(merged)).outer;
  }

  int32_t outermost(int32_t node) {
    while (nodes_[node].outer != node) node = nodes_[node].outer = nodes_[nodes_[node].outer].outer;
    return node;
  }

  const Span<WeightedArc> arcs_;
  const int32_t size_;
  std::vector<Vertex> nodes_;
};

// One arc for each pair of words, in order of dependent. The subtypes of a type pool their weight
// under the heaviest's name. Ties go by name, so the order of the arcs does not matter.
inline std::vector<WeightedArc> best_labels(std::vector<WeightedArc> arcs) {
  auto kind = [](const WeightedArc& arc) { return arc.type.substr(0, arc.type.find(':')); };
  auto ends = [](const WeightedArc& arc) { return pack(arc.dependent, arc.head); };
  std::sort(arcs.begin(), arcs.end(), [&](const WeightedArc& a, const WeightedArc& b) {
    if (ends(a) != ends(b)) return ends(a) < ends(b);
    return std::tuple(kind(a), -a.weight, a.type, a.number) <
           std::tuple(kind(b), -b.weight, b.type, b.number);
  });
  size_t kept = 0;
  for (size_t i = 0; i < arcs.size();) {
    WeightedArc pooled = arcs[i];
    while (++i < arcs.size() && ends(arcs[i]) == ends(pooled) && kind(arcs[i]) == kind(pooled)) {
      pooled.weight += arcs[i].weight;
    }
    if (kept == 0 || ends(arcs[kept - 1]) != ends(pooled)) {
      arcs[kept++] = pooled;
    } else if (pooled.weight > arcs[kept - 1].weight) {
      arcs[kept - 1] = pooled;
    }
  }
  arcs.resize(kept);
  return arcs;
}

// Whether the chosen arcs have no cycle, and at most one is from the root.
inline bool is_forest(Span<WeightedArc> arcs, const Ints& chosen) {
  Ints reached_from(chosen.size(), kNone);
  int32_t roots = 0;
  for (int32_t start = 1; start < size_of(chosen); ++start) {
    int32_t word = start;
    for (; chosen[word] != kNone && reached_from[word] == kNone; word = arcs[chosen[word]].head) {
      reached_from[word] = start;
      roots += arcs[chosen[word]].head == 0;
    }
    if (reached_from[word] == start) return false;
  }
  return roots <= 1;
}

// For each word from 1, its arc's number; or kNone if it is better off with an arc of no weight.
inline Ints heaviest_tree(int32_t words, std::vector<WeightedArc> given) {
  std::vector<WeightedArc> arcs = best_labels(std::move(given));
  Ints chosen(words + 1, kNone);
  for (int32_t i = 0; i < size_of(arcs); ++i) {
    int32_t& best = chosen[arcs[i].dependent];
    if (best == kNone || arcs[i].weight > arcs[best].weight) best = i;
  }
  if (!is_forest(arcs, chosen)) {
    // Any word may hang from any other at weight 0. One hub stands for all those arcs.
    const int32_t hub = words + 1;
    for (int32_t word = 1; word < hub; ++word) arcs.push_back({hub, word, 0});
    for (int32_t head = 0; head < hub; ++head) arcs.push_back({head, hub, 0});
    chosen = Arborescence(hub + 1, arcs).solve();
  }
  Ints numbers;
  for (int32_t arc : Span(chosen.data() + 1, words)) {
    numbers.push_back(arc == kNone ? kNone : arcs[arc].number);
  }
  return numbers;
}

// Whether no two arcs cross. `heads[0]` is ignored.
inline bool is_nested(Span<int32_t> heads) {
  std::vector<std::pair<int32_t, int32_t>> spans;
  for (int32_t word = 1; word < size_of(heads); ++word) {
    spans.emplace_back(std::min(word, heads[word]), -std::max(word, heads[word]));
  }
  std::sort(spans.begin(), spans.end());
  Ints ends;
  for (const auto& [start, end] : spans) {
    while (!ends.empty() && ends.back() <= start) ends.pop_back();
    if (!ends.empty() && -end > ends.back()) return false;
    ends.push_back(-end);
  }
  return true;
}

}  // namespace glr
