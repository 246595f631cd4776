#include "table/lookaheads.hpp"

namespace glr {
namespace {

// Lists every reduction. `in_kernel(state, i)` gives the lookaheads of a state's i-th kernel item
// and `predicted(state, i)` those of the i-th nonterminal in its closure, for empty rules.
template <class InKernel, class Predicted>
Reductions collect(const Items& items, const Automaton& automaton, InKernel in_kernel,
                   Predicted predicted) {
  std::vector<Ints> empty_rules;
  for (const Prediction& prediction : automaton.predictions) {
    Ints& found = empty_rules.emplace_back();
    for (int32_t i = 0; i < size_of(prediction.closure); ++i) {
      if (!items[prediction.closure[i]].completes.empty()) found.push_back(i);
    }
  }
  Reductions all(automaton.states.size());
  for (int32_t s = 0; s < size_of(all); ++s) {
    const State& state = automaton.states[s];
    for (int32_t i = 0; i < size_of(state.kernel); ++i) {
      for (int32_t rule : items[state.kernel[i].item].completes) {
        all[s].push_back({rule, in_kernel(s, i)});
      }
    }
    const Ints& closure = automaton.predictions[state.prediction].closure;
    for (int32_t i : empty_rules[state.prediction]) {
      for (int32_t rule : items[closure[i]].completes) all[s].push_back({rule, predicted(s, i)});
    }
    std::sort(all[s].begin(), all[s].end(), [](auto a, auto b) { return a.rule < b.rule; });
  }
  return all;
}

// FOLLOW for SLR; for LR(0) every terminal, except that only the end of the input accepts.
Ints lookaheads_by_mother(const Rules& rules, const Items& items, SetPool& pool, Method method) {
  Inclusions follow(rules.symbols);
  follow.includes_terminal(rules.lhs[kAcceptRule], kEndMarker);
  SetPool::Bits everything = pool.blank();
  for (int32_t t = 0; t < rules.terminals; ++t) SetPool::insert(everything, t);
  const int32_t any = pool.intern(everything);
  for (int32_t item = 0; item < items.size(); ++item) {
    for (auto [symbol, to] : items[item].next) {
      if (rules.is_terminal(symbol)) continue;
      follow.includes_set(symbol, method == Method::kLr0 ? any : items[to].first);
      if (items[to].nullable) follow.includes(symbol, items[to].lhs);
    }
  }
  return follow.solve(pool);
}

// LALR(1) lookaheads as one system of inclusions over the LR(0) automaton.
//
// DeRemer and Pennello have an unknown Follow(p, A) for every nonterminal transition. Here only
// those that a kernel item takes have one; the rest are pooled over the states that share a
// prediction, which is exact because those states all go to the same targets. An item's FIRST
// set stands for their `reads`, and passing lookaheads along transitions for `includes` and
// `lookback`.
class Lalr {
 public:
  Lalr(const Rules& rules, const Items& items, const Automaton& automaton)
      : rules_(rules), items_(items), automaton_(automaton) {
    for (const State& state : automaton.states) {
      kernel_.push_back(system_.add_unknowns(size_of(state.kernel)));
      follow_.push_back(system_.add_unknowns(size_of(state.transitions)));
    }
    for (const Prediction& prediction : automaton.predictions) add_prediction(prediction);
    for (int32_t s = 0; s < size_of(automaton.states); ++s) add_state(s);
    system_.includes_terminal(kernel_[0], kEndMarker);
  }

  Reductions reductions(SetPool& pool) {
    Reductions all = collect(
        items_, automaton_, [&](int32_t s, int32_t i) { return kernel_[s] + i; },
        [&](int32_t s, int32_t i) {
          const int32_t unknown = system_.add_unknowns(1);
          include_predicted(unknown, automaton_.states[s].prediction, i, follow_[s]);
          return unknown;
        });
    const Ints sets = system_.solve(pool);
    for (auto& reductions : all) {
      for (Reduction& reduction : reductions) reduction.lookaheads = sets[reduction.lookaheads];
    }
    return all;
  }

 private:
  // For each predicted nonterminal, the expected symbols whose Follow it inherits.
  std::vector<Ints> find_sources(const Prediction& prediction) const {
    std::vector<Ints> sources(prediction.closure.size());
    for (int32_t source = 0; source < size_of(prediction.expected); ++source) {
      Ints open{prediction.expected[source]};
      while (!open.empty()) {
        const int32_t symbol = open.back();
        open.pop_back();
        if (rules_.is_terminal(symbol)) continue;
        Ints& found = sources[prediction.index(symbol)];
        if (!found.empty() && found.back() == source) continue;
        found.push_back(source);
        for (auto [corner, to] : items_[symbol].next) {
          if (items_[to].nullable) open.push_back(corner);
        }
      }
    }
    return sources;
  }

  // `follows` is the first of the unknowns that stand for the expected symbols' Follow sets.
  void include_predicted(int32_t unknown, int32_t prediction, int32_t index, int32_t follows) {
    system_.includes_set(unknown, automaton_.predictions[prediction].lookaheads[index]);
    for (int32_t source : sources_[prediction][index]) system_.includes(unknown, follows + source);
  }

  // Gives lookaheads to the target's items that come from the closure.
  void pass_predicted(int32_t prediction, int32_t target, int32_t follows) {
    const auto& kernel = automaton_.states[target].kernel;
    for (int32_t i = 0; i < size_of(kernel); ++i) {
      const Item& item = items_[kernel[i].item];
      if (item.dot != 1 || item.example == kAcceptRule) continue;
      const int32_t index = automaton_.predictions[prediction].index(item.lhs);
      include_predicted(kernel_[target] + i, prediction, index, follows);
    }
  }

  void add_prediction(const Prediction& prediction) {
    const int32_t id = size_of(sources_);
    sources_.push_back(find_sources(prediction));
    pooled_.push_back(system_.add_unknowns(size_of(prediction.expected)));
    for (auto [symbol, target] : prediction.transitions) pass_predicted(id, target, pooled_[id]);
  }

  void add_state(int32_t s) {
    const State& state = automaton_.states[s];
    const Ints& expected = automaton_.predictions[state.prediction].expected;
    for (int32_t t = 0; t < size_of(expected); ++t) {
      system_.includes(pooled_[state.prediction] + t, follow_[s] + t);
      pass_predicted(state.prediction, state.transitions[t].target, follow_[s]);
    }
    for (int32_t i = 0; i < size_of(state.kernel); ++i) {
      for (auto [symbol, to] : items_[state.kernel[i].item].next) {
        const int32_t t =
            std::lower_bound(expected.begin(), expected.end(), symbol) - expected.begin();
        system_.includes(kernel_unknown(state.transitions[t].target, to), kernel_[s] + i);
        if (rules_.is_terminal(symbol)) continue;
        system_.includes_set(follow_[s] + t, items_[to].first);
        if (items_[to].nullable) system_.includes(follow_[s] + t, kernel_[s] + i);
      }
    }
  }

  int32_t kernel_unknown(int32_t s, int32_t item) const {
    const auto& kernel = automaton_.states[s].kernel;
    const auto found = std::partition_point(kernel.begin(), kernel.end(),
                                            [=](KernelItem k) { return k.item < item; });
    return kernel_[s] + (found - kernel.begin());
  }

  const Rules& rules_;
  const Items& items_;
  const Automaton& automaton_;
  Inclusions system_{0};
  Ints kernel_, follow_;  // each state's first unknown of either kind
  Ints pooled_;           // each prediction's first unknown
  std::vector<std::vector<Ints>> sources_;
};

}  // namespace

Reductions find_reductions(const Rules& rules, const Items& items, const Automaton& automaton,
                           SetPool& pool, Method method) {
  if (method == Method::kLalr) return Lalr(rules, items, automaton).reductions(pool);
  auto kernel = [&](int32_t s, int32_t i) { return automaton.states[s].kernel[i]; };
  auto prediction = [&](int32_t s) -> const Prediction& {
    return automaton.predictions[automaton.states[s].prediction];
  };
  if (method == Method::kLr1) {
    return collect(
        items, automaton, [&](int32_t s, int32_t i) { return kernel(s, i).lookaheads; },
        [&](int32_t s, int32_t i) { return prediction(s).lookaheads[i]; });
  }
  const Ints sets = lookaheads_by_mother(rules, items, pool, method);
  return collect(
      items, automaton, [&](int32_t s, int32_t i) { return sets[items[kernel(s, i).item].lhs]; },
      [&](int32_t s, int32_t i) { return sets[prediction(s).closure[i]]; });
}

}  // namespace glr
