hearsay_layer(
  job/job.cpp
  job/job_data.cpp
  job/toml_values.cpp
  job/value.cpp
  launch/assignment.cpp
  launch/child_process.cpp
  launch/local_cluster.cpp
  launch/node_process.cpp
  output/model_file.cpp
  output/output_directory.cpp
  output/records.cpp
  output/report_page.cpp
  summary.cpp
  train.cpp
)
target_link_libraries(hearsay_runtime
  PUBLIC hearsay_actors
  PRIVATE fmt::fmt nlohmann_json::nlohmann_json tomlplusplus::tomlplusplus)

# Cereal's own serialisers, which it includes, clash with those of net/codec.h.
set_source_files_properties(launch/assignment.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
