// Watson's EWG algorithm (section 4.3): weighted relations from the packed forest.
//
// Going up the forest, each constituent gets a distribution over its lexical heads. A relation
// between two daughters then weighs its local tree's posterior times the shares of its two words.
// Registers generalise the head: see `glr/analysis/relations/specs/programs.py`.
#pragma once

#include "index_map.hpp"
#include "network/word.hpp"
#include "relations/local_trees.hpp"

namespace glr {

constexpr int32_t kHeadRegister = 0;
constexpr int32_t kFirstWord = -1;  // in place of a register

struct Pick {
  int32_t daughter, source;  // the source is a register
  uint64_t need = 0, ban = 0;
};

struct Share {
  int32_t arc;
  double weight;
};

struct Move {
  int32_t target;
  Pick from;
  double weight = 1;
};

struct Dependency {
  int32_t label;
  Pick head, dependent;  // the dependent's daughter may be kNone
  int32_t marker = kNone;
  double weight = 1;
};

struct Program {
  std::vector<Move> moves;
  std::vector<Dependency> links;
};

// Words are given by their arcs, or kNone.
struct Relation {
  int32_t label, head, dependent, marker;
  double weight;
  double factor = 0;  // from `ArcCrf`: what a tree's weight is multiplied by for having it
};

// Sums the weights of equal relations.
class Tally {
 public:
  // Returns its place in `relations`.
  int32_t add(const Relation& r) {
    int32_t& index = index_.at(key_of(r), r.label);
    if (index != kNone) {
      relations[index].weight += r.weight;
    } else {
      index = size_of(relations);
      relations.push_back(r);
    }
    return index;
  }
  double weight_of(const Relation& r) const {
    const int32_t index = index_.find(key_of(r), r.label);
    return index == kNone ? 0 : relations[index].weight;
  }
  void clear() {
    index_.clear();
    relations.clear();
  }

  std::vector<Relation> relations;

 private:
  static uint64_t key_of(const Relation& r) {
    return mix(pack(r.head, r.dependent)) ^ static_cast<uint32_t>(r.marker);
  }

  IndexMap index_;
};

// The summed probabilities of the arcs from one run of words to another. The root is in no run.
class ArcSums {
 public:
  // `arcs[head * length + word]`, with the root's on the diagonal.
  void fill(int32_t length, const std::vector<double>& arcs) {
    width_ = length + 1;
    sums_.assign((length + 2) * width_, 0);
    for (int32_t h = 0; h <= length; ++h) {
      double row = 0;
      for (int32_t d = 0; d < length; ++d) {
        row += h == length ? arcs[d * length + d] : h == d ? 0 : arcs[h * length + d];
        sums_[(h + 1) * width_ + d + 1] = sums_[h * width_ + d + 1] + row;
      }
    }
  }

  double between(const Constituent& head, const Constituent& dependent) const {
    return before(head.end, dependent) - before(head.start, dependent);
  }
  // From the root, or from outside these words.
  double from_outside(int32_t start, int32_t end, const Constituent& dependent) const {
    return before(width_, dependent) - before(end, dependent) + before(start, dependent);
  }

 private:
  double before(int32_t head, const Constituent& c) const {
    return sums_[head * width_ + c.end] - sums_[head * width_ + c.start];
  }

  int32_t width_ = 0;
  std::vector<double> sums_;
};

struct Sentence {
  const LocalTrees& forest;
  Span<Word> words;
  double negligible;  // a relation may be left out if it weighs less than this
  // Finer than labels, if they are given: such as each edge's rule and each node's features.
  Span<int32_t> edge_kinds = {}, node_kinds = {};
  // If its relations only add to an encoder's arcs, those that the encoder rules out are not tried.
  const ArcSums* hints = nullptr;
};

// Says what each local tree does. It keeps a sentence's state, so it is for one thread.
class Scheme {
 public:
  virtual ~Scheme() = default;

  virtual int32_t registers() const = 0;
  virtual void begin(const Sentence& sentence) = 0;
  // The result lasts until the next call.
  virtual const Program& program(const Sentence& sentence, const LocalTree& tree) = 0;
  // The label of a relation from the root to its heads, or kNone for no such relation.
  virtual int32_t root_label() const { return kNone; }
  // Gives a relation its final labels.
  virtual void finish(const Sentence&, const Relation& relation, std::vector<Relation>& out) {
    out.push_back(relation);
  }
};

// What a local tree does. A hidden mother only passes her daughter up, by `lifting`.
inline const Program& program_of(const Sentence& sentence, Scheme& scheme, const LocalTree& tree,
                                 Program& lifting) {
  if (sentence.forest.constituents[tree.mother].label != kNone) {
    return scheme.program(sentence, tree);
  }
  require(tree.count == 1, "the forest's root has no label");
  for (int32_t r = size_of(lifting.moves); r < scheme.registers(); ++r) {
    lifting.moves.push_back({r, {0, r}});
  }
  return lifting;
}

// Every relation between arcs, before `Scheme::finish`.
void sweep(const Sentence& sentence, Scheme& scheme, Tally& tally);

// `numbers` gives each arc its word's number, which stands for the arc in the result. That is in
// order of dependent, and then heaviest first.
std::vector<Relation> weighted_relations(const Sentence& sentence, Scheme& scheme,
                                         Span<int32_t> numbers, double threshold);

// Those that reach the threshold, in that order.
std::vector<Relation> ranked(const Tally& tally, double threshold);

}  // namespace glr
