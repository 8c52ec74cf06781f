#pragma once

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

#include "runtime/job/value.h"

// Parses TOML into Values. No other code uses the TOML library.
namespace hearsay::internal {

/// The values in a TOML text, under dotted keys. `file` is where it came from. Throws InputError.
std::vector<Value> parse_values(std::string_view text, const std::filesystem::path& file);

/// Parses a value from the command line. It is read as TOML if it is valid TOML, and can always be
/// used as an unquoted string.
Value parse_value(std::string key, std::string_view text, std::string where);

std::string toml_string(std::string_view text);

}  // namespace hearsay::internal
