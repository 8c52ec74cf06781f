find_package(GTest REQUIRED)
include(GoogleTest)

if(HEARSAY_SANITIZE_THREADS)
  include(threads.cmake)
  return()
endif()

file(GLOB_RECURSE sources RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} CONFIGURE_DEPENDS *.cpp)
list(FILTER sources EXCLUDE REGEX "^compat/|^system/|libfuzzer_entry")
add_executable(hearsay_tests ${sources})
target_include_directories(hearsay_tests PRIVATE ${PROJECT_SOURCE_DIR})
target_link_libraries(hearsay_tests PRIVATE
  hearsay_runtime GTest::gmock_main fmt::fmt hwy::hwy nlohmann_json::nlohmann_json
  LibArchive::LibArchive xxhash::xxhash ZLIB::ZLIB OpenSSL::SSL)
target_compile_definitions(hearsay_tests PRIVATE
  HEARSAY_PROGRAM="$<TARGET_FILE:hearsay>" HEARSAY_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
# The tests compile much faster with -Og. The code under test is optimised in its own libraries.
target_compile_options(hearsay_tests PRIVATE -Og ${HEARSAY_COLD_SANITIZED})
hearsay_link_layers_first(hearsay_tests)
hearsay_use_precompiled_headers(hearsay_tests)
# A fuzzing build does not build the tests, and needs some of their sources for its own target.
if(NOT HEARSAY_FUZZ)
  hearsay_unity_group(hearsay_tests parts MATCHING "^(algorithms|cli|data|net|support)/")
  hearsay_unity_group(hearsay_tests tests)
endif()
add_dependencies(hearsay_tests hearsay)
gtest_discover_tests(hearsay_tests NO_PRETTY_VALUES DISCOVERY_MODE PRE_TEST PROPERTIES TIMEOUT 300)

# A seed takes about ten times as long under the sanitizers, so they get fewer seeds.
add_test(NAME Chaos.Seeds COMMAND hearsay chaos --seeds $<IF:$<BOOL:${HEARSAY_SANITIZE}>,60,600>)
set_tests_properties(Chaos.Seeds PROPERTIES TIMEOUT 600 PROCESSORS 2)

# The entry point is a target even without HEARSAY_FUZZ, so that the linters see it.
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

foreach(scenario Partition LostConnection Mpirun SlowBoot Replicas)
  add_test(NAME Namespaces.${scenario}
    COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/system/namespaces/run $<TARGET_FILE:hearsay> ${scenario})
  set_tests_properties(Namespaces.${scenario} PROPERTIES SKIP_RETURN_CODE 77 TIMEOUT 300 PROCESSORS 2)
endforeach()

add_test(NAME Examples.LocateSource COMMAND locate_source)
set_tests_properties(Examples.LocateSource PROPERTIES PASS_REGULAR_EXPRESSION "is at +30 +-40" TIMEOUT 120)
add_test(NAME Examples.GossipSgd COMMAND gossip_sgd)
set_tests_properties(Examples.GossipSgd PROPERTIES
  PASS_REGULAR_EXPRESSION "objective  0\\.13.*objective  0\\.13" TIMEOUT 120)

# These tests do not run under the sanitizers. Those that install the library would link it into a
# program without sanitizers, which does not work, and the others would be too slow.
if(NOT HEARSAY_SANITIZE)
  add_executable(hearsay_allocations system/allocations/main.cpp)
  target_link_libraries(hearsay_allocations PRIVATE hearsay::hearsay)
  add_test(NAME Guest.PredictAllocatesNothing COMMAND hearsay_allocations)

  add_test(NAME Examples.GradientTracking COMMAND /usr/bin/python3
    ${CMAKE_CURRENT_SOURCE_DIR}/system/gradient_tracking/check.py
    $<TARGET_FILE:gradient_tracking> $<TARGET_FILE:hearsay>)
  add_test(NAME Examples.GradientTrackingUnderChaos
    COMMAND gradient_tracking chaos ${PROJECT_SOURCE_DIR}/examples/gradient_tracking/job.toml)
  add_test(NAME OwnMethod.AWrongSignatureIsAnErrorThatNamesIt
    COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/system/signatures/run ${CMAKE_CXX_COMPILER}
      -I${PROJECT_SOURCE_DIR}/include "-I$<JOIN:$<TARGET_PROPERTY:Eigen3::Eigen,INTERFACE_INCLUDE_DIRECTORIES>,;-I>"
    COMMAND_EXPAND_LISTS)
  set_tests_properties(Examples.GradientTracking Examples.GradientTrackingUnderChaos
    OwnMethod.AWrongSignatureIsAnErrorThatNamesIt PROPERTIES TIMEOUT 300)

  add_test(NAME Examples.InstalledService
    COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/system/service/installed ${PROJECT_BINARY_DIR})
  add_test(NAME Examples.Demo COMMAND hearsay train ${PROJECT_SOURCE_DIR}/config/fashion-mnist.toml
    --out ${CMAKE_CURRENT_BINARY_DIR}/demo)
  set_tests_properties(Examples.Demo PROPERTIES PROCESSORS 2 TIMEOUT 300
    PASS_REGULAR_EXPRESSION "Converged: within 1e-6 of the optimum\n.*objective  0\\.37947[78]")
  add_test(NAME Report.InABrowser
    COMMAND python3 ${CMAKE_CURRENT_SOURCE_DIR}/system/browser/browser.py $<TARGET_FILE:hearsay>)
  add_test(NAME Examples.Papers COMMAND ${PROJECT_SOURCE_DIR}/examples/papers/run --quick --controls
    --program $<TARGET_FILE:hearsay> --out ${CMAKE_CURRENT_BINARY_DIR}/papers)
  set_tests_properties(Examples.InstalledService Report.InABrowser Examples.Papers PROPERTIES TIMEOUT 300)

  foreach(part 1 2 3 4 5)
    add_test(NAME Tutorial.Part${part} COMMAND python3
      ${CMAKE_CURRENT_SOURCE_DIR}/system/tutorial/tutorial.py ${part} --build ${PROJECT_BINARY_DIR})
    set_tests_properties(Tutorial.Part${part} PROPERTIES TIMEOUT 300)
  endforeach()

  foreach(scenario Compatibility IsFoundByAnEarlierVersion RefusesAnotherCaf UsesTheTargetsOfAParentProject)
    add_test(NAME Package.${scenario}
      COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/system/cmake/run ${PROJECT_BINARY_DIR} ${scenario})
    set_tests_properties(Package.${scenario} PROPERTIES TIMEOUT 300)
  endforeach()
endif()
