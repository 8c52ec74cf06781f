#pragma once

#include <filesystem>
#include <memory>
#include <vector>

#include "runtime/checkpoints/checkpoint_store.h"
#include "runtime/job/job_data.h"
#include "runtime/system/log.h"

namespace hearsay::internal {

/// The checkpoint that each node resumes from, indexed by id. A node whose entry is null or missing
/// starts from the beginning.
using ResumePoints = std::vector<std::shared_ptr<const Checkpoint>>;

/// Makes a job that resumes read its data as its checkpoints did: by the same version of the rules,
/// and with the labels as classes if they were. Call it before the data is loaded.
void read_as_checkpointed(JobConfig& job, const std::filesystem::path& out, NodeRange nodes);

/// Gives access to the checkpoints of all the nodes of a job.
class JobCheckpoints {
 public:
  /// `data` must outlive this object.
  JobCheckpoints(const JobConfig& job, const JobData& data, std::filesystem::path out)
      : fingerprint_(fingerprint_of(job)), data_(data), out_(std::move(out)) {}

  [[nodiscard]] CheckpointStore of(NodeId id) const {
    return {out_, id, fingerprint_, data_.shards[id]};
  }

  /// Reads every node's checkpoint, and reports through `log` what it found. Throws InputError if
  /// a checkpoint belongs to another job.
  [[nodiscard]] ResumePoints read_all(const Log& log) const;

 private:
  std::vector<FingerprintEntry> fingerprint_;
  const JobData& data_;
  std::filesystem::path out_;
};

}  // namespace hearsay::internal
