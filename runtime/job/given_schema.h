#pragma once

#include <string>
#include <vector>

#include "runtime/job/job.h"

// Support for data.schema: a schema file that replaces the one that the nodes would otherwise
// compute together.
namespace hearsay::internal {

/// Reads the file into `job`, adapted to its loss and number of nodes. If the loss is open, the
/// schema settles it. Throws InputError.
void use_schema_file(JobConfig& job);

/// Throws InputError if the shard has a class that the schema lacks. Warns if the shard's features
/// or size suggest that the schema is out of date.
void check_against_schema(const JobConfig& job, NodeId id, const Dataset& shard,
                          std::vector<std::string>& warnings);

/// The same checks for a file's category and class names. Call it before conform() recodes them.
void check_names_against_schema(const Schema& schema, const std::filesystem::path& path,
                                const Encoding& own, std::vector<std::string>& warnings);

}  // namespace hearsay::internal
