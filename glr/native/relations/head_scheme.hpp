// The relations of a dependency grammar's forest: each phrase is labelled with its own.
#pragma once

#include "forest/sweeps.hpp"
#include "relations/ewg.hpp"

namespace glr {

class HeadScheme : public Scheme {
 public:
  // The first labels. A helper symbol is a constituent too, so no local tree is ever unpacked.
  static constexpr int32_t kHelper = 0, kTop = 1, kRoot = 2;

  int32_t registers() const override { return 1; }
  void begin(const Sentence&) override {}
  int32_t root_label() const override { return kRoot; }

  const Program& program(const Sentence& sentence, const LocalTree& tree) override {
    program_.moves.clear();
    program_.links.clear();
    auto daughter = [&](int32_t i) -> const Constituent& {
      return sentence.forest.constituents[sentence.forest.daughters_of(tree)[i]];
    };
    const bool is_top = sentence.forest.constituents[tree.mother].label == kTop;
    int32_t head = 0;
    for (; head < tree.count; ++head) {
      const Constituent& c = daughter(head);
      if (is_top ? c.label == kRoot || c.label == kTop : c.is_word || c.label == kHelper) break;
    }
    if (head == tree.count) return program_;
    program_.moves.push_back({kHeadRegister, {head, kHeadRegister}});
    for (int32_t i = 0; !is_top && i < tree.count; ++i) {
      if (i == head || daughter(i).label < kRoot) continue;
      program_.links.push_back({daughter(i).label, {head, kHeadRegister}, {i, kHeadRegister}});
    }
    return program_;
  }

  // If each node has one head word, as under the CRF, an arc weighs as much as the edges that make
  // it, and no local tree need be listed. Otherwise this is false. `numbers` are the arcs' words'.
  static bool tally_edges(Span<Node> nodes, const Hypergraph& graph, const Labelling& labelling,
                          Span<int32_t> numbers, Tally& tally) {
    labelling.check(nodes, graph, size_of(numbers));
    struct Headed {
      int32_t label, word;
    };
    std::vector<Headed> headed;
    for (const Node& node : nodes) {
      if (node.symbol == kNone || labelling.chains[node.symbol].size() > 1) return false;
      const Ints& chain = labelling.chains[node.symbol];
      const bool is_word = node.symbol < labelling.terminals;
      if (!is_word && chain.empty() && size_of(headed) != graph.root()) return false;
      headed.push_back(is_word ? Headed{kHelper, numbers[node.arc]}
                               : Headed{chain.empty() ? kTop : chain[0], kNone});
    }
    const std::vector<double> posteriors = edge_posteriors(graph);
    tally.clear();
    for (size_t e = 0; e < posteriors.size(); ++e) {
      const auto [node, left, right, rule] = graph.edges[e];
      if (left == kNone) continue;
      Headed &mother = headed[node], head = headed[left];
      if (mother.label == kTop) {
        if (right != kNone || (head.label != kRoot && head.label != kTop)) return false;
        if (head.label == kRoot) tally.add({kRoot, kNone, head.word, kNone, posteriors[e]});
        continue;
      }
      if (right != kNone) {
        Headed dependent = headed[right];
        if (head.label != kHelper) std::swap(head, dependent);
        if (dependent.label < kRoot) return false;
        tally.add({dependent.label, head.word, dependent.word, kNone, posteriors[e]});
      }
      if (head.label != kHelper || (mother.word != kNone && mother.word != head.word)) return false;
      mother.word = head.word;
    }
    return true;
  }

 private:
  Program program_;
};

}  // namespace glr
