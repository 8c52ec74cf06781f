#pragma once

#include <memory>

#include "actors/gossip/gossip.h"
#include "actors/learner/learner.h"
#include "actors/protocol/node_machine.h"
#include "actors/protocol/node_policy.h"

namespace hearsay::internal {

// These make the two halves of a member of an open cluster: a replica if the setup has a row
// source, and otherwise a node of a batch job. `setup.id` is the member's id, and `setup.network`
// is unused.

/// Fills in the id and the rows of `options.own`.
std::unique_ptr<NodeMachine> make_open_node(NodeSetup setup, NodePolicy policy, Schema own,
                                            StartState start, Gossip::Options options);

std::unique_ptr<Learner> make_open_learner(NodeSetup setup, Dataset shard);

}  // namespace hearsay::internal
