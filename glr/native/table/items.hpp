// LR items, as the nodes of one trie for each left-hand side.
//
// Rules of one mother that share a prefix always stand together in a state, so a trie node is as
// good as the set of their dotted items, and far cheaper on a treebank's flat rules.
#pragma once

#include <map>

#include "table/rules.hpp"
#include "table/terminal_sets.hpp"

namespace glr {

struct Item {
  int32_t lhs = kNone;
  int32_t dot = 0;
  int32_t example = kNone;  // one of the rules that pass through this node
  Ints completes;           // the rules that end here, which differ only in their features
  int32_t first = 0;        // FIRST of what stands after the dot
  bool nullable = false;    // whether what stands after the dot can be empty
  std::vector<std::pair<int32_t, int32_t>> next;  // (symbol after the dot, advanced item)
};

// The item numbered like a nonterminal is the root of that nonterminal's trie.
class Items {
 public:
  Items(const Rules& rules, SetPool& pool) : items_(rules.symbols) {
    std::map<std::pair<int32_t, int32_t>, int32_t> advanced;
    for (int32_t rule = 0; rule < rules.size(); ++rule) {
      int32_t at = rules.lhs[rule];
      items_[at].lhs = at;
      items_[at].example = rule;
      for (int32_t symbol : rules.daughters(rule)) {
        const auto [entry, added] = advanced.try_emplace({at, symbol}, size());
        if (added) {
          Item item;
          item.lhs = rules.lhs[rule];
          item.dot = items_[at].dot + 1;
          item.example = rule;
          items_.push_back(item);
        }
        at = entry->second;
      }
      items_[at].completes.push_back(rule);
    }
    for (const auto& [from, to] : advanced) items_[from.first].next.emplace_back(from.second, to);
    find_nullable();
    find_first(rules, pool);
  }

  int32_t size() const { return size_of(items_); }
  const Item& operator[](int32_t item) const { return items_[item]; }

 private:
  void find_nullable() {
    for (bool changed = true; changed;) {
      changed = false;
      for (auto item = items_.rbegin(); item != items_.rend(); ++item) {
        if (item->nullable) continue;
        item->nullable = !item->completes.empty();
        for (auto [symbol, to] : item->next) {
          item->nullable |= items_[symbol].nullable && items_[to].nullable;
        }
        changed |= item->nullable;
      }
    }
  }

  void find_first(const Rules& rules, SetPool& pool) {
    Inclusions first(size());
    for (int32_t item = 0; item < size(); ++item) {
      for (auto [symbol, to] : items_[item].next) {
        if (rules.is_terminal(symbol)) {
          first.includes_terminal(item, symbol);
          continue;
        }
        first.includes(item, symbol);
        if (items_[symbol].nullable) first.includes(item, to);
      }
    }
    const Ints sets = first.solve(pool);
    for (int32_t item = 0; item < size(); ++item) items_[item].first = sets[item];
  }

  std::vector<Item> items_;
};

}  // namespace glr
