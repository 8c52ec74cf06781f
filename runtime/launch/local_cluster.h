#pragma once

#include <functional>
#include <stop_token>
#include <string>
#include <vector>

#include "actors/protocol/reports.h"
#include "runtime/job/job.h"

namespace hearsay {

/// How the launcher hears of its nodes. All are called on the thread that runs the cluster.
struct ClusterEvents {
  std::function<void(NodeId, int pid)> started;
  std::function<void(NodeId, const NodeProgress&)> progress;
  std::function<void(NodeId, const std::string&)> warning;
  std::function<void(NodeId)> ended;
};

/// Runs one process for each shard, linked over loopback, and returns each node's outcome once all
/// are gone. A node that died has failed. The launcher only watches: it takes no part in training.
std::vector<NodeOutcome> run_local_cluster(const Job& job, const std::vector<Dataset>& shards,
                                           const ClusterEvents& events,
                                           const std::stop_token& interrupt);

}  // namespace hearsay
