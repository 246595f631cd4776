// Conversions between NumPy arrays and the core's vectors and spans.
#pragma once

#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <map>
#include <memory>

#include "forest/hypergraph.hpp"

namespace glr {

namespace py = pybind11;

template <class T>
using Array = py::array_t<T, py::array::c_style | py::array::forcecast>;

template <class T>
Span<T> view(const Array<T>& array) {
  require(array.size() <= std::numeric_limits<int32_t>::max(), "an array is too long");
  // NumPy lets an array start at any byte of a buffer.
  const void* first = static_cast<const py::array&>(array).data();
  require(array.size() == 0 || reinterpret_cast<uintptr_t>(first) % alignof(T) == 0,
          "an array is not aligned in memory: copy it");
  return {array.data(), static_cast<size_t>(array.size())};
}

template <class T>
std::vector<T> copy(const Array<T>& array) {
  const Span<T> items = view(array);
  return {items.begin(), items.end()};
}

// A method that takes and gives arrays, broadcast as in NumPy, from one that takes numbers.
template <class Result, class Self, class... Numbers>
auto over_arrays(Result (*method)(Self&, Numbers...)) {
  return [method](Self& self, const Array<Numbers>&... arrays) {
    (view(arrays), ...);  // for its checks
    return py::vectorize([&](Numbers... numbers) { return method(self, numbers...); })(arrays...);
  };
}

// Hands a vector's memory to NumPy.
template <class T>
py::array_t<T> to_array(std::vector<T> values) {
  auto owned = std::make_unique<std::vector<T>>(std::move(values));
  const py::capsule owner(owned.get(), [](void* p) { delete static_cast<std::vector<T>*>(p); });
  const std::vector<T>* kept = owned.release();
  return py::array_t<T>(kept->size(), kept->data(), owner);
}

inline py::tuple to_arrays(Forest forest) {
  return py::make_tuple(to_array(std::move(forest.nodes)), to_array(std::move(forest.edges)),
                        to_array(std::move(forest.weights)));
}

// Owns what a call of the C API returned.
inline py::object made(PyObject* object) {
  if (!object) throw py::error_already_set();
  return py::reinterpret_steal<py::object>(object);
}

// Fills a place in a new list, far more quickly than `list[i] = item`.
inline void set_item(py::list& list, size_t i, py::object item) {
  PyList_SET_ITEM(list.ptr(), i, item.release().ptr());
}

template <class Work>
auto without_gil(Work work) {
  const py::gil_scoped_release release;
  return work();
}

// Getting the lock back from another thread costs more than a pass over a small forest.
template <class Work>
auto without_gil_if_large(py::ssize_t edges, Work work) {
  return edges < 5000 ? work() : without_gil(work);
}

// Methods are bound as lambdas: through a pointer to a member, None would become a null `this`.
void bind_table(py::module_& module);
void bind_forest(py::module_& module);
void bind_driver(py::module_& module);
void bind_network(py::module_& module);
void bind_features(py::module_& module);
void bind_relations(py::module_& module);
void bind_relation_lists(py::module_& module);
void bind_patterns(py::module_& module);
void bind_fragments(py::module_& module);
void bind_text(py::module_& module);
void bind_trees(py::module_& module);

}  // namespace glr
