hearsay_layer(
  cluster/batch_node.cpp
  cluster/cluster_node.cpp
  cluster/open_node.cpp
  cluster/replica_node.cpp
  cluster/restarting_learner.cpp
  faults/injector.cpp
  faults/restart_policy.cpp
  gossip/discovery.cpp
  gossip/gossip.cpp
  gossip/member_list.cpp
  gossip/overlay.cpp
  gossip/roster.cpp
  hosting/hosted_node.cpp
  hosting/scheduler.cpp
  learner/finishing_learner.cpp
  learner/learner.cpp
  learner/method_learner.cpp
  learner/papers.cpp
  learner/registry.cpp
  links/links.cpp
  links/reliable_channel.cpp
  membership/membership.cpp
  membership/overlay_repair.cpp
  membership/schema_agreement.cpp
  membership/view_change.cpp
  node/finishing.cpp
  node/node_logic.cpp
  node/reporter.cpp
  node/stall_detector.cpp
  node/startup.cpp
  node/termination.cpp
  node/turn_scheduler.cpp
  protocol/budget.cpp
)
target_link_libraries(hearsay_actors PUBLIC hearsay_algorithms hearsay_net PRIVATE caf::core fmt::fmt)

hearsay_use_precompiled_headers(hearsay_actors)
hearsay_unity_group(hearsay_actors hosting MATCHING "^hosting/")
hearsay_unity_group(hearsay_actors actors)
