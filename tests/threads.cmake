# The tests that scripts/sanitize-threads runs. They are of the code that does not use CAF, because
# ThreadSanitizer gives false reports about anything that passes through the prebuilt CAF library.
file(GLOB sources CONFIGURE_DEPENDS net/*.cpp)
add_executable(hearsay_thread_tests ${sources}
  data/long_files_test.cpp
  data/long_tables_test.cpp
  data/readers_test.cpp
  data/tables_test.cpp
  runtime/api/service_port_test.cpp
  support/files.cpp
  support/synthetic.cpp
  # Compiling these files saves building the algorithms, the actors and the rest of the runtime.
  ${PROJECT_SOURCE_DIR}/runtime/api/row_encoding.cpp
  ${PROJECT_SOURCE_DIR}/runtime/api/service_port.cpp)
target_include_directories(hearsay_thread_tests PRIVATE ${PROJECT_SOURCE_DIR})
target_link_libraries(hearsay_thread_tests PRIVATE
  hearsay_data hearsay_net GTest::gmock_main fmt::fmt ZLIB::ZLIB OpenSSL::SSL)
target_compile_definitions(hearsay_thread_tests PRIVATE HEARSAY_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
hearsay_unity_group(hearsay_thread_tests tests)
