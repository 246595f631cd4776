#include "fragments/sets.hpp"

#include <map>
#include <tuple>

namespace glr::fragments {
namespace {

int32_t add_fragment(const Item& item, Items& items) {
  const int32_t index = items.add(item);
  items.is_fragment[index] = !Labels::is_partial(item.label);
  return index;
}

// One item for each subtree, made of those for its two parts by `rebuild`.
template <class Rebuild>
Ints add_for_each_subtree(const Treebank& treebank, Items& items, Rebuild rebuild) {
  Ints made;
  for (const Item& item : treebank.subtrees.rows) {
    made.push_back(
        add_fragment(treebank.labels.is_word(item.label) ? item : rebuild(item, made), items));
  }
  return made;
}

}  // namespace

void add_minimal(const Treebank& treebank, Items& items) {
  const Labels& labels = treebank.labels;
  for (int32_t rule = 1; rule < labels.rules(); ++rule) {
    const int32_t length = labels.lengths[rule];
    int32_t right = length > 1 ? kSite : kNone;
    for (int32_t popped = 2; popped < length; ++popped)
      right = items.add({2 * rule + 1, kSite, right});
    add_fragment({2 * rule, length > 0 ? kSite : kNone, right}, items);
  }
  for (int32_t t = 0; t < labels.terminals; ++t)
    add_fragment({labels.of_terminal(t), kNone, kNone}, items);
  for (const Item& item : treebank.subtrees.rows) {
    if (labels.is_word(item.label)) add_fragment(item, items);
  }
}

Ints add_maximal(const Treebank& treebank, Items& items) {
  return add_for_each_subtree(treebank, items, [](const Item& item, const Ints& made) {
    auto part = [&](int32_t subtree) { return subtree < 0 ? subtree : made[subtree]; };
    return Item{item.label, part(item.left), part(item.right)};
  });
}

void add_head_driven(const Treebank& treebank, Span<int32_t> heads, Items& items) {
  require(size_of(heads) == treebank.labels.rules(), "each rule needs a head");
  const auto& rows = treebank.subtrees.rows;
  // What is left of a subtree off the path: a site, or for part of a rule, a row of sites.
  Ints stubs;
  for (const Item& item : rows) {
    const int32_t rest =
        !Labels::is_partial(item.label) || item.right < 0 ? kSite : stubs[item.right];
    stubs.push_back(Labels::is_partial(item.label) ? items.add({item.label, kSite, rest}) : kSite);
  }
  // The head's place is counted from the end of the rule, as its parts are.
  Ints after(rows.size());
  add_for_each_subtree(treebank, items, [&](const Item& item, const Ints& made) {
    const bool is_long = item.right >= 0 && Labels::is_partial(rows[item.right].label);
    const int32_t to_the_right = after[made.size()] =
        is_long ? after[item.right] + 1 : item.right != kNone;
    const bool on_left = heads[item.label / 2] >= to_the_right;
    auto part = [&](int32_t subtree, bool on_path) {
      return subtree < 0 ? subtree : on_path ? made[subtree] : stubs[subtree];
    };
    return Item{item.label, part(item.left, on_left), part(item.right, !on_left)};
  });
}

void add_limited(const Treebank& treebank, const Size& most, Items& items) {
  const auto& rows = treebank.subtrees.rows;
  // What each subtree can be in its mother's fragments.
  std::vector<Ints> choices(rows.size());
  auto choices_of = [&](const int32_t& part) {
    return part < 0 ? Span(&part, 1) : Span(choices[part]);
  };
  for (size_t s = 0; s < rows.size(); ++s) {
    const Item& whole = rows[s];
    if (treebank.labels.is_cuttable(whole.label)) choices[s].push_back(kSite);
    const auto rights =
        treebank.labels.is_word(whole.label) ? Span(&whole.right, 1) : choices_of(whole.right);
    for (int32_t left : choices_of(whole.left)) {
      for (int32_t right : rights) {
        const Item item{whole.label, left, right};
        if (items.size_of_item(item).within(most)) choices[s].push_back(add_fragment(item, items));
      }
    }
  }
}

double count_limited(const Treebank& treebank, const Size& most, double enough) {
  using Tally = std::vector<std::pair<Size, double>>;
  constexpr int32_t kUnlimited = std::numeric_limits<int32_t>::max();
  const auto& rows = treebank.subtrees.rows;
  std::vector<Tally> tallies(rows.size());
  auto tally_of = [&](int32_t part, int32_t label, int32_t following) {
    return part < 0 ? Tally{{treebank.subtrees.size_of_part(part, label, following), 1}}
                    : tallies[part];
  };
  double total = 0;
  for (size_t s = 0; s < rows.size(); ++s) {
    Tally& tally = tallies[s];
    std::map<std::tuple<int32_t, int32_t, int32_t, int32_t, int32_t>, size_t> places;
    auto add = [&](Size size, double count) {
      if (!size.within(most)) return;
      total += count;
      // Sizes that no limit tells apart are counted together.
      if (most.depth == kUnlimited) size.depth = 0;
      if (most.sites == kUnlimited) size.sites = std::min(size.sites, 1);
      if (most.words == kUnlimited) size.words = 0;
      if (most.adjacent == kUnlimited) size.first_run = size.last_run = 0;
      size.adjacent = 0;
      const auto [place, is_new] = places.try_emplace(
          {size.depth, size.sites, size.words, size.first_run, size.last_run}, tally.size());
      if (is_new) tally.emplace_back(size, 0);
      tally[place->second].second += count;
    };
    const Item& item = rows[s];
    if (treebank.labels.is_cuttable(item.label)) tally.emplace_back(Size::of_site(), 1);
    if (treebank.labels.is_word(item.label)) {
      add(Size::of_word(item.right != kNone), 1);
      continue;
    }
    const Tally rights = tally_of(item.right, item.label, 0);
    for (const auto& [a, m] : tally_of(item.left, item.label, treebank.subtrees.following(item))) {
      for (const auto& [b, n] : rights) {
        add(Size::joined(a, b, treebank.subtrees.is_level(item.label)), m * n);
      }
      if (total > enough) return total;
    }
  }
  return total;
}

}  // namespace glr::fragments
