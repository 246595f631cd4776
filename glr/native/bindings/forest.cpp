#include "bindings/arrays.hpp"
#include "forest/kbest.hpp"
#include "forest/outline.hpp"
#include "forest/partial_parser.hpp"
#include "forest/projection.hpp"
#include "forest/sweeps.hpp"
#include "table/table.hpp"

namespace glr {
namespace {

// Wraps a sweep as a function of a forest's edges and weights.
template <class Sweep>
auto over_forest(Sweep sweep) {
  return [sweep](const Array<Edge>& edges, const Array<double>& weights) {
    auto work = [&] { return sweep(Hypergraph(view(edges), view(weights))); };
    return to_array(without_gil_if_large(edges.size(), work));
  };
}

// A derivation's outline, with each number replaced by its text. A terminal brackets its word.
py::list spell(const Array<Node>& nodes, const Array<Edge>& edges, const Array<int32_t>& derivation,
               int32_t terminals, const py::list& brackets, const py::list& words) {
  py::list pieces;
  auto add = [&](const py::list& texts, int64_t i) {
    require(0 <= i && i < PyList_GET_SIZE(texts.ptr()),
            "the forest does not fit its grammar or lattice");
    if (PyList_Append(pieces.ptr(), PyList_GET_ITEM(texts.ptr(), i))) throw py::error_already_set();
  };
  walk_backwards(
      view(nodes), view(edges), view(derivation),
      [&](const Node& node) {
        add(brackets, int64_t{2} * node.symbol + 1);
        if (node.symbol < terminals) add(words, node.arc);
      },
      [&](const Node& node) { add(brackets, int64_t{2} * node.symbol); });
  PyList_Reverse(pieces.ptr());
  return pieces;
}

}  // namespace

void bind_forest(py::module_& module) {
  PYBIND11_NUMPY_DTYPE(Node, symbol, start, end, below, state, arc, lookahead);
  PYBIND11_NUMPY_DTYPE(Edge, head, left, right, rule);
  module.attr("NODE") = py::dtype::of<Node>();
  module.attr("EDGE") = py::dtype::of<Edge>();

  // NumPy would hand the lock to another thread even for a small forest.
  module.def("is_finite", [](const Array<double>& weights) {
    const Span<double> all = view(weights);
    return std::find(all.begin(), all.end(), kLogZero) == all.end();
  });
  module.def("inside", over_forest(inside<LogSum>));
  module.def("outside", over_forest([](const Hypergraph& graph) {
               return outside(graph, inside<LogSum>(graph));
             }));
  module.def("edge_posteriors", over_forest(edge_posteriors));
  module.def("best", over_forest(best_derivation));
  module.def("count", over_forest([](const Hypergraph& graph) {
               const double count = inside<SmallCounting>(graph).back();
               if (!(count < 0x1p53)) return inside<Counting>(graph).back();
               const auto whole = static_cast<uint64_t>(count);
               return Counting::Value{static_cast<uint32_t>(whole),
                                      static_cast<uint32_t>(whole >> 32)};
             }));
  module.def("sample", [](const Array<Edge>& edges, const Array<double>& weights, int32_t count,
                          uint64_t seed) {
    return without_gil(
        [&] { return sample_derivations(Hypergraph(view(edges), view(weights)), count, seed); });
  });

  module.def("outline", [](const Array<Node>& nodes, const Array<Edge>& edges,
                           const Array<int32_t>& derivation, int32_t terminals, int32_t symbols) {
    return outline(view(nodes), view(edges), view(derivation), terminals, symbols);
  });

  module.def("spell", spell);

  module.def(
      "project",
      [](const Array<Node>& nodes, const Array<Edge>& edges, const Array<double>& weights,
         bool merge, const Ints& categories) {
        Projection found = without_gil_if_large(edges.size(), [&] {
          return project(view(nodes), Hypergraph(view(edges), view(weights)), merge, categories);
        });
        return py::make_tuple(to_arrays(std::move(found.forest)),
                              to_array(std::move(found.images)));
      },
      py::arg("nodes"), py::arg("edges"), py::arg("weights"), py::arg("merge"),
      py::arg("categories") = Ints());
  module.def("conditional_weights", [](const Array<Edge>& edges, const Array<int32_t>& images,
                                       const Array<double>& posteriors) {
    return to_array(conditional_weights(view(edges), view(images), view(posteriors)));
  });

  py::class_<PartialParser>(module, "PartialParser")
      .def(py::init([](const Table& table, Ints origins, Ints closes) {
        return std::make_unique<PartialParser>(table.rules(), std::move(origins),
                                               std::move(closes));
      }))
      .def("narrow", [](const PartialParser& parser, const Array<Node>& nodes,
                        const Array<Edge>& edges, const Array<double>& weights) {
        auto found = without_gil_if_large(edges.size(), [&] {
          return parser.narrow(view(nodes), Hypergraph(view(edges), view(weights)));
        });
        return py::make_tuple(to_array(std::move(found.nodes)), to_array(std::move(found.edges)),
                              found.is_whole);
      });

  py::class_<KBest>(module, "KBest")
      .def(py::init(
               [](Array<Edge> edges, Array<double> weights, Array<int32_t> labels, bool by_rule) {
                 return std::make_unique<KBest>(view(edges), view(weights), view(labels), by_rule);
               }),
           py::arg("edges"), py::arg("weights"), py::arg("labels"), py::arg("by_rule") = false)
      .def("next", [](KBest& ranking) { return ranking.next(); });
}

}  // namespace glr
