#include "bindings/arrays.hpp"

PYBIND11_MODULE(_native, module) {
  module.doc() = "The hot loops of glr. Private: use the Python API.";
  glr::bind_table(module);
  glr::bind_forest(module);
  glr::bind_driver(module);
  glr::bind_network(module);
  glr::bind_features(module);
  glr::bind_relations(module);
  glr::bind_relation_lists(module);
  glr::bind_patterns(module);
  glr::bind_fragments(module);
  glr::bind_text(module);
  glr::bind_trees(module);
}
