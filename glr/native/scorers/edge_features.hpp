// What the Gibbsian scorer sees of an edge beside its fragments: heads, and the words at its ends.
//
// Saved models hold these features' hashes, so changing them needs a new version of the format.
#pragma once

#include "forest/hypergraph.hpp"
#include "network/feature_network.hpp"
#include "network/word.hpp"

namespace glr {

class EdgeFeatures {
 public:
  // The forest has no states. `heads` says for each rule how many daughters follow its head. A
  // node's head and last word are those of its likeliest edge, so that no node has to be split.
  EdgeFeatures(Span<Node> nodes, const Hypergraph& graph, Span<Word> words, Span<int32_t> heads)
      : nodes_(nodes),
        graph_(graph),
        words_(words),
        heads_(heads),
        facts_(nodes.size()),
        before_(words.size() + 1, kNone),
        after_(words.size() + 1, kNone) {
    require(size_of(nodes) == graph.nodes(), "the forest's arrays disagree");
    for (const Edge& edge : graph.edges) require(edge.rule < size_of(heads), "a rule has no head");
    for (int32_t n = 0; n < graph.nodes(); ++n) {
      const Node& node = nodes[n];
      require(kNone <= node.arc && node.arc < size_of(words) && 0 <= node.start &&
                  node.start <= node.end && node.end <= size_of(words),
              "a node of the forest does not fit its lattice");
      const double* weights = graph.weights.begin();
      const Edge& edge =
          graph.edges[std::max_element(weights + graph.first_edge(n), weights + graph.end_edge(n)) -
                      weights];
      if (edge.left == kNone) {
        if (node.start == node.end) continue;
        facts_[n] = {node.arc, node.arc, 0};
        before_[node.end] = after_[node.start] = node.arc;
      } else {
        facts_[n] = {facts_[head_tail(edge)].head, facts_[last_tail(edge)].last,
                     node.symbol == kNone ? following(edge) : 0};
      }
    }
  }

  // Whether an edge has any.
  bool covers(int32_t e) const { return graph_.edges[e].rule > 0 && graph_.edges[e].left != kNone; }

  Features of(int32_t e) const {
    const Edge& edge = graph_.edges[e];
    const Node &node = nodes_[edge.head], &left = nodes_[edge.left],
               &right = nodes_[last_tail(edge)];
    const int32_t own = head_tail(edge), other = own == edge.left ? last_tail(edge) : edge.left;
    const int32_t side = edge.right == kNone ? 0 : own == edge.left ? 1 : -1;
    const Word &head = word(facts_[own].head), &dependent = word(facts_[other].head);
    const Word &first = word(node.arc), &last = word(facts_[last_tail(edge)].last);
    const Word &left_last = word(facts_[edge.left].last), &right_first = word(right.arc);
    const int32_t m = node.symbol, d = nodes_[other].symbol;
    Features f;
    f.add_each(edge.rule, m, left.symbol, right.symbol);
    f.add_each(bucket(left.end - left.start), bucket(right.end - right.start));
    f.add_each(first.form, first.label, last.form, last.label);
    f.add_each(left_last.form, left_last.label, right_first.form, right_first.label);
    f.add_each(word(before_[node.start]).form, word(after_[node.end]).form);
    f.add_each(head.form, head.suffix, dependent.form);
    f.add(head.label, dependent.label, side);
    f.add(head.form, dependent.form, side);
    f.add(head.form, d, side);
    f.add(head.label, dependent.form, side);
    // Conjuncts tend to be alike.
    f.add(m, head.suffix == dependent.suffix, head.shape == dependent.shape, side);
    return f;
  }

 private:
  struct Facts {
    int32_t head = kNone, last = kNone;  // arcs
    int32_t following = 0;               // in part of a rule: its daughters after the first
  };

  static int32_t last_tail(const Edge& edge) {
    return edge.right == kNone ? edge.left : edge.right;
  }
  int32_t following(const Edge& edge) const {
    return edge.right == kNone ? 0 : 1 + facts_[edge.right].following;
  }
  int32_t head_tail(const Edge& edge) const {
    return edge.rule == kNone || heads_[edge.rule] >= following(edge) ? edge.left : last_tail(edge);
  }
  const Word& word(int32_t arc) const {
    static constexpr Word kNoWord{};
    return arc == kNone ? kNoWord : words_[arc];
  }

  const Span<Node> nodes_;
  const Hypergraph& graph_;
  const Span<Word> words_;
  const Span<int32_t> heads_;
  std::vector<Facts> facts_;
  Ints before_, after_;  // an arc on each side of each lattice node, of which only the form is read
};

}  // namespace glr
