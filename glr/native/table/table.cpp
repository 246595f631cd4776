#include "table/table.hpp"

#include <bitset>

namespace glr {
namespace {

constexpr size_t kMostDenseCells = 1 << 22;

int32_t count_bits(uint64_t word) { return static_cast<int32_t>(std::bitset<64>(word).count()); }

bool well_formed(const SparseRows& rows, size_t count, int32_t keys, int32_t values) {
  return cuts_into_rows(rows.offsets, count, rows.keys.size()) &&
         rows.keys.size() == rows.values.size() && all_within(rows.keys, 0, keys) &&
         all_within(rows.values, 0, values);
}

void add_row(SparseRows& rows, const std::vector<Transition>& transitions) {
  for (auto [symbol, target] : transitions) rows.add(symbol, target);
  rows.end_row();
}

}  // namespace

TableData build_table(const Rules& rules, Method method, int32_t max_states) {
  rules.check();
  SetPool pool(rules.terminals);
  const Items items(rules, pool);
  const Automaton automaton =
      build_automaton(rules, items, pool, method == Method::kLr1, max_states);
  const Reductions reductions = find_reductions(rules, items, automaton, pool, method);

  TableData data;
  Ints kept_as(pool.size(), kNone);
  int32_t kept = 0;
  for (size_t s = 0; s < automaton.states.size(); ++s) {
    const State& state = automaton.states[s];
    data.symbol.push_back(state.symbol);
    data.prediction.push_back(state.prediction);
    add_row(data.transitions, state.transitions);
    for (KernelItem k : state.kernel) data.kernels.add(items[k.item].example, items[k.item].dot);
    data.kernels.end_row();
    for (auto [rule, set] : reductions[s]) {
      if (kept_as[set] == kNone) {
        kept_as[set] = kept++;
        data.lookaheads.insert(data.lookaheads.end(), pool.bits(set).begin(), pool.bits(set).end());
      }
      data.reductions.add(rule, kept_as[set]);
    }
    data.reductions.end_row();
  }
  for (const Prediction& p : automaton.predictions) add_row(data.predicted, p.transitions);
  return data;
}

Table::Table(Rules rules, TableData data)
    : rules_(std::move(rules)), data_(std::move(data)), words_((rules_.terminals + 63LL) / 64) {
  rules_.check();
  check();
  const size_t cells = static_cast<size_t>(states()) * rules_.symbols;
  if (cells > kMostDenseCells) return;
  dense_.assign(cells, kNone);
  for (int32_t state = 0; state < states(); ++state) {
    for_each_transition(state, [&](int32_t symbol, int32_t target) {
      dense_[static_cast<size_t>(state) * rules_.symbols + symbol] = target;
    });
  }
}

void Table::check() const {
  const size_t count = data_.symbol.size();
  const int32_t predictions = data_.predicted.rows();
  require(count > 0 && predictions > 0 && data_.prediction.size() == count &&
              all_within(data_.symbol, kNone, rules_.symbols) &&
              all_within(data_.prediction, 0, predictions),
          "the table's states are inconsistent");
  require(well_formed(data_.transitions, count, rules_.symbols, states()) &&
              well_formed(data_.predicted, predictions, rules_.symbols, states()),
          "the table's transitions are inconsistent");
  require(well_formed(data_.reductions, count, rules_.size(), data_.lookaheads.size() / words_),
          "the table's reductions are inconsistent");
  require(well_formed(data_.kernels, count, rules_.size(), size_of(rules_.rhs) + 1),
          "the table's items are inconsistent");
  for (size_t i = 0; i < data_.kernels.keys.size(); ++i) {
    require(data_.kernels.values[i] <= rules_.length(data_.kernels.keys[i]),
            "an item's dot is outside its rule");
  }
  // Otherwise reductions could go round a cycle that the grammar does not have.
  for (int32_t state = 0; state < states(); ++state) {
    data_.reductions.for_each(state, [&](int32_t rule, int32_t) {
      const Span<int32_t> daughters = rules_.daughters(rule);
      require(daughters.size() == 0 || daughters[daughters.size() - 1] == data_.symbol[state],
              "a state reduces by a rule that does not end in its symbol");
    });
  }
}

int32_t Table::cell_size(int32_t state, int32_t lookahead) const {
  int32_t size = target(state, lookahead) != kNone;
  for_each_reduction(state, lookahead, [&](int32_t) { ++size; });
  return size;
}

int32_t Table::row_size(int32_t state) const {
  int32_t size = 0;
  for_each_transition(state, [&](int32_t symbol, int32_t) { size += rules_.is_terminal(symbol); });
  data_.reductions.for_each(state, [&](int32_t, int32_t set) {
    for (size_t w = 0; w < words_; ++w) size += count_bits(data_.lookaheads[set * words_ + w]);
  });
  return size;
}

Conflicts Table::conflicts() const {
  Conflicts found;
  for (int32_t state = 0; state < states(); ++state) {
    SetPool::Bits shifts(words_), once(words_), twice(words_);
    for_each_transition(state, [&](int32_t symbol, int32_t) {
      if (rules_.is_terminal(symbol)) SetPool::insert(shifts, symbol);
    });
    data_.reductions.for_each(state, [&](int32_t, int32_t set) {
      for (size_t w = 0; w < words_; ++w) {
        twice[w] |= once[w] & data_.lookaheads[set * words_ + w];
        once[w] |= data_.lookaheads[set * words_ + w];
      }
    });
    for (size_t w = 0; w < words_; ++w) {
      found.shift_reduce += count_bits(shifts[w] & once[w]);
      found.reduce_reduce += count_bits(twice[w]);
      found.cells += count_bits((shifts[w] & once[w]) | twice[w]);
    }
    found.actions += row_size(state);
  }
  return found;
}

Ints Table::covering_states() const {
  // Greedy, the richest prediction first; the start state leads.
  Ints candidates, cover;
  std::vector<bool> seen(data_.predicted.rows()), covered(rules_.symbols);
  for (int32_t state = 0; state < states(); ++state) {
    if (!seen[data_.prediction[state]]) candidates.push_back(state);
    seen[data_.prediction[state]] = true;
  }
  auto richness = [&](int32_t state) {
    const int32_t row = data_.prediction[state];
    return data_.predicted.offsets[row + 1] - data_.predicted.offsets[row];
  };
  std::stable_sort(candidates.begin() + 1, candidates.end(),
                   [&](int32_t a, int32_t b) { return richness(a) > richness(b); });
  for (int32_t state : candidates) {
    bool adds = false;
    for_each_transition(state, [&](int32_t symbol, int32_t) {
      if (rules_.is_terminal(symbol) || covered[symbol]) return;
      covered[symbol] = adds = true;
    });
    if (adds) cover.push_back(state);
  }
  return cover;
}

}  // namespace glr
