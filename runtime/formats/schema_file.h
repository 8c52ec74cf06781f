#pragma once

#include <filesystem>
#include <string>

#include "data/schema.h"

namespace hearsay::internal {

inline constexpr int latest_schema_format = 2;

std::string to_json(const Schema& schema);

/// Decides from the first bytes of the file. Throws InputError if the file cannot be read.
bool is_schema_file(const std::filesystem::path& path);

/// Throws InputError.
Schema read_schema_file(const std::filesystem::path& path);

}  // namespace hearsay::internal
