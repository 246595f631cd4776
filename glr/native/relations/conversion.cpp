#include "relations/conversion.hpp"

namespace glr {

void LearnedScheme::begin(const Sentence& sentence) {
  features_.begin(sentence);
  program_index_.clear();
  context_index_.clear();
  contexts_.clear();
  labelled_.clear();
  shares_.clear();
  programs_used_ = 0;
}

const Program& LearnedScheme::program(const Sentence& sentence, const LocalTree& tree) {
  static const Program kNothing, kLifting{{{kHeadRegister, {0, kHeadRegister}}}, {}};
  if (tree.count < 2) return tree.count == 0 ? kNothing : kLifting;
  const LocalTrees& forest = sentence.forest;
  int32_t& index =
      program_index_.at(features_.look_at(forest, tree.mother, forest.daughters_of(tree)));
  if (index == kNone) {
    index = programs_used_++;
    programs_.resize(std::max(programs_used_, size_of(programs_)));
    compile(sentence, tree, programs_[index]);
  }
  return programs_[index];
}

// A head is not tried if the encoder finds it unlikely beside the best.
void LearnedScheme::score_attachments(const Sentence& sentence, Span<int32_t> daughters) {
  constexpr double kUnlikely = 0.06, kRuledOut = -1e4;
  const int32_t size = size_of(daughters);
  auto daughter = [&](int32_t i) -> const Constituent& {
    return sentence.forest.constituents[daughters[i]];
  };
  weights_.assign(size * size, kRuledOut);
  for (int32_t d = 0; d < size; ++d) {
    double hints[kLargestGroup] = {}, best = 0;
    for (int32_t h = 0; sentence.hints && h < size; ++h) {
      hints[h] = h != d ? sentence.hints->between(daughter(h), daughter(d))
                        : sentence.hints->from_outside(daughter(0).start, daughter(size - 1).end,
                                                       daughter(d));
      best = std::max(best, hints[h]);
    }
    auto is_likely = [&](double hint) { return hint >= kUnlikely * best; };
    const bool has_choice = std::count_if(hints, hints + size, is_likely) > 1;
    for (int32_t h = 0; h < size; ++h) {
      if (!is_likely(hints[h])) continue;
      weights_[h * size + d] =
          has_choice ? *conversion_.attachments.forward(features_.of_attachment(h, d), pass_) : 0;
    }
  }
}

void LearnedScheme::compile(const Sentence& sentence, const LocalTree& tree, Program& program) {
  program.moves.clear();
  program.links.clear();
  const Span<int32_t> all = sentence.forest.daughters_of(tree);
  for (int32_t first = 0; first < tree.count; first += kLargestGroup) {
    const int32_t size = std::min(kLargestGroup, tree.count - first);
    if (size < tree.count) {
      features_.look_at(sentence.forest, tree.mother, {&all[first], static_cast<size_t>(size)});
    }
    score_attachments(sentence, {&all[first], static_cast<size_t>(size)});
    exponentiate(size, conversion_.attachment_inverse_temperature, weights_);
    eisner_.marginals(size, weights_);
    for (int32_t i = 0; i < size * size; ++i) {
      if (!(weights_[i] >= sentence.negligible)) continue;
      const int32_t h = i / size, d = i % size;
      const Pick head{first + h, kHeadRegister}, dependent{first + d, kHeadRegister};
      if (h != d) {
        const int32_t context = number_of(features_.context(h, d));
        program.links.push_back({context, head, dependent, kNone, weights_[i]});
      } else if (first == 0) {
        program.moves.push_back({kHeadRegister, head, weights_[i]});
      } else {
        // A later group hangs from the head of the first.
        const int32_t context = number_of(features_.context(-1, d));
        for (const Move& move : program.moves) {
          program.links.push_back(
              {context, move.from, dependent, kNone, move.weight * weights_[i]});
        }
      }
    }
  }
}

int32_t LearnedScheme::number_of(const ArcContext& context) {
  uint64_t hash = 0;
  for (int32_t value : context)
    hash = (hash ^ hash >> 29 ^ static_cast<uint32_t>(value)) * 0x9e3779b97f4a7c15ULL + 1;
  int32_t& index = context_index_.at(hash);
  if (index == kNone) {
    index = size_of(contexts_);
    contexts_.push_back(context);
  }
  return root_label() + 1 + index;
}

void LearnedScheme::finish(const Sentence& sentence, const Relation& arc,
                           std::vector<Relation>& out) {
  if (arc.label == root_label()) return out.push_back(arc);
  // A light arc is not worth a look of its own, if one between the same words has had one.
  int32_t& known = labelled_.at(pack(arc.head, arc.dependent));
  if (known == kNone || arc.weight >= kLight * sentence.negligible) {
    known = size_of(shares_);
    add_shares(arc, sentence.negligible);
  }
  for (const auto* share = &shares_[known]; share->first != kNone; ++share) {
    const double weight = arc.weight * share->second;
    if (weight < sentence.negligible) continue;
    out.push_back({share->first, arc.head, arc.dependent, kNone, weight});
  }
}

void LearnedScheme::add_shares(const Relation& arc, double negligible) {
  const ArcContext& context = contexts_[arc.label - root_label() - 1];
  float* scores =
      conversion_.labels.forward(features_.of_label(arc.head, arc.dependent, context), pass_);
  const int32_t count = conversion_.labels.outputs();
  probabilities_.resize(count + kLanes);
  kernels().softmax(count, conversion_.label_inverse_temperature, scores, probabilities_.data());
  // Single precision would leave a word's weights short of 1 by a rounding error.
  double sums[4] = {};
  for (int32_t label = 0; label < count; label += 4) {
    for (int32_t i = 0; i < 4; ++i) sums[i] += probabilities_[label + i];
  }
  const double total = (sums[0] + sums[1]) + (sums[2] + sums[3]);
  likely_.resize(count);
  int32_t kept = 0;
  for (int32_t label = 0; label < count; ++label) {
    likely_[kept] = label;
    kept += probabilities_[label] >= negligible;
  }
  for (int32_t label : Span(likely_.data(), kept)) {
    shares_.emplace_back(label, probabilities_[label] / total);
  }
  shares_.emplace_back(kNone, 0);
}

}  // namespace glr
