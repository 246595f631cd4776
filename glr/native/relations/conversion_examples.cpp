#include "relations/conversion_examples.hpp"

namespace glr {
namespace {

// Each word's distance from the root, or the number of words if its heads form a cycle.
Ints depths_of(Span<int32_t> heads) {
  Ints depths(heads.size());
  for (int32_t word = 0; word < size_of(heads); ++word) {
    for (int32_t at = word; heads[at] != kNone && depths[word] < size_of(heads); at = heads[at]) {
      ++depths[word];
    }
  }
  return depths;
}

}  // namespace

void ConversionExamples::add(const Sentence& sentence, Span<int32_t> heads, Span<int32_t> labels) {
  require(heads.size() == sentence.words.size() && labels.size() == heads.size() &&
              all_within(heads, kNone, size_of(heads)),
          "each word needs a head and a label");
  const LocalTrees& forest = sentence.forest;
  const Ints depths = depths_of(heads);
  features_.begin(sentence);
  Ints head_words;
  for (const Constituent& c : forest.constituents) head_words.push_back(c.arc);
  for (const LocalTree& tree : forest.trees) {
    const Span<int32_t> daughters = forest.daughters_of(tree);
    auto word = [&](int32_t d) { return head_words[daughters[d]]; };
    int32_t root = 0;
    for (int32_t d = 0; d < tree.count; ++d) {
      require(word(d) != kNone, "a tree to learn from has an empty phrase");
      if (depths[word(d)] < depths[word(root)]) root = d;
    }
    if (tree.count > 0) head_words[tree.mother] = word(root);
    if (tree.count < 2 || tree.count > kLargestGroup) continue;

    features_.look_at(forest, tree.mother, daughters);
    Attachments& example = attachments_.emplace_back();
    example.parents.assign(tree.count, kNone);
    example.parents[root] = root;
    for (int32_t h = 0; h < tree.count; ++h) {
      const Constituent& sister = forest.constituents[daughters[h]];
      for (int32_t d = 0; d < tree.count; ++d) {
        example.arcs.push_back(features_.of_attachment(h, d));
        const int32_t wanted = heads[word(d)];
        if (d == root || d == h || wanted < sister.start || wanted >= sister.end) continue;
        example.parents[d] = h;
        if (wanted != word(h) || labels[word(d)] == kNone) continue;
        labels_.push_back(
            {features_.of_label(word(h), word(d), features_.context(h, d)), labels[word(d)]});
      }
    }
  }
}

std::vector<uint32_t> ConversionExamples::attachment_keys() const {
  std::vector<uint32_t> keys;
  for (const Attachments& example : attachments_) {
    // A feature that many arcs of one example share has still been seen only once.
    const auto first = static_cast<long>(keys.size());
    for (const Features& f : example.arcs)
      keys.insert(keys.end(), f.keys().begin(), f.keys().end());
    std::sort(keys.begin() + first, keys.end());
    keys.erase(std::unique(keys.begin() + first, keys.end()), keys.end());
  }
  return keys;
}

std::vector<uint32_t> ConversionExamples::label_keys() const {
  std::vector<uint32_t> keys;
  for (const auto& [f, right] : labels_) keys.insert(keys.end(), f.keys().begin(), f.keys().end());
  return keys;
}

double ConversionExamples::learn_attachments(FeatureNetwork& network, Span<int32_t> batch,
                                             double dropout, Random& random) const {
  require(all_within(batch, 0, attachment_count()) && network.outputs() == 1,
          "the examples do not fit the network");
  std::vector<FeatureNetwork::Pass> passes(kLargestGroup * kLargestGroup);
  Eisner eisner;
  double loss = 0;
  for (int32_t index : batch) {
    const auto& [arcs, parents] = attachments_[index];
    const int32_t size = size_of(parents);
    std::vector<double> all(arcs.size());
    for (size_t i = 0; i < arcs.size(); ++i) {
      all[i] = *network.forward(arcs[i], passes[i], &random, dropout);
    }
    exponentiate(size, 1, all);
    std::vector<double> allowed = all;
    for (int32_t i = 0; i < size * size; ++i) {
      const int32_t h = i / size, d = i % size;
      if (parents[d] == kNone ? h == d : parents[d] != h) allowed[i] = 0;
    }
    const double part = eisner.marginals(size, allowed);
    // Crossing dependencies leave no projective tree to learn.
    if (part == 0) continue;
    loss += std::log(eisner.marginals(size, all) / part);
    for (size_t i = 0; i < arcs.size(); ++i) {
      const auto d = static_cast<float>(all[i] - allowed[i]);
      if (std::abs(d) > 1e-5f) network.backward(passes[i], &d);
    }
  }
  return loss;
}

double ConversionExamples::learn_labels(FeatureNetwork& network, Span<int32_t> batch,
                                        double dropout, Random& random) const {
  require(all_within(batch, 0, label_count()), "there is no such example");
  FeatureNetwork::Pass pass;
  std::vector<float> d(network.outputs() + kLanes);
  double loss = 0;
  for (int32_t index : batch) {
    const auto& [features, right] = labels_[index];
    require(0 <= right && right < network.outputs(), "the examples do not fit the network");
    float* scores = network.forward(features, pass, &random, dropout);
    kernels().softmax(network.outputs(), 1, scores, d.data());
    loss -= scores[right];
    d[right] -= 1;
    network.backward(pass, d.data());
  }
  return loss;
}

}  // namespace glr
