# A project that has its own targets for Hearsay's dependencies, and then adds Hearsay's source.
cmake_minimum_required(VERSION 3.25)
project(parent LANGUAGES CXX)

# FetchContent defines a library's public name as an alias, and a hand-written Find module defines
# it as an imported target. The targets are empty, because this project is only configured.
foreach(name asio::asio fmt::fmt Eigen3::Eigen nlohmann_json::nlohmann_json CLI11::CLI11)
  string(MAKE_C_IDENTIFIER parent_${name} target)
  add_library(${target} INTERFACE)
  add_library(${name} ALIAS ${target})
endforeach()
foreach(name xxhash::xxhash caf::core PkgConfig::httplib)
  add_library(${name} INTERFACE IMPORTED)
endforeach()
target_include_directories(parent_asio__asio INTERFACE ${CMAKE_CURRENT_BINARY_DIR}/parents-asio)
target_include_directories(caf::core INTERFACE ${PARENTS_CAF})

add_subdirectory(../../../.. hearsay)

add_executable(compat ../../../compat/compat.cpp)
target_link_libraries(compat PRIVATE hearsay::hearsay)
