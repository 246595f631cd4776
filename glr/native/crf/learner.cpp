#include "crf/learner.hpp"

#include "forest/sweeps.hpp"

namespace glr {
namespace {

constexpr float kNegligible = 1e-4f;
constexpr size_t kMostEdges = 200000;
// What a wrong edge multiplies a tree's share of the target by, and what a right mother gives back.
constexpr double kWrongEdge = 1e-4, kRightMother = 30;
// On a treebank that it has learned by heart, scores spread until the chart's marginals are wrong,
// and then run away. So those this far from the middle are pulled back.
constexpr double kFarthest = 45, kPull = 0.02;

}  // namespace

void CrfLearner::begin_batch(const Matrix& fenceposts) {
  heads_.spans.ends.forward(fenceposts, span_vectors_);
  heads_.rule_ends.forward(fenceposts, rule_vectors_);
  d_span_vectors_.reset(span_vectors_.rows, span_vectors_.columns);
  d_rule_vectors_.reset(rule_vectors_.rows, rule_vectors_.columns);
  labels_.clear();
}

double CrfLearner::learn_spans(Span<RuleTarget> targets, int32_t first, int32_t length) {
  first_ = first;
  crf_.begin(span_vectors_, rule_vectors_, first, length);
  has_chart_ = crf_.fill_chart();
  if (!has_chart_) return 0;
  double loss = crf_.chart().log_total();
  wanted_.assign(static_cast<size_t>(length) * (length + 1), 0);
  label_index_.clear();
  for (const auto& [use, weight] : targets) {
    if (use.split != kNone) {
      wanted_[use.start * (length + 1) + use.end] += weight;
      loss -= weight * crf_.span_score(use.start, use.end);
    }
    heads_.for_each_label(use, [&, weight = weight](int32_t i, int32_t j, int32_t label) {
      int32_t& known = label_index_.at(pack(i, j), label);
      if (known == kNone) {
        known = size_of(labels_);
        labels_.push_back({{first + i, first + j}, label, 0});
      }
      labels_[known].weight += weight;
    });
  }
  const Chart& chart = crf_.chart();
  const double middle = (chart.highest_score() + chart.lowest_score()) / 2;
  const bool is_spread = chart.highest_score() - middle > kFarthest;
  for (int32_t i = 0; i < length; ++i) {
    for (int32_t j = i + 2; j <= length; ++j) {
      auto d = static_cast<float>(chart.marginal(i, j) - wanted_[i * (length + 1) + j]);
      if (is_spread) {
        const double apart = crf_.span_score(i, j) - middle;
        d += static_cast<float>(kPull * (apart - std::clamp(apart, -kFarthest, kFarthest)));
      }
      if (std::abs(d) < kNegligible) continue;
      heads_.spans.backward(span_vectors_, {first + i, first + j}, d, d_span_vectors_);
    }
  }
  return loss;
}

// Each edge's posterior among the forest's trees that come nearest to the target. Forcing the
// correct tree into the forest instead would teach that whatever the chart pruned is correct.
std::vector<double> CrfLearner::nearest_to(Span<RuleTarget> targets, const Forest& forest) {
  const Rules& rules = heads_.rules;
  std::vector<double> totals;
  auto add = [&](int32_t& index, double weight) {
    if (index == kNone) index = size_of(totals), totals.push_back(0);
    totals[index] += weight;
  };
  auto total = [&](int32_t index) { return index == kNone ? 0 : totals[index]; };
  rule_index_.clear();
  label_index_.clear();
  for (const auto& [use, weight] : targets) {
    add(rule_index_.at(use.place(), use.rule), weight);
    add(label_index_.at(pack(use.start, use.end), rules.lhs[use.rule]), weight);
  }
  std::vector<double> weights(forest.edges.size());
  for (size_t e = 0; e < weights.size(); ++e) {
    const AnchoredRule use = anchored(forest.nodes, forest.edges[e], rules);
    if (use.rule == kNone) continue;
    const double own = total(rule_index_.find(use.place(), use.rule));
    const double mother = total(label_index_.find(pack(use.start, use.end), rules.lhs[use.rule]));
    weights[e] = std::log(own > 0 ? own / mother : kWrongEdge * (1 + kRightMother * mother));
  }
  return edge_posteriors(Hypergraph(forest.edges, weights));
}

double CrfLearner::learn_forest(Span<RuleTarget> targets, const Lattice& lattice, double beam) {
  if (!has_chart_) return 0;
  Forest forest = parse_by_marginals(driver_, crf_, lattice, beam, kMostEdges);
  if (forest.nodes.empty()) return 0;
  crf_.add_scores(forest.nodes, forest.edges, 1, forest.weights);
  const Hypergraph graph(forest.edges, forest.weights);
  const std::vector<double> found = edge_posteriors(graph), wanted = nearest_to(targets, forest);
  double loss = inside<LogSum>(graph).back();
  for (size_t e = 0; e < found.size(); ++e) {
    loss -= wanted[e] * forest.weights[e];
    const AnchoredRule use = anchored(forest.nodes, forest.edges[e], heads_.rules);
    const auto d = static_cast<float>(found[e] - wanted[e]);
    if (use.rule == kNone || std::abs(d) < kNegligible) continue;
    heads_.backward(rule_vectors_, use.from(first_), crf_.chart_scores(use), d, hidden_,
                    d_rule_vectors_);
  }
  return loss;
}

double CrfLearner::end_batch(const Matrix& fenceposts, bool has_forests, Matrix& d_fenceposts) {
  const double loss = heads_.spans.learn_labels(span_vectors_, labels_, d_span_vectors_);
  heads_.spans.ends.backward(fenceposts, d_span_vectors_, d_fenceposts);
  if (has_forests) heads_.rule_ends.backward(fenceposts, d_rule_vectors_, d_fenceposts);
  return loss;
}

}  // namespace glr
