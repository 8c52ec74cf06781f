#pragma once

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

#include "runtime/job/value.h"

// The only code that knows the TOML library.
namespace hearsay::internal {

/// The values in a TOML text, under dotted keys. `file` is where it came from. Throws InputError.
std::vector<Value> parse_values(std::string_view text, const std::filesystem::path& file);

/// A value from the command line: TOML if it is valid as such, and always usable as a bare string.
Value parse_value(std::string key, std::string_view text, std::string where);

std::string toml_string(std::string_view text);

}  // namespace hearsay::internal
