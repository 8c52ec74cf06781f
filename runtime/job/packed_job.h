#pragma once

#include <optional>
#include <string>

#include "runtime/job/job.h"

namespace hearsay::internal {

/// A job on its way to another process, which needs none of its files but the training data.
class PackedJob {
 public:
  PackedJob() = default;
  explicit PackedJob(JobConfig job);

  /// Throws InputError.
  [[nodiscard]] JobConfig unpack() const;

  void serialize(auto& archive) { archive(toml_, train_, edge_list_, schema_); }

 private:
  std::string toml_;
  std::string train_;  ///< A path need not be text that TOML can hold.
  std::optional<EdgeList> edge_list_;
  std::optional<Schema> schema_;
};

}  // namespace hearsay::internal
