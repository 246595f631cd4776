// Conversions between a network's parameters and named NumPy arrays.
#pragma once

#include <functional>

#include "bindings/arrays.hpp"
#include "network/matrix.hpp"

namespace glr {

// If `feature_scales` is among them, `features` is in bytes.
using NamedMatrices = std::map<std::string, py::array>;

template <class Part>
py::dict to_arrays(const Parameters& parameters, Part part) {
  py::dict arrays;
  for (const auto& [name, parameter] : parameters) {
    const Matrix& matrix = std::invoke(part, parameter);
    arrays[name.c_str()] = py::array_t<float>({matrix.rows, matrix.columns}, matrix[0]);
  }
  return arrays;
}

inline Parameters to_parameters(const NamedMatrices& arrays) {
  Parameters parameters;
  const auto scales = arrays.find("feature_scales");
  for (const auto& [name, array] : arrays) {
    require(array.ndim() == 2 && 0 < array.size() && array.size() < 1 << 30,
            "a weight array is not a matrix");
    if (name == "feature_scales") continue;
    Parameter& parameter = parameters[name];
    Matrix& matrix = parameter.value;
    matrix.rows = static_cast<int32_t>(array.shape(0));
    matrix.columns = static_cast<int32_t>(array.shape(1));
    auto fill = [&](auto& values, const auto& given) {
      values.resize(given.size());
      std::copy_n(view(given).begin(), given.size(), values.data());
    };
    if (name != "features" || scales == arrays.end()) {
      fill(matrix.values, Array<float>(array));
      continue;
    }
    require(scales->second.size() == matrix.rows, "each feature needs one scale");
    fill(parameter.bytes, Array<int8_t>(array));
    fill(parameter.scales, Array<float>(scales->second));
  }
  return parameters;
}

}  // namespace glr
