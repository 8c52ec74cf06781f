cmake_minimum_required(VERSION 3.25)
project(hearsay VERSION 0.1.0 LANGUAGES CXX)

option(HEARSAY_TESTS "Build the tests" ${PROJECT_IS_TOP_LEVEL})
option(HEARSAY_BENCHMARKS "Build the benchmarks" ${PROJECT_IS_TOP_LEVEL})
option(HEARSAY_WERROR "Treat warnings as errors" OFF)
option(HEARSAY_UNIFIED "Compile each target as one file, for scripts/lint" OFF)

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

include(cmake/dependencies.cmake)
include(cmake/layer.cmake)

# Each folder may use only those above it here.
add_subdirectory(data)
add_subdirectory(algorithms)
add_subdirectory(net)
add_subdirectory(actors)
add_subdirectory(runtime)
add_subdirectory(cli)

if(HEARSAY_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
if(HEARSAY_BENCHMARKS)
  add_subdirectory(bench)
endif()
