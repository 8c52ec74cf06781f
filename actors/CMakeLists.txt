hearsay_layer(
  faults/injector.cpp
  hosting/hosted_node.cpp
  hosting/scheduler.cpp
  learner/learner.cpp
  learner/registry.cpp
  protocol/bridging.cpp
  protocol/budget.cpp
  protocol/channel.cpp
  protocol/links.cpp
  protocol/membership.cpp
  protocol/node_events.cpp
  protocol/node_logic.cpp
  protocol/parting.cpp
  protocol/regrouping.cpp
  protocol/schema_agreement.cpp
)
target_link_libraries(hearsay_actors PUBLIC hearsay_algorithms hearsay_net PRIVATE caf::core fmt::fmt)
