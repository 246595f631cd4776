#include <optional>

#include "bindings/parameters.hpp"
#include "network/spelling.hpp"
#include "scorers/edge_features.hpp"
#include "text/gap_features.hpp"

namespace glr {
namespace {

// A row of a matrix of keys.
Features features_in(const Array<uint32_t>& keys, py::ssize_t row) {
  Features features;
  features.count = static_cast<int32_t>(keys.shape(1));
  std::copy_n(view(keys).begin() + row * features.count, features.count, features.all);
  return features;
}

py::ssize_t rows_of(const Array<uint32_t>& keys) {
  require(keys.ndim() == 2 && keys.shape(1) <= Features::kMost, "the keys are ill arranged");
  return keys.shape(0);
}

// The softmax over the outputs, for each row of keys.
py::array_t<float> classify(const FeatureNetwork& network, const Array<uint32_t>& keys) {
  const int32_t outputs = network.outputs();
  py::array_t<float> found({rows_of(keys), py::ssize_t{outputs}});
  FeatureNetwork::Pass pass;
  Matrix shares(1, outputs + kLanes);
  for (py::ssize_t row = 0; row < keys.shape(0); ++row) {
    kernels().softmax(outputs, 1, network.forward(features_in(keys, row), pass), shares[0]);
    std::copy_n(shares[0], outputs, found.mutable_data(row));
  }
  return found;
}

// Adds the gradient of that softmax's log loss.
void learn_classes(FeatureNetwork& network, const Array<uint32_t>& keys,
                   const Array<int32_t>& classes, double dropout, uint64_t seed) {
  const Span<int32_t> right = view(classes);
  require(network.is_training() && rows_of(keys) == classes.size() &&
              all_within(right, 0, network.outputs()),
          "the examples do not fit the network");
  Random random(seed);
  FeatureNetwork::Pass pass;
  Matrix d(1, network.outputs() + kLanes);
  for (py::ssize_t row = 0; row < classes.size(); ++row) {
    float* scores = network.forward(features_in(keys, row), pass, &random, dropout);
    kernels().softmax(network.outputs(), 1, scores, d[0]);
    d[0][right[row]] -= 1;
    network.backward(pass, d[0]);
  }
}

void bind_gaps(py::module_& module) {
  PYBIND11_NUMPY_DTYPE(Atom, form, shape, first, suffix, last, length, space);
  module.attr("ATOM") = py::dtype::of<Atom>();
  module.def("word_key", [](Array<Atom> atoms) { return GapFeatures::word_key(view(atoms)); });
  module.def("gap_keys", [](Array<Atom> atoms, const KeyIndex& lexicon) {
    const GapFeatures features(view(atoms), lexicon);
    py::array_t<uint32_t> keys({atoms.size(), py::ssize_t{features.of(0).count}});
    for (int32_t i = 0; i < atoms.size(); ++i) {
      const Features own = features.of(i);
      std::copy_n(own.all, own.count, keys.mutable_data(i));
    }
    return keys;
  });
}

void bind_feature_network(py::module_& module) {
  py::class_<KeyIndex>(module, "KeyIndex")
      .def(py::init([](Array<uint32_t> keys) { return KeyIndex(view(keys)); }))
      .def("places", [](const KeyIndex& index, const std::vector<std::optional<uint32_t>>& keys) {
        Ints places;
        for (const auto& key : keys) places.push_back(key ? index.find(*key) : kNone);
        return py::bytes(reinterpret_cast<const char*>(places.data()),
                         places.size() * sizeof(int32_t));
      });

  py::class_<FeatureNetwork>(module, "FeatureNetwork")
      .def(py::init([](const NamedMatrices& weights, Array<uint32_t> keys, bool to_train) {
        auto network = std::make_unique<FeatureNetwork>(to_parameters(weights), view(keys));
        if (to_train) {
          for (auto& [name, parameter] : network->parameters) parameter.begin_training();
        }
        return network;
      }))
      .def("weights",
           [](const FeatureNetwork& n) { return to_arrays(n.parameters, &Parameter::floats); })
      .def("gradients",
           [](const FeatureNetwork& n) { return to_arrays(n.parameters, &Parameter::gradient); })
      .def("classify", classify)
      .def("learn_classes", learn_classes)
      .def("update", [](FeatureNetwork& n, float rate, float beta1, float beta2, float epsilon) {
        for (auto& [name, parameter] : n.parameters) {
          if (!parameter.touched.empty()) parameter.update({rate, beta1, beta2, epsilon});
        }
      });
}

// A forest without states, with its words and the rules' heads.
struct FeaturedForest {
  Array<Node> nodes;
  Array<Edge> edges;
  Array<double> weights;
  Array<Word> words;
  Array<int32_t> heads;

  // Calls `visit(edge, its features)`, but only where `wanted(edge)`.
  template <class Wanted, class Visit>
  void for_each(Wanted wanted, Visit visit) const {
    const Hypergraph graph(view(edges), view(weights));
    const EdgeFeatures features(view(nodes), graph, view(words), view(heads));
    for (int32_t e = 0; e < size_of(graph.edges); ++e) {
      if (features.covers(e) && wanted(e)) visit(e, features.of(e));
    }
  }
};

void bind_featured_forest(py::module_& module) {
  py::class_<FeaturedForest>(module, "FeaturedForest")
      .def(py::init<Array<Node>, Array<Edge>, Array<double>, Array<Word>, Array<int32_t>>())
      .def("keys",
           [](const FeaturedForest& forest, const Array<uint8_t>& chosen) {
             require(chosen.size() == forest.edges.size(), "each edge needs a flag");
             std::vector<uint32_t> keys;
             forest.for_each([flags = view(chosen)](int32_t e) { return flags[e]; },
                             [&](int32_t, const Features& f) {
                               keys.insert(keys.end(), f.keys().begin(), f.keys().end());
                             });
             return to_array(std::move(keys));
           })
      .def("scores",
           [](const FeaturedForest& forest, const FeatureNetwork& network, double dropout,
              uint64_t seed) {
             std::vector<double> scores(forest.edges.size());
             without_gil([&] {
               FeatureNetwork::Pass pass;
               forest.for_each([](int32_t) { return true; },
                               [&](int32_t e, const Features& f) {
                                 Random random(seed + e);
                                 scores[e] = *network.forward(
                                     f, pass, dropout > 0 ? &random : nullptr, dropout);
                               });
             });
             return to_array(std::move(scores));
           })
      // The same seed leaves out the same features as it did in `scores`.
      .def("learn", [](const FeaturedForest& forest, FeatureNetwork& network, double dropout,
                       uint64_t seed, const Array<float>& gradient) {
        require(gradient.size() == forest.edges.size() && network.outputs() == 1 &&
                    network.is_training(),
                "the gradient does not fit the forest or the network");
        const Span<float> slopes = view(gradient);
        FeatureNetwork::Pass pass;
        forest.for_each([&](int32_t e) { return std::abs(slopes[e]) > 1e-4f; },
                        [&](int32_t e, const Features& f) {
                          Random random(seed + e);
                          network.forward(f, pass, &random, dropout);
                          network.backward(pass, &slopes[e]);
                        });
      });
}

}  // namespace

void bind_features(py::module_& module) {
  PYBIND11_NUMPY_DTYPE(Word, classes, label, form, suffix, shape);
  module.attr("WORD") = py::dtype::of<Word>();
  module.def("spelling_keys", Spelling::keys);
  module.def("more_spelling_keys", Spelling::more_keys);
  bind_gaps(module);
  bind_feature_network(module);
  bind_featured_forest(module);
}

}  // namespace glr
