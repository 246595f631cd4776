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
  enum Kind : int32_t { kPhrase, kHelper, kTop };

  Ints lengths, kinds;  // of each rule; no fragment reaches down from a kTop rule
  int32_t terminals;

  int32_t rules() const { return size_of(lengths); }
  int32_t count() const { return 2 * (rules() + terminals); }
  int32_t of_terminal(int32_t terminal) const { return 2 * (rules() + terminal); }
  bool is_word(int32_t label) const { return label >= 2 * rules(); }
  static bool is_partial(int32_t label) { return label % 2; }
  bool is_top(int32_t label) const { return !is_word(label) && kinds[label / 2] == kTop; }

  // kNone for an edge that no fragment has: the accepting rule, or a joint between pieces.
  int32_t of(const Node& head, const Edge& edge) const {
    require(edge.rule < rules(), "the forest is for another grammar");
    if (0 <= head.symbol && head.symbol < terminals) return of_terminal(head.symbol);
    return edge.rule <= 0 ? kNone : 2 * edge.rule + (head.symbol == kNone);
  }
};

// What Sima'an's limits bound. A helper symbol adds nothing to the depth.
struct Size {
  int32_t depth, sites, words, adjacent;
  int32_t first_run, last_run;  // the adjacent words at each end

  static Size of_word(bool known) { return {1, 0, known, known, known, known}; }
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
      rows.push_back(item);
      is_fragment.push_back(false);
    }
    return index;
  }

  Size size_of_item(const Item& item) const {
    if (labels_.is_word(item.label)) return Size::of_word(item.right != kNone);
    return Size::joined(size_of_part(item.left), size_of_part(item.right), is_level(item.label));
  }
  bool is_level(int32_t label) const {
    return !Labels::is_partial(label) && labels_.kinds[label / 2] != Labels::kHelper;
  }

  std::vector<Item> rows;  // parts before wholes
  std::vector<Size> sizes;
  std::vector<uint8_t> is_fragment;

 private:
  Size size_of_part(int32_t part) const {
    return part == kNone ? Size{} : part == kSite ? Size::of_site() : sizes[part];
  }

  const Labels& labels_;
  IndexMap index_;
};

}  // namespace glr::fragments
