find_package(GTest REQUIRED)
include(GoogleTest)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
add_executable(hearsay_tests ${sources})
target_include_directories(hearsay_tests PRIVATE ${PROJECT_SOURCE_DIR})
target_link_libraries(hearsay_tests PRIVATE
  hearsay_runtime GTest::gmock_main fmt::fmt hwy::hwy nlohmann_json::nlohmann_json ZLIB::ZLIB)
target_compile_definitions(hearsay_tests PRIVATE
  HEARSAY_PROGRAM="$<TARGET_FILE:hearsay>" HEARSAY_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
# The code under test is optimised in its own libraries; the tests build far sooner without.
target_compile_options(hearsay_tests PRIVATE -O0)
hearsay_unify(hearsay_tests)
add_dependencies(hearsay_tests hearsay)
gtest_discover_tests(hearsay_tests NO_PRETTY_VALUES DISCOVERY_MODE PRE_TEST PROPERTIES TIMEOUT 120)

add_test(NAME Examples.OwnShards
  COMMAND ${PROJECT_SOURCE_DIR}/examples/own-shards $<TARGET_FILE:hearsay>)
set_tests_properties(Examples.OwnShards PROPERTIES
  PASS_REGULAR_EXPRESSION "\n(5|5\\.00[0-9]*|4\\.99[0-9]*)\n$" TIMEOUT 120)
