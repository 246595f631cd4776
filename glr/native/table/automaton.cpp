#include "table/automaton.hpp"

#include <string>

namespace glr {
namespace {

struct Move {
  int32_t symbol;
  KernelItem to;

  bool operator<(const Move& other) const {
    return symbol != other.symbol ? symbol < other.symbol : to.item < other.to.item;
  }
};
using Moves = std::vector<Move>;

Moves::const_iterator end_of_symbol(Moves::const_iterator from, const Moves& moves) {
  return std::find_if(from, moves.end(), [&](const Move& m) { return m.symbol != from->symbol; });
}

class Builder {
 public:
  Builder(const Rules& rules, const Items& items, SetPool& pool, bool canonical, int32_t max_states)
      : rules_(rules),
        items_(items),
        pool_(pool),
        canonical_(canonical),
        max_states_(max_states),
        predicted_by_(rules.symbols, kNone) {}

  Automaton run() {
    SetPool::Bits end = pool_.blank();
    if (canonical_) SetPool::insert(end, kEndMarker);
    const Moves start{{kNone, {rules_.lhs[kAcceptRule], pool_.intern(end)}}};
    state_for(start.begin(), start.end());
    for (size_t state = 0; state < automaton_.states.size(); ++state) expand(state);
    return std::move(automaton_);
  }

 private:
  int32_t state_for(Moves::const_iterator begin, Moves::const_iterator end) {
    key_.clear();
    for (auto move = begin; move != end; ++move) {
      key_.push_back(move->to.item);
      if (canonical_) key_.push_back(move->to.lookaheads);
    }
    const auto [entry, added] = state_ids_.try_emplace(key_, size_of(automaton_.states));
    if (added) {
      if (entry->second >= max_states_) {
        throw std::length_error("the table has over " + std::to_string(max_states_) + " states");
      }
      State& state = automaton_.states.emplace_back();
      state.symbol = begin->symbol;
      for (auto move = begin; move != end; ++move) state.kernel.push_back(move->to);
    }
    return entry->second;
  }

  void expand(size_t state) {
    Moves moves;
    for (auto [item, lookaheads] : automaton_.states[state].kernel) {
      for (auto [symbol, to] : items_[item].next) moves.push_back({symbol, {to, lookaheads}});
    }
    std::sort(moves.begin(), moves.end());
    const int32_t prediction = prediction_for(moves);

    Moves all;
    const Moves& shared = shared_moves_[prediction];
    std::merge(moves.begin(), moves.end(), shared.begin(), shared.end(), std::back_inserter(all));
    std::vector<Transition> transitions = transitions_of(all);
    automaton_.states[state].prediction = prediction;
    automaton_.states[state].transitions = std::move(transitions);
  }

  std::vector<Transition> transitions_of(const Moves& moves) {
    std::vector<Transition> transitions;
    for (auto begin = moves.begin(); begin != moves.end();) {
      const auto end = end_of_symbol(begin, moves);
      transitions.push_back({begin->symbol, state_for(begin, end)});
      begin = end;
    }
    return transitions;
  }

  // What can follow the nonterminal that these kernel items move over.
  int32_t follow(Moves::const_iterator begin, Moves::const_iterator end) {
    if (!canonical_ || rules_.is_terminal(begin->symbol)) return SetPool::kEmpty;
    SetPool::Bits bits = pool_.blank();
    for (auto move = begin; move != end; ++move) {
      pool_.add_to(bits, items_[move->to.item].first);
      if (items_[move->to.item].nullable) pool_.add_to(bits, move->to.lookaheads);
    }
    return pool_.intern(bits);
  }

  int32_t prediction_for(const Moves& moves) {
    Ints expected, follows;
    for (auto begin = moves.begin(); begin != moves.end();) {
      const auto end = end_of_symbol(begin, moves);
      expected.push_back(begin->symbol);
      follows.push_back(follow(begin, end));
      begin = end;
    }
    Ints key = expected;
    key.insert(key.end(), follows.begin(), follows.end());
    const auto [entry, added] = prediction_ids_.try_emplace(key, size_of(automaton_.predictions));
    if (added) predict(expected, follows);
    return entry->second;
  }

  Ints closure_of(const Ints& expected) {
    const int32_t id = size_of(automaton_.predictions);
    Ints closure;
    auto add = [&](int32_t symbol) {
      if (rules_.is_terminal(symbol) || predicted_by_[symbol] == id) return;
      predicted_by_[symbol] = id;
      closure.push_back(symbol);
    };
    for (int32_t symbol : expected) add(symbol);
    for (size_t i = 0; i < closure.size(); ++i) {
      for (auto [symbol, to] : items_[closure[i]].next) add(symbol);
    }
    std::sort(closure.begin(), closure.end());
    return closure;
  }

  Ints closure_lookaheads(const Prediction& prediction, const Ints& follows) {
    Inclusions system(size_of(prediction.closure));
    for (size_t i = 0; i < follows.size(); ++i) {
      system.includes_set(prediction.index(prediction.expected[i]), follows[i]);
    }
    for (int32_t mother = 0; mother < size_of(prediction.closure); ++mother) {
      for (auto [symbol, to] : items_[prediction.closure[mother]].next) {
        if (rules_.is_terminal(symbol)) continue;
        const int32_t corner = prediction.index(symbol);
        system.includes_set(corner, items_[to].first);
        if (items_[to].nullable) system.includes(corner, mother);
      }
    }
    return system.solve(pool_);
  }

  void predict(const Ints& expected, const Ints& follows) {
    Prediction prediction{expected, closure_of(expected), {}, {}};
    prediction.lookaheads = closure_lookaheads(prediction, follows);
    Moves shared, own;
    for (size_t i = 0; i < prediction.closure.size(); ++i) {
      const int32_t lookaheads = canonical_ ? prediction.lookaheads[i] : SetPool::kEmpty;
      for (auto [symbol, to] : items_[prediction.closure[i]].next) {
        const bool with_kernel = std::binary_search(expected.begin(), expected.end(), symbol);
        (with_kernel ? shared : own).push_back({symbol, {to, lookaheads}});
      }
    }
    std::sort(shared.begin(), shared.end());
    std::sort(own.begin(), own.end());
    prediction.transitions = transitions_of(own);
    shared_moves_.push_back(std::move(shared));
    automaton_.predictions.push_back(std::move(prediction));
  }

  const Rules& rules_;
  const Items& items_;
  SetPool& pool_;
  const bool canonical_;
  const int32_t max_states_;
  Automaton automaton_;
  std::unordered_map<Ints, int32_t, SequenceHash> state_ids_, prediction_ids_;
  std::vector<Moves> shared_moves_;  // each prediction's moves on symbols that the kernel expects
  Ints predicted_by_, key_;
};

}  // namespace

Automaton build_automaton(const Rules& rules, const Items& items, SetPool& pool, bool canonical,
                          int32_t max_states) {
  return Builder(rules, items, pool, canonical, max_states).run();
}

}  // namespace glr
