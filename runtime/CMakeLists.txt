hearsay_layer(
  api/batch_prediction.cpp
  api/conversions.cpp
  api/jobs.cpp
  api/models.cpp
  api/node.cpp
  api/row_encoding.cpp
  api/scoring.cpp
  api/service.cpp
  api/service_job.cpp
  api/service_port.cpp
  api/view_dataset.cpp
  api/view_rows.cpp
  chaos/audit.cpp
  chaos/chaos.cpp
  chaos/claims.cpp
  chaos/exact_optimum.cpp
  chaos/fault_plans.cpp
  chaos/finish_trial.cpp
  chaos/job_trial.cpp
  chaos/membership_trial.cpp
  chaos/open_cluster_setup.cpp
  chaos/replica_trial.cpp
  chaos/scenario.cpp
  chaos/shrink.cpp
  chaos/trial.cpp
  checkpoints/checkpoint_file.cpp
  checkpoints/checkpoint_store.cpp
  checkpoints/job_checkpoints.cpp
  cluster/control_channel.cpp
  cluster/local_backend.cpp
  cluster/process_backend.cpp
  cluster/run.cpp
  cluster/run_monitor.cpp
  cluster/shard_transfer.cpp
  cluster/simulator_backend.cpp
  cluster/ssh_backend.cpp
  cluster/ssh_command.cpp
  cluster/thread_backend.cpp
  cluster/worker.cpp
  cluster/worker_process.cpp
  formats/encoding_json.cpp
  formats/model_file.cpp
  formats/schema_file.cpp
  job/digest.cpp
  job/fault_keys.cpp
  job/given_schema.cpp
  job/id_mark.cpp
  job/idle_keys.cpp
  job/initial_model.cpp
  job/job.cpp
  job/job_data.cpp
  job/job_features.cpp
  job/job_files.cpp
  job/job_labels.cpp
  job/job_network.cpp
  job/open_cluster.cpp
  job/own_keys.cpp
  job/packed_job.cpp
  job/rules.cpp
  job/scored_rows.cpp
  job/toml_nesting.cpp
  job/toml_values.cpp
  job/value.cpp
  node/addresses.cpp
  node/key_file.cpp
  node/key_reloader.cpp
  node/listening.cpp
  node/member_id.cpp
  node/metrics_server.cpp
  node/node_files.cpp
  node/node_group.cpp
  node/node_status.cpp
  node/node_supervisor.cpp
  node/status_client.cpp
  output/csv_text.cpp
  output/effects.cpp
  output/gap_text.cpp
  output/liblinear.cpp
  output/score_text.cpp
  output/summary_json.cpp
  output/summary_text.cpp
  report/graph_properties.cpp
  report/model_json.cpp
  report/network_json.cpp
  report/report_file.cpp
  report/report_page.cpp
  results/evaluation.cpp
  results/history.cpp
  results/learning_curve.cpp
  results/main_partition.cpp
  results/regret.cpp
  results/summary.cpp
  simulation/open_connections.cpp
  simulation/simulator.cpp
  simulation/trace.cpp
  simulation/trace_words.cpp
  system/child_process.cpp
  system/fork_guard.cpp
  system/lock_file.cpp
  system/machine.cpp
  system/output_directory.cpp
  system/replace_file.cpp
  system/signals.cpp
)
target_link_libraries(hearsay_runtime
  PUBLIC hearsay_actors
  PRIVATE fmt::fmt nlohmann_json::nlohmann_json xxhash::xxhash)
# toml++ is compiled in. Its shared library's symbols have the same names as those of any other
# version 3, which a host may have compiled in itself.
target_include_directories(hearsay_runtime SYSTEM PRIVATE
  $<TARGET_PROPERTY:tomlplusplus::tomlplusplus,INTERFACE_INCLUDE_DIRECTORIES>)

target_compile_definitions(hearsay_runtime PRIVATE HEARSAY_VERSION="${PROJECT_VERSION}")

# This file includes Cereal's own serialisers, which clash with those of net/codec.h.
set_source_files_properties(cluster/shard_transfer.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)

include(report/template.cmake)

hearsay_use_precompiled_headers(hearsay_runtime)
hearsay_unity_group(hearsay_runtime hot
  MATCHING "^(checkpoints|results|simulation)/|^chaos/exact|^api/(batch|view|models|node|scoring|service[.]|service_port)")
hearsay_unity_group(hearsay_runtime runtime COLD)
