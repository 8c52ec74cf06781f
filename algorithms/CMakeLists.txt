hearsay_layer(
  async/async_dual_averaging.cpp
  async/local_steps.cpp
  async/push_sum.cpp
  async/turn_plan.cpp
  graph/graph.cpp
  graph/topology.cpp
  model/kernels.cpp
  model/loss.cpp
  model/model.cpp
  model/objective.cpp
  model/scaling.cpp
)
target_link_libraries(hearsay_algorithms PUBLIC hearsay_data Eigen3::Eigen PRIVATE hwy::hwy)

# It includes itself once for each instruction set.
set_source_files_properties(model/kernels.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
