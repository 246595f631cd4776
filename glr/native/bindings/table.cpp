#include "table/table.hpp"

#include "bindings/arrays.hpp"
#include "driver/replay.hpp"

namespace glr {
namespace {

// Calls `visit(name, vector)` for each array of a table.
template <class Visit>
void for_each_array(TableData& data, Visit visit) {
  visit("symbol", data.symbol);
  visit("prediction", data.prediction);
  visit("lookaheads", data.lookaheads);
  const std::pair<std::string, SparseRows*> all[] = {{"transitions", &data.transitions},
                                                     {"predicted", &data.predicted},
                                                     {"reductions", &data.reductions},
                                                     {"kernels", &data.kernels}};
  for (const auto& [name, rows] : all) {
    visit(name + "_offsets", rows->offsets);
    visit(name + "_keys", rows->keys);
    visit(name + "_values", rows->values);
  }
}

void require_cell(const Table& table, int32_t state, int32_t lookahead) {
  require(table.has_state(state) && 0 <= lookahead && lookahead < table.rules().terminals,
          "the table has no such cell");
}

}  // namespace

void bind_table(py::module_& module) {
  py::enum_<Method>(module, "Method")
      .value("lr0", Method::kLr0)
      .value("slr", Method::kSlr)
      .value("lalr", Method::kLalr)
      .value("lr1", Method::kLr1);

  py::class_<Rules>(module, "Rules")
      .def(py::init([](int32_t terminals, int32_t symbols, Array<int32_t> lhs,
                       Array<int32_t> offsets, Array<int32_t> rhs) {
        return Rules{terminals, symbols, copy(lhs), copy(offsets), copy(rhs)};
      }));

  module.def("build_table", [](const Rules& rules, Method method, int32_t max_states) {
    TableData data = without_gil([&] { return build_table(rules, method, max_states); });
    py::dict arrays;
    for_each_array(data, [&](const std::string& name, auto& values) {
      arrays[name.c_str()] = to_array(std::move(values));
    });
    return arrays;
  });

  py::class_<Table>(module, "Table")
      .def(py::init([](const Rules& rules, const py::dict& arrays) {
        TableData data;
        for_each_array(data, [&](const std::string& name, auto& values) {
          using Value = typename std::decay_t<decltype(values)>::value_type;
          values = copy(arrays[name.c_str()].cast<Array<Value>>());
        });
        return Table(rules, std::move(data));
      }))
      .def("transitions",
           [](const Table& table, int32_t state) {
             require_cell(table, state, kEndMarker);
             std::map<int32_t, int32_t> targets;
             table.for_each_transition(state, [&](int32_t x, int32_t to) { targets[x] = to; });
             return targets;
           })
      .def("reductions",
           [](const Table& table, int32_t state, int32_t lookahead) {
             require_cell(table, state, lookahead);
             Ints rules;
             table.for_each_reduction(state, lookahead, [&](int32_t r) { rules.push_back(r); });
             return rules;
           })
      .def("cell_sizes", over_arrays(+[](const Table& table, int32_t state, int32_t lookahead) {
             require_cell(table, state, lookahead);
             return table.cell_size(state, lookahead);
           }))
      .def("row_sizes",
           [](const Table& table) {
             Ints sizes(table.states());
             for (int32_t s = 0; s < table.states(); ++s) sizes[s] = table.row_size(s);
             return to_array(std::move(sizes));
           })
      .def("conflicts",
           [](const Table& table) {
             const Conflicts found = table.conflicts();
             return py::make_tuple(found.actions, found.cells, found.shift_reduce,
                                   found.reduce_reduce);
           })
      .def("replay", [](const Table& table, const Ints& terminals, const Ints& actions) {
        return to_arrays(replay(table, terminals, actions));
      });
}

}  // namespace glr
