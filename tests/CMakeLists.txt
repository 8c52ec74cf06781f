find_package(GTest REQUIRED)
include(GoogleTest)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
list(FILTER sources EXCLUDE REGEX libfuzzer_entry)
add_executable(hearsay_tests ${sources})
target_include_directories(hearsay_tests PRIVATE ${PROJECT_SOURCE_DIR})
target_link_libraries(hearsay_tests PRIVATE
  hearsay_runtime GTest::gmock_main fmt::fmt hwy::hwy nlohmann_json::nlohmann_json
  xxhash::xxhash ZLIB::ZLIB OpenSSL::SSL)
target_compile_definitions(hearsay_tests PRIVATE
  HEARSAY_PROGRAM="$<TARGET_FILE:hearsay>" HEARSAY_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
# The code under test is optimised in its own libraries; the tests build far sooner without.
target_compile_options(hearsay_tests PRIVATE -O0)
hearsay_unify(hearsay_tests)
add_dependencies(hearsay_tests hearsay)
gtest_discover_tests(hearsay_tests NO_PRETTY_VALUES DISCOVERY_MODE PRE_TEST PROPERTIES TIMEOUT 300)

# The sanitizers make a seed some ten times slower.
add_test(NAME Chaos.Seeds COMMAND hearsay chaos --seeds $<IF:$<BOOL:${HEARSAY_SANITIZE}>,40,300>)
set_tests_properties(Chaos.Seeds PROPERTIES TIMEOUT 600 PROCESSORS 2)

# Without HEARSAY_FUZZ the entry point is only compiled, for the linters.
add_library(hearsay_fuzz_entry OBJECT EXCLUDE_FROM_ALL fuzz/libfuzzer_entry.cpp)
target_include_directories(hearsay_fuzz_entry PUBLIC ${PROJECT_SOURCE_DIR})
target_link_libraries(hearsay_fuzz_entry PUBLIC hearsay_runtime)
if(HEARSAY_FUZZ)
  add_executable(hearsay_fuzz
    fuzz/targets.cpp support/files.cpp support/synthetic.cpp support/virtual_network.cpp)
  target_link_libraries(hearsay_fuzz PRIVATE hearsay_fuzz_entry xxhash::xxhash ZLIB::ZLIB)
  target_compile_definitions(hearsay_fuzz PRIVATE HEARSAY_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
  target_link_options(hearsay_fuzz PRIVATE -fsanitize=fuzzer)
endif()

add_test(NAME Examples.OwnShards
  COMMAND ${PROJECT_SOURCE_DIR}/examples/own-shards $<TARGET_FILE:hearsay>)
set_tests_properties(Examples.OwnShards PROPERTIES
  PASS_REGULAR_EXPRESSION "\n(5|5\\.00[0-9]*|4\\.99[0-9]*)\n$" TIMEOUT 120)

foreach(scenario Partition LostConnection Mpirun)
  add_test(NAME Namespaces.${scenario}
    COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/system/namespaces/run $<TARGET_FILE:hearsay> ${scenario})
  set_tests_properties(Namespaces.${scenario} PROPERTIES SKIP_RETURN_CODE 77 TIMEOUT 300 PROCESSORS 2)
endforeach()

add_test(NAME Examples.LocateSource COMMAND locate_source)
set_tests_properties(Examples.LocateSource PROPERTIES PASS_REGULAR_EXPRESSION "is at +30 +-40" TIMEOUT 120)
add_test(NAME Examples.GossipSgd COMMAND gossip_sgd)
set_tests_properties(Examples.GossipSgd PROPERTIES
  PASS_REGULAR_EXPRESSION "objective  0\\.13.*objective  0\\.13" TIMEOUT 120)

# A sanitized library can be linked only into a sanitized program, and the others would be slow.
if(NOT HEARSAY_SANITIZE)
  add_test(NAME Examples.InstalledService
    COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/system/service/installed ${PROJECT_BINARY_DIR})
  add_test(NAME Report.InABrowser
    COMMAND python3 ${CMAKE_CURRENT_SOURCE_DIR}/system/browser/browser.py $<TARGET_FILE:hearsay>)
  add_test(NAME Examples.Papers COMMAND ${PROJECT_SOURCE_DIR}/examples/papers/run --quick
    --program $<TARGET_FILE:hearsay> --out ${CMAKE_CURRENT_BINARY_DIR}/papers)
  set_tests_properties(Examples.InstalledService Report.InABrowser Examples.Papers PROPERTIES TIMEOUT 300)
endif()
