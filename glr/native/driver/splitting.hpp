// The second pass of packing by subsumption (Oepen and Carroll 2000; Watson 4.2.1).
//
// A link packed that way holds analyses more specific than its own category, which its mothers may
// not accept. This unifies again, bottom up, with one copy of a link for each category that it has.
#pragma once

#include "driver/stack.hpp"
#include "unification/unifier.hpp"

namespace glr::unification {

// Features count as growing without bound after this many steps over the same words, or tokens.
constexpr int32_t kMostStepsInPlace = 500;
constexpr size_t kLargestTerm = 100000;

// Notes how many steps built a new link from its first analysis without reading a word.
inline bool overgrown(Stack& stack, int32_t index, const Analysis& first, const Unifier& unifier) {
  Link& link = stack.links[index];
  for (int32_t tail : {first.left, first.right}) {
    if (tail == kNone) continue;
    const Link& daughter = stack.links[tail];
    if (daughter.end == link.end && stack.start(daughter) == stack.start(link)) {
      link.steps_in_place = std::max<uint16_t>(link.steps_in_place, daughter.steps_in_place + 1);
    }
  }
  return link.steps_in_place > kMostStepsInPlace ||
         unifier.term(link.category).size() > kLargestTerm;
}

class Splitting {
 public:
  Splitting(Stack& stack, Unifier& unifier)
      : stack_(stack), unifier_(unifier), uses_(stack.links.size()), copies_(stack.links.size()) {}

  // Adds the copies to the stack. Returns the root's; kNone if it has none, or `may_go_on` says no.
  template <class Check>
  int32_t split(int32_t root, Check may_go_on) {
    find_uses(root);
    while (!agenda_.empty()) {
      if (overgrown_ || !may_go_on()) return kNone;
      const auto [original, copy] = agenda_.back();
      agenda_.pop_back();
      copies_[original].push_back(copy);
      for (const Use& use : uses_[original]) extend(use, original, copy);
    }
    return copies_[root].empty() ? kNone : copies_[root].front();
  }

 private:
  struct Use {
    int32_t head, analysis;
  };

  void find_uses(int32_t root) {
    for (Ints open{root}; !open.empty();) {
      const int32_t head = open.back();
      open.pop_back();
      for (int32_t a = stack_.links[head].first_analysis; a != kNone; a = stack_.analyses[a].next) {
        const Analysis analysis = stack_.analyses[a];
        if (analysis.left == kNone) derive({head, a}, kNone, kNone);
        for (int32_t tail : {analysis.left, analysis.right}) {
          if (tail == kNone) continue;
          if (uses_[tail].empty() && tail != root) open.push_back(tail);
          uses_[tail].push_back({head, a});
          if (analysis.left == analysis.right) break;
        }
      }
    }
  }

  void extend(Use use, int32_t original, int32_t copy) {
    const Analysis analysis = stack_.analyses[use.analysis];
    if (analysis.right == kNone) return derive(use, copy, kNone);
    if (analysis.left == original) {
      for (int32_t right : copies_[analysis.right]) derive(use, copy, right);
    }
    if (analysis.right == original) {
      for (int32_t left : copies_[analysis.left]) {
        if (left != copy) derive(use, left, copy);
      }
    }
  }

  int32_t category_of(int32_t rule, int32_t left, int32_t right) {
    if (left == kNone) return rule == kNone ? kAnything : unifier_.start(rule);
    if (right == kNone) return unifier_.begin(rule, stack_.links[left].category);
    const Link& rest = stack_.links[right];
    const int32_t bindings =
        rest.symbol == kNone ? rest.category : unifier_.begin(rule, rest.category);
    return bindings == kNone ? kNone : unifier_.step(bindings, stack_.links[left].category);
  }

  void derive(Use use, int32_t left, int32_t right) {
    Analysis analysis = stack_.analyses[use.analysis];
    const int32_t category = category_of(analysis.rule, left, right);
    if (category == kNone) return;
    analysis.left = left;
    analysis.right = right;
    int32_t& copy = index_.at(pack(use.head, category));
    if (copy == kNone) {
      copy = size_of(stack_.links);
      Link link = stack_.links[use.head];
      link.category = category;
      link.first_analysis = kNone;
      link.steps_in_place = 0;
      stack_.links.push_back(link);
      overgrown_ |= overgrown(stack_, copy, analysis, unifier_);
      agenda_.emplace_back(use.head, copy);
    }
    analysis.next = stack_.links[copy].first_analysis;
    stack_.links[copy].first_analysis = size_of(stack_.analyses);
    stack_.analyses.push_back(analysis);
  }

  Stack& stack_;
  Unifier& unifier_;
  std::vector<std::vector<Use>> uses_;
  std::vector<Ints> copies_;  // those taken from the agenda
  std::vector<std::pair<int32_t, int32_t>> agenda_;
  IndexMap index_;
  bool overgrown_ = false;
};

}  // namespace glr::unification
