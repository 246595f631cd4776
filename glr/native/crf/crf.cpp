#include "crf/crf.hpp"

namespace glr {
namespace {

// On noise the marginals are flat. This bounds the spans that are labelled, far above what text
// needs under the beam that was asked for.
size_t most_candidates(int32_t length, double threshold) {
  return static_cast<size_t>((length + 8) * (2 + std::pow(std::log(threshold), 2) / 6));
}

constexpr float kLeastLabelLogProb = -30;
constexpr double kWidening = 4;
constexpr int32_t kAttempts = 2;

}  // namespace

AnchoredRule anchored(Span<Node> nodes, const Edge& edge, const Rules& rules) {
  const Node& head = nodes[edge.head];
  if (edge.rule == kNone || head.symbol < rules.terminals) return {kNone, 0, kNone, 0};
  require(edge.rule < rules.size() && edge.left != kNone &&
              rules.length(edge.rule) == 1 + (edge.right != kNone),
          "the forest is for another grammar");
  return {edge.rule, head.start, edge.right == kNone ? kNone : nodes[edge.left].end, head.end};
}

void SentenceCrf::begin(const Matrix& span_vectors, const Matrix& rule_vectors, int32_t first,
                        int32_t length) {
  span_vectors_ = &span_vectors;
  rule_vectors_ = &rule_vectors;
  first_ = first;
  length_ = length;
  candidates_.clear();
  pairs_.clear();
  index_.clear();
  cells_.assign(length <= kLongestChart ? cell(length, length) + 1 : 0, kNone);
}

float SentenceCrf::span_score(int32_t start, int32_t end) const {
  return heads_.spans.score(*span_vectors_, {first_ + start, first_ + end});
}

bool SentenceCrf::fill_chart() {
  return 0 < length_ && length_ <= kLongestChart &&
         chart_.fill(length_, [&](int32_t i, int32_t j) { return span_score(i, j); });
}

int32_t SentenceCrf::add_candidate(int32_t start, int32_t end) {
  int32_t& known = cells_.empty() ? index_.at(pack(start, end)) : cells_[cell(start, end)];
  if (known == kNone) {
    known = size_of(candidates_);
    candidates_.push_back({0, 0, span_score(start, end)});
    pairs_.push_back({first_ + start, first_ + end});
  }
  return known;
}

void SentenceCrf::label_candidates() { heads_.spans.label(*span_vectors_, pairs_, 1, labels_); }

void SentenceCrf::prune(double threshold) {
  begin(*span_vectors_, *rule_vectors_, first_, length_);
  std::vector<std::pair<float, Pair>> probable;
  for (int32_t width = 1; width <= length_; ++width) {
    for (int32_t i = 0, j = width; j <= length_; ++i, ++j) {
      const auto marginal = static_cast<float>(chart_.marginal(i, j));
      if (marginal >= threshold) probable.push_back({marginal, {i, j}});
    }
  }
  threshold_ = static_cast<float>(threshold);
  if (const size_t most = most_candidates(length_, threshold); probable.size() > most) {
    auto ranked = probable;
    std::nth_element(ranked.begin(), ranked.begin() + most, ranked.end(),
                     [](const auto& a, const auto& b) { return a.first > b.first; });
    threshold_ = ranked[most].first;
  }
  for (const auto& [marginal, span] : probable) {
    if (marginal < threshold_) continue;
    Candidate& added = candidates_[add_candidate(span.first, span.second)];
    added.marginal = marginal;
    added.as_left = static_cast<float>(chart_.as_left(span.first, span.second));
  }
  label_candidates();
}

double SentenceCrf::kept_mass() {
  // Narrow spans come first, so each daughter's share is known before its mother's.
  std::vector<double> kept(candidates_.size());
  std::vector<float> likely(heads_.spans.label_count);
  for (int32_t c = 0; c < size_of(candidates_); ++c) {
    const double marginal = candidates_[c].marginal;
    const float least = threshold_ / candidates_[c].marginal;
    size_t count = 0;
    for (float p : Span(labels_.probabilities[c], heads_.spans.label_count)) {
      likely[count] = p;
      count += p >= least;
    }
    auto labelled = [&](double weight) {
      double sum = 0;
      for (float p : Span(likely.data(), count)) sum += weight * p >= threshold_ ? p : 0;
      return sum;
    };
    const int32_t i = pairs_[c].first - first_, j = pairs_[c].second - first_;
    if (j - i == 1) kept[c] = labelled(1);
    for (int32_t k = i + 1; k < j; ++k) {
      const int32_t left = find(i, k), right = find(k, j);
      if (left == kNone || right == kNone) continue;
      const double weight = chart_.marginal(i, k, j);
      kept[c] += weight / marginal * labelled(weight) * kept[left] * kept[right];
    }
  }
  const int32_t whole = find(0, length_);
  return whole == kNone ? 0 : std::min(1.0, kept[whole]);
}

float SentenceCrf::share(const SpanItem& item) const {
  const int32_t c = find(item.start, item.end);
  if (c == kNone) return 0;
  if (rules_.is_terminal(item.symbol)) return std::min(item.tag, probability(c, kBareWord));
  return probability(c, heads_.labels[item.symbol]);
}

float SentenceCrf::as_left(const SpanItem& item) const {
  const int32_t c = find(item.start, item.end);
  const float found = c == kNone ? kNever : candidates_[c].as_left * item.share;
  return found >= threshold_ ? found : kNever;
}

bool SentenceCrf::may_reduce(int32_t rule, const SpanItem& item) const {
  const int32_t c = find(item.start, item.end), label = heads_.label_of(rule);
  if (c == kNone) return false;
  if (!heads_.has_label(rule)) return item.start == 0 && item.end == length_;
  return probability(c, label) * item.tag >= threshold_;
}

void SentenceCrf::limit_lone_mothers(const SpanItem& item, Mothers& mothers) const {
  const int32_t c = find(item.start, item.end);
  // The root has no label to test.
  if (c == kNone || item.end - item.start == length_) return;
  mothers = {labels_.probabilities[c], heads_.labels.data(), 0.999f * threshold_ / item.tag};
}

bool SentenceCrf::may_combine(const SpanItem& left, const SpanItem& right, Mothers& mothers) const {
  const int32_t c = find(left.start, right.end);
  if (c == kNone) return false;
  // A mother's label mostly goes with a daughter's, so a product of all three would be too harsh.
  const double marginal = chart_.marginal(left.start, left.end, right.end);
  if (!(marginal * (left.share * right.share) >= threshold_)) return false;
  mothers = {labels_.probabilities[c], heads_.labels.data(),
             static_cast<float>(threshold_ / marginal)};
  return true;
}

std::pair<float, float> SentenceCrf::chart_scores(const AnchoredRule& use) const {
  float labels = 0;
  heads_.for_each_label(use, [&](int32_t start, int32_t end, int32_t label) {
    labels += std::max(labels_.log_probs[find(start, end)][label], kLeastLabelLogProb);
  });
  return {use.split == kNone ? 0 : candidates_[find(use.start, use.end)].score, labels};
}

double SentenceCrf::score(const AnchoredRule& use) {
  return heads_.score(*rule_vectors_, use.from(first_), chart_scores(use), hidden_);
}

void SentenceCrf::add_scores(Span<Node> nodes, Span<Edge> edges, double scale,
                             std::vector<double>& weights) {
  // Edges that differ only in their LR states are scored once.
  std::vector<AnchoredRule> uses;
  Ints numbers(edges.size(), kNone);
  const size_t labelled = candidates_.size();
  scored_.clear();
  for (size_t e = 0; e < edges.size(); ++e) {
    const AnchoredRule use = anchored(nodes, edges[e], rules_);
    if (use.rule == kNone || use.rule == kAcceptRule) continue;
    int32_t& number = scored_.at(use.place(), use.rule);
    if (number == kNone) {
      require(0 <= use.start && use.start < use.end && use.end <= length_ &&
                  (use.split == kNone || (use.start < use.split && use.split < use.end)),
              "the forest is for another input");
      number = size_of(uses);
      uses.push_back(use);
      heads_.for_each_label(use, [&](int32_t i, int32_t j, int32_t) { add_candidate(i, j); });
    }
    numbers[e] = number;
  }
  if (candidates_.size() > labelled) label_candidates();
  scores_.clear();
  for (const AnchoredRule& use : uses) scores_.push_back(scale * score(use));
  for (size_t e = 0; e < edges.size(); ++e) {
    if (numbers[e] != kNone) weights[e] += scores_[numbers[e]];
  }
}

void SentenceCrf::add_own_scores(Forest& forest, double scale) {
  for (size_t e = 0; e < forest.edges.size(); ++e) {
    const auto [head, left, right, rule] = forest.edges[e];
    if (rule == kNone || rule == kAcceptRule) continue;
    const int32_t split = right == kNone ? kNone : forest.nodes[left].end;
    forest.weights[e] +=
        scale * score({rule, forest.nodes[head].start, split, forest.nodes[head].end});
  }
}

Forest parse_by_marginals(SpanDriver& driver, SentenceCrf& crf, const Lattice& lattice, double beam,
                          size_t most_edges) {
  Forest forest;
  for (int32_t attempt = 0; attempt < kAttempts && forest.nodes.empty(); ++attempt) {
    crf.prune(std::exp(-std::min(beam + attempt * kWidening, 60.0)));
    forest = driver.parse(lattice, crf, most_edges);
  }
  return forest;
}

}  // namespace glr
