// Sima'an's integrated parser (figure 4.4), on the full grammar's forest: a span that the
// specialised grammar recognises is closed to all other analyses, and the rest stay open.
#pragma once

#include "forest/hypergraph.hpp"
#include "index_map.hpp"
#include "table/rules.hpp"

namespace glr {

class PartialParser {
 public:
  struct Result {
    Ints nodes, edges;  // those kept; none if no tree is left
    bool is_whole;      // whether the specialised grammar recognises the whole input
  };

  // Each specialised symbol stands for its origin. Those that close a span root partial trees.
  PartialParser(const Rules& rules, Ints origins, Ints closes)
      : terminals_(rules.terminals), origins_(std::move(origins)), closes_(std::move(closes)) {
    require(size_of(origins_) == rules.symbols && closes_.size() == origins_.size(),
            "the origins are for another grammar");
    mothers_.resize(rules.symbols);
    for (int32_t rule = 0; rule < rules.size(); ++rule) {
      const Span<int32_t> daughters = rules.daughters(rule);
      require(daughters.size() > 0, "a specialised grammar has no empty rules");
      int32_t run = daughters[daughters.size() - 1];
      for (int32_t d = size_of(daughters) - 2; d >= 0; --d) {
        int32_t& longer = runs_.at(pack(daughters[d], run));
        if (longer == kNone) {
          longer = size_of(mothers_);
          mothers_.emplace_back();
        }
        run = longer;
      }
      mothers_[run].push_back(rules.lhs[rule]);
    }
  }

  Result narrow(Span<Node> nodes, const Hypergraph& graph) const {
    require(size_of(nodes) == graph.nodes(), "the forest's arrays disagree");
    // For each node, the specialised symbols or runs of them that it can be.
    std::vector<Ints> readings(nodes.size());
    std::vector<uint8_t> is_known(graph.edges.size());
    IndexMap closed;
    for (int32_t n = 0; n < graph.nodes(); ++n) {
      Ints& own = readings[n];
      for (int32_t e = graph.first_edge(n); e < graph.end_edge(n); ++e) {
        const size_t before = own.size();
        read(nodes[n].symbol, graph.edges[e], readings, own);
        is_known[e] = own.size() > before;
      }
      std::sort(own.begin(), own.end());
      own.erase(std::unique(own.begin(), own.end()), own.end());
      auto closes = [&](int32_t x) { return x < size_of(closes_) && closes_[x]; };
      if (nodes[n].symbol != kNone && std::any_of(own.begin(), own.end(), closes)) {
        closed.at(pack(nodes[n].start, nodes[n].end)) = 0;
      }
    }
    Result found{{}, {}, !readings.back().empty()};
    std::vector<uint8_t> is_alive(nodes.size()), is_reached(nodes.size());
    auto is_allowed = [&](int32_t e) {
      const auto [head, left, right, rule] = graph.edges[e];
      const bool is_open =
          !found.is_whole && closed.find(pack(nodes[head].start, nodes[head].end)) == kNone;
      return (is_open || is_known[e]) && (left == kNone || is_alive[left]) &&
             (right == kNone || is_alive[right]);
    };
    for (int32_t e = 0; e < size_of(graph.edges); ++e)
      is_alive[graph.edges[e].head] |= is_allowed(e);
    is_reached.back() = is_alive.back();
    for (int32_t e = size_of(graph.edges) - 1; e >= 0; --e) {
      const Edge& edge = graph.edges[e];
      if (!is_reached[edge.head] || !is_allowed(e)) continue;
      found.edges.push_back(e);
      for (int32_t tail : {edge.left, edge.right}) {
        if (tail != kNone) is_reached[tail] = true;
      }
    }
    std::reverse(found.edges.begin(), found.edges.end());
    for (int32_t n = 0; n < graph.nodes(); ++n) {
      if (is_reached[n]) found.nodes.push_back(n);
    }
    return found;
  }

 private:
  void read(int32_t symbol, const Edge& edge, const std::vector<Ints>& readings, Ints& own) const {
    if (edge.left == kNone) {
      if (0 <= symbol && symbol < terminals_) own.push_back(symbol);
      return;
    }
    auto add = [&](int32_t run) {
      if (run == kNone) return;
      if (symbol == kNone) return own.push_back(run);
      for (int32_t mother : mothers_[run]) {
        if (origins_[mother] == symbol) own.push_back(mother);
      }
    };
    for (int32_t left : readings[edge.left]) {
      if (edge.right == kNone) {
        add(left);
        continue;
      }
      for (int32_t right : readings[edge.right]) add(runs_.find(pack(left, right)));
    }
  }

  const int32_t terminals_;
  const Ints origins_, closes_;
  IndexMap runs_;  // a symbol before a run, to the longer run. A symbol is a run of one.
  std::vector<Ints> mothers_;  // of the rules whose daughters are each run
};

}  // namespace glr
