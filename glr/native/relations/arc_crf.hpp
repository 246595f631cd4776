// A CRF over a sentence's projective dependency trees, with the encoder's score for each arc.
//
// At parse time each arc's score also has the log of its weight in the forest, so the relations
// rest on both the phrase structure and the encoder.
#pragma once

#include <optional>

#include "network/encoder.hpp"
#include "network/pair_head.hpp"
#include "relations/conversion.hpp"

namespace glr {

// Eisner's algorithm is cubic, so a longer sentence has only the forest's evidence.
constexpr int32_t kLongestForArcs = 250;

// How the two sources are weighed: the powers of each, for heads and for labels.
struct ArcMixture {
  float encoder, forest, label_encoder, label_forest;
  float floor;  // added to the forest's weights, since the correct arc may be in no tree
};

class ArcCrf {
 public:
  // In a pair the head is first, and a word paired with itself is the root. Returns the loss.
  double learn(PairHead& head, const Matrix& vectors, int32_t first, int32_t length,
               Span<LabelledPair> targets, Matrix& d_vectors) {
    if (length > kLongestForArcs) return 0;
    score_all(head, vectors, first, length);
    level_roots(length);
    double loss = 0;
    for (const auto& [pair, label, weight] : targets) {
      loss -= weight * weights_[pair.first * length + pair.second];
    }
    loss += best_heads(length);
    const std::vector<Lead> leads = wide_leads(length, targets);
    exponentiate(length, 1, weights_);
    const double total = eisner_.marginals(length, weights_);
    if (!(total > kLeastTotal)) return 0;
    for (const auto& [pair, label, weight] : targets) {
      weights_[pair.first * length + pair.second] -= weight;
    }
    for (const auto& [rival, right, excess] : leads) {
      weights_[rival] += 1, weights_[right] -= 1;
      loss += excess;
    }
    sparsify(length);
    for (int32_t i = 0; i < length * length; ++i) {
      if (weights_[i] == 0) continue;
      head.backward(vectors, {first + i / length, first + i % length},
                    static_cast<float>(weights_[i]), d_vectors);
    }
    return loss + std::log(total);
  }

  // Finds the marginals that the three methods below give. Returns the log of the sum over all
  // trees, or kLogZero if that is out of range.
  double fill(const PairHead& head, const Matrix& vectors, int32_t length, float scale) {
    score_all(head, vectors, 0, length);
    for (double& score : weights_) score *= scale;
    const double shift = level_roots(length) + best_heads(length);
    exponentiate(length, 1, weights_);
    const double total = eisner_.marginals(length, weights_, &extents_);
    if (!(total > kLeastTotal)) return kLogZero;
    length_ = length;
    bare_.assign(2 * length, 1);
    for (int32_t h = 0; h < length; ++h) {
      for (int32_t end = 0; end < length; ++end) {
        double& bare = bare_[2 * h + (end > h)];
        if (end != h) bare = std::max(0.0, bare - extents_[h * length + end]);
      }
    }
    return shift + std::log(total);
  }

  double posterior(int32_t h, int32_t d) const { return weights_[h * length_ + d]; }
  // The probabilities that a word is the first, and the last, of a head's whole phrase.
  double starts_at(int32_t h, int32_t word) const {
    return word == h ? bare_[2 * h] : extents_[h * length_ + word];
  }
  double ends_at(int32_t h, int32_t word) const {
    return word == h ? bare_[2 * h + 1] : extents_[h * length_ + word];
  }

  // The relations of a forest, between words that `numbers` counts from 1. `labels` gives each of
  // the encoder's labels its number in the scheme. There are none if this fails. If
  // `is_rough`, the forest is asked only about what the encoder leaves in doubt.
  std::optional<std::vector<Relation>> weigh(const PairHead& head, const float* states,
                                             int32_t length, const ArcMixture& mixture,
                                             Span<int32_t> labels, Sentence sentence, bool is_rough,
                                             Scheme& scheme, Span<int32_t> numbers,
                                             double threshold) {
    if (length == 0 || length > kLongestForArcs) return {};
    require(numbers.size() == sentence.words.size() && all_within(numbers, 1, length + 1),
            "the encoding is for another input");
    auto place = [&](const Relation& r) {
      return (numbers[r.head == kNone ? r.dependent : r.head] - 1) * length + numbers[r.dependent] -
             1;
    };
    head.ends.forward(states, length, vectors_);
    score_all(head, vectors_, 0, length);
    for (double& score : weights_) score *= mixture.encoder;
    if (is_rough) {
      for (const Constituent& c : sentence.forest.constituents) {
        require(c.end <= length, "the encoding is for another input");
      }
      level_roots(length);
      exponentiate(length, 1, weights_);
      factors_ = weights_;
      if (eisner_.marginals(length, factors_) > kLeastTotal) {
        hints_.fill(length, factors_);
        sentence.hints = &hints_;
      }
    }
    links_.clear();
    scheme.begin(sentence);
    sweep(sentence, scheme, links_);
    in_forest_.assign(length * length, 0);
    for (const Relation& r : links_.relations) {
      require(r.dependent != kNone, "the arcs' labels are for another scheme");
      in_forest_[place(r)] += r.weight;
    }
    for (size_t i = 0; i < weights_.size(); ++i) {
      if (in_forest_[i] == 0) continue;
      const double gain = mixture.forest * std::log1p(in_forest_[i] / mixture.floor);
      weights_[i] = is_rough ? weights_[i] * std::exp(gain) : weights_[i] + gain;
    }
    if (!is_rough) level_roots(length), exponentiate(length, 1, weights_);
    factors_ = weights_;
    const double total = eisner_.marginals(length, weights_);
    if (!(kLeastTotal < total && total < 1 / kLeastTotal)) return {};

    std::vector<Relation> result;
    std::vector<Pair> pairs;
    const int32_t root_label = scheme.root_label();
    rows_.assign(length * length, kNone);
    threshold = std::max(threshold, kLightest);
    for (int32_t i = 0; i < length * length; ++i) {
      if (weights_[i] < threshold) continue;
      const Pair pair{i / length, i % length};
      if (pair.first == pair.second) {
        result.push_back(
            {root_label, kNone, pair.second + 1, kNone, std::min(1.0, weights_[i]), factors_[i]});
      } else {
        rows_[i] = size_of(pairs);
        pairs.push_back(pair);
      }
    }
    head.label(vectors_, pairs, mixture.label_encoder, labelled_);
    Ints own(root_label + 1, kNone);
    for (int32_t i = 0; i < size_of(labels); ++i) own[labels[i]] = i;
    // Each pair's labels in the forest. Where the encoder is sure, they are taken to agree.
    agreement_.clear();
    for (const Relation& link : links_.relations) {
      const int32_t row = rows_[place(link)];
      if (row == kNone) continue;
      const float* first = labelled_.probabilities[row];
      const float* end = first + (is_rough ? labels.size() : 0);
      const float* sure = std::find_if(first, end, [](float p) { return p > kSureLabel; });
      finished_.clear();
      if (sure == end)
        scheme.finish(sentence, link, finished_);
      else
        finished_.push_back({labels[sure - first], kNone, kNone, kNone, link.weight});
      for (const Relation& r : finished_) {
        agreement_.add({r.label, row, kNone, kNone, r.weight / in_forest_[place(link)]});
      }
    }
    for (const Relation& r : agreement_.relations) {
      if (own[r.label] == kNone) continue;
      labelled_.probabilities[r.head][own[r.label]] *=
          std::pow(static_cast<float>(1 + r.weight / kLabelFloor), mixture.label_forest);
    }
    for (size_t p = 0; p < pairs.size(); ++p) {
      const auto [h, d] = pairs[p];
      const float* shares = labelled_.probabilities[p];
      float sums[kLanes] = {};
      for (int32_t i = 0; i < labelled_.probabilities.columns; i += kLanes) {
        for (int32_t lane = 0; lane < kLanes; ++lane) sums[lane] += shares[i + lane];
      }
      const double scale = weights_[h * length + d] / std::accumulate(sums, sums + kLanes, 0.0);
      const auto least = static_cast<float>(0.999 * threshold / scale);
      for (size_t i = 0; i < labels.size(); ++i) {
        if (shares[i] < least) continue;
        const double weight = std::min(1.0, scale * shares[i]);
        if (weight < threshold) continue;
        const double factor = factors_[h * length + d] * weight / weights_[h * length + d];
        result.push_back({labels[i], h + 1, d + 1, kNone, weight, factor});
      }
    }
    std::stable_sort(result.begin(), result.end(), [](const Relation& a, const Relation& b) {
      return a.dependent != b.dependent ? a.dependent < b.dependent : a.weight > b.weight;
    });
    return result;
  }

 private:
  static constexpr float kSureLabel = 0.8f;
  static constexpr double kLabelFloor = 0.01, kLightest = 1e-7, kLeastTotal = 1e-280;

  struct Lead {
    int32_t rival, right;
    double excess;
  };

  // A head that fits no tree costs the CRF nothing, however high it scores. But `exponentiate`
  // would then floor the word's other heads, and their gradients would never end. So such a lead is
  // a loss.
  std::vector<Lead> wide_leads(int32_t length, Span<LabelledPair> targets) const {
    constexpr double kWidest = 15;
    std::vector<Lead> leads;
    for (const auto& [pair, label, weight] : targets) {
      const int32_t right = pair.first * length + pair.second;
      int32_t rival = right;
      for (int32_t i = pair.second; weight > 0.5 && i < length * length; i += length) {
        if (weights_[i] > weights_[rival]) rival = i;
      }
      const double excess = weights_[rival] - weights_[right] - kWidest;
      if (excess > 0) leads.push_back({rival, right, excess});
    }
    return leads;
  }

  // The sum of what `exponentiate` takes from each word's scores.
  double best_heads(int32_t length) const {
    double sum = 0;
    for (int32_t d = 0; d < length; ++d) {
      double best = kLogZero;
      for (int32_t h = 0; h < length; ++h) best = std::max(best, weights_[h * length + d]);
      sum += best;
    }
    return sum;
  }

  // Every tree has one root, so the roots' scores may all shift. Left far above the other arcs',
  // they would push those out of range. Returns what it took from each.
  double level_roots(int32_t length) {
    if (length == 1) return 0;
    double lead = kLogZero;
    for (int32_t d = 0; d < length; ++d) {
      double best = kLogZero;
      for (int32_t h = 0; h < length; ++h) {
        if (h != d) best = std::max(best, weights_[h * length + d]);
      }
      lead = std::max(lead, weights_[d * length + d] - best);
    }
    for (int32_t d = 0; d < length; ++d) weights_[d * length + d] -= lead;
    return lead;
  }

  // Drops the least of the gradients in `weights_`. Those of each word's heads must still sum to
  // 0, and so must the roots', or Adam would shift their scores for ever.
  void sparsify(int32_t length) {
    for (double& d : weights_) d = std::abs(d) < 1e-4 ? 0 : d;
    auto balance = [&](int32_t start, int32_t stride, int32_t skipped) {
      double sum = 0, *largest = nullptr;
      for (int32_t i = 0; i < length; ++i) {
        double& d = weights_[start + i * stride];
        sum += d;
        if (i != skipped && (!largest || std::abs(d) > std::abs(*largest))) largest = &d;
      }
      if (largest) *largest -= sum;
    };
    balance(0, length + 1, kNone);
    for (int32_t d = 0; d < length; ++d) balance(d, length, d);
  }

  void score_all(const PairHead& head, const Matrix& vectors, int32_t first, int32_t length) {
    weights_.resize(length * length);
    for (int32_t h = 0; h < length; ++h) {
      for (int32_t d = 0; d < length; ++d) {
        weights_[h * length + d] = head.score(vectors, {first + h, first + d});
      }
    }
  }

  Eisner eisner_;
  ArcSums hints_;
  Tally links_, agreement_;
  std::vector<Relation> finished_;
  std::vector<double> weights_, factors_, in_forest_, extents_;
  std::vector<double> bare_;  // the probabilities that a word has no dependent on each side
  int32_t length_ = 0;
  Ints rows_;
  Matrix vectors_;
  PairHead::Labels labelled_;
};

}  // namespace glr
