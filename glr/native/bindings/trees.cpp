// Reads and cleans a whole file of Penn brackets, if there is nothing unusual in it.
//
// `glr/io/trees/penn.py` and `glr/grammar/profile.py` define what it must give, and read the rest.
#include <array>
#include <deque>
#include <string_view>
#include <unordered_map>

#include "bindings/arrays.hpp"
#include "index_map.hpp"

namespace glr {
namespace {

struct Token {
  enum Kind { kOpen, kLeaf, kClose, kEnd, kUnusual } kind;
  std::string_view label = {}, word = {};
};

class Scanner {
 public:
  explicit Scanner(const py::bytes& text) : text_(text) {}

  Token next() {
    if (!skip_space()) return {Token::kUnusual};
    if (at_ == text_.size()) return {depth == 0 ? Token::kEnd : Token::kUnusual};
    const char bracket = text_[at_++];
    if (bracket == ')') return {--depth < 0 ? Token::kUnusual : Token::kClose};
    if (bracket != '(') return {Token::kUnusual};
    if (depth == 0) tree_indent_ = indent_;
    skip_blanks();
    const std::string_view label = run(kInLabel);
    const bool is_spaced = skip_blanks();
    const std::string_view word = run(kInWord);
    if (word.empty()) return ++depth, Token{Token::kOpen, label};
    skip_blanks();
    return {is_spaced && peek() == ')' && ++at_ ? Token::kLeaf : Token::kUnusual, label, word};
  }

  size_t place() const { return at_; }

  int32_t depth = 0, line = 1;

 private:
  static constexpr uint8_t kInLabel = 1, kInWord = 2;
  static constexpr auto kKinds = [] {
    std::array<uint8_t, 256> kinds{};
    for (int c = ' ' + 1; c < 256; ++c) kinds[c] = c < 127 ? kInLabel | kInWord : kInWord;
    kinds['('] = kinds[')'] = 0;
    return kinds;
  }();

  // Python's bytes end in a 0, which stops every loop.
  char peek() const { return text_.data()[at_]; }

  bool skip_blanks() {
    const size_t start = at_;
    while (peek() == ' ' || peek() == '\t') ++at_;
    return at_ > start;
  }

  // False where the layout suggests that a tree has ended, though its brackets have not.
  bool skip_space() {
    const bool is_first = at_ == 0;
    if (skip_blanks() && is_first) indent_ = at_;
    while (peek() == '\n' || peek() == '\r') {
      if (text_[at_++] == '\r' && peek() == '\n') ++at_;
      ++line;
      const size_t start = at_;
      skip_blanks();
      indent_ = at_ - start;
      if (depth > 0 && indent_ <= tree_indent_ && peek() == '(') return false;
    }
    return true;
  }

  std::string_view run(uint8_t kind) {
    const size_t start = at_;
    while (kKinds[static_cast<uint8_t>(peek())] & kind) ++at_;
    return text_.substr(start, at_ - start);
  }

  const std::string_view text_;
  size_t at_ = 0, indent_ = 0, tree_indent_ = 0;
};

class BracketReader {
 public:
  BracketReader(py::bytes text, py::type tree_type, py::object cleaner)
      : text_(std::move(text)),
        scanner_(text_),
        type_(std::move(tree_type)),
        label_slot_(type_.attr("label")),
        children_slot_(type_.attr("children")),
        cleaner_(std::move(cleaner)),
        needles_(cleaner_.attr("needles").cast<std::vector<std::string>>()) {
    for (py::handle slot : {label_slot_, children_slot_}) {
      require(Py_IS_TYPE(slot.ptr(), &PyMemberDescr_Type), "the trees' class has no slots");
    }
    require(PyType_IS_GC(reinterpret_cast<PyTypeObject*>(type_.ptr())), "it is no class of trees");
    for (const std::string& needle : needles_) first_bytes_[static_cast<uint8_t>(needle[0])] = true;
  }

  // Whether every tree is well formed, has at most `most` bytes, and is of the usual dialect.
  bool is_plain(size_t most) const {
    Scanner scanner(text_);
    Token last{Token::kEnd};
    for (size_t start = 0;;) {
      const Token token = scanner.next();
      const bool is_empty = token.kind == Token::kClose && last.kind == Token::kOpen;
      const bool is_historical = token.kind == Token::kLeaf && token.label == "ID";
      if (token.kind == Token::kUnusual || is_empty || is_historical) return false;
      if (scanner.place() - start > most) return false;
      if (token.kind == Token::kEnd) return true;
      if (scanner.depth == 0) start = scanner.place();
      last = token;
    }
  }

  // The next trees, each with its line. One with no word left is None.
  py::list read(size_t count) {
    py::list trees;
    std::vector<std::pair<const Label*, size_t>> open;  // with the place of its first daughter
    std::vector<Built> built;
    for (int32_t line = 0; trees.size() < count;) {
      const bool is_outside = open.empty();
      const Token token = scanner_.next();
      if (token.kind == Token::kEnd) break;
      require(token.kind != Token::kUnusual && !(is_outside && token.kind == Token::kClose),
              "the brackets are not plain");
      if (is_outside) line = scanner_.line;
      if (token.kind == Token::kOpen) {
        // An unlabelled bracket inside a tree is no phrase.
        const bool is_phrase = is_outside || !token.label.empty();
        open.emplace_back(is_phrase ? &label_of(token.label, false) : nullptr, built.size());
        continue;
      }
      if (token.kind == Token::kLeaf) {
        add_leaf(token, built);
      } else {
        if (open.back().first) add_phrase(*open.back().first, open.back().second, built);
        open.pop_back();
      }
      if (!open.empty()) continue;
      trees.append(py::make_tuple(line, built.empty() ? py::none() : built[0].tree));
      built.clear();
    }
    return trees;
  }

 private:
  struct Label {
    py::object name;
    bool is_special;  // a phrase that is deleted, or a tag whose words need a closer look
    bool collapses;
  };
  struct Built {
    py::object tree;
    py::handle label;
  };

  const Label& label_of(std::string_view text, bool is_tag) {
    // Most labels fit in a key, so only the others are compared as text.
    uint64_t key = 0;
    for (char c : text.substr(0, sizeof key)) key = key << 8 | static_cast<uint8_t>(c);
    if (text.size() > sizeof key) {
      key = uint64_t{1} << 63 | long_labels_.try_emplace(text, long_labels_.size()).first->second;
    }
    if (const int32_t known = label_index_.find(key, is_tag); known != kNone) return labels_[known];
    const auto [name, is_special, collapses] =
        cleaner_.attr("label")(text, is_tag).cast<std::tuple<py::str, bool, bool>>();
    label_index_.at(key, is_tag) = size_of(labels_);
    return labels_.emplace_back(Label{name, is_special, collapses});
  }

  void add_leaf(const Token& token, std::vector<Built>& built) {
    const Label& tag = label_of(token.label, true);
    py::object label = tag.name, word = py::str(token.word.data(), token.word.size());
    auto is_in_word = [&](const std::string& needle) {
      return needle.size() <= token.word.size() && token.word.find(needle) != token.word.npos;
    };
    auto starts_needle = [&](char c) { return first_bytes_[static_cast<uint8_t>(c)]; };
    if (tag.is_special || (std::any_of(token.word.begin(), token.word.end(), starts_needle) &&
                           std::any_of(needles_.begin(), needles_.end(), is_in_word))) {
      const char* end = token.word.data() + token.word.size();
      py::object& edited = leaves_[std::string_view(token.label.data(), end - token.label.data())];
      if (!edited) edited = cleaner_.attr("leaf")(label, word);
      if (edited.is_none()) return;
      std::tie(label, word) = edited.cast<std::pair<py::str, py::str>>();
    }
    py::list children(1);
    set_item(children, 0, std::move(word));
    built.push_back(make(label, children));
  }

  void add_phrase(const Label& label, size_t first, std::vector<Built>& built) {
    if (label.is_special) built.resize(first);
    const size_t count = built.size() - first;
    if (count == 0 || (count == 1 && label.collapses && built[first].label.equal(label.name))) {
      return;
    }
    py::list children(count);
    for (size_t i = 0; i < count; ++i) set_item(children, i, std::move(built[first + i].tree));
    built.resize(first);
    built.push_back(make(label.name, children));
  }

  // Calling the class would take most of the time.
  Built make(py::handle label, py::handle children) const {
    auto tree = py::reinterpret_steal<py::object>(
        PyType_GenericAlloc(reinterpret_cast<PyTypeObject*>(type_.ptr()), 0));
    const auto set = PyMemberDescr_Type.tp_descr_set;
    if (!tree || set(label_slot_.ptr(), tree.ptr(), label.ptr()) ||
        set(children_slot_.ptr(), tree.ptr(), children.ptr())) {
      throw py::error_already_set();
    }
    // Trees have no cycles, and looking for them would take several times as long as reading.
    PyObject_GC_UnTrack(tree.ptr());
    PyObject_GC_UnTrack(children.ptr());
    return {std::move(tree), label};
  }

  const py::bytes text_;
  Scanner scanner_;
  const py::type type_;
  const py::object label_slot_, children_slot_, cleaner_;
  const std::vector<std::string> needles_;  // a word that holds one needs a closer look
  std::array<bool, 256> first_bytes_{};
  std::deque<Label> labels_;
  IndexMap label_index_;
  std::unordered_map<std::string_view, uint64_t> long_labels_;
  std::unordered_map<std::string_view, py::object> leaves_;
};

}  // namespace

void bind_trees(py::module_& module) {
  py::class_<BracketReader>(module, "BracketReader")
      .def(py::init<py::bytes, py::type, py::object>())
      .def("is_plain", [](const BracketReader& self, size_t most) { return self.is_plain(most); })
      .def("read", [](BracketReader& self, size_t count) { return self.read(count); });
}

}  // namespace glr
