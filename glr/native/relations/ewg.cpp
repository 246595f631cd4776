#include "relations/ewg.hpp"

#include <tuple>

namespace glr {
namespace {

// For each register of each constituent, how likely each word is to be in it.
class Registers {
 public:
  Registers(const Sentence& sentence, int32_t count)
      : forest_(sentence.forest),
        words_(sentence.words),
        count_(count),
        ranges_(sentence.forest.constituents.size() * count),
        gathered_(count) {
    for (int32_t c = 0; c < size_of(sentence.forest.constituents); ++c) {
      if (!sentence.forest.constituents[c].is_word) continue;
      ranges_[static_cast<size_t>(c) * count_] = {shares_.size(), shares_.size() + 1};
      shares_.push_back({sentence.forest.constituents[c].arc, 1});
    }
  }

  template <class Visit>
  void for_each(int32_t constituent, const Pick& pick, Visit visit) const {
    if (pick.source == kFirstWord) {
      const int32_t arc = forest_.constituents[constituent].arc;
      if (arc != kNone) visit(Share{arc, 1});
      return;
    }
    const auto [begin, end] = ranges_[static_cast<size_t>(constituent) * count_ + pick.source];
    for (size_t i = begin; i < end; ++i) {
      const uint64_t classes = words_[shares_[i].arc].classes;
      if ((classes & pick.need) == pick.need && !(classes & pick.ban)) visit(shares_[i]);
    }
  }

  void gather(int32_t target, Share share) { gathered_[target].push_back(share); }

  // Makes what was gathered since the last call this constituent's.
  void store(int32_t constituent) {
    for (int32_t r = 0; r < count_; ++r) {
      std::vector<Share>& gathered = gathered_[r];
      std::sort(gathered.begin(), gathered.end(), [](Share a, Share b) {
        return std::tie(a.arc, a.weight) < std::tie(b.arc, b.weight);
      });
      const size_t begin = shares_.size();
      for (const Share& share : gathered) {
        if (shares_.size() > begin && shares_.back().arc == share.arc) {
          shares_.back().weight += share.weight;
        } else {
          shares_.push_back(share);
        }
      }
      ranges_[static_cast<size_t>(constituent) * count_ + r] = {begin, shares_.size()};
      gathered.clear();
    }
  }

 private:
  const LocalTrees& forest_;
  const Span<Word> words_;
  const int32_t count_;
  std::vector<Share> shares_;
  std::vector<std::pair<size_t, size_t>> ranges_;
  std::vector<std::vector<Share>> gathered_;
};

constexpr size_t kMostRelations = 1 << 22;
constexpr double kRounding = 1e-12;

void add_links(const Sentence& sentence, const LocalTree& tree, const Program& program,
               const Registers& registers, Tally& tally) {
  const Span<int32_t> daughters = sentence.forest.daughters_of(tree);
  for (const Dependency& link : program.links) {
    const double weight = tree.posterior * link.weight;
    if (weight < sentence.negligible) continue;
    const int32_t marker =
        link.marker == kNone ? kNone : sentence.forest.constituents[daughters[link.marker]].arc;
    registers.for_each(daughters[link.head.daughter], link.head, [&](Share head) {
      auto add = [&](Share dependent) {
        const double product = weight * head.weight * dependent.weight;
        if (product < sentence.negligible) return;
        tally.add({link.label, head.arc, dependent.arc, marker, product});
      };
      if (link.dependent.daughter == kNone) return add({kNone, 1});
      registers.for_each(daughters[link.dependent.daughter], link.dependent, add);
      require(tally.relations.size() < kMostRelations, "the sentence has too many relations");
    });
  }
}

}  // namespace

void sweep(const Sentence& sentence, Scheme& scheme, Tally& tally) {
  const LocalTrees& forest = sentence.forest;
  Registers registers(sentence, scheme.registers());
  Program lifting;
  for (size_t t = 0; t < forest.trees.size(); ++t) {
    const LocalTree& tree = forest.trees[t];
    const Program& program = program_of(sentence, scheme, tree, lifting);
    add_links(sentence, tree, program, registers, tally);
    for (const Move& move : program.moves) {
      const double weight = tree.share * move.weight;
      if (weight < sentence.negligible) continue;
      registers.for_each(forest.daughters_of(tree)[move.from.daughter], move.from, [&](Share s) {
        if (weight * s.weight < sentence.negligible) return;
        registers.gather(move.target, {s.arc, weight * s.weight});
      });
    }
    if (t + 1 == forest.trees.size() || forest.trees[t + 1].mother != tree.mother) {
      registers.store(tree.mother);
    }
  }
  if (scheme.root_label() == kNone) return;
  registers.for_each(forest.root, {0, kHeadRegister}, [&](Share head) {
    tally.add({scheme.root_label(), kNone, head.arc, kNone, head.weight});
  });
}

std::vector<Relation> weighted_relations(const Sentence& sentence, Scheme& scheme,
                                         Span<int32_t> numbers, double threshold) {
  require(numbers.size() == sentence.words.size(), "each arc needs one number");
  thread_local Tally by_arcs, by_words;
  by_arcs.clear();
  by_words.clear();
  scheme.begin(sentence);
  sweep(sentence, scheme, by_arcs);

  auto number = [&](int32_t arc) { return arc == kNone ? kNone : numbers[arc]; };
  std::vector<Relation> found;
  // Labelling is dear, and no label can lift a pair of words over the threshold.
  Ints pairs;
  for (const Relation& r : by_arcs.relations) {
    pairs.push_back(by_words.add({0, number(r.head), number(r.dependent), kNone, r.weight}));
  }
  for (size_t i = 0; i < pairs.size(); ++i) {
    if (by_words.relations[pairs[i]].weight < threshold - kRounding) continue;
    scheme.finish(sentence, by_arcs.relations[i], found);
  }
  by_words.clear();
  for (const Relation& r : found) {
    by_words.add({r.label, number(r.head), number(r.dependent), number(r.marker), r.weight});
  }
  return ranked(by_words, threshold);
}

std::vector<Relation> ranked(const Tally& tally, double threshold) {
  std::vector<Relation> found;
  for (Relation r : tally.relations) {
    // Rounding must not lose a certain relation at a threshold of 1.
    if (r.weight > 1 - kRounding) r.weight = 1;
    if (r.weight >= threshold && r.weight > 0) found.push_back(r);
  }
  auto rank = [](const Relation& r) {
    return std::tuple(r.dependent == kNone ? r.head : r.dependent, -r.weight, r.head, r.label,
                      r.marker);
  };
  std::sort(found.begin(), found.end(),
            [&](const auto& a, const auto& b) { return rank(a) < rank(b); });
  return found;
}

}  // namespace glr
