cmake_minimum_required(VERSION 3.18)
project(glr LANGUAGES CXX)

option(GLR_WERROR "Treat compiler warnings as errors" OFF)
option(GLR_SANITIZE "Stop at the first bad memory access or undefined behaviour" OFF)

set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_INTERPROCEDURAL_OPTIMIZATION OFF)
set(PYBIND11_FINDPYTHON ON)
find_package(pybind11 CONFIG REQUIRED)

include_directories(glr/native)
add_compile_options(-Wall -Wextra -fno-math-errno -ffp-contract=fast)
add_compile_options($<$<BOOL:${GLR_WERROR}>:-Werror>)

if(GLR_SANITIZE)
  set(sanitizers -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all)
  add_compile_options(${sanitizers} -O1 -g1 -fno-omit-frame-pointer)
  add_compile_definitions(_GLIBCXX_ASSERTIONS)
  add_link_options(${sanitizers})
endif()

file(GLOB_RECURSE sources CONFIGURE_DEPENDS glr/native/*.cpp)
pybind11_add_module(_native ${sources})

# Most of the build is pybind11's templates, which the bindings share if compiled together.
set_target_properties(_native PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
foreach(name table forest driver fragments trees module)
  set_source_files_properties(glr/native/bindings/${name}.cpp PROPERTIES UNITY_GROUP forests)
endforeach()
foreach(name network features relations)
  set_source_files_properties(glr/native/bindings/${name}.cpp PROPERTIES UNITY_GROUP networks)
endforeach()
foreach(name patterns relation_lists text)
  set_source_files_properties(glr/native/bindings/${name}.cpp PROPERTIES UNITY_GROUP patterns)
endforeach()

# The network's kernels are compiled again for each wider instruction set.
function(add_kernels name)
  add_library(${name} OBJECT glr/native/network/kernels.cpp)
  set_target_properties(${name} PROPERTIES POSITION_INDEPENDENT_CODE ON CXX_VISIBILITY_PRESET hidden)
  target_compile_definitions(${name} PRIVATE GLR_KERNELS=${name})
  target_compile_options(${name} PRIVATE ${ARGN})
  target_link_libraries(_native PRIVATE ${name})
endfunction()

if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64" AND NOT CMAKE_OSX_ARCHITECTURES MATCHES "arm")
  add_kernels(kAvx2Kernels -mavx2 -mfma -mf16c)
  target_compile_definitions(_native PRIVATE GLR_X86_KERNELS)
elseif(CMAKE_SYSTEM_PROCESSOR MATCHES "aarch64" AND CMAKE_SYSTEM_NAME STREQUAL "Linux")
  # Apple's processors all have these instructions, so there the baseline is built with them.
  add_kernels(kNeonDotKernels -march=armv8.2-a+dotprod)
  target_compile_definitions(_native PRIVATE GLR_ARM_KERNELS)
endif()

install(TARGETS _native DESTINATION glr)
# An editable install reads these from the checkout.
if(NOT SKBUILD_STATE STREQUAL "editable")
  install(DIRECTORY grammars tables DESTINATION glr)
endif()
