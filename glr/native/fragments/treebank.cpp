#include "fragments/treebank.hpp"

namespace glr::fragments {
namespace {

// Whether each edge has the daughters of its rule. The sets of fragments walk trees by their rules.
bool fits_rules(const Labels& labels, Span<Node> nodes, const Hypergraph& graph) {
  Ints daughters(nodes.size(), 1);  // of its mother, that each node stands for
  auto in = [&](int32_t tail) { return tail == kNone ? 0 : daughters[tail]; };
  for (const Edge& edge : graph.edges) {
    const int32_t label = labels.of(nodes[edge.head], edge);
    if (label == kNone) break;
    const int32_t found = in(edge.left) + in(edge.right);
    const int32_t length = labels.is_word(label) ? 0 : labels.lengths[edge.rule];
    if (in(edge.left) > 1 || (in(edge.right) > 1 && graph.edges[edge.right].rule != edge.rule)) {
      return false;
    }
    if (Labels::is_partial(label) ? found < 2 || found >= length : found != length) return false;
    if (Labels::is_partial(label)) daughters[edge.head] = found;
  }
  return true;
}

}  // namespace

Treebank::Treebank(Labels all) : labels(std::move(all)), subtrees(labels) {}

void Treebank::add(Span<Node> nodes, const Hypergraph& graph, Span<int32_t> words) {
  require(nodes.size() == graph.edges.size() && size_of(nodes) == graph.nodes(),
          "a forest to learn from holds more than one tree");
  require(fits_rules(labels, nodes, graph), "a tree to learn from does not fit its rules");
  std::vector<Occurrence> tree;
  for (const Edge& edge : graph.edges) {
    const int32_t n = edge.head, label = labels.of(nodes[n], edge);
    if (label == kNone) break;
    Item item{label, kNone, kNone};
    Occurrence here{kNone, label, 1, ~(size_of(occurrences) + n)};
    auto part = [&](int32_t tail, int32_t side) {
      if (tail == kNone) return kNone;
      require(tail == n - here.size, "a tree to learn from is not in post-order");
      here.size += tree[tail].size;
      const Item& below = subtrees.rows[tree[tail].subtree];
      const bool is_bare = labels.is_word(below.label) && below.right == kNone;
      if (is_bare || (labels.is_top(label) && !Labels::is_partial(below.label))) return kSite;
      tree[tail].context = 2 * label + side;
      return tree[tail].subtree;
    };
    if (labels.is_word(label)) {
      require(0 <= nodes[n].arc && nodes[n].arc < size_of(words) && words[nodes[n].arc] >= kNone,
              "a leaf of the tree has no word");
      item.right = words[nodes[n].arc];
    } else {
      item.right = part(edge.right, 1);
      item.left = part(edge.left, 0);
    }
    here.subtree = subtrees.add(item);
    if (labels.is_word(label)) here.production = labels.count() + here.subtree;
    counts.resize(subtrees.rows.size());
    ++counts[here.subtree];
    tree.push_back(here);
  }
  occurrences.insert(occurrences.end(), tree.begin(), tree.end());
}

std::pair<std::vector<double>, std::vector<double>> Treebank::count(
    const Automaton& automaton) const {
  require(automaton.labels().count() == labels.count(), "the fragments are for another grammar");
  const auto& transitions = automaton.transitions();
  std::vector<double> totals(transitions.size()), shares(transitions.size());
  std::vector<Ints> matched(subtrees.rows.size());
  auto items_of = [&](const int32_t& part) {
    return part < 0 ? Span(&part, 1) : Span(matched[part]);
  };
  Ints roots;
  for (size_t s = 0; s < subtrees.rows.size(); ++s) {
    const Item& item = subtrees.rows[s];
    Ints found;
    if (!Labels::is_partial(item.label)) found.push_back(kSite);
    roots.clear();
    const auto rights = labels.is_word(item.label) ? Span(&item.right, 1) : items_of(item.right);
    automaton.for_each_match(item.label, items_of(item.left), rights,
                             [&](int32_t t, int32_t, int32_t) {
                               if (transitions[t].target != kNone)
                                 found.push_back(transitions[t].target);
                               if (transitions[t].is_root) roots.push_back(t);
                             });
    for (int32_t t : roots) {
      totals[t] += counts[s];
      shares[t] += counts[s] / static_cast<double>(roots.size());
    }
    std::sort(found.begin(), found.end());
    matched[s] = std::move(found);
  }
  return {std::move(totals), std::move(shares)};
}

}  // namespace glr::fragments
