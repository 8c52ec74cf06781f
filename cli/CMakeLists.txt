hearsay_layer(
  address_wait.cpp
  chaos_command.cpp
  conclusion.cpp
  console.cpp
  explain_command.cpp
  export_command.cpp
  generate_command.cpp
  graph_command.cpp
  inspect_command.cpp
  node_ids.cpp
  predict_command.cpp
  report_command.cpp
  run_command.cpp
  signals.cpp
  status_command.cpp
  stream_command.cpp
  stream_lines.cpp
  stream_printer.cpp
)
target_link_libraries(hearsay_cli PUBLIC hearsay_runtime fmt::fmt PRIVATE nlohmann_json::nlohmann_json)
hearsay_use_precompiled_headers(hearsay_cli)
hearsay_unity_group(hearsay_cli cli COLD)

add_executable(hearsay command_line.cpp main.cpp manual.cpp)
target_link_libraries(hearsay PRIVATE hearsay_cli CLI11::CLI11)
set_target_properties(hearsay PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
hearsay_warnings(hearsay)
hearsay_use_precompiled_headers(hearsay)
hearsay_unity_group(hearsay main COLD)
hearsay_link_layers_first(hearsay)
