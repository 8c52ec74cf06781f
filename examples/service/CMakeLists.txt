cmake_minimum_required(VERSION 3.25)
project(click_service LANGUAGES CXX)

set(HEARSAY_GIT_URL "" CACHE STRING "Build Hearsay from this repository, in place of an installed one")
set(HEARSAY_GIT_TAG main CACHE STRING "The commit of it to build")
if(HEARSAY_GIT_URL)
  include(FetchContent)
  FetchContent_Declare(hearsay GIT_REPOSITORY ${HEARSAY_GIT_URL} GIT_TAG ${HEARSAY_GIT_TAG})
  FetchContent_MakeAvailable(hearsay)
else()
  find_package(hearsay REQUIRED)
endif()

find_package(nlohmann_json REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(httplib REQUIRED IMPORTED_TARGET cpp-httplib)

add_executable(click_service main.cpp)
target_link_libraries(click_service PRIVATE hearsay::hearsay nlohmann_json::nlohmann_json PkgConfig::httplib)
