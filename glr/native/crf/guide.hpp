// The CRF scorer on a batch of inputs, as parsing uses it. It is for one thread.
#pragma once

#include "crf/crf.hpp"
#include "forest/sweeps.hpp"
#include "network/network.hpp"

namespace glr {

// A scorer that knows each constituent's probability before the driver builds it.
class MarginalGuide {
 public:
  virtual ~MarginalGuide() = default;

  // The forest, and an estimate of the probability that was pruned. The forest is empty if the
  // chart cannot be used, or leads to no parse.
  virtual std::pair<Forest, double> parse(SpanDriver& driver, const Lattice& lattice, int32_t input,
                                          double beam, size_t most_edges) = 0;
  // The same forest, with weights that need only rank its trees.
  virtual Forest unnormalised(SpanDriver& driver, const Lattice& lattice, int32_t input,
                              double beam, size_t most_edges) {
    return parse(driver, lattice, input, beam, most_edges).first;
  }
  // Adds the scores to the lattice's own weights, and normalises over the forest.
  virtual void weigh(int32_t input, Span<Node> nodes, Span<Edge> edges,
                     std::vector<double>& weights) = 0;

 protected:
  static bool has_single_words(const Lattice& lattice) {
    return std::all_of(lattice.arcs.begin(), lattice.arcs.end(),
                       [](const Arc& arc) { return arc.end == arc.start + 1; });
  }

  // Returns the log of what the weights summed to.
  static double normalise(Span<Edge> edges, std::vector<double>& weights) {
    const Hypergraph graph(edges, weights);
    const double total = edge_shares(graph).log_total;
    for (size_t e = graph.first_edge(graph.root()); total > kLogZero && e < edges.size(); ++e) {
      weights[e] -= total;
    }
    return total;
  }
};

class CrfGuide : public MarginalGuide {
 public:
  CrfGuide(const Network& network, Fenceposts fenceposts, float inverse_temperature)
      : network_(network),
        heads_(network.checked_crf()),
        fenceposts_(std::move(fenceposts)),
        scale_(inverse_temperature),
        crf_(heads_) {}

  std::pair<Forest, double> parse(SpanDriver& driver, const Lattice& lattice, int32_t input,
                                  double beam, size_t most_edges) override {
    Forest forest = unnormalised(driver, lattice, input, beam, most_edges);
    if (forest.nodes.empty()) return {};
    normalise(forest.edges, forest.weights);
    return {std::move(forest), 1 - crf_.kept_mass()};
  }

  Forest unnormalised(SpanDriver& driver, const Lattice& lattice, int32_t input, double beam,
                      size_t most_edges) override {
    require(&driver.table() == &network_.table, "the guide is for another table");
    if (lattice.last_node() > kLongestChart || !has_single_words(lattice)) return {};
    begin(input, lattice.last_node());
    if (!crf_.fill_chart()) return {};
    Forest forest = parse_by_marginals(driver, crf_, lattice, beam, most_edges);
    crf_.add_own_scores(forest, scale_);
    return forest;
  }

  void weigh(int32_t input, Span<Node> nodes, Span<Edge> edges,
             std::vector<double>& weights) override {
    require(Hypergraph(edges, weights).nodes() == size_of(nodes), "the forest's arrays disagree");
    begin(input, nodes[nodes.size() - 1].end);
    crf_.add_scores(nodes, edges, scale_, weights);
    normalise(edges, weights);
  }

 private:
  void begin(int32_t input, int32_t length) {
    const float* first = fenceposts_.of(input, length);
    heads_.spans.ends.forward(first, length + 1, span_vectors_);
    heads_.rule_ends.forward(first, length + 1, rule_vectors_);
    crf_.begin(span_vectors_, rule_vectors_, 0, length);
  }

  const Network& network_;
  const CrfHeads& heads_;
  const Fenceposts fenceposts_;
  const float scale_;
  Matrix span_vectors_, rule_vectors_;
  SentenceCrf crf_;
};

}  // namespace glr
