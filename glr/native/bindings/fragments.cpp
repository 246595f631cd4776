#include "bindings/arrays.hpp"
#include "fragments/lengths.hpp"
#include "fragments/sets.hpp"
#include "table/rules.hpp"

namespace glr::fragments {
namespace {

using Limits = std::array<int32_t, 4>;

Size to_size(const Limits& most) { return {most[0], most[1], most[2], most[3], 0, 0}; }

// A treebank's fragments as they are being chosen.
struct FragmentSet {
  explicit FragmentSet(const Treebank& from) : treebank(from), items(from.labels) {
    add_minimal(treebank, items);
  }

  const Treebank& treebank;
  Items items;
};

void bind_extraction(py::module_& module) {
  const auto unlocked = py::call_guard<py::gil_scoped_release>();
  py::class_<Treebank>(module, "Treebank")
      .def(py::init<Labels>())
      .def("add",
           [](Treebank& treebank, const Array<Node>& nodes, const Array<Edge>& edges,
              const Array<double>& weights, const Ints& words) {
             treebank.add(view(nodes), Hypergraph(view(edges), view(weights)), words);
           })
      .def("subtree_counts", [](const Treebank& treebank) { return to_array(treebank.counts); })
      .def("count_limited",
           [](const Treebank& treebank, const Limits& most, double enough) {
             return count_limited(treebank, to_size(most), enough);
           })
      .def("count", [](const Treebank& treebank, const Automaton& automaton) {
        auto [counts, shares] = without_gil([&] { return treebank.count(automaton); });
        return py::make_tuple(to_array(std::move(counts)), to_array(std::move(shares)));
      });

  py::class_<FragmentSet>(module, "FragmentSet")
      .def(py::init<const Treebank&>(), py::keep_alive<1, 2>())
      .def("add_maximal",
           [](FragmentSet& set) { return to_array(add_maximal(set.treebank, set.items)); })
      .def("add_head_driven",
           [](FragmentSet& set, const Ints& heads) {
             add_head_driven(set.treebank, heads, set.items);
           })
      .def(
          "add_limited",
          [](FragmentSet& set, const Limits& most) {
            add_limited(set.treebank, to_size(most), set.items);
          },
          unlocked)
      .def(
          "add_recurring", [](FragmentSet& set) { add_recurring(set.treebank, set.items); },
          unlocked)
      .def("arrays", [](const FragmentSet& set) {
        return py::make_tuple(to_array(set.items.rows), to_array(set.items.sizes),
                              to_array(set.items.is_fragment));
      });
}

void bind(py::module_& module) {
  PYBIND11_NUMPY_DTYPE(Item, label, left, right);
  PYBIND11_NUMPY_DTYPE(Size, depth, sites, words, adjacent, first_run, last_run);
  PYBIND11_NUMPY_DTYPE(Transition, label, left, right, target, is_root);
  module.attr("TRANSITION") = py::dtype::of<Transition>();

  py::class_<Labels>(module, "Labels")
      .def(py::init([](Ints lengths, Ints kinds, int32_t terminals,
                       std::vector<std::vector<uint8_t>> literals) {
        require(lengths.size() == kinds.size() && all_within(lengths, 0, 1 << 20) &&
                    0 < terminals && terminals < kMostSymbols,
                "each rule needs a length and a kind");
        auto fits = [](const auto& flags, int32_t length) { return size_of(flags) == length; };
        require(literals.empty() || std::equal(literals.begin(), literals.end(), lengths.begin(),
                                               lengths.end(), fits),
                "each daughter needs a flag");
        return Labels{std::move(lengths), std::move(kinds), terminals, std::move(literals)};
      }));

  py::class_<Automaton>(module, "Automaton")
      .def(py::init([](const Labels& labels, const Array<Transition>& transitions, int32_t items) {
        return std::make_unique<Automaton>(labels, copy(transitions), items);
      }))
      .def("match",
           [](const Automaton& automaton, const Array<Node>& nodes, const Array<Edge>& edges,
              const Array<double>& weights, const Ints& words, size_t most_edges) {
             Derivations found = without_gil([&] {
               return automaton.match(view(nodes), Hypergraph(view(edges), view(weights)), words,
                                      most_edges);
             });
             return py::make_tuple(to_arrays(std::move(found.forest)),
                                   to_array(std::move(found.origins)),
                                   to_array(std::move(found.fragments)), found.pruned);
           });
  module.def("posteriors_by_length", [](const Array<Edge>& edges, const Array<double>& weights,
                                        const Array<uint8_t>& counts, int32_t width) {
    return to_array(
        posteriors_by_length(Hypergraph(view(edges), view(weights)), view(counts), width));
  });
  bind_extraction(module);
}

}  // namespace
}  // namespace glr::fragments

void glr::bind_fragments(py::module_& module) { fragments::bind(module); }
