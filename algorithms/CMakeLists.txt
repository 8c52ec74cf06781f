hearsay_layer(
  async/async_dual_averaging.cpp
  async/boost.cpp
  async/local_steps.cpp
  async/push_sum.cpp
  async/turn_plan.cpp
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
  methods/clocked_dual_averaging.cpp
  methods/cyclic_delayed.cpp
  methods/dgd.cpp
  methods/dual_averaging.cpp
  methods/incremental.cpp
  methods/minibatch_dual_averaging.cpp
  methods/samd.cpp
  methods/solo.cpp
  methods/tree_delayed.cpp
  model/kernels.cpp
  model/loss.cpp
  model/model.cpp
  model/objective.cpp
  model/scaling.cpp
  methods/users_own.cpp
  node_setup.cpp
  online/online_gossip.cpp
  online/online_model.cpp
  rounds/averaging.cpp
  rounds/bounds.cpp
  rounds/central_solve.cpp
  rounds/exchange.cpp
  rounds/exchange_method.cpp
  rounds/inbox.cpp
  rounds/link_lottery.cpp
  rounds/local_problem.cpp
  rounds/pace.cpp
  rounds/steps.cpp
  rounds/updater.cpp
)
target_link_libraries(hearsay_algorithms
  PUBLIC hearsay_data Eigen3::Eigen
  PRIVATE fmt::fmt hwy::hwy)

# It includes itself once for each instruction set.
set_source_files_properties(model/kernels.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
