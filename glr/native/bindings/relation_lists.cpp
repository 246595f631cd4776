// Loops over lists of `glr.Relation`: choosing a tree from them, and printing them.
#include <cmath>

#include "bindings/arrays.hpp"
#include "relations/arborescence.hpp"

namespace glr {
namespace {

class Fields {
 public:
  explicit Fields(py::object relation) : tuple_(std::move(relation)) {
    require(PyTuple_Check(tuple_.ptr()) && PyTuple_GET_SIZE(tuple_.ptr()) > 3, "no relation");
  }

  bool is(const py::handle& other) const { return tuple_.is(other); }
  py::handle type() const { return at(0); }
  int32_t head() const { return at(1).cast<int32_t>(); }
  int32_t dependent() const { return at(2).is_none() ? kNone : at(2).cast<int32_t>(); }
  double weight() const { return at(3).cast<double>(); }

 private:
  py::handle at(int field) const { return PyTuple_GET_ITEM(tuple_.ptr(), field); }

  py::object tuple_;
};

// In UTF-8. It lasts as long as the string and `kept` do.
std::string_view bytes_of(const py::handle& text, std::vector<py::object>& kept) {
  require(PyUnicode_Check(text.ptr()), "a relation's type is not a string");
  if (PyUnicode_IS_ASCII(text.ptr())) {
    return {static_cast<const char*>(PyUnicode_DATA(text.ptr())),
            static_cast<size_t>(PyUnicode_GET_LENGTH(text.ptr()))};
  }
  kept.push_back(made(PyUnicode_AsEncodedString(text.ptr(), "utf-8", "surrogatepass")));
  return py::reinterpret_borrow<py::bytes>(kept.back());
}

// Each word's relation in the heaviest tree, or None.
py::list tree_of(int32_t words, const py::tuple& relations) {
  require(0 <= words && words < 1 << 24, "there are too many words");
  std::vector<WeightedArc> arcs;
  std::vector<py::object> kept;
  for (int32_t i = 0; i < size_of(relations); ++i) {
    const Fields own(relations[i]);
    const WeightedArc arc{own.head(), own.dependent(), own.weight(), bytes_of(own.type(), kept), i};
    const bool fits = 0 <= arc.head && arc.head <= words && 0 < arc.dependent &&
                      arc.dependent <= words && arc.head != arc.dependent;
    if (fits && 0 < arc.weight && arc.weight < 1e300) arcs.push_back(arc);
  }
  py::list tree(words);
  size_t word = 0;
  for (int32_t i : heaviest_tree(words, std::move(arcs))) {
    set_item(tree, word++, i == kNone ? py::none() : py::object(relations[i]));
  }
  return tree;
}

// As Python's format `.6g`.
void add_weight(double weight, std::string& text) {
  constexpr double kPowers[] = {1e6, 1e7, 1e8};
  const int zeros = (weight < 0.1) + (weight < 0.01);
  const double scaled = weight * kPowers[zeros], whole = std::floor(scaled + 0.5);
  // The usual way is several times slower, so it has only the rare and the doubtful cases.
  if (!(1e5 < whole && whole < 1e6 && std::abs(scaled - whole) < 0.4999)) {
    const std::unique_ptr<char, void (*)(void*)> digits(
        PyOS_double_to_string(weight, 'g', 6, 0, nullptr), PyMem_Free);
    if (!digits) throw py::error_already_set();
    text += digits.get();
    return;
  }
  text.append("0.").append(zeros, '0').append(std::to_string(static_cast<int32_t>(whole)));
  text.erase(text.find_last_not_of('0') + 1);
}

// For each word, CoNLL-U's notes of its arc's weight, then `more`, and then its other relations.
// `quoted` is a mapping that makes a type safe there.
py::list weight_notes(const py::tuple& tree, const py::tuple& more, const py::tuple& relations,
                      const py::object& quoted) {
  require(more.size() == tree.size(), "each word needs its notes");
  std::vector<py::object> kept;
  std::vector<std::string> notes(tree.size(), "Weight=");
  for (size_t word = 0; word < tree.size(); ++word) {
    add_weight(Fields(tree[word]).weight(), notes[word]);
    notes[word] += bytes_of(more[word], kept);
  }
  std::vector<bool> has_others(tree.size());
  for (const py::handle relation : relations) {
    const Fields own(py::reinterpret_borrow<py::object>(relation));
    const size_t word = static_cast<size_t>(own.dependent()) - 1;
    if (word >= tree.size() || own.is(tree[word])) continue;
    std::string& text = notes[word].append(has_others[word] ? "," : "|Alternatives=");
    has_others[word] = true;
    const py::object type = quoted[own.type()];
    text.append(std::to_string(own.head())).append(1, ':').append(bytes_of(type, kept));
    add_weight(own.weight(), text += ':');
  }
  py::list found(notes.size());
  for (size_t word = 0; word < notes.size(); ++word) set_item(found, word, py::str(notes[word]));
  return found;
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
  auto word = [&](int32_t number) { return number == kNone ? &nothing : &words.at(number); };
  struct Row {
    std::string weight;
    Cell type;
    const Cell *head, *dependent;
  };
  std::vector<Row> rows{{"weight", {"type", 4}, &head, &dependent}};
  size_t type_width = 4, head_width = 4;
  for (size_t i = 0; i < relations.size(); ++i) {
    const Fields relation(relations[i]);
    const double thousandths = std::nearbyint(1000 * relation.weight());
    require(0 <= thousandths && thousandths < 1e15, "a weight is out of range");
    std::string weight = std::to_string(static_cast<int64_t>(thousandths));
    weight.insert(0, 4 - std::min<size_t>(weight.size(), 4), '0').insert(weight.size() - 3, 1, '.');
    rows.push_back({std::move(weight), cell_of(types[i], width_of), word(relation.head()),
                    word(relation.dependent())});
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

void bind_relation_lists(py::module_& module) {
  module.def("heaviest_tree", tree_of);
  module.def("is_nested", [](const Ints& heads) {
    require(all_within(heads, 0, size_of(heads)), "a head is no word");
    return is_nested(heads);
  });
  module.def("weight_notes", weight_notes);
  module.def("relation_table", relation_table);
}

}  // namespace glr
