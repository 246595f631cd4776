// Conversions between a network's parameters and named NumPy arrays.
#pragma once

#include "bindings/arrays.hpp"
#include "network/matrix.hpp"

namespace glr {

using NamedMatrices = std::map<std::string, Array<float>>;

inline py::array_t<float> to_array(const Matrix& matrix) {
  return py::array_t<float>({matrix.rows, matrix.columns}, matrix[0]);
}

inline py::dict to_arrays(const Parameters& parameters, Matrix Parameter::* part) {
  py::dict arrays;
  for (const auto& [name, parameter] : parameters) arrays[name.c_str()] = to_array(parameter.*part);
  return arrays;
}

inline Parameters to_parameters(const NamedMatrices& arrays) {
  Parameters parameters;
  for (const auto& [name, array] : arrays) {
    require(array.ndim() == 2 && array.size() < 1 << 30, "a weight array is not a matrix");
    Matrix& matrix = parameters[name].value;
    matrix.resize(static_cast<int32_t>(array.shape(0)), static_cast<int32_t>(array.shape(1)));
    std::copy_n(array.data(), array.size(), matrix[0]);
  }
  return parameters;
}

}  // namespace glr
