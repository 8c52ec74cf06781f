#include "actors/cluster/open_node.h"

#include <utility>

#include "actors/cluster/batch_node.h"
#include "actors/cluster/replica_node.h"
#include "actors/cluster/restarting_learner.h"
#include "actors/learner/registry.h"

namespace hearsay::internal {

std::unique_ptr<NodeMachine> make_open_node(NodeSetup setup, NodePolicy policy, Schema own,
                                            StartState start, Gossip::Options options) {
  options.own.id = setup.id;
  if (setup.row_source) {
    return std::make_unique<ReplicaNode>(std::move(setup), std::move(policy), std::move(start),
                                         options);
  }
  options.own.shard = setup.shard_digest.value_or(setup.id);
  options.own.rows = own.rows;
  return std::make_unique<BatchNode>(std::move(setup), std::move(policy), std::move(own), start,
                                     options);
}

std::unique_ptr<Learner> make_open_learner(NodeSetup setup, Dataset shard) {
  if (setup.row_source) {
    return make_learner(ReplicaNode::inner_setup(std::move(setup)), std::move(shard));
  }
  return std::make_unique<RestartingLearner>(std::move(shard));
}

}  // namespace hearsay::internal
