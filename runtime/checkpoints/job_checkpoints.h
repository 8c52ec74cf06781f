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
      : fingerprint_(fingerprint_of(job)),
        is_portable_(job.algorithm.is_serving || job.network.is_open),
        data_(data),
        out_(std::move(out)) {}

  [[nodiscard]] CheckpointStore of(NodeId id) const {
    return {out_, id, fingerprint_, data_.shards[data_.index_of(id)], is_portable_};
  }

  /// The checkpoint of another node of the job, for a replica that has none of its own. Null if no
  /// such checkpoint fits.
  [[nodiscard]] std::shared_ptr<const Checkpoint> borrow(const Log& log) const;

  /// Reads every node's checkpoint, and reports through `log` what it found. Throws InputError if
  /// a checkpoint belongs to another job.
  [[nodiscard]] ResumePoints read_all(const Log& log) const;

 private:
  std::vector<FingerprintEntry> fingerprint_;
  bool is_portable_;
  const JobData& data_;
  std::filesystem::path out_;
};

}  // namespace hearsay::internal
