hearsay_layer(
  chaos_command.cpp
  generate_command.cpp
  graph_command.cpp
  interrupt.cpp
  node_command.cpp
  predict_command.cpp
  progress_line.cpp
  run_command.cpp
)
target_link_libraries(hearsay_cli PUBLIC hearsay_runtime fmt::fmt)

add_executable(hearsay main.cpp)
target_link_libraries(hearsay PRIVATE hearsay_cli CLI11::CLI11)
set_target_properties(hearsay PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
hearsay_warnings(hearsay)
