#include "driver/driver.hpp"

#include "bindings/arrays.hpp"
#include "crf/best_trees.hpp"
#include "scorers/action_guide.hpp"

namespace glr {
namespace {

using LevelArrays =
    std::tuple<Array<int32_t>, Array<int64_t>, Array<double>, Array<int64_t>, Array<double>>;

void bind_guides(py::module_& module) {
  py::class_<Interpolation>(module, "Interpolation")
      .def(py::init([](const std::vector<LevelArrays>& arrays, int32_t states, int64_t conditions,
                       int32_t outcomes) {
        std::vector<Level> levels;
        for (const auto& [context, histories, reserved, events, shares] : arrays) {
          levels.push_back(
              {copy(context), copy(histories), copy(reserved), copy(events), copy(shares)});
        }
        return Interpolation(std::move(levels), states, conditions, outcomes);
      }))
      .def("probabilities", over_arrays(+[](const Interpolation& self, int32_t state,
                                            int64_t condition, int32_t outcome, double base) {
             require(0 <= state && state < self.states, "the table has no such state");
             return self.probability(state, condition, outcome, base);
           }));

  py::class_<Guide>(module, "Guide")
      .def(py::init<const Table&>(), py::keep_alive<1, 2>())
      .def("weights",
           over_arrays(+[](const Guide& self, int32_t state, int32_t lookahead, int32_t action) {
             require(self.table.has_state(state) && 0 <= lookahead &&
                         lookahead < self.table.rules().terminals && kShift <= action &&
                         action < self.table.rules().size(),
                     "the table has no such action");
             return self.weight(state, lookahead, action);
           }));

  py::class_<ContextualGuide>(module, "ContextualGuide");

  py::class_<RuleGuide, Guide>(module, "RuleGuide")
      .def(py::init([](const Table& table, Array<double> weights) {
             return std::make_unique<RuleGuide>(table, copy(weights));
           }),
           py::keep_alive<1, 2>());

  py::class_<ActionGuide, Guide>(module, "ActionGuide")
      .def(py::init([](const Table& table, const Interpolation& actions,
                       const Interpolation& lookaheads, Array<int32_t> by_row) {
             return std::make_unique<ActionGuide>(table, actions, lookaheads, copy(by_row));
           }),
           py::keep_alive<1, 2>())
      .def("mark", [](ActionGuide& guide, Ints is_marked, double fallback) {
        guide.mark(std::move(is_marked), fallback);
      });
}

// Starts, ends, terminals and log weights.
using Arcs = std::tuple<Ints, Ints, Ints, std::vector<double>>;

Lattice make_lattice(const Arcs& columns, const Table& table) {
  const auto& [starts, ends, terminals, weights] = columns;
  const size_t count = starts.size();
  require(ends.size() == count && terminals.size() == count && weights.size() == count,
          "the lattice's columns differ in length");
  std::vector<Arc> arcs(count);
  for (size_t i = 0; i < count; ++i) arcs[i] = {starts[i], ends[i], terminals[i], weights[i]};
  return Lattice(std::move(arcs), table.rules().terminals);
}

py::object name_of(Limit limit) {
  if (limit == Limit::kNotHit) return py::none();
  if (limit == Limit::kFeatures) return py::str("features");
  return py::str(limit == Limit::kTime ? "time" : limit == Limit::kMemory ? "memory" : "length");
}

py::object features_of(Outcome& outcome) {
  if (outcome.categories.empty()) return py::none();
  Ints tokens, offsets{0};
  for (const Ints& term : outcome.terms) {
    tokens.insert(tokens.end(), term.begin(), term.end());
    offsets.push_back(size_of(tokens));
  }
  return py::make_tuple(to_array(std::move(outcome.categories)), to_array(std::move(tokens)),
                        to_array(std::move(offsets)), outcome.overgrown, outcome.stopped_at);
}

// Parses inputs from `first` on, but stops early if their forests are large or slow to come, so
// that memory stays bounded and Python can see an interrupt. `parse` returns a number of edges.
template <class Parse>
void parse_for_a_while(const std::vector<Arcs>& inputs, int32_t first, const Table& table,
                       Parse parse) {
  constexpr size_t kMostEdges = 200000;
  constexpr std::chrono::milliseconds kLongest(200);
  require(0 <= first && first < 1 << 30, "the batch has no such input");
  without_gil([&] {
    const auto deadline = std::chrono::steady_clock::now() + kLongest;
    size_t edges = 0;
    for (const Arcs& arcs : inputs) {
      edges += parse(make_lattice(arcs, table), first++);
      if (edges > kMostEdges || std::chrono::steady_clock::now() > deadline) break;
    }
  });
}

// For each input its forest's arrays, the probability that was pruned, and the log of the weight
// of all its lattice's paths.
py::list parse_spans(SpanDriver& driver, const std::vector<Arcs>& inputs, int32_t first,
                     MarginalGuide& guide, double beam, size_t most_edges) {
  require(beam > 0, "the beam must be positive");
  std::vector<std::pair<Forest, double>> outcomes;
  std::vector<double> tag_masses;
  parse_for_a_while(inputs, first, driver.table(), [&](const Lattice& lattice, int32_t input) {
    outcomes.push_back(guide.parse(driver, lattice, input, beam, most_edges));
    tag_masses.push_back(lattice.log_tag_mass());
    return outcomes.back().first.edges.size();
  });
  py::list found;
  for (auto& [forest, pruned] : outcomes) {
    found.append(py::make_tuple(to_arrays(std::move(forest)), pruned, tag_masses[found.size()]));
  }
  return found;
}

py::list parse_some(Driver& driver, const std::vector<Arcs>& inputs, int32_t first,
                    const Search& search, ContextualGuide* guide) {
  std::vector<Outcome> outcomes;
  parse_for_a_while(inputs, first, driver.table(), [&](const Lattice& lattice, int32_t input) {
    outcomes.push_back(driver.parse(lattice, search, guide, input));
    return outcomes.back().forest.edges.size();
  });
  py::list found;
  for (Outcome& outcome : outcomes) {
    found.append(py::make_tuple(to_arrays(std::move(outcome.forest)), outcome.full, outcome.pruned,
                                outcome.cyclic, name_of(outcome.limit), features_of(outcome)));
  }
  return found;
}

}  // namespace

void bind_driver(py::module_& module) {
  bind_guides(module);

  py::class_<Search>(module, "Search").def(py::init<double, double, size_t, int32_t, bool>());

  py::class_<unification::FeatureRules>(module, "FeatureRules")
      .def(py::init([](const Table& table, std::vector<Ints> terms, Ints otherwise,
                       int32_t features, int32_t atoms) {
        unification::FeatureRules rules{std::move(terms), std::move(otherwise), features, atoms};
        rules.check(table.rules());
        return rules;
      }));

  py::class_<SpanDriver>(module, "SpanDriver")
      .def(py::init<const Table&>(), py::keep_alive<1, 2>())
      .def("parse", parse_spans);

  py::class_<BestTrees>(module, "BestTrees")
      .def(py::init([](std::array<double, 3> choice, double beam, size_t most_edges,
                       std::vector<std::string> brackets, std::array<int32_t, 3> quotes) {
        const auto [either, opening, closing] = quotes;
        const TagChoice tags{choice[0], choice[1], choice[2]};
        return BestTrees{tags, beam, most_edges, std::move(brackets), either, opening, closing};
      }))
      .def("print", [](const BestTrees& self, SpanDriver& driver, MarginalGuide& guide,
                       const Array<double>& posteriors, const Ints& offsets,
                       const std::string& text, const Ints& openings) {
        const Span<double> rows = view(posteriors);
        return py::bytes(
            without_gil([&] { return self.print(driver, guide, rows, offsets, text, openings); }));
      });

  py::class_<Driver>(module, "Driver")
      .def(py::init([](const Guide& guide, Array<int32_t> cycles,
                       const unification::FeatureRules* features, bool by_subsumption) {
             return std::make_unique<Driver>(guide, copy(cycles), features, by_subsumption);
           }),
           py::arg("guide"), py::arg("cycles"), py::arg("features") = nullptr,
           py::arg("by_subsumption") = false, py::keep_alive<1, 2>(), py::keep_alive<1, 4>())
      .def("parse", parse_some)
      .def("diagnose", [](Driver& driver, const Arcs& arcs, const Search& search) -> py::object {
        const Lattice lattice = make_lattice(arcs, driver.table());
        const auto found = without_gil([&] { return driver.diagnose(lattice, search); });
        if (!found) return py::none();
        const auto& [position, expected, clash, mismatch] = *found;
        return py::make_tuple(position, expected,
                              py::make_tuple(clash.rule, clash.daughter, clash.start, clash.end),
                              py::make_tuple(mismatch.path, mismatch.wanted, mismatch.found));
      });
}

}  // namespace glr
