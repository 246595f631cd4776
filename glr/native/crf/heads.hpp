// What the CRF scorer has learned. An edge of the forest scores a weighted sum of
//   its span's score in the chart,
//   the log probability of its label on that span, and
//   a score for the rule with its three fenceposts, which is trained over whole forests.
#pragma once

#include "network/pair_head.hpp"
#include "table/rules.hpp"

namespace glr {

// A use of a rule. With one daughter, `split` is kNone.
struct AnchoredRule {
  int32_t rule, start, split, end;

  uint64_t place() const { return pack(start, end) ^ mix(split); }
  AnchoredRule from(int32_t first) const {
    return {rule, first + start, split == kNone ? kNone : first + split, first + end};
  }
};

// The label of a word that is no phrase by itself.
constexpr int32_t kBareWord = 0;

class CrfHeads {
 public:
  // `labels` gives each symbol its label. Rare symbols share one, and so do a phrase's helpers.
  CrfHeads(Parameters& all, const Rules& rules, int32_t inputs, Ints labels)
      : rules(rules),
        labels(checked(std::move(labels), rules)),
        spans(all, "span", inputs, 1 + *std::max_element(this->labels.begin(), this->labels.end())),
        rule_ends(all, "rule_ends", inputs, Parameters::kAny),
        symbols_(all.shaped("rule_symbols", 3 * (rules.terminals + spans.label_count),
                            rule_ends.outputs() / 3)),
        width_(symbols_.value.columns),
        output_(all.shaped("rule_output", 1, width_)),
        powers_(all.shaped("rule_powers", 1, kLanes)),
        biases_(all.shaped("rule_biases", 1, Parameters::kAny)) {
    require(biases_.value.columns >= rules.size(), "the network is for another table");
  }

  // The accepting rule, and ROOT over one daughter, stand on a span that has its label already.
  bool has_label(int32_t rule) const {
    const int32_t root = rules.rhs[0];
    return rule != kAcceptRule && (rules.length(rule) == 2 || rules.lhs[rule] != root);
  }
  int32_t label_of(int32_t rule) const { return labels[rules.lhs[rule]]; }

  // Calls `visit(start, end, label)` for each label that a use of a rule decides.
  template <class Visit>
  void for_each_label(const AnchoredRule& use, Visit visit) const {
    const Span<int32_t> daughters = rules.daughters(use.rule);
    if (has_label(use.rule)) visit(use.start, use.end, label_of(use.rule));
    if (use.split == kNone) {
      if (!has_label(use.rule) && rules.is_terminal(daughters[0])) {
        visit(use.start, use.end, kBareWord);
      }
      return;
    }
    if (rules.is_terminal(daughters[0])) visit(use.start, use.split, kBareWord);
    if (rules.is_terminal(daughters[1])) visit(use.split, use.end, kBareWord);
  }

  // `vectors` is the output of `rule_ends`, and `hidden` is for working. `chart` has the scores
  // of the span and of its labels.
  float score(const Matrix& vectors, const AnchoredRule& use, std::pair<float, float> chart,
              Matrix& hidden) const {
    const Inputs inputs = inputs_of(use);
    const float* rows[6];
    for (int32_t i = 0; i < inputs.count; ++i) {
      rows[2 * i] = vectors[inputs.fenceposts[i]] + i * width_;
      rows[2 * i + 1] = symbols_.value[inputs.symbols[i]];
    }
    if (hidden.rows != 2 || hidden.columns != width_) hidden.resize(2, width_);
    const float* powers = powers_.value[0];
    const float score =
        biases_.value[0][use.rule] + powers[0] * chart.first + powers[1] * chart.second;
    return score +
           kernels().sum_and_dot(width_, 2 * inputs.count, rows, output_.value[0], hidden[0]);
  }

  // Adds the gradient, given that of the rule's score.
  void backward(const Matrix& vectors, const AnchoredRule& use, std::pair<float, float> chart,
                float d, Matrix& hidden, Matrix& d_vectors) {
    score(vectors, use, chart, hidden);
    powers_.gradient[0][0] += d * chart.first;
    powers_.gradient[0][1] += d * chart.second;
    biases_.gradient[0][use.rule] += d;
    output_.add_to_row(0, d, hidden[0]);
    float* d_hidden = hidden[1];
    for (int32_t i = 0; i < width_; ++i) d_hidden[i] = hidden[0][i] > 0 ? output_.value[0][i] : 0;
    const Inputs inputs = inputs_of(use);
    for (int32_t i = 0; i < inputs.count; ++i) {
      kernels().add_scaled(width_, d, d_hidden, d_vectors[inputs.fenceposts[i]] + i * width_);
      symbols_.add_to_row(inputs.symbols[i], d, d_hidden);
    }
  }

  const Rules& rules;
  const Ints labels;
  PairHead spans;
  Linear rule_ends;

 private:
  struct Inputs {
    int32_t count, fenceposts[3], symbols[3];
  };

  static Ints checked(Ints labels, const Rules& rules) {
    require(size_of(labels) == rules.symbols && all_within(labels, 0, rules.symbols + 2),
            "the network is for another table");
    for (int32_t rule = 0; rule < rules.size(); ++rule) {
      require(rules.length(rule) == 1 || rules.length(rule) == 2,
              "the crf scorer needs a binarised grammar");
    }
    return labels;
  }

  Inputs inputs_of(const AnchoredRule& use) const {
    auto row = [&](int32_t symbol, int32_t role) {
      return 3 * (rules.is_terminal(symbol) ? symbol : rules.terminals + labels[symbol]) + role;
    };
    const Span<int32_t> daughters = rules.daughters(use.rule);
    return {size_of(daughters) + 1,
            {use.start, use.end, use.split},
            {row(rules.lhs[use.rule], 0), row(daughters[0], 1), row(*(daughters.end() - 1), 2)}};
  }

  Parameter& symbols_;
  const int32_t width_;
  Parameter &output_, &powers_, &biases_;
};

}  // namespace glr
