#pragma once

#include <filesystem>
#include <string>

#include "algorithms/model/model.h"

namespace hearsay::internal {

inline constexpr int latest_model_format = 2;

/// The text of a model file. Throws std::invalid_argument if a number is not finite.
std::string to_json(const LinearModel& model);

/// Throws InputError.
LinearModel read_model_file(const std::filesystem::path& path);
LinearModel parse_model(std::string_view text);

}  // namespace hearsay::internal
