#include "bindings/arrays.hpp"
#include "patterns/dependencies.hpp"
#include "relations/projective_forest.hpp"

namespace glr {
namespace {

Event checked(const Events& events, Event event) {
  require(events.has(event), "there is no such event");
  return event;
}

// A structure that Python keeps. It offers only the items that pass a node's tests.
class Borrowed : public Structure {
 public:
  Borrowed(const Events& events, py::function starts, py::function related)
      : events_(events), starts_(std::move(starts)), related_(std::move(related)) {}

  Findings starts(int32_t node) override { return findings(starts_(node)); }
  Event passes(int32_t, int32_t) override { return kAlways; }
  Findings related(int32_t link, int32_t item) override { return findings(related_(link, item)); }

 private:
  Findings findings(const py::object& given) const {
    const auto found = given.cast<Findings>();
    for (const Finding& finding : found) checked(events_, finding.second);
    return found;
  }

  const Events& events_;
  const py::function starts_, related_;
};

struct BoundMatcher {
  BoundMatcher(const Patterns& patterns, Dependencies& words)
      : patterns(patterns), items(words.length() + 1), matcher(patterns, words, words.events()) {
    require(words.fits(patterns), "the tests are for other patterns");
  }
  BoundMatcher(const Patterns& patterns, Events& events, py::function starts, py::function related)
      : patterns(patterns),
        borrowed({events, starts, related}),
        matcher(patterns, *borrowed, events) {}

  const Patterns& patterns;
  const int32_t items = std::numeric_limits<int32_t>::max();
  std::optional<Borrowed> borrowed;
  Matcher matcher;
};

void bind_events(py::module_& module) {
  py::class_<Choices>(module, "Choices")
      .def(py::init(
          [](Array<Edge> edges, Array<double> weights, Array<int32_t> choices, int32_t count) {
            require(0 <= count && count < 1 << 24, "there are too many choices");
            return Choices(Hypergraph(view(edges), view(weights)), view(choices), count);
          }))
      .def("marginals", [](const Choices& choices) { return to_array(choices.marginals); });
  module.def("projective_forest", [](int32_t length, Array<int32_t> heads, Array<int32_t> words,
                                     Array<double> weights) {
    return to_arrays(ProjectiveForest::of(length, view(heads), view(words), view(weights)));
  });

  module.attr("SAMPLES") = Events::kSamples;
  py::class_<Events>(module, "Events")
      .def(py::init([](const Choices* choices, Array<int32_t> groups, double negligible,
                       size_t most) { return Events(choices, copy(groups), negligible, most); }),
           py::keep_alive<1, 2>())
      .def("made",
           [](Events& self, const Ints& choices) {
             require(all_within(choices, 0, self.choice_count()), "there is no such choice");
             return self.made(choices);
           })
      .def("both", [](Events& self, Event one,
                      Event other) { return self.both(checked(self, one), checked(self, other)); })
      .def("either",
           [](Events& self, Event one, Event other) {
             return self.either(checked(self, one), checked(self, other));
           })
      .def("at_most", [](Events& self, Event event) { return self.at_most(checked(self, event)); })
      .def("probability",
           [](Events& self, Event event) { return self.probability(checked(self, event)); })
      .def("is_drawn",
           [](Events& self, Event event) { return self.is_drawn(checked(self, event)); });
}

}  // namespace

void bind_patterns(py::module_& module) {
  bind_events(module);

  using NodeRow = std::tuple<int32_t, int32_t, Ints>;
  using ConditionRow = std::tuple<int32_t, Ints, int32_t, int32_t, int32_t>;
  py::class_<Patterns>(module, "Patterns")
      .def(py::init([](const std::vector<NodeRow>& node_rows, const std::vector<ConditionRow>& rows,
                       std::vector<Ints> derived, int32_t links, int32_t names) {
        std::vector<Patterns::Node> nodes;
        std::vector<Patterns::Condition> conditions;
        for (const auto& [name, condition, shared] : node_rows) {
          nodes.push_back({name, condition, shared});
        }
        for (const auto& [kind, parts, link, target, relation] : rows) {
          require(0 <= kind && kind <= Patterns::kOptional, "there is no such condition");
          conditions.push_back({Patterns::Kind(kind), parts, link, target, relation});
        }
        return Patterns(std::move(nodes), std::move(conditions), std::move(derived), links, names);
      }));

  py::class_<Semgrex>(module, "Semgrex")
      .def(py::init([](const std::vector<std::pair<bool, bool>>& nodes,
                       const std::vector<std::array<int32_t, 3>>& links) {
        Semgrex semgrex;
        for (const auto& [is_root, is_negated] : nodes) {
          semgrex.nodes.push_back({is_root, is_negated});
        }
        for (const auto& [step, nearest, farthest] : links) {
          require(0 <= step && step <= Semgrex::kSister, "there is no such relation");
          semgrex.links.push_back({Semgrex::Step(step), nearest, farthest});
        }
        return semgrex;
      }));

  py::class_<Dependencies>(module, "Dependencies")
      .def(py::init([](const Semgrex& semgrex, Events& events, Array<int32_t> arcs,
                       const Ints& words, std::string links, std::string nodes, double floor) {
             return std::make_unique<Dependencies>(semgrex, events, view(arcs), words,
                                                   std::move(links), std::move(nodes), floor);
           }),
           py::keep_alive<1, 2>(), py::keep_alive<1, 3>())
      .def("arcs", [](Dependencies& self) { return self.arcs(); });

  py::class_<BoundMatcher>(module, "Matcher")
      .def(py::init<const Patterns&, Dependencies&>(), py::keep_alive<1, 2>(),
           py::keep_alive<1, 3>())
      .def(py::init<const Patterns&, Events&, py::function, py::function>(), py::keep_alive<1, 2>(),
           py::keep_alive<1, 3>())
      .def("matches",
           [](BoundMatcher& self, int32_t root, double least) {
             require(0 <= root && root < size_of(self.patterns.nodes), "there is no such node");
             py::list found;
             for (const auto& [item, named, event] : self.matcher.matches(root, least)) {
               found.append(py::make_tuple(item, named, event));
             }
             return found;
           })
      .def("follow", [](BoundMatcher& self, int32_t relation, int32_t item) {
        require(0 <= relation && relation < size_of(self.patterns.derived) && 0 <= item &&
                    item < self.items,
                "there is no such relation or item");
        return self.matcher.follow(relation, item);
      });
}

}  // namespace glr
