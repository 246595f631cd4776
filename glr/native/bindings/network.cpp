#include "bindings/parameters.hpp"
#include "network/encoding.hpp"
#include "network/lexical_guide.hpp"
#include "network/trainer.hpp"

namespace glr {
namespace {

// The tags' probabilities, unless `inverse_temperature` is 0, and the fenceposts' vectors.
// `offsets` cuts the words into sentences. With no `tags`, none is known.
py::tuple encode(const Network& network, Array<int32_t> features, int32_t slots, Ints tags,
                 float inverse_temperature, Ints offsets) {
  require(slots > 0 && offsets.size() > 1 &&
              cuts_into_rows(offsets, offsets.size() - 1, features.size() / slots),
          "the words are ill arranged");
  if (tags.empty()) tags.assign(offsets.back(), kEndMarker);
  const Words words{slots, copy(features), std::move(tags), std::move(offsets)};
  const Encoder& encoder = network.encoder;
  const int32_t count = words.offsets.back();
  py::array_t<double> posteriors({inverse_temperature > 0 ? count : 0, encoder.terminals()});
  py::array_t<float> fenceposts({count + words.sentences(), encoder.fencepost_width()});
  const Encoding encoding{fenceposts.mutable_data(),
                          inverse_temperature > 0 ? posteriors.mutable_data() : nullptr,
                          inverse_temperature};
  without_gil([&] { encode_all(encoder, words, encoding); });
  return py::make_tuple(posteriors, fenceposts);
}

// Keeps alive the fenceposts that the guide borrows.
struct OwningGuide : LexicalGuide {
  OwningGuide(const PackedHead& head, Array<float> fenceposts, Ints offsets,
              float inverse_temperature)
      : LexicalGuide(head, view(fenceposts), std::move(offsets), inverse_temperature),
        kept(std::move(fenceposts)) {}

  Array<float> kept;
};

// The columns of a lattice with the tags that pass Watson's two thresholds.
py::tuple likely_tags(const Array<double>& posteriors, const py::list& words, const py::list& names,
                      double certainty, double ratio, double floor) {
  const auto count = static_cast<py::ssize_t>(words.size());
  const auto width = static_cast<py::ssize_t>(names.size());
  require(posteriors.ndim() == 2 && posteriors.shape(0) == count && posteriors.shape(1) == width &&
              width > 0,
          "the posteriors do not fit the words and the tags");
  std::vector<std::pair<py::ssize_t, py::ssize_t>> kept;
  kept.reserve(2 * count);
  const Span<double> all = view(posteriors);
  const double* row = all.begin();
  for (py::ssize_t word = 0; word < count; ++word, row += width) {
    // A tag over one half is the best, which spares most words a search.
    const double* best = std::find_if(row, row + width, [](double p) { return p > 0.5; });
    if (best == row + width) best = std::max_element(row, row + width);
    if (*best > certainty) {
      kept.emplace_back(word, best - row);
      continue;
    }
    const double least = std::max(*best / ratio, floor);
    for (py::ssize_t tag = 0; tag < width; ++tag) {
      if (row + tag == best || row[tag] > least) kept.emplace_back(word, tag);
    }
  }
  const size_t size = kept.size();
  py::list starts(size), ends(size), arc_words(size), tags(size), weights(size);
  for (size_t i = 0; i < size; ++i) {
    const auto [word, tag] = kept[i];
    set_item(starts, i, py::int_(word));
    set_item(ends, i, py::int_(word + 1));
    set_item(arc_words, i, words[word]);
    set_item(tags, i, names[tag]);
    set_item(weights, i, py::float_(std::log(all[word * width + tag])));
  }
  return py::make_tuple(starts, ends, arc_words, tags, weights);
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
      .def("accumulate",
           [](Trainer& trainer, const std::vector<Example>& batch, int32_t slots) {
             return without_gil([&] { return trainer.accumulate(batch, slots); });
           })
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
      .def("weights", [](const Network& n) { return to_arrays(n.parameters, &Parameter::floats); })
      .def("gradients",
           [](const Network& n) { return to_arrays(n.parameters, &Parameter::gradient); })
      .def("encode", encode);

  py::class_<PackedHead>(module, "PackedHead")
      .def(py::init<const Network&>(), py::keep_alive<1, 2>());

  py::class_<OwningGuide, ContextualGuide>(module, "LexicalGuide")
      .def(py::init<const PackedHead&, Array<float>, Ints, float>(), py::keep_alive<1, 2>())
      .def("weights",
           over_arrays(+[](OwningGuide& self, int32_t state, int32_t below, int32_t start,
                           int32_t end, int32_t lookahead, int32_t action) {
             return self.weight({state, below, start, end, lookahead}, action);
           }));

  bind_trainer(module);
}

}  // namespace glr
