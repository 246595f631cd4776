#include "table/terminal_sets.hpp"

#include <numeric>

namespace glr {

Ints Inclusions::solve(SetPool& pool) const {
  Ints offsets(unknowns_ + 1), order(all_.size());
  for (const Inclusion& inclusion : all_) ++offsets[inclusion.unknown + 1];
  std::partial_sum(offsets.begin(), offsets.end(), offsets.begin());
  Ints next = offsets;
  for (int32_t i = 0; i < size_of(all_); ++i) order[next[all_[i].unknown]++] = i;
  next = offsets;

  Ints solution(unknowns_, kNone), depth(unknowns_), low(unknowns_), open, path, added_for;
  SetPool::Bits bits = pool.blank();

  // The members of a strongly connected component share one set.
  auto close_component = [&](int32_t root) {
    const auto members = open.begin() + depth[root] - 1;
    std::fill(bits.begin(), bits.end(), 0);
    added_for.resize(pool.size(), kNone);
    for (auto member = members; member != open.end(); ++member) {
      for (int32_t i = offsets[*member]; i < offsets[*member + 1]; ++i) {
        const auto [unknown, part, kind] = all_[order[i]];
        if (kind == Kind::kTerminal) {
          SetPool::insert(bits, part);
          continue;
        }
        const int32_t set = kind == Kind::kSet ? part : solution[part];
        if (set == kNone || added_for[set] == root) continue;
        added_for[set] = root;
        pool.add_to(bits, set);
      }
    }
    const int32_t set = pool.intern(bits);
    for (auto member = members; member != open.end(); ++member) solution[*member] = set;
    open.erase(members, open.end());
  };
  auto enter = [&](int32_t unknown) {
    open.push_back(unknown);
    path.push_back(unknown);
    depth[unknown] = low[unknown] = size_of(open);
  };

  for (int32_t start = 0; start < unknowns_; ++start) {
    if (depth[start] == 0) enter(start);
    while (!path.empty()) {
      const int32_t x = path.back();
      if (next[x] == offsets[x + 1]) {
        if (low[x] == depth[x]) close_component(x);
        path.pop_back();
        continue;
      }
      const auto [unknown, y, kind] = all_[order[next[x]]];
      if (kind == Kind::kUnknown && depth[y] == 0) {
        enter(y);
        continue;
      }
      if (kind == Kind::kUnknown && solution[y] == kNone) low[x] = std::min(low[x], low[y]);
      ++next[x];
    }
  }
  return solution;
}

}  // namespace glr
