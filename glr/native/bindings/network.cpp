#include "bindings/parameters.hpp"
#include "crf/arc_guide.hpp"
#include "network/encoding.hpp"
#include "network/lexical_guide.hpp"
#include "network/tag_choice.hpp"
#include "network/trainer.hpp"

namespace glr {
namespace {

// The tags' probabilities, unless `inverse_temperature` is 0, and the fenceposts' vectors.
// `offsets` cuts the words into sentences. With no `tags`, none is known.
py::tuple encode(const Network& network, Array<int32_t> features, int32_t slots, Ints tags,
                 float inverse_temperature, Ints offsets, Array<float> pretrained) {
  require(slots > 0 && offsets.size() > 1 &&
              cuts_into_rows(offsets, offsets.size() - 1, features.size() / slots),
          "the words are ill arranged");
  if (tags.empty()) tags.assign(offsets.back(), kEndMarker);
  const Words words{slots, copy(features), std::move(tags), std::move(offsets), view(pretrained)};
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

// The `k` best classes in each column, for each word of one sentence.
py::array_t<int32_t> best_columns(const Network& network, Array<int32_t> features, int32_t slots,
                                  Ints tags, Array<float> fenceposts, int32_t k) {
  const size_t width = network.encoder.fencepost_width();
  require(network.columns && 0 < k && k < 100, "the network has no such columns");
  require(view(fenceposts).size() == (tags.size() + 1) * width,
          "the encoding is for another input");
  const Words words{slots, copy(features), {}, {0, size_of(tags)}};
  return to_array(network.columns->best(words, tags, fenceposts.data(), k));
}

// Keeps alive the fenceposts that the guide borrows.
template <class Base>
struct Owning : Base {
  template <class Head, class... Scales>
  Owning(const Head& head, int32_t width, Array<float> fenceposts, Ints offsets, Scales... scales)
      : Base(head, {view(fenceposts), std::move(offsets), width}, scales...),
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
  for (py::ssize_t word = 0; word < count; ++word) {
    const Span<double> row(&all[word * width], width);
    TagChoice{certainty, ratio, floor}.for_each(row,
                                                [&](int32_t t) { kept.emplace_back(word, t); });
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

// Rows of `Columns` numbers, each with its weight.
template <int Columns, class Make>
auto targets_of(const Array<int32_t>& rows, const Array<float>& weights, Make make) {
  const Span<int32_t> numbers = view(rows);
  require(numbers.size() == Columns * view(weights).size(), "each target needs one weight");
  std::vector<decltype(make(numbers.begin(), 0.f))> targets;
  for (float weight : view(weights)) {
    require(weight >= 0 && weight < 1e3, "a target's weight is out of range");
    targets.push_back(make(&numbers[Columns * targets.size()], weight));
  }
  return targets;
}

void bind_targets(py::module_& module) {
  py::class_<Example>(module, "Example")
      .def(py::init([](Array<int32_t> features, Array<int32_t> terminals, Array<int32_t> actions) {
        return Example{copy(features), copy(terminals), {}, copy(actions), {}, {}};
      }))
      .def("set_tags",
           [](Example& example, Array<int32_t> rows, Array<float> weights) {
             example.tags = targets_of<2>(rows, weights, [](const int32_t* row, float weight) {
               return TagTarget{row[0], row[1], weight};
             });
           })
      .def("set_rules",
           [](Example& example, Array<int32_t> rows, Array<float> weights) {
             example.rules = targets_of<4>(rows, weights, [](const int32_t* row, float weight) {
               return RuleTarget{{row[0], row[1], row[2], row[3]}, weight};
             });
           })
      .def("set_columns",
           [](Example& example, Array<int32_t> classes) { example.columns = copy(classes); })
      .def("set_arcs", [](Example& example, Array<int32_t> rows, Array<float> weights) {
        example.arcs = targets_of<3>(rows, weights, [](const int32_t* row, float weight) {
          return LabelledPair{{row[0], row[1]}, row[2], weight};
        });
      });
}

void bind_trainer(py::module_& module) {
  py::class_<Trainer>(module, "Trainer")
      .def(py::init([](Network& network, float dropout, Array<float> feature_dropout,
                       float hide_all_tags, float hide_one_tag, float exploration,
                       int32_t error_steps, float action_share, uint64_t seed) {
             const Noise noise{dropout,     copy(feature_dropout), hide_all_tags, hide_one_tag,
                               exploration, error_steps,           action_share};
             return std::make_unique<Trainer>(network, noise, seed);
           }),
           py::keep_alive<1, 2>())
      .def("accumulate",
           [](Trainer& trainer, const std::vector<const Example*>& batch, int32_t slots,
              Array<float> pretrained, double beam, bool wants_gradient) {
             Matrix d;
             const Span<float> vectors = view(pretrained);
             const Losses l = without_gil([&] {
               return trainer.accumulate(batch, slots, vectors, beam,
                                         wants_gradient ? &d : nullptr);
             });
             return py::make_tuple(
                 py::make_tuple(l.tags, l.actions, l.spans, l.labels, l.forests, l.arcs, l.columns),
                 py::array_t<float>({d.rows, d.columns}, d[0]));
           })
      .def("random_state", [](Trainer& trainer) { return trainer.random().state(); })
      .def("set_random_state",
           [](Trainer& trainer, uint64_t state) { trainer.random().state() = state; })
      .def("update", [](Trainer& trainer, float rate, float beta1, float beta2, float epsilon) {
        without_gil([&] { trainer.update({rate, beta1, beta2, epsilon}); });
      });
}

// Adam's two moments, as training left them.
void set_moments(Network& network, const NamedMatrices& means, const NamedMatrices& squares) {
  Parameters first = to_parameters(means), second = to_parameters(squares);
  for (auto& [name, parameter] : network.parameters) {
    const Matrix& like = parameter.value;
    parameter.mean = first.shaped(name, like.rows, like.columns).value;
    parameter.square = second.shaped(name, like.rows, like.columns).value;
    require(parameter.mean.values.size() == like.values.size(), "the moments are not floats");
  }
}

}  // namespace

void bind_network(py::module_& module) {
  module.attr("LANES") = kLanes;
  module.def("likely_tags", likely_tags);
  module.def("lexicalised", [](Array<Node> nodes, Array<Edge> edges, Array<double> weights,
                               Ints roles, size_t most_edges) {
    Ints heads;
    const Hypergraph graph(view(edges), view(weights));
    Forest forest = lexicalised(view(nodes), graph, {std::move(roles)}, most_edges, heads);
    return py::make_tuple(to_arrays(std::move(forest)), to_array(std::move(heads)));
  });
  module.def("kernels", [] { return kernels().name; });
  module.def("use_kernels", [](const std::string& name) { return use_kernels(name.c_str()); });

  py::class_<Network>(module, "Network")
      .def(py::init([](const Table& table, const NamedMatrices& weights, Array<int32_t> states,
                       Array<int32_t> lookaheads, Array<int32_t> lengths, Array<int32_t> actions,
                       Array<int32_t> span_labels, int32_t arc_labels, Array<int32_t> roles,
                       Array<int32_t> column_ranges) {
             Layout layout{copy(states), copy(lookaheads), copy(lengths), copy(actions)};
             return std::make_unique<Network>(table, to_parameters(weights), std::move(layout),
                                              copy(span_labels), arc_labels, copy(roles),
                                              copy(column_ranges));
           }),
           py::keep_alive<1, 2>())
      .def("weights", [](const Network& n) { return to_arrays(n.parameters, &Parameter::floats); })
      .def("gradients",
           [](const Network& n) { return to_arrays(n.parameters, &Parameter::gradient); })
      .def("moments",
           [](const Network& n) {
             return py::make_tuple(to_arrays(n.parameters, &Parameter::mean),
                                   to_arrays(n.parameters, &Parameter::square));
           })
      .def("quantise", [](Network& n) { n.quantise(); })
      .def("set_moments", set_moments)
      .def("best_columns", best_columns)
      .def("encode", encode);

  py::class_<ByteMatrix>(module, "ByteMatrix")
      .def(py::init([](const Array<float>& weights) {
        require(weights.ndim() == 2 && 0 < weights.size() && weights.shape(1) % kLanes == 0,
                "the weights do not fit the kernels");
        const Span<float> values = view(weights);
        Matrix matrix(static_cast<int32_t>(weights.shape(0)),
                      static_cast<int32_t>(weights.shape(1)));
        require(ByteMatrix::fits(matrix) && std::all_of(values.begin(), values.end(),
                                                        [](float x) { return std::abs(x) < 1e9; }),
                "the weights do not fit the kernels");
        std::copy(values.begin(), values.end(), matrix[0]);
        return ByteMatrix(matrix);
      }))
      .def("apply", [](const ByteMatrix& self, const Array<float>& input,
                       const Array<float>& bias) {
        const Span<float> rows = view(input), offsets = view(bias);
        require(rows.size() % self.rows() == 0 && size_of(offsets) == self.columns(),
                "the input does not fit the weights");
        const int32_t count = size_of(rows) / self.rows();
        py::array_t<float> output({count, self.columns()});
        float* target = output.mutable_data();
        without_gil([&] { self.apply(count, rows.begin(), self.rows(), offsets.begin(), target); });
        return output;
      });

  py::class_<PackedHead>(module, "PackedHead")
      .def(py::init<const Network&>(), py::keep_alive<1, 2>());

  py::class_<Owning<LexicalGuide>, ContextualGuide>(module, "LexicalGuide")
      .def(py::init([](const PackedHead& head, Array<float> fenceposts, Ints offsets, float scale) {
             return std::make_unique<Owning<LexicalGuide>>(head, head.ends.inputs(), fenceposts,
                                                           std::move(offsets), scale);
           }),
           py::keep_alive<1, 2>())
      .def("weights",
           over_arrays(+[](Owning<LexicalGuide>& self, int32_t state, int32_t below, int32_t start,
                           int32_t end, int32_t lookahead, int32_t action) {
             return self.weight({state, below, start, end, lookahead}, action);
           }));

  py::class_<MarginalGuide>(module, "MarginalGuide")
      .def("weights", [](MarginalGuide& self, int32_t input, Array<Node> nodes, Array<Edge> edges,
                         Array<double> arc_weights) {
        std::vector<double> weights = copy(arc_weights);
        self.weigh(input, view(nodes), view(edges), weights);
        return to_array(std::move(weights));
      });
  py::class_<Owning<CrfGuide>, MarginalGuide>(module, "CrfGuide")
      .def(py::init([](const Network& network, Array<float> fenceposts, Ints offsets, float scale) {
             return std::make_unique<Owning<CrfGuide>>(network, network.encoder.fencepost_width(),
                                                       fenceposts, std::move(offsets), scale);
           }),
           py::keep_alive<1, 2>());
  py::class_<Owning<ArcGuide>, MarginalGuide>(module, "ArcGuide")
      .def(py::init([](const Network& network, Array<float> fenceposts, Ints offsets, float arcs,
                       float labels) {
             return std::make_unique<Owning<ArcGuide>>(network, network.encoder.fencepost_width(),
                                                       fenceposts, std::move(offsets), arcs,
                                                       labels);
           }),
           py::keep_alive<1, 2>());

  bind_targets(module);
  bind_trainer(module);
}

}  // namespace glr
