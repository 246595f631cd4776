cmake_minimum_required(VERSION 3.18)
project(glr LANGUAGES CXX)

option(GLR_WERROR "Treat compiler warnings as errors" OFF)

set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_INTERPROCEDURAL_OPTIMIZATION OFF)
set(PYBIND11_FINDPYTHON ON)
find_package(pybind11 CONFIG REQUIRED)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS glr/native/*.cpp)
pybind11_add_module(_native ${sources})
target_include_directories(_native PRIVATE glr/native)
if(NOT MSVC)
  target_compile_options(_native PRIVATE -Wall -Wextra $<$<BOOL:${GLR_WERROR}>:-Werror>)
endif()

install(TARGETS _native DESTINATION glr)
# An editable install reads these from the checkout.
if(NOT SKBUILD_STATE STREQUAL "editable")
  install(DIRECTORY grammars tables DESTINATION glr)
endif()
