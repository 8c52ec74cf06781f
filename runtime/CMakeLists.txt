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
