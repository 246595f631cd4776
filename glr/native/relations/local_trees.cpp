#include "relations/local_trees.hpp"

#include "forest/sweeps.hpp"

namespace glr {
namespace {

constexpr double kFirstCut = 1e-5;

class Listing {
 public:
  Listing(Span<Node> nodes, const Hypergraph& graph, const Labelling& labelling, bool full,
          bool lists_edges)
      : nodes_(nodes),
        graph_(graph),
        labelling_(labelling),
        full_(full),
        lists_edges_(lists_edges),
        shares_(edge_shares(graph).of_edges) {}

  // Lists the local trees with a posterior of at least `cut`, and one for each mother in any case.
  bool run(double cut, size_t budget, LocalTrees& found) {
    found = {};
    found.pruned = cut > 0;
    found.root = graph_.root();
    for (const Node& node : nodes_) {
      const Ints& chain = chain_of(node);
      found.constituents.push_back({chain.empty() ? kNone : chain[0], node.start, node.end,
                                    node.start < node.end ? node.arc : kNone, is_word(node)});
    }
    if (!full_) found.constituents.back().label = labelling_.root;
    posteriors_.assign(nodes_.size(), 0);
    posteriors_.back() = 1;
    steps_left_ = budget;
    for (int32_t node = graph_.root(); node >= 0; --node) {
      if (posteriors_[node] == 0 || is_word(nodes_[node])) continue;
      if (!expand(node, unroll_chain(node, found), cut, found)) return false;
    }
    std::reverse(found.trees.begin(), found.trees.end());
    return true;
  }

 private:
  // Lists share their tails, so that a choice costs the same however many daughters there are.
  struct Cons {
    int32_t node, rest;
  };
  // A local tree under way, from the right.
  struct Partial {
    int32_t pending, daughters;
    double share;
    bool is_greedy;
    int32_t edge = kNone, edges = kNone;
  };

  bool is_word(const Node& node) const {
    return node.symbol != kNone && node.symbol < labelling_.terminals;
  }
  const Ints& chain_of(const Node& node) const {
    return labelling_.chains[std::max(node.symbol, 0)];
  }
  int32_t cons(int32_t node, int32_t rest) {
    if (node == kNone) return rest;
    lists_.push_back({node, rest});
    return size_of(lists_) - 1;
  }

  // Returns the constituent at the foot of the node's unary chain.
  int32_t unroll_chain(int32_t node, LocalTrees& found) const {
    const Ints& chain = chain_of(nodes_[node]);
    int32_t mother = node;
    for (size_t i = 1; i < chain.size(); ++i) {
      found.trees.push_back({mother, size_of(found.daughters), 1, 1, posteriors_[node]});
      found.daughters.push_back(mother = size_of(found.constituents));
      found.constituents.push_back(found.constituents[node]);
      found.constituents.back().label = chain[i];
    }
    return mother;
  }

  void branch(int32_t node, const Partial& from, double least, LocalTrees& found) {
    const auto first = shares_.begin() + graph_.first_edge(node);
    const auto best = std::max_element(first, shares_.begin() + graph_.end_edge(node));
    for (int32_t e = graph_.first_edge(node); e < graph_.end_edge(node); ++e) {
      const bool is_greedy = from.is_greedy && e == best - shares_.begin();
      // Along one long choice the product could underflow, but only ratios matter there.
      const double share = std::max(from.share * shares_[e], is_greedy ? 1e-300 : 0);
      if (!is_greedy && !(share > least)) continue;
      const int32_t pending = cons(graph_.edges[e].right, cons(graph_.edges[e].left, from.pending));
      const int32_t edge = from.edge == kNone ? e : from.edge;
      if (lists_edges_) found.edge_lists.emplace_back(e, from.edges);
      open_.push_back(
          {pending, from.daughters, share, is_greedy, edge, size_of(found.edge_lists) - 1});
    }
  }

  bool expand(int32_t node, int32_t mother, double cut, LocalTrees& found) {
    const double least = cut / posteriors_[node];
    const size_t first_tree = found.trees.size();
    lists_.clear();
    open_.clear();
    branch(node, {kNone, kNone, 1, true}, least, found);
    double total = 0;
    while (!open_.empty()) {
      if (!spend(1)) return false;
      Partial partial = open_.back();
      open_.pop_back();
      if (partial.pending == kNone) {
        const int32_t first = size_of(found.daughters);
        for (int32_t d = partial.daughters; d != kNone; d = lists_[d].rest) {
          found.daughters.push_back(lists_[d].node);
        }
        found.trees.push_back({mother, first, size_of(found.daughters) - first, partial.share, 0,
                               partial.edge, partial.edges});
        total += partial.share;
        if (!spend(found.trees.back().count)) return false;
        continue;
      }
      const auto [next, rest] = lists_[partial.pending];
      partial.pending = rest;
      if (is_word(nodes_[next]) || !chain_of(nodes_[next]).empty()) {
        partial.daughters = cons(next, partial.daughters);
        open_.push_back(partial);
      } else {
        branch(next, partial, least, found);
      }
    }
    for (size_t t = first_tree; t < found.trees.size(); ++t) {
      LocalTree& tree = found.trees[t];
      tree.posterior = (tree.share /= total) * posteriors_[node];
      for (int32_t daughter : found.daughters_of(tree)) posteriors_[daughter] += tree.posterior;
    }
    return true;
  }

  bool spend(size_t steps) {
    if (steps > steps_left_) return false;
    steps_left_ -= steps;
    return true;
  }

  const Span<Node> nodes_;
  const Hypergraph& graph_;
  const Labelling& labelling_;
  const bool full_, lists_edges_;
  const std::vector<double> shares_;  // of each edge, among its head's
  std::vector<double> posteriors_;
  std::vector<Cons> lists_;
  std::vector<Partial> open_;
  size_t steps_left_ = 0;
};

}  // namespace

void Labelling::check(Span<Node> nodes, const Hypergraph& graph, int32_t arcs) const {
  require(size_of(nodes) == graph.nodes() && !chains.empty() && chains[0].empty(),
          "the forest's arrays disagree");
  for (const Node& node : nodes) {
    const bool is_word = node.symbol != kNone && node.symbol < terminals;
    require(kNone <= node.symbol && node.symbol < size_of(chains) && kNone <= node.arc &&
                node.arc < arcs && 0 <= node.start && node.start <= node.end && node.end <= arcs &&
                (!is_word || (node.arc != kNone && node.start < node.end)),
            "a node of the forest does not fit its grammar or lattice");
  }
}

LocalTrees local_trees(Span<Node> nodes, const Hypergraph& graph, const Labelling& labelling,
                       int32_t arcs, bool full, Budget budget) {
  labelling.check(nodes, graph, arcs);
  Listing listing(nodes, graph, labelling, full, budget.lists_edges);
  LocalTrees found;
  for (double cut = budget.cut; cut < 1; cut = std::max(10 * cut, kFirstCut)) {
    if (listing.run(cut, budget.steps, found)) return found;
  }
  require(listing.run(2, kLargestDerivation, found), "the tree is too large to write out");
  return found;
}

}  // namespace glr
