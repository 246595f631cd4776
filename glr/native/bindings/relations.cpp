#include <optional>

#include "bindings/arrays.hpp"
#include "network/network.hpp"
#include "relations/arc_crf.hpp"
#include "relations/best_average.hpp"
#include "relations/conversion_examples.hpp"
#include "relations/head_scheme.hpp"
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

// What adds the encoder's evidence to a forest's relations: see `ArcCrf::weigh`.
struct ArcScorer {
  const Network& network;
  ArcMixture mixture;
  Ints labels;
};

// A forest with what a scheme knows of its words. `numbers` are as for `weighted_relations`.
struct Input {
  Array<Node> nodes;
  Array<Edge> edges;
  Array<double> weights;
  Array<Word> words;
  std::shared_ptr<const Labelling> labelling;
  Ints numbers;
  bool full;
  Budget budget;
  Ints edge_kinds = {}, node_kinds = {};
  const ArcScorer* arc_scorer = nullptr;
  Array<float> fenceposts = {};
  double negligible = 0;  // at least

  LocalTrees listed() const {
    require(labelling != nullptr, "the forest has no labelling");
    const Hypergraph graph(view(edges), view(weights));
    return local_trees(view(nodes), graph, *labelling, size_of(view(words)), full, budget);
  }
};

// The relations as tuples of the class `kind`; their markers, if any has one; and `pruned`. Each
// of `labels` is a type, a subtype and an initial relation.
py::tuple to_tuples(const std::vector<Relation>& relations, bool pruned, const py::type& kind,
                    const py::list& labels) {
  auto* const type = reinterpret_cast<PyTypeObject*>(kind.ptr());
  require(PyType_IsSubtype(type, &PyTuple_Type), "a relation is a tuple");
  py::list tuples(relations.size());
  Ints markers;
  for (size_t i = 0; i < relations.size(); ++i) {
    const Relation& r = relations[i];
    const py::tuple label = labels[r.label];
    const py::object dependent =
        r.dependent == kNone ? py::object(py::none()) : py::int_(r.dependent);
    const py::tuple fields = py::make_tuple(
        py::make_tuple(label[0], std::max(r.head, 0), dependent, r.weight, label[1], label[2]));
    // Several times as quick as calling the class.
    set_item(tuples, i, made(PyTuple_Type.tp_new(type, fields.ptr(), nullptr)));
    if (r.marker == kNone) continue;
    markers.resize(relations.size());
    markers[i] = r.marker;
  }
  return py::make_tuple(tuples, markers, pruned);
}

std::vector<Relation> relations_of(const Input& input, const Sentence& sentence, Scheme& scheme,
                                   double threshold) {
  if (!input.arc_scorer) return weighted_relations(sentence, scheme, input.numbers, threshold);
  thread_local ArcCrf crf;
  const auto& [network, mixture, labels] = *input.arc_scorer;
  require(all_within(labels, 0, scheme.root_label()), "the arcs' labels are for another scheme");
  const int32_t width = network.encoder.fencepost_width();
  const Span<float> fenceposts = view(input.fenceposts);
  const int32_t length = size_of(fenceposts) / width - 1;
  require(length >= 0, "the encoding is for another input");
  auto found = crf.weigh(*network.arcs, word_states(fenceposts.begin(), width), length, mixture,
                         labels, sentence, input.negligible > 0, scheme, input.numbers, threshold);
  return found ? std::move(*found) : weighted_relations(sentence, scheme, input.numbers, threshold);
}

// The relations, and whether any local tree was left out.
std::pair<std::vector<Relation>, bool> relations_of(const Input& input, Scheme& scheme,
                                                    double negligible, double threshold) {
  if (input.full && input.labelling && dynamic_cast<HeadScheme*>(&scheme)) {
    thread_local Tally tally;
    const Hypergraph graph(view(input.edges), view(input.weights));
    if (HeadScheme::tally_edges(view(input.nodes), graph, *input.labelling, input.numbers, tally)) {
      return {ranked(tally, threshold), false};
    }
  }
  const LocalTrees trees = input.listed();
  const Sentence sentence{trees, view(input.words), std::max(negligible, input.negligible),
                          input.edge_kinds, input.node_kinds};
  return {relations_of(input, sentence, scheme, threshold), trees.pruned};
}

// Rows of label, head and dependent; weights; and the logs of factors; none if the encoder gave no
// factors. Each word's lighter arcs are lumped into one more, with its likeliest head and the label
// after the root's.
py::tuple factors(Scheme& scheme, const Input& input, double negligible, double lightest) {
  const auto found = without_gil([&] { return relations_of(input, scheme, negligible, lightest); });
  Ints rows;
  std::vector<double> weights, logs;
  auto add = [&](int32_t label, const Relation& like, double weight) {
    rows.insert(rows.end(), {label, std::max(like.head, 0), like.dependent});
    weights.push_back(weight);
    logs.push_back(std::log(like.factor * weight / like.weight));
  };
  const std::vector<Relation>& arcs = found.first;
  for (size_t first = 0, end = 0; first < arcs.size() && arcs[first].factor > 0; first = end) {
    double rest = 1;
    for (; end < arcs.size() && arcs[end].dependent == arcs[first].dependent; ++end) {
      add(arcs[end].label, arcs[end], arcs[end].weight);
      rest -= arcs[end].weight;
    }
    if (lightest > 0 && rest > 1e-6) add(scheme.root_label() + 1, arcs[first], rest);
  }
  return py::make_tuple(to_array(std::move(rows)), to_array(std::move(weights)),
                        to_array(std::move(logs)));
}

// It stops early if the results grow large, or before a forest that it cannot read.
py::list weigh_some(Scheme& scheme, const std::vector<std::shared_ptr<Input>>& inputs,
                    double negligible, double threshold, const py::type& kind,
                    const py::list& labels) {
  constexpr size_t kMostRelations = 100000;
  std::vector<std::pair<std::vector<Relation>, bool>> found;
  without_gil([&] {
    for (size_t i = 0, held = 0; i < inputs.size() && held < kMostRelations; ++i) {
      try {
        require(inputs[i] != nullptr, "there is no forest");
        found.push_back(relations_of(*inputs[i], scheme, negligible, threshold));
        held += found.back().first.size();
      } catch (const std::invalid_argument&) {
        if (i == 0) throw;
        break;
      }
    }
  });
  py::list results;
  for (const auto& [relations, pruned] : found)
    results.append(to_tuples(relations, pruned, kind, labels));
  return results;
}

Ints best_average(Scheme& scheme, Input& input, double negligible) {
  input.budget.lists_edges = true;
  return without_gil([&] {
    const LocalTrees trees = input.listed();
    const Sentence sentence{trees, view(input.words), negligible, input.edge_kinds,
                            input.node_kinds};
    return BestAverage(sentence, scheme, input.numbers).edges();
  });
}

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
           [](ConversionExamples& examples, const Input& input, const Ints& heads,
              const Ints& labels) {
             const LocalTrees trees = input.listed();
             examples.add({trees, view(input.words), 0}, heads, labels);
           })
      .def("attachment_count", [](const ConversionExamples& e) { return e.attachment_count(); })
      .def("label_count", [](const ConversionExamples& e) { return e.label_count(); })
      .def("attachment_keys",
           [](const ConversionExamples& e) { return to_array(e.attachment_keys()); })
      .def("label_keys", [](const ConversionExamples& e) { return to_array(e.label_keys()); })
      .def("learn_attachments", learner(&ConversionExamples::learn_attachments))
      .def("learn_labels", learner(&ConversionExamples::learn_labels));
}

}  // namespace

void bind_relations(py::module_& module) {
  py::class_<Labelling, std::shared_ptr<Labelling>>(module, "Labelling")
      .def(py::init<int32_t, std::vector<Ints>, int32_t>());
  py::class_<ArcScorer>(module, "ArcScorer")
      .def(py::init([](const Network& network, std::array<float, 5> mixture, Ints labels) {
             auto is_sane = [](float value) { return 0 <= value && value < 100; };
             require(network.arcs && size_of(labels) == network.arcs->label_count &&
                         std::all_of(mixture.begin(), mixture.end(), is_sane) && mixture[4] > 0,
                     "the network does not score these arcs");
             const auto [encoder, forest, label_encoder, label_forest, floor] = mixture;
             return ArcScorer{
                 network, {encoder, forest, label_encoder, label_forest, floor}, std::move(labels)};
           }),
           py::keep_alive<1, 2>());
  py::class_<Input, std::shared_ptr<Input>>(module, "RelationInput")
      .def(
          "add_evidence",
          [](Input& input, const ArcScorer& scorer, Array<float> fenceposts, double cut,
             double negligible) {
            input.arc_scorer = &scorer;
            input.fenceposts = std::move(fenceposts);
            input.budget.cut = std::max(input.budget.cut, cut);
            input.negligible = negligible;
          },
          py::keep_alive<1, 2>())
      .def(py::init([](Array<Node> nodes, Array<Edge> edges, Array<double> weights,
                       Array<Word> words, std::shared_ptr<Labelling> labelling, Ints numbers,
                       bool full, double cut, size_t steps) {
        return Input{nodes, edges,       weights, words, labelling, std::move(numbers),
                     full,  {cut, steps}};
      }))
      .def_readwrite("edge_kinds", &Input::edge_kinds)
      .def_readwrite("node_kinds", &Input::node_kinds);

  py::class_<Scheme>(module, "Scheme")
      .def("relations", weigh_some)
      .def("factors", factors)
      .def("best_average", best_average);

  py::class_<SpecScheme, Scheme>(module, "SpecScheme")
      .def(py::init([](int32_t registers, py::function compile, uint64_t following) {
        return std::make_unique<SpecScheme>(registers, following, [compile](const auto& signature) {
          const py::gil_scoped_acquire lock;
          return to_program(compile(signature).template cast<ProgramTuple>());
        });
      }));

  py::class_<HeadScheme, Scheme>(module, "HeadScheme").def(py::init());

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
