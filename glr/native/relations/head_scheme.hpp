// The relations of a dependency grammar's forest: each phrase is labelled with its own.
#pragma once

#include "relations/ewg.hpp"

namespace glr {

class HeadScheme : public Scheme {
 public:
  // The first labels. A helper symbol is a constituent too, so no local tree is ever unpacked.
  static constexpr int32_t kHelper = 0, kTop = 1, kRoot = 2;

  int32_t registers() const override { return 1; }
  void begin(const Sentence&) override {}
  int32_t root_label() const override { return kRoot; }

  const Program& program(const Sentence& sentence, const LocalTree& tree) override {
    program_.moves.clear();
    program_.links.clear();
    auto daughter = [&](int32_t i) -> const Constituent& {
      return sentence.forest.constituents[sentence.forest.daughters_of(tree)[i]];
    };
    const bool is_top = sentence.forest.constituents[tree.mother].label == kTop;
    int32_t head = 0;
    for (; head < tree.count; ++head) {
      const Constituent& c = daughter(head);
      if (is_top ? c.label == kRoot || c.label == kTop : c.is_word || c.label == kHelper) break;
    }
    if (head == tree.count) return program_;
    program_.moves.push_back({kHeadRegister, {head, kHeadRegister}});
    for (int32_t i = 0; !is_top && i < tree.count; ++i) {
      if (i == head || daughter(i).label < kRoot) continue;
      program_.links.push_back({daughter(i).label, {head, kHeadRegister}, {i, kHeadRegister}});
    }
    return program_;
  }

 private:
  Program program_;
};

}  // namespace glr
