#include <optional>

#include "bindings/arrays.hpp"
#include "relations/conversion_examples.hpp"
#include "relations/spec_scheme.hpp"

namespace glr {
namespace {

using PickTuple = std::tuple<int32_t, int32_t, uint64_t, uint64_t>;
using LinkTuple = std::tuple<int32_t, PickTuple, std::optional<PickTuple>, std::optional<int32_t>>;
using ProgramTuple = std::pair<std::vector<std::pair<int32_t, PickTuple>>, std::vector<LinkTuple>>;

Program to_program(const ProgramTuple& given) {
  auto pick = [](const PickTuple& p) {
    return Pick{std::get<0>(p), std::get<1>(p), std::get<2>(p), std::get<3>(p)};
  };
  Program program;
  for (const auto& [target, from] : given.first) program.moves.push_back({target, pick(from)});
  for (const auto& [label, head, dependent, marker] : given.second) {
    program.links.push_back(
        {label, pick(head), dependent ? pick(*dependent) : Pick{kNone, 0}, marker.value_or(kNone)});
  }
  return program;
}

// A forest with what a scheme knows of its words.
struct Input {
  Array<Node> nodes;
  Array<Edge> edges;
  Array<double> weights;
  Array<Word> words;
  Ints edge_kinds = {}, node_kinds = {};

  LocalTrees listed(const Labelling& labelling, bool full, Budget budget) const {
    const Hypergraph graph(view(edges), view(weights));
    return local_trees(view(nodes), graph, labelling, size_of(view(words)), full, budget);
  }
};

void bind_examples(py::module_& module) {
  auto learner = [](auto learn) {
    return [learn](const ConversionExamples& examples, FeatureNetwork& network,
                   Array<int32_t> batch, double dropout, uint64_t seed) {
      require(network.is_training(), "the network is not in training");
      Random random(seed);
      return (examples.*learn)(network, view(batch), dropout, random);
    };
  };
  py::class_<ConversionExamples>(module, "ConversionExamples")
      .def(py::init())
      .def("add",
           [](ConversionExamples& examples, const Input& input, const Labelling& labelling,
              const Ints& heads, const Ints& labels) {
             const LocalTrees trees = input.listed(labelling, true, {0, kLargestDerivation});
             examples.add({trees, view(input.words), 0}, heads, labels);
           })
      .def("attachment_count", &ConversionExamples::attachment_count)
      .def("label_count", &ConversionExamples::label_count)
      .def("attachment_keys",
           [](const ConversionExamples& e) { return to_array(e.attachment_keys()); })
      .def("label_keys", [](const ConversionExamples& e) { return to_array(e.label_keys()); })
      .def("learn_attachments", learner(&ConversionExamples::learn_attachments))
      .def("learn_labels", learner(&ConversionExamples::learn_labels));
}

}  // namespace

void bind_relations(py::module_& module) {
  py::class_<Labelling>(module, "Labelling").def(py::init<int32_t, std::vector<Ints>, int32_t>());
  py::class_<Budget>(module, "Budget").def(py::init<double, size_t>());
  py::class_<Input>(module, "RelationInput")
      .def(py::init<Array<Node>, Array<Edge>, Array<double>, Array<Word>>())
      .def_readwrite("edge_kinds", &Input::edge_kinds)
      .def_readwrite("node_kinds", &Input::node_kinds);

  py::class_<Scheme>(module, "Scheme")
      .def("relations",
           [](Scheme& scheme, const Input& input, const Labelling& labelling, const Ints& numbers,
              bool full, Budget budget, double negligible, double threshold) {
             bool pruned = false;
             auto found = without_gil([&] {
               const LocalTrees trees = input.listed(labelling, full, budget);
               pruned = trees.pruned;
               const Sentence sentence{trees, view(input.words), negligible, input.edge_kinds,
                                       input.node_kinds};
               return weighted_relations(sentence, scheme, numbers, threshold);
             });
             py::list rows(found.size());
             for (size_t i = 0; i < found.size(); ++i) {
               const Relation& r = found[i];
               rows[i] = py::make_tuple(r.label, r.head, r.dependent, r.marker, r.weight);
             }
             return py::make_tuple(rows, pruned);
           });

  py::class_<SpecScheme, Scheme>(module, "SpecScheme")
      .def(py::init([](int32_t registers, py::function compile) {
        return std::make_unique<SpecScheme>(registers, [compile](const auto& signature) {
          const py::gil_scoped_acquire lock;
          return to_program(compile(signature).template cast<ProgramTuple>());
        });
      }));

  py::class_<LearnedScheme, Scheme>(module, "LearnedScheme")
      .def(py::init([](FeatureNetwork& attachments, FeatureNetwork& labels, float first,
                       float second) {
             return std::make_unique<LearnedScheme>(Conversion{attachments, labels, first, second});
           }),
           py::keep_alive<1, 2>(), py::keep_alive<1, 3>());

  module.def("eisner", [](Array<double> factors) {
    require(factors.ndim() == 2 && factors.shape(0) == factors.shape(1) && factors.size() > 0 &&
                factors.shape(0) <= kLargestGroup,
            "the factors are not a small square matrix");
    std::vector<double> weights = copy(factors);
    const double total = Eisner().marginals(static_cast<int32_t>(factors.shape(0)), weights);
    return py::make_tuple(total, to_array(std::move(weights)));
  });
  bind_examples(module);
}

}  // namespace glr
