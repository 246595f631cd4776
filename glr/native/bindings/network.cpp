#include "bindings/parameters.hpp"
#include "network/trainer.hpp"

namespace glr {
namespace {

// The tags' probabilities, unless `sharpness` is 0, and the fenceposts' vectors. `ends` cuts the
// words into sentences, if there are several.
py::tuple encode(const Network& network, Array<int32_t> features, int32_t slots, Ints tags,
                 float sharpness, Ints ends) {
  const int32_t count = size_of(tags), terminals = network.table.rules().terminals;
  if (ends.empty()) ends.push_back(count);
  ends.insert(ends.begin(), 0);
  require(slots > 0 && cuts_into_rows(ends, ends.size() - 1, count), "the words are ill arranged");
  const Words words{slots, copy(features), std::move(tags), std::move(ends)};
  thread_local Encoder::Pass pass;
  const int32_t tagged = sharpness > 0 ? count : 0;
  py::array_t<double> probabilities({tagged, terminals});
  double* row = probabilities.mutable_data();
  without_gil([&] {
    network.encoder.forward(words, pass, 0, nullptr);
    if (tagged > 0) network.encoder.score_tags(words, pass);
    for (int32_t i = 0; i < tagged; ++i, row += terminals) {
      float* shares = pass.more_tag_scores[0];
      kernels().softmax(terminals, sharpness, pass.tag_scores[pass.packing.rows[i]], shares);
      std::copy_n(shares, terminals, row);
      row[kEndMarker] = 0;
    }
  });
  return py::make_tuple(probabilities, to_array(pass.fences));
}

// The arcs for the tags that pass Watson's two thresholds: starts, ends, tags and log weights.
auto likely_tags(const Array<double>& posteriors, double certainty, double ratio, double floor) {
  require(posteriors.ndim() == 2 && posteriors.shape(1) > 0, "the posteriors are not a matrix");
  std::tuple<Ints, Ints, Ints, std::vector<double>> arcs;
  auto& [starts, ends, tags, weights] = arcs;
  const auto width = static_cast<int32_t>(posteriors.shape(1));
  const double* row = posteriors.data();
  for (int32_t word = 0; word < posteriors.shape(0); ++word, row += width) {
    const auto best = static_cast<int32_t>(std::max_element(row, row + width) - row);
    const bool is_sure = row[best] > certainty;
    const double least = std::max(row[best] / ratio, floor);
    for (int32_t tag = is_sure ? best : 0; tag < (is_sure ? best + 1 : width); ++tag) {
      if (tag != best && !(row[tag] > least)) continue;
      starts.push_back(word);
      ends.push_back(word + 1);
      tags.push_back(tag);
      weights.push_back(std::log(row[tag]));
    }
  }
  return arcs;
}

void bind_trainer(py::module_& module) {
  py::class_<Example>(module, "Example")
      .def(py::init([](Array<int32_t> features, Array<int32_t> terminals, Array<int32_t> actions) {
        return Example{copy(features), copy(terminals), copy(actions)};
      }));

  py::class_<Trainer>(module, "Trainer")
      .def(py::init([](Network& network, float dropout, Array<float> feature_dropout,
                       float hide_all_tags, float hide_one_tag, float exploration,
                       int32_t error_steps, uint64_t seed) {
             const Noise noise{dropout,      copy(feature_dropout), hide_all_tags,
                               hide_one_tag, exploration,           error_steps};
             return std::make_unique<Trainer>(network, noise, seed);
           }),
           py::keep_alive<1, 2>())
      .def("accumulate", &Trainer::accumulate, py::call_guard<py::gil_scoped_release>())
      .def("update", [](Trainer& trainer, float rate, float beta1, float beta2, float epsilon) {
        without_gil([&] { trainer.update({rate, beta1, beta2, epsilon}); });
      });
}

}  // namespace

void bind_network(py::module_& module) {
  module.attr("LANES") = kLanes;
  module.def("likely_tags", likely_tags);
  module.def("kernels", [] { return kernels().name; });
  module.def("use_kernels", [](const std::string& name) { return use_kernels(name.c_str()); });

  py::class_<Network>(module, "Network")
      .def(py::init([](const Table& table, const NamedMatrices& weights, Array<int32_t> states,
                       Array<int32_t> lookaheads, Array<int32_t> lengths, Array<int32_t> actions) {
             Layout layout{copy(states), copy(lookaheads), copy(lengths), copy(actions)};
             return std::make_unique<Network>(table, to_parameters(weights), std::move(layout));
           }),
           py::keep_alive<1, 2>())
      .def("weights", [](const Network& n) { return to_arrays(n.parameters, &Parameter::value); })
      .def("gradients",
           [](const Network& n) { return to_arrays(n.parameters, &Parameter::gradient); })
      .def("encode", encode, py::arg(), py::arg(), py::arg(), py::arg(), py::arg("ends") = Ints());

  py::class_<LexicalGuide, LinkGuide>(module, "LexicalGuide")
      .def(py::init([](const Network& network, Array<float> fences, float sharpness) {
             return std::make_unique<LexicalGuide>(network, view(fences), sharpness);
           }),
           py::keep_alive<1, 2>())
      .def("weights",
           py::vectorize([](LexicalGuide* self, int32_t state, int32_t below, int32_t start,
                            int32_t end, int32_t lookahead, int32_t action) {
             require(self != nullptr, "there is no guide");
             return self->weight({state, below, start, end, lookahead}, action);
           }));

  bind_trainer(module);
}

}  // namespace glr
