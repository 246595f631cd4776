// The tokeniser's loop, which makes Python objects for each word.
#include "bindings/arrays.hpp"

namespace glr {
namespace {

void append(const py::list& list, const py::object& item) {
  if (PyList_Append(list.ptr(), item.ptr()) < 0) throw py::error_already_set();
}

// Adds the words of letters alone that follow `at`, with their offsets. Returns the start and end
// of the first chunk that is anything else, or is in `special`. With no `tokens`, it adds none.
std::pair<py::ssize_t, py::ssize_t> add_plain_words(const py::str& text, py::ssize_t at,
                                                    py::ssize_t offset, const py::dict& special,
                                                    const std::optional<py::list>& tokens,
                                                    const py::list& offsets) {
  const py::ssize_t length = PyUnicode_GetLength(text.ptr());
  require(0 <= at && at <= length && 0 <= offset && offset < py::ssize_t{1} << 60, "bad offset");
  const int kind = PyUnicode_KIND(text.ptr());
  const void* data = PyUnicode_DATA(text.ptr());
  auto is_space = [](Py_UCS4 c) { return c == ' ' || c == '\t'; };
  for (py::ssize_t end = at;; at = end) {
    while (at < length && is_space(PyUnicode_READ(kind, data, at))) ++at;
    bool is_plain = at < length && tokens;
    for (end = at; end < length; ++end) {
      const Py_UCS4 c = PyUnicode_READ(kind, data, end);
      if (is_space(c)) break;
      is_plain &= c < 128 ? (c | 32) - 'a' < 26 : Py_UNICODE_ISALPHA(c) != 0;
    }
    if (!is_plain) return {at, end};
    const py::object word = made(PyUnicode_Substring(text.ptr(), at, end));
    if (PyDict_Contains(special.ptr(), word.ptr())) return {at, end};
    const py::object span = made(PyTuple_New(2));
    PyTuple_SET_ITEM(span.ptr(), 0, made(PyLong_FromSsize_t(offset + at)).release().ptr());
    PyTuple_SET_ITEM(span.ptr(), 1, made(PyLong_FromSsize_t(offset + end)).release().ptr());
    append(*tokens, word);
    append(offsets, span);
  }
}

}  // namespace

void bind_text(py::module_& module) { module.def("add_plain_words", add_plain_words); }

}  // namespace glr
