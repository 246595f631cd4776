#include "fragments/automaton.hpp"

#include <numeric>

namespace glr::fragments {
namespace {

// One way for a node to match an item. A slot is a node with an item that it matches.
struct Match {
  int32_t item;
  int32_t origin, fragment;
  int32_t left, right;  // slots
};

struct Chart {
  std::vector<Match> matches;
  Ints items, first_matches;  // of each slot
  Ints first_slots{0};        // of each node

  Span<int32_t> items_of(int32_t node) const {
    if (node == kNone) return {&kNone, 1};
    return {items.data() + first_slots[node],
            static_cast<size_t>(first_slots[node + 1] - first_slots[node])};
  }
  int32_t slot(int32_t node, int32_t place) const {
    return node == kNone ? kNone : first_slots[node] + place;
  }
  // Where another fragment begins.
  int32_t site(int32_t node) const {
    require(node == kNone || items_of(node)[0] == kSite, "no fragment is rooted in a constituent");
    return slot(node, 0);
  }

  // Makes slots of the matches from `first` on.
  void close_node(size_t first) {
    require(first < matches.size(), "the fragments lack a rule of the forest");
    std::stable_sort(matches.begin() + static_cast<long>(first), matches.end(),
                     [](const Match& a, const Match& b) { return a.item < b.item; });
    for (size_t m = first; m < matches.size(); ++m) {
      if (m > first && matches[m].item == matches[m - 1].item) continue;
      items.push_back(matches[m].item);
      first_matches.push_back(static_cast<int32_t>(m));
    }
    first_slots.push_back(size_of(items));
  }
};

// Most items are parts of fragments whose rest is not there, and are left behind.
void copy_useful(Span<Node> nodes, const Hypergraph& graph, Chart& chart, Derivations& out) {
  chart.first_matches.push_back(size_of(chart.matches));
  const int32_t root = chart.site(graph.root());
  std::vector<uint8_t> useful(root + 1);
  useful[root] = true;
  auto matches_of = [&](int32_t slot) {
    const int32_t first = chart.first_matches[slot];
    return Span(&chart.matches[first], chart.first_matches[slot + 1] - first);
  };
  for (int32_t slot = root; slot >= 0; --slot) {
    if (!useful[slot]) continue;
    for (const Match& match : matches_of(slot)) {
      if (match.left != kNone) useful[match.left] = true;
      if (match.right != kNone) useful[match.right] = true;
    }
  }
  Ints moved(root + 1);
  auto tail = [&](int32_t slot) { return slot == kNone ? kNone : moved[slot]; };
  for (int32_t slot = 0; slot <= root; ++slot) {
    if (!useful[slot]) continue;
    for (const Match& match : matches_of(slot)) {
      out.forest.add_edge(tail(match.left), tail(match.right), graph.edges[match.origin].rule, 0);
      out.origins.push_back(match.origin);
      out.fragments.push_back(match.fragment);
    }
    moved[slot] = out.forest.add_node(nodes[graph.edges[out.origins.back()].head]);
  }
}

}  // namespace

Automaton::Automaton(Labels labels, std::vector<Transition> transitions, int32_t items)
    : labels_(std::move(labels)), transitions_(std::move(transitions)) {
  require(0 <= items && items <= size_of(transitions_), "the fragments' arrays disagree");
  offsets_.assign(labels_.count() + items + 1, 0);
  std::pair<int32_t, uint64_t> last{0, 0};
  for (const Transition& t : transitions_) {
    require(0 <= t.label && t.label < labels_.count() && kSite <= t.left && t.left < items &&
                kNone <= t.target && t.target < items,
            "a fragment has a label or a part that does not exist");
    const std::pair now{bucket_of(t.label, t.left), key(t.label, t.right)};
    require(last <= now, "the fragments are out of order");
    ++offsets_[(last = now).first + 1];
  }
  std::partial_sum(offsets_.begin(), offsets_.end(), offsets_.begin());
}

Derivations Automaton::match(Span<Node> nodes, const Hypergraph& graph, Span<int32_t> words,
                             size_t most_edges) const {
  require(size_of(nodes) == graph.nodes(), "the forest's arrays disagree");
  Derivations out;
  Chart chart;
  for (int32_t n = 0; n < graph.nodes(); ++n) {
    const size_t first = chart.matches.size();
    out.pruned |= first > most_edges;
    for (int32_t e = graph.first_edge(n); e < graph.end_edge(n); ++e) {
      const Edge& edge = graph.edges[e];
      const int32_t label = labels_.of(nodes[n], edge);
      auto add = [&](int32_t index, int32_t l, int32_t r) {
        const Transition& t = transitions_[index];
        const int32_t left = chart.slot(edge.left, l), right = chart.slot(edge.right, r);
        if (t.is_root) chart.matches.push_back({kSite, e, index, left, right});
        if (t.target != kNone && (!out.pruned || Labels::is_partial(label))) {
          chart.matches.push_back({t.target, e, kNone, left, right});
        }
      };
      if (label == kNone) {
        chart.matches.push_back({kSite, e, kNone, chart.site(edge.left), chart.site(edge.right)});
      } else if (labels_.is_word(label)) {
        require(0 <= nodes[n].arc && nodes[n].arc < size_of(words) && edge.left == kNone,
                "a leaf of the forest has no word");
        for_each_match(label, {&kNone, 1}, {&words[nodes[n].arc], 1}, add);
        if (chart.matches.size() == first) for_each_match(label, {&kNone, 1}, {&kNone, 1}, add);
      } else {
        for_each_match(label, chart.items_of(edge.left), chart.items_of(edge.right), add);
      }
    }
    chart.close_node(first);
  }
  copy_useful(nodes, graph, chart, out);
  return out;
}

}  // namespace glr::fragments
