cmake_minimum_required(VERSION 3.18)
project(compactilp LANGUAGES CXX)

set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)

find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(nanobind CONFIG REQUIRED)
find_package(Threads REQUIRED)

nanobind_add_module(_native NOMINSIZE
  native/module.cpp native/witness/bindings.cpp
  native/vertex_cover/bindings.cpp native/steiner_tree/bindings.cpp native/cuts/bindings.cpp
  native/longest_path/bindings.cpp native/arborescence/bindings.cpp
  native/set_cover/bindings.cpp native/strings/bindings.cpp native/ilp/bindings.cpp)
target_include_directories(_native PRIVATE native)
target_link_libraries(_native PRIVATE Threads::Threads)
target_compile_options(_native PRIVATE -Wall -Wextra -Wno-sign-compare)

# Every x86-64 processor since 2008 counts bits in one instruction, and NumPy's wheels assume so too.
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64" AND NOT APPLE)
  target_compile_options(_native PRIVATE -mpopcnt)
endif()

install(TARGETS _native LIBRARY DESTINATION compactilp)
