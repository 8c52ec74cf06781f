# scripts/packages.txt lists the Debian packages that provide these libraries. Where a parent
# project has already defined a library's target, that target is used, so that the whole program
# is built with one version of the library.

# Calls find_package() with the remaining arguments, unless the target exists.
macro(hearsay_find_package target)
  if(NOT TARGET ${target})
    find_package(${ARGN} REQUIRED)
  endif()
endmacro()

find_package(Threads REQUIRED)
hearsay_find_package(ZLIB::ZLIB ZLIB)
hearsay_find_package(LibArchive::LibArchive LibArchive)
hearsay_find_package(cereal::cereal cereal)
hearsay_find_package(hwy::hwy hwy)
hearsay_find_package(fmt::fmt fmt)
hearsay_find_package(FastFloat::fast_float FastFloat)
hearsay_find_package(tomlplusplus::tomlplusplus tomlplusplus)
hearsay_find_package(nlohmann_json::nlohmann_json nlohmann_json)
hearsay_find_package(CLI11::CLI11 CLI11)
hearsay_find_package(OpenSSL::SSL OpenSSL 3)

# The version is checked here, because no version argument of find_package() accepts both Eigen 3.4
# and Eigen 5. cmake/hearsay-config.cmake does the same.
hearsay_find_package(Eigen3::Eigen Eigen3 NO_MODULE)
if(Eigen3_VERSION AND Eigen3_VERSION VERSION_LESS 3.4)
  message(FATAL_ERROR "Hearsay needs Eigen 3.4 or later, but found Eigen ${Eigen3_VERSION} in ${Eigen3_DIR}.")
endif()

find_file(CHART_JS chart.min.js PATHS /usr/share/javascript/chart.js REQUIRED)

# On Debian, cpp-httplib, utf8proc, Asio, xxHash and CAF 0.17 have no CMake package.
if(NOT TARGET PkgConfig::httplib)
  find_package(PkgConfig REQUIRED)
  pkg_check_modules(httplib REQUIRED IMPORTED_TARGET cpp-httplib)
endif()

if(NOT TARGET PkgConfig::utf8proc)
  find_package(PkgConfig REQUIRED)
  pkg_check_modules(utf8proc REQUIRED IMPORTED_TARGET libutf8proc)
endif()

if(NOT TARGET asio::asio)
  find_path(ASIO_INCLUDE_DIR asio.hpp REQUIRED)
  add_library(asio::asio INTERFACE IMPORTED)
  target_include_directories(asio::asio INTERFACE ${ASIO_INCLUDE_DIR})
endif()

if(NOT TARGET xxhash::xxhash)
  find_path(XXHASH_INCLUDE_DIR xxhash.h REQUIRED)
  find_library(XXHASH_LIBRARY xxhash REQUIRED)
  add_library(xxhash::xxhash INTERFACE IMPORTED)
  target_include_directories(xxhash::xxhash INTERFACE ${XXHASH_INCLUDE_DIR})
  target_link_libraries(xxhash::xxhash INTERFACE ${XXHASH_LIBRARY})
endif()

# CAF changed most of its interface in 0.18. Without this check, another version would fail minutes
# into the build, with pages of template errors.
function(hearsay_check_caf_version include_dir)
  set(found "a CAF of unknown version")
  set(definition "")
  if(EXISTS ${include_dir}/caf/config.hpp)
    file(STRINGS ${include_dir}/caf/config.hpp definition REGEX "^# *define CAF_VERSION ")
  endif()
  if(definition MATCHES "CAF_VERSION +([0-9]+)")
    math(EXPR major "${CMAKE_MATCH_1} / 10000")
    math(EXPR minor "${CMAKE_MATCH_1} / 100 % 100")
    math(EXPR patch "${CMAKE_MATCH_1} % 100")
    if(major EQUAL 0 AND minor EQUAL 17)
      return()
    endif()
    set(found "CAF ${major}.${minor}.${patch}")
  endif()
  message(FATAL_ERROR "Hearsay needs CAF 0.17, but found ${found} in ${include_dir}. "
    "Other versions have a different interface. Install CAF 0.17 (on Debian 12, libcaf-dev), and "
    "set CAF_INCLUDE_DIR and CAF_CORE_LIBRARY to its include directory and its libcaf_core.")
endfunction()

if(TARGET caf::core)
  get_target_property(caf_include_dirs caf::core INTERFACE_INCLUDE_DIRECTORIES)
  list(TRANSFORM caf_include_dirs REPLACE "^\\$<BUILD_INTERFACE:(.*)>$" "\\1")
  foreach(include_dir ${caf_include_dirs})
    if(EXISTS ${include_dir}/caf/config.hpp)
      hearsay_check_caf_version(${include_dir})
    endif()
  endforeach()
else()
  find_path(CAF_INCLUDE_DIR caf/all.hpp REQUIRED)
  hearsay_check_caf_version(${CAF_INCLUDE_DIR})
  find_library(CAF_CORE_LIBRARY caf_core REQUIRED)
  add_library(caf::core INTERFACE IMPORTED)
  target_include_directories(caf::core INTERFACE ${CAF_INCLUDE_DIR})
  target_link_libraries(caf::core INTERFACE ${CAF_CORE_LIBRARY} Threads::Threads)
endif()
