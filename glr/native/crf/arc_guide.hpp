// The CRF scorer of a dependency grammar, on a batch of inputs. It is for one thread.
//
// A tree's score is the sum of its arcs' scores and of their labels' log probabilities. Eisner's
// algorithm gives the marginals of the arcs without the grammar, and those prune the driver.
#pragma once

#include "crf/guide.hpp"
#include "relations/arc_crf.hpp"

namespace glr {

// A constituent's probability is estimated as if its arcs, its ends and its tags were independent.
class ArcFilter : public SpanFilter {
 public:
  ArcFilter(const Rules& rules, const Roles& roles) : rules_(rules), roles_(roles) {}

  // Call it again to change the threshold.
  void prune(const PairHead& head, const Matrix& vectors, const ArcCrf& crf, int32_t length,
             float label_scale, double threshold) {
    crf_ = &crf;
    length_ = length;
    threshold_ = threshold;
    pairs_.clear();
    rows_.assign(length * length, kNone);
    farthest_head_.assign(length, kNone);
    farthest_dependent_.assign(length, kNone);
    for (int32_t h = 0; h < length; ++h) {
      for (int32_t d = 0; d < length; ++d) {
        if (h == d || crf.posterior(h, d) < threshold) continue;
        rows_[h * length + d] = size_of(pairs_);
        pairs_.push_back({h, d});
        farthest_head_[d] = h;
        farthest_dependent_[h] = d;
      }
    }
    head.label(vectors, pairs_, label_scale, labelled_);
    const int32_t width = labelled_.probabilities.columns;
    // A mother that is no dependent's phrase reads a column of its own, which allows it.
    labels_.reset(length, width + kLanes);
    for (int32_t d = 0; d < length; ++d) labels_[d][width] = std::numeric_limits<float>::infinity();
    for (size_t symbol = columns_.size(); symbol < roles_.by_symbol.size(); ++symbol) {
      columns_.push_back(roles_.by_symbol[symbol] < 0 ? width : roles_.by_symbol[symbol]);
    }
    for (size_t p = 0; p < pairs_.size(); ++p) {
      const auto [h, d] = pairs_[p];
      kernels().add_scaled(width, static_cast<float>(crf.posterior(h, d)),
                           labelled_.probabilities[p], labels_[d]);
    }
  }

  float share(const SpanItem& item) const override {
    const int32_t role = roles_.of(item.symbol);
    if (role == Roles::kHead) {
      return static_cast<float>(item.tag * crf_->ends_at(item.head, item.end - 1));
    }
    return role < 0 ? 0 : static_cast<float>(item.tag * labels_[item.head][role] * extent(item));
  }

  float as_left(const SpanItem& item) const override {
    const int32_t role = roles_.of(item.symbol);
    if (role == Roles::kHead) return farthest_dependent_[item.head] >= item.end ? item.tag : kNever;
    return role >= 0 && farthest_head_[item.head] >= item.end ? item.share : kNever;
  }

  float threshold() const override { return static_cast<float>(threshold_); }

  bool may_reduce(int32_t rule, const SpanItem& item) const override {
    const int32_t role = roles_.of(rules_.lhs[rule]), word = item.head;
    if (rules_.is_terminal(item.symbol)) return true;
    if (role == Roles::kHeadless) return item.start == 0 && item.end == length_;
    if (role == Roles::kHead) return item.tag * crf_->ends_at(word, item.end - 1) >= threshold_;
    const double label = role == Roles::kRoot ? crf_->posterior(word, word) : labels_[word][role];
    return item.tag * label * extent(item) >= threshold_;
  }

  void limit_lone_mothers(const SpanItem& item, Mothers& mothers) const override {
    if (rules_.is_terminal(item.symbol) || item.head == kNone || threshold_ == 0) return;
    const double least = 0.999 * threshold_ / std::max(item.tag * extent(item), threshold_ / 2);
    mothers = {labels_[item.head], columns_.data(), static_cast<float>(least)};
  }

  bool may_combine(const SpanItem& left, const SpanItem& right, Mothers&) const override {
    const bool is_rightward = roles_.of(left.symbol) == Roles::kHead;
    const SpanItem &head = is_rightward ? left : right, &dependent = is_rightward ? right : left;
    const int32_t label = roles_.of(dependent.symbol);
    if (label < 0 || head.head == kNone) return false;
    const int32_t row = rows_[head.head * length_ + dependent.head];
    if (row == kNone) return false;
    double shape = crf_->posterior(head.head, dependent.head) * extent(dependent);
    if (!is_rightward) shape *= crf_->ends_at(head.head, head.end - 1);
    return shape * labelled_.probabilities[row][label] * head.tag * dependent.tag >= threshold_;
  }

  const SpanItem* head_daughter(int32_t rule, const SpanItem& left,
                                const SpanItem& right) const override {
    if (roles_.of(rules_.lhs[rule]) == Roles::kHeadless) return nullptr;
    return roles_.of(left.symbol) == Roles::kHead ? &left : &right;
  }

 private:
  double extent(const SpanItem& item) const {
    return crf_->starts_at(item.head, item.start) * crf_->ends_at(item.head, item.end - 1);
  }

  const Rules& rules_;
  const Roles& roles_;
  const ArcCrf* crf_ = nullptr;
  int32_t length_ = 0;
  double threshold_ = 0;
  std::vector<Pair> pairs_;
  Ints rows_, columns_, farthest_head_, farthest_dependent_;
  PairHead::Labels labelled_;
  Matrix labels_;  // each word's, whatever its head
};

class ArcGuide : public MarginalGuide {
 public:
  ArcGuide(const Network& network, Fenceposts fenceposts, float arc_scale, float label_scale)
      : network_(network),
        head_(network.checked_arcs()),
        roles_(network.roles),
        fenceposts_(std::move(fenceposts)),
        arc_scale_(arc_scale),
        label_scale_(label_scale),
        filter_(network.table.rules(), roles_) {
    require(!roles_.by_symbol.empty(), "the grammar is not of dependencies");
  }

  std::pair<Forest, double> parse(SpanDriver& driver, const Lattice& lattice, int32_t input,
                                  double beam, size_t most_edges) override {
    require(&driver.table() == &network_.table, "the guide is for another table");
    const int32_t length = lattice.last_node();
    if (length == 0 || length > kLongestForArcs || !has_single_words(lattice)) return {};
    begin(input, length);
    const double whole = crf_.fill(head_, vectors_, length, arc_scale_) + lattice.log_tag_mass();
    if (whole == kLogZero) return {};
    // Where the grammar lacks the likeliest trees, the marginals say little of those that it has.
    std::pair<Forest, double> found{{}, 1};
    for (int32_t attempt = 0; attempt < kAttempts && found.second > kMostLost; ++attempt) {
      const double threshold = std::exp(-beam - ((1 << attempt) - 1) * kWidening);
      filter_.prune(head_, vectors_, crf_, length, label_scale_, threshold);
      // A small treebank's grammar often needs a retry, which must not cost as much as a page.
      const size_t room = attempt ? std::min(most_edges, kEdgesInRetry * length) : most_edges;
      Forest forest = driver.parse(lattice, filter_, room);
      if (driver.was_too_large()) break;
      if (forest.nodes.empty()) continue;
      const double kept = weigh(forest.nodes, forest.edges, forest.weights);
      found = {std::move(forest), std::clamp(-std::expm1(kept - whole), 0.0, 1.0)};
      if (threshold == 0) break;
    }
    return found;
  }

  // The forest must be lexicalised.
  void weigh(int32_t input, Span<Node> nodes, Span<Edge> edges,
             std::vector<double>& weights) override {
    roles_.check(nodes, Hypergraph(edges, weights));
    begin(input, nodes[nodes.size() - 1].end);
    weigh(nodes, edges, weights);
  }

 private:
  static constexpr int32_t kAttempts = 4;
  static constexpr size_t kEdgesInRetry = 300;  // for each word
  static constexpr double kWidening = 4, kMostLost = 0.9999;

  void begin(int32_t input, int32_t length) {
    const float* states = word_states(fenceposts_.of(input, length), fenceposts_.width);
    head_.ends.forward(states, length, vectors_);
  }

  // Returns the log of the sum over the trees, by which it has divided them.
  double weigh(Span<Node> nodes, Span<Edge> edges, std::vector<double>& weights) {
    struct Use {
      int32_t edge, pair, role;
    };
    std::vector<Use> uses;
    std::vector<Pair> pairs;
    Ints heads(nodes.size(), kNone);
    places_.clear();
    auto head_of = [&](int32_t node) { return node == kNone ? kNone : heads[node]; };
    for (int32_t e = 0; e < size_of(edges); ++e) {
      const Edge& edge = edges[e];
      const int32_t head = heads[edge.head] =
          roles_.head(nodes, edge, head_of(edge.left), head_of(edge.right));
      for (int32_t tail : {edge.left, edge.right}) {
        const int32_t role = tail == kNone ? Roles::kHead : roles_.of(nodes[tail].symbol);
        if (edge.rule == kNone || role == Roles::kHead || role == Roles::kHeadless) continue;
        const Pair pair{role == Roles::kRoot ? heads[tail] : head, heads[tail]};
        require(std::min(pair.first, pair.second) >= 0 &&
                    std::max(pair.first, pair.second) < vectors_.rows,
                "the forest is for another input");
        int32_t& place = places_.at(pack(pair.first, pair.second));
        if (place == kNone) place = size_of(pairs), pairs.push_back(pair);
        uses.push_back({e, place, role});
      }
    }
    head_.label(vectors_, pairs, label_scale_, labelled_);
    std::vector<double> scores;
    for (Pair pair : pairs) scores.push_back(arc_scale_ * head_.score(vectors_, pair));
    for (const auto [e, pair, role] : uses) {
      weights[e] += scores[pair] + (role >= 0 ? labelled_.log_probs[pair][role] : 0);
    }
    return normalise(edges, weights);
  }

  const Network& network_;
  const PairHead& head_;
  const Roles& roles_;
  const Fenceposts fenceposts_;
  const float arc_scale_, label_scale_;
  ArcCrf crf_;
  ArcFilter filter_;
  Matrix vectors_;
  IndexMap places_;
  PairHead::Labels labelled_;
};

}  // namespace glr
