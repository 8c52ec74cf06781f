#include "runtime/checkpoints/job_checkpoints.h"

#include <algorithm>

#include <fmt/format.h>

#include "hearsay/error.h"
#include "runtime/system/output_directory.h"

namespace hearsay::internal {

void read_as_checkpointed(JobConfig& job, const std::filesystem::path& out, NodeRange nodes) {
  for (NodeId id = nodes.first; id < nodes.end && !job.data.train.empty(); ++id) {
    if (const std::optional<Schema> schema = CheckpointStore::schema_in(out, id)) {
      TableOptions& table = job.data.table;
      if (!schema->encoding->columns.empty() && !table.rules) {
        table.rules = schema->encoding->rules.version;
      }
      job.is_loss_open = job.is_loss_open && schema->classes.empty();
      return;
    }
  }
}

std::shared_ptr<const Checkpoint> JobCheckpoints::borrow(const Log& log) const {
  const auto warn = [&](const std::string& text) { log.warn(text); };
  for (const NodeId id : OutputDirectory::nodes_in(out_)) {
    try {
      if (auto checkpoint = CheckpointStore(out_, id, fingerprint_, {}, true).read(warn)) {
        log({Level::info, fmt::format("using the checkpoint of node {}", id)});
        return checkpoint;
      }
    } catch (const InputError& error) {
      warn(error.what());
    }
  }
  return nullptr;
}

ResumePoints JobCheckpoints::read_all(const Log& log) const {
  const auto warn = [&](const std::string& text) { log.warn(text); };
  ResumePoints points;
  std::vector<NodeId> without;
  double seconds = 0;
  for (NodeId id = 0; id < data_.shards.size(); ++id) {
    if (const auto& checkpoint = points.emplace_back(of(id).read(warn))) {
      seconds = std::max(seconds, checkpoint->seconds);
    } else {
      without.push_back(id);
    }
  }
  if (without.size() == points.size()) {
    warn(fmt::format("{} has no checkpoint; starting from the beginning", out_.string()));
  } else if (without.empty()) {
    log({Level::info, fmt::format("resuming from {:.2f} s", seconds)});
  } else {
    warn(fmt::format("resuming from {:.2f} s, with no checkpoint for {}", seconds,
                     name_nodes(without)));
  }
  return points;
}

}  // namespace hearsay::internal
