// Tree fragments and their parts, each stored once.
//
// An item is an edge of the forest over two smaller items: so fragments share their parts, and a
// set of them is a bottom-up tree automaton.
#pragma once

#include "forest/hypergraph.hpp"
#include "index_map.hpp"

namespace glr::fragments {

// In place of an item: the fragment stops here, at a substitution site.
constexpr int32_t kSite = -2;

// A tag over a word has no `left`, and the word's hash or kNone for `right`.
struct Item {
  int32_t label, left, right;
};

// An edge's label is twice its rule, plus 1 if it does not complete the rule. Terminals follow.
struct Labels {
  enum Kind : int32_t { kPhrase, kHelper, kTop, kInner };  // no fragment is cut at a kInner

  Ints lengths, kinds;  // of each rule; no fragment reaches down from a kTop rule
  int32_t terminals;
  // For each rule, which daughters are terminals that are themselves words; or empty, if none is.
  std::vector<std::vector<uint8_t>> literals;

  int32_t rules() const { return size_of(lengths); }
  int32_t count() const { return 2 * (rules() + terminals); }
  int32_t of_terminal(int32_t terminal) const { return 2 * (rules() + terminal); }
  bool is_word(int32_t label) const { return label >= 2 * rules(); }
  static bool is_partial(int32_t label) { return label % 2; }
  bool is_cuttable(int32_t label) const {
    return !is_partial(label) && (is_word(label) || kinds[label / 2] != kInner);
  }
  bool is_top(int32_t label) const { return !is_word(label) && kinds[label / 2] == kTop; }

  bool is_literal(int32_t label, int32_t following) const {
    return !literals.empty() && literals[label / 2].rbegin()[following];
  }

  // kNone for an edge that no fragment has: the accepting rule, or a joint between pieces.
  int32_t of(const Node& head, const Edge& edge) const {
    require(kNone <= edge.rule && edge.rule < rules(), "the forest is for another grammar");
    if (0 <= head.symbol && head.symbol < terminals) return of_terminal(head.symbol);
    return edge.rule <= 0 ? kNone : 2 * edge.rule + (head.symbol == kNone);
  }
};

// What Sima'an's limits bound. A helper symbol adds nothing to the depth.
struct Size {
  int32_t depth, sites, words, adjacent;
  int32_t first_run, last_run;  // the adjacent words at each end

  static Size of_word(bool known) { return {1, 0, known, known, known, known}; }
  static Size of_literal() { return {0, 0, 1, 1, 1, 1}; }
  static Size of_site() { return {0, 1, 0, 0, 0, 0}; }

  static Size joined(const Size& a, const Size& b, bool is_level) {
    return {std::max(a.depth, b.depth) + is_level,
            a.sites + b.sites,
            a.words + b.words,
            std::max({a.adjacent, b.adjacent, a.last_run + b.first_run}),
            a.first_run + (a.sites ? 0 : b.first_run),
            b.last_run + (b.sites ? 0 : a.last_run)};
  }

  bool within(const Size& most) const {
    return depth <= most.depth && sites <= most.sites && words <= most.words &&
           adjacent <= most.adjacent;
  }
};

class Items {
 public:
  explicit Items(const Labels& labels) : labels_(labels) {}

  int32_t add(const Item& item) {
    int32_t& index = index_.at(pack(item.left, item.right), item.label);
    if (index == kNone) {
      index = size_of(rows);
      sizes.push_back(size_of_item(item));
      daughters_.push_back(Labels::is_partial(item.label) ? 1 + following(item) : 1);
      rows.push_back(item);
      is_fragment.push_back(false);
    }
    return index;
  }

  Size size_of_item(const Item& item) const {
    if (labels_.is_word(item.label)) return Size::of_word(item.right != kNone);
    return Size::joined(size_of_part(item.left, item.label, following(item)),
                        size_of_part(item.right, item.label, 0), is_level(item.label));
  }
  // A literal word is matched as a site is, but it is a word to the limits.
  Size size_of_part(int32_t part, int32_t label, int32_t following) const {
    if (part != kSite) return part == kNone ? Size{} : sizes[part];
    return labels_.is_literal(label, following) ? Size::of_literal() : Size::of_site();
  }
  // How many of its rule's daughters follow an item's left.
  int32_t following(const Item& item) const {
    return item.right < 0 ? item.right == kSite : daughters_[item.right];
  }
  bool is_level(int32_t label) const {
    return labels_.is_cuttable(label) && labels_.kinds[label / 2] != Labels::kHelper;
  }

  std::vector<Item> rows;  // parts before wholes
  std::vector<Size> sizes;
  std::vector<uint8_t> is_fragment;

 private:
  const Labels& labels_;
  IndexMap index_;
  Ints daughters_;  // of its mother, that each item stands for
};

}  // namespace glr::fragments
