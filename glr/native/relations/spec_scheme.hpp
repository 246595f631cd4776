// A relation spec: each kind of local tree is compiled once, elsewhere, and remembered.
#pragma once

#include <functional>
#include <unordered_map>

#include "relations/ewg.hpp"

namespace glr {

class SpecScheme : public Scheme {
 public:
  // The mother's label; then for each daughter its label, whether it is a word, and its classes.
  // Where the sentence has kinds, the local tree's and the phrases' stand in for their labels.
  using Signature = std::vector<uint64_t>;
  using Compile = std::function<Program(const Signature&)>;

  // A daughter has the classes in `following` from the word after it.
  SpecScheme(int32_t registers, uint64_t following, Compile compile)
      : registers_(registers), following_(following), compile_(std::move(compile)) {
    require(0 < registers && registers <= kMostRegisters, "a spec has too many registers");
  }

  int32_t registers() const override { return registers_; }

  void begin(const Sentence& sentence) override {
    next_classes_.assign(sentence.words.size() + 1, 0);
    for (const Constituent& word : sentence.forest.constituents) {
      if (word.is_word) next_classes_[word.start] |= sentence.words[word.arc].classes & following_;
    }
    if (remembered_ < kMostRemembered) return;
    programs_.clear();
    remembered_ = 0;
  }

  const Program& program(const Sentence& sentence, const LocalTree& tree) override {
    const auto& constituents = sentence.forest.constituents;
    const bool has_kind = tree.edge != kNone && tree.edge < size_of(sentence.edge_kinds);
    signature_.assign(1,
                      has_kind ? sentence.edge_kinds[tree.edge] : constituents[tree.mother].label);
    for (int32_t d : sentence.forest.daughters_of(tree)) {
      const Constituent& daughter = constituents[d];
      const int32_t label =
          d < size_of(sentence.node_kinds) ? sentence.node_kinds[d] : daughter.label;
      signature_.push_back(daughter.is_word ? sentence.words[daughter.arc].label : label);
      signature_.push_back(daughter.is_word);
      signature_.push_back(daughter.arc == kNone
                               ? 0
                               : (sentence.words[daughter.arc].classes & ~following_) |
                                     next_classes_[daughter.end]);
    }
    const auto known = programs_.find(signature_);
    if (known != programs_.end()) return known->second;
    Program program = compile_(signature_);
    check(program, tree.count);
    remembered_ += signature_.size() + program.moves.size() + program.links.size();
    return programs_.emplace(signature_, std::move(program)).first->second;
  }

 private:
  static constexpr int32_t kMostRegisters = 256;
  static constexpr size_t kMostRemembered = 1 << 20;

  void check(const Program& program, int32_t daughters) const {
    auto fits = [&](const Pick& pick, int32_t lowest) {
      return lowest <= pick.daughter && pick.daughter < daughters && kFirstWord <= pick.source &&
             pick.source < registers_;
    };
    for (const Move& move : program.moves) {
      require(fits(move.from, 0) && 0 <= move.target && move.target < registers_,
              "a move names a daughter or register that does not exist");
    }
    for (const Dependency& link : program.links) {
      require(fits(link.head, 0) && fits(link.dependent, kNone) && fits({link.marker, 0}, kNone),
              "a link names a daughter or register that does not exist");
    }
  }

  const int32_t registers_;
  const uint64_t following_;
  const Compile compile_;
  std::vector<uint64_t> next_classes_;  // by position
  std::unordered_map<Signature, Program, SequenceHash> programs_;
  size_t remembered_ = 0;
  Signature signature_;
};

}  // namespace glr
