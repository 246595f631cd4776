// Double-DOP's fragments, without comparing every pair of nodes.
//
// Fragments grow one node at a time, each with the set of places where it occurs. One is kept
// growing only while some pair of those places differs at every point where it stops, since only
// then can it be the largest fragment that a pair shares.
#include <map>

#include "fragments/sets.hpp"

namespace glr::fragments {
namespace {

// A fragment under way, from its root and last daughters first, which is post-order backwards.
struct Growth {
  Ints steps;        // a subtree whose top it has, or kSite
  int32_t open = 1;  // nodes still to be taken or cut
  // A row for each place: the next occurrence to read, then what it has at each stopping point.
  Ints places;
  int32_t width = 2;

  int32_t count() const { return size_of(places) / width; }
  const int32_t* place(int32_t i) const { return &places[static_cast<size_t>(i) * width]; }
};

// Whether two places differ at every stopping point.
bool has_witnesses(const Growth& growth) {
  const int32_t count = growth.count(), width = growth.width;
  // One of the two must lie outside the group of the first place, in every column. Choosing the
  // column with the fewest such places keeps a fruitless search short.
  int32_t column = 1, fewest = count;
  for (int32_t c = 1; c < width; ++c) {
    int32_t others = 0;
    for (int32_t i = 1; i < count && others < fewest; ++i)
      others += growth.place(i)[c] != growth.place(0)[c];
    if (others < fewest) fewest = others, column = c;
  }
  for (int32_t i = 1; i < count && fewest > 0; ++i) {
    const int32_t* a = growth.place(i);
    if (a[column] == growth.place(0)[column]) continue;
    for (int32_t j = 0; j < count; ++j) {
      if (std::equal(a + 1, a + width, growth.place(j) + 1, std::not_equal_to<>())) return true;
    }
  }
  return false;
}

class Search {
 public:
  Search(const Treebank& treebank, Items& items) : treebank_(treebank), items_(items) {}

  void run(Growth first) {
    pending_.push_back(std::move(first));
    while (!pending_.empty()) {
      Growth growth = std::move(pending_.back());
      pending_.pop_back();
      if (growth.open == 0) {
        finish(growth);
      } else {
        take_next(growth);
        if (!growth.steps.empty()) cut_next(std::move(growth));
      }
    }
  }

 private:
  const Treebank::Occurrence& next_at(const Growth& growth, int32_t i) const {
    return treebank_.occurrences[growth.place(i)[0]];
  }

  // One growth for each production that two places or more have next.
  void take_next(const Growth& growth) {
    order_.clear();
    for (int32_t i = 0; i < growth.count(); ++i)
      order_.emplace_back(next_at(growth, i).production, i);
    std::sort(order_.begin(), order_.end());
    for (size_t begin = 0, end = 0; begin < order_.size(); begin = end) {
      while (end < order_.size() && order_[end].first == order_[begin].first) ++end;
      if (end - begin < 2) continue;
      Growth grown;
      grown.width = growth.width;
      for (size_t i = begin; i < end; ++i) {
        const int32_t* place = growth.place(order_[i].second);
        grown.places.push_back(place[0] - 1);
        grown.places.insert(grown.places.end(), place + 1, place + growth.width);
      }
      if (!has_witnesses(grown)) continue;
      const int32_t subtree = next_at(growth, order_[begin].second).subtree;
      const Item& top = treebank_.subtrees.rows[subtree];
      grown.open = growth.open - 1;
      if (!treebank_.labels.is_word(top.label))
        grown.open += (top.left != kNone) + (top.right != kNone);
      (grown.steps = growth.steps).push_back(subtree);
      pending_.push_back(std::move(grown));
    }
  }

  void cut_next(Growth growth) {
    Growth cut{std::move(growth.steps), growth.open - 1, {}, growth.width + 1};
    cut.steps.push_back(kSite);
    cut.places.reserve(static_cast<size_t>(growth.count()) * cut.width);
    for (int32_t i = 0; i < growth.count(); ++i) {
      const int32_t* place = growth.place(i);
      cut.places.push_back(place[0] - next_at(growth, i).size);
      cut.places.push_back(next_at(growth, i).production);
      cut.places.insert(cut.places.end(), place + 1, place + growth.width);
    }
    if (has_witnesses(cut)) pending_.push_back(std::move(cut));
  }

  void finish(const Growth& growth) {
    Ints parts;
    auto pop = [&](int32_t tail) {
      if (tail == kNone) return kNone;
      const int32_t part = parts.back();
      parts.pop_back();
      return part;
    };
    for (auto step = growth.steps.rbegin(); step != growth.steps.rend(); ++step) {
      Item item = *step == kSite ? Item{} : treebank_.subtrees.rows[*step];
      const bool is_word = treebank_.labels.is_word(item.label);
      if (*step == kSite || (is_word && item.right == kNone)) {
        parts.push_back(kSite);
        continue;
      }
      if (!is_word) {
        item.right = pop(item.right);
        item.left = pop(item.left);
      }
      parts.push_back(items_.add(item));
    }
    items_.is_fragment[parts.back()] = true;
  }

  const Treebank& treebank_;
  Items& items_;
  std::vector<Growth> pending_;
  std::vector<std::pair<int32_t, int32_t>> order_;
};

}  // namespace

void add_recurring(const Treebank& treebank, Items& items) {
  // Of a subtree's copies, two in different contexts witness all that any could.
  const auto& rows = treebank.subtrees.rows;
  Ints copies(rows.size()), first_context(rows.size());
  std::map<int32_t, Growth> by_rule;
  for (int32_t i = 0; i < size_of(treebank.occurrences); ++i) {
    const auto [subtree, production, size, context] = treebank.occurrences[i];
    const int32_t label = rows[subtree].label;
    const Labels& labels = treebank.labels;
    if (labels.is_word(label) || Labels::is_partial(label) || labels.is_top(label)) continue;
    if (copies[subtree] == 2 || (copies[subtree] == 1 && first_context[subtree] == context))
      continue;
    if (copies[subtree]++ == 0) first_context[subtree] = context;
    Ints& places = by_rule[production].places;
    places.insert(places.end(), {i, context});
  }
  Search search(treebank, items);
  for (auto& [rule, growth] : by_rule) search.run(std::move(growth));
}

}  // namespace glr::fragments
