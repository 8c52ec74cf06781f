hearsay_layer(
  api/conversions.cpp
  api/jobs.cpp
  api/models.cpp
  api/node.cpp
  api/service_job.cpp
  api/service_port.cpp
  chaos/audit.cpp
  chaos/scenario.cpp
  chaos/trial.cpp
  checkpoints/checkpoint_file.cpp
  checkpoints/checkpoint_store.cpp
  checkpoints/job_checkpoints.cpp
  graph_facts.cpp
  hosts/addresses.cpp
  hosts/key_file.cpp
  hosts/listening.cpp
  hosts/metrics_server.cpp
  hosts/node_files.cpp
  hosts/node_group.cpp
  hosts/node_status.cpp
  hosts/resident.cpp
  hosts/survey.cpp
  job/digest.cpp
  job/fault_keys.cpp
  job/given_schema.cpp
  job/job.cpp
  job/job_data.cpp
  job/job_files.cpp
  job/job_network.cpp
  job/packed_job.cpp
  job/rules.cpp
  job/toml_values.cpp
  job/value.cpp
  launch/assignment.cpp
  launch/child_process.cpp
  launch/local_cluster.cpp
  launch/machine.cpp
  launch/node_process.cpp
  launch/threaded_cluster.cpp
  main_group.cpp
  marks.cpp
  output/encoding_json.cpp
  output/liblinear.cpp
  output/model_file.cpp
  output/output_directory.cpp
  output/records.cpp
  output/replace_file.cpp
  output/schema_file.cpp
  output/verdict.cpp
  regret.cpp
  remote/launched_host.cpp
  remote/remote_cluster.cpp
  remote/ssh_session.cpp
  remote/tether.cpp
  report/course.cpp
  report/history.cpp
  report/network_json.cpp
  report/report_file.cpp
  report/report_page.cpp
  run.cpp
  run_log.cpp
  simulation/simulated_cluster.cpp
  simulation/simulator.cpp
  summary.cpp
)
target_link_libraries(hearsay_runtime
  PUBLIC hearsay_actors
  PRIVATE fmt::fmt nlohmann_json::nlohmann_json tomlplusplus::tomlplusplus xxhash::xxhash
    PkgConfig::httplib)

target_compile_definitions(hearsay_runtime PRIVATE HEARSAY_VERSION="${PROJECT_VERSION}")

# Cereal's own serialisers, which it includes, clash with those of net/codec.h.
set_source_files_properties(launch/assignment.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)

include(report/template.cmake)
