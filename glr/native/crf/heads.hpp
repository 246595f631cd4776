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
    for (int32_t rule = 0; rule < rules.size(); ++rule) shapes_.push_back(shape_of(rule));
  }

  // The accepting rule, and ROOT over one daughter, stand on a span that has its label already.
  bool has_label(int32_t rule) const { return shapes_[rule].has_label; }
  int32_t label_of(int32_t rule) const { return shapes_[rule].label; }

  // Calls `visit(start, end, label)` for each label that a use of a rule decides.
  template <class Visit>
  void for_each_label(const AnchoredRule& use, Visit visit) const {
    const Shape& shape = shapes_[use.rule];
    if (shape.has_label) visit(use.start, use.end, shape.label);
    if (use.split == kNone) {
      if (!shape.has_label && shape.is_word[0]) visit(use.start, use.end, kBareWord);
      return;
    }
    if (shape.is_word[0]) visit(use.start, use.split, kBareWord);
    if (shape.is_word[1]) visit(use.split, use.end, kBareWord);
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

  // All that scoring reads of a rule, in one place in memory.
  struct Shape {
    int32_t label, symbols[3];
    bool has_label, is_word[2];
    uint8_t daughters;
  };

  Shape shape_of(int32_t rule) const {
    auto row = [&](int32_t symbol, int32_t role) {
      return 3 * (rules.is_terminal(symbol) ? symbol : rules.terminals + labels[symbol]) + role;
    };
    const Span<int32_t> daughters = rules.daughters(rule);
    const int32_t mother = rules.lhs[rule], first = daughters[0], last = *(daughters.end() - 1);
    return {labels[mother],
            {row(mother, 0), row(first, 1), row(last, 2)},
            rule != kAcceptRule && (daughters.size() == 2 || mother != rules.rhs[0]),
            {rules.is_terminal(first), rules.is_terminal(last)},
            static_cast<uint8_t>(daughters.size())};
  }

  Inputs inputs_of(const AnchoredRule& use) const {
    const auto& [mother, first, last] = shapes_[use.rule].symbols;
    return {
        shapes_[use.rule].daughters + 1, {use.start, use.end, use.split}, {mother, first, last}};
  }

  Parameter& symbols_;
  const int32_t width_;
  Parameter &output_, &powers_, &biases_;
  std::vector<Shape> shapes_;
};

}  // namespace glr
