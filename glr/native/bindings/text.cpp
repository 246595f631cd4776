// Loops that make or read Python objects for each word: the tokeniser's, and a table's.
#include <cmath>

#include "bindings/arrays.hpp"

namespace glr {
namespace {

py::object made(PyObject* object) {
  if (!object) throw py::error_already_set();
  return py::reinterpret_steal<py::object>(object);
}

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

struct Cell {
  std::string text;
  size_t width;
};

Cell cell_of(const py::handle& text, const py::function& width_of) {
  py::ssize_t size = 0;
  const char* bytes = PyUnicode_AsUTF8AndSize(text.ptr(), &size);
  if (!bytes) throw py::error_already_set();
  const bool is_ascii = PyUnicode_IS_ASCII(text.ptr());
  return {{bytes, static_cast<size_t>(size)},
          is_ascii ? static_cast<size_t>(size) : width_of(text).cast<uint32_t>()};
}

// A line for each relation under a heading: its weight, its type, and its two words with their
// numbers. `width_of` measures what is not ASCII.
std::string relation_table(const py::list& relations, const py::list& types, const py::list& tokens,
                           const py::function& width_of) {
  std::vector<Cell> words{{"ROOT:0", 6}};
  for (const py::handle token : tokens) {
    const std::string number = ":" + std::to_string(words.size());
    Cell& word = words.emplace_back(cell_of(token, width_of));
    word.text += number, word.width += number.size();
  }
  const Cell nothing{"-", 1}, head{"head", 4}, dependent{"dependent", 9};
  auto word = [&](PyObject* number) {
    return number == Py_None ? &nothing : &words.at(py::handle(number).cast<size_t>());
  };
  struct Row {
    std::string weight;
    Cell type;
    const Cell *head, *dependent;
  };
  std::vector<Row> rows{{"weight", {"type", 4}, &head, &dependent}};
  size_t type_width = 4, head_width = 4;
  for (size_t i = 0; i < relations.size(); ++i) {
    const py::object relation = relations[i];
    require(PyTuple_Check(relation.ptr()) && PyTuple_GET_SIZE(relation.ptr()) > 3, "no relation");
    auto field = [&](int f) { return PyTuple_GET_ITEM(relation.ptr(), f); };
    const double thousandths = std::nearbyint(1000 * py::handle(field(3)).cast<double>());
    require(0 <= thousandths && thousandths < 1e15, "a weight is out of range");
    std::string weight = std::to_string(static_cast<int64_t>(thousandths));
    weight.insert(0, 4 - std::min<size_t>(weight.size(), 4), '0').insert(weight.size() - 3, 1, '.');
    rows.push_back(
        {std::move(weight), cell_of(types[i], width_of), word(field(1)), word(field(2))});
    type_width = std::max(type_width, rows.back().type.width);
    head_width = std::max(head_width, rows.back().head->width);
  }
  std::string text;
  for (const Row& row : rows) {
    text.append(8 - std::min<size_t>(row.weight.size(), 8), ' ').append(row.weight).append(2, ' ');
    text.append(row.type.text).append(type_width - row.type.width + 2, ' ');
    text.append(row.head->text).append(head_width - row.head->width + 2, ' ');
    text.append(row.dependent->text).push_back('\n');
  }
  return text;
}

}  // namespace

void bind_text(py::module_& module) {
  module.def("add_plain_words", add_plain_words);
  module.def("relation_table", relation_table);
}

}  // namespace glr
