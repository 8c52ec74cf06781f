#pragma once

#include <optional>
#include <string>

#include "hearsay/algorithm.h"
#include "runtime/job/job.h"

namespace hearsay::internal {

/// A job in serialisable form, to send to another process. The receiver needs none of the job's
/// files except the training data.
class PackedJob {
 public:
  PackedJob() = default;
  explicit PackedJob(JobConfig job);

  /// `algorithms` are those of a user's that this program has. Throws InputError.
  [[nodiscard]] JobConfig unpack(std::span<const hearsay::Algorithm> algorithms = {}) const;

  void serialize(auto& archive) {
    archive(toml_, train_, edge_list_, schema_, is_loss_open_, initial_path_, warm_start_,
            initial_loss_, own_algorithm_);
  }

 private:
  std::string toml_;
  std::string train_;  ///< Kept apart from the TOML, because a path need not be valid UTF-8.
  std::optional<EdgeList> edge_list_;
  std::optional<Schema> schema_;
  bool is_loss_open_ = false;
  std::string initial_path_;  ///< Only for messages.
  std::optional<WarmStart> warm_start_;
  Loss initial_loss_ = Loss::logistic;
  std::optional<std::string> own_algorithm_;  ///< Its name.
};

}  // namespace hearsay::internal
