hearsay_layer(
  async/async_dual_averaging.cpp
  async/heavy_tail_scaling.cpp
  async/local_steps.cpp
  async/push_sum.cpp
  async/turn_plan.cpp
  finish/assessment.cpp
  finish/baseline.cpp
  finish/basis.cpp
  finish/cholesky.cpp
  finish/compact.cpp
  finish/conclusion.cpp
  finish/cross_validation.cpp
  finish/diagnosis.cpp
  finish/duality.cpp
  finish/finish.cpp
  finish/inference.cpp
  finish/lasso.cpp
  finish/minimiser.cpp
  finish/mode.cpp
  finish/newton_step.cpp
  finish/pass_sums.cpp
  finish/passes.cpp
  finish/problem.cpp
  finish/quasi_newton.cpp
  finish/row_block.cpp
  finish/search_space.cpp
  finish/shard_digests.cpp
  finish/shard_sums.cpp
  finish/solver.cpp
  finish/sums.cpp
  geometry/geometry.cpp
  geometry/projection.cpp
  graph/graph.cpp
  graph/lanczos.cpp
  graph/mixing.cpp
  graph/network.cpp
  graph/paths.cpp
  graph/random_graphs.cpp
  graph/spectrum.cpp
  graph/topology.cpp
  hosted/node_environment.cpp
  model/kernels.cpp
  model/loss.cpp
  model/model.cpp
  model/objective.cpp
  model/precise_loss.cpp
  model/scaling.cpp
  model/scores.cpp
  model/shard.cpp
  model/warm_start.cpp
  model/weighting.cpp
  node_setup.cpp
  online/first_rows.cpp
  online/online_gossip.cpp
  online/online_model.cpp
  online/replica_state.cpp
  papers/clocked_dual_averaging.cpp
  papers/cyclic_delayed.cpp
  papers/dgd.cpp
  papers/dual_averaging.cpp
  papers/exchange_method.cpp
  papers/incremental.cpp
  papers/minibatch_dual_averaging.cpp
  papers/samd.cpp
  papers/single_node.cpp
  papers/tree_delayed.cpp
  rounds/averaging.cpp
  rounds/exchange.cpp
  rounds/inbox.cpp
  rounds/random_links.cpp
  rounds/setup.cpp
  rounds/tuning.cpp
  rounds/updater.cpp
  solve/bounds.cpp
  solve/local_problem.cpp
  solve/reference_solver.cpp
  solve/round_budget.cpp
  solve/step_size.cpp
)
target_link_libraries(hearsay_algorithms
  PUBLIC hearsay_data Eigen3::Eigen
  PRIVATE fmt::fmt hwy::hwy)

# This file includes itself once for each instruction set, so it must be compiled by itself.
set_source_files_properties(model/kernels.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
# The kernels keep their sums in registers, which -O1 and ASan's marking of scopes both prevent. The
# tests on Fashion-MNIST would then take four times as long.
if(HEARSAY_SANITIZE AND CMAKE_CXX_COMPILER_ID STREQUAL GNU)
  set_source_files_properties(model/kernels.cpp
    PROPERTIES COMPILE_OPTIONS "-O3;-fno-sanitize-address-use-after-scope")
endif()
hearsay_use_precompiled_headers(hearsay_algorithms)
hearsay_unity_group(hearsay_algorithms graph MATCHING "^graph/" COLD)
hearsay_unity_group(hearsay_algorithms finish MATCHING "^finish/")
hearsay_unity_group(hearsay_algorithms algorithms)
