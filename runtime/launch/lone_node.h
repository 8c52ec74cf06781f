#pragma once

#include <filesystem>

#include "runtime/run.h"

namespace hearsay {

struct LoneNodeOptions {
  NodeId id = 0;
  std::filesystem::path out;  ///< It writes under nodes/`id` there, and nowhere else.
  bool resumes = false;
  RunOptions run;
};

/// Throws InputError unless the job has an address that can be used for each node, `id` among them.
void check_hosts(const Job& job, NodeId id);

/// Runs one node of a job in this process, and writes its outputs. If the fault plan crashes it, it
/// loses its connections and all but its checkpoint. Throws InputError before it starts, and
/// std::system_error if an output cannot be written.
NodeOutcome run_lone_node(const Job& job, const JobData& data, const LoneNodeOptions& options);

}  // namespace hearsay
