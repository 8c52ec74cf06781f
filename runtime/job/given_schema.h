#pragma once

#include <string>
#include <vector>

#include "runtime/job/job.h"

// The schema that a job names in data.schema, in place of one that its nodes agree on.
namespace hearsay::internal {

/// Reads it, and suits it to the job's loss and number of nodes. Throws InputError.
Schema read_schema_for(const JobConfig& job);

/// Throws InputError for a shard that cannot be learned from under it, and warns of one that it
/// seems not to describe.
void check_against_schema(const JobConfig& job, NodeId id, const Dataset& shard,
                          std::vector<std::string>& warnings);

/// The same for a file's categories and classes, before it is made to conform.
void check_names_against_schema(const Schema& schema, const std::filesystem::path& path,
                                const Encoding& own, std::vector<std::string>& warnings);

}  // namespace hearsay::internal
