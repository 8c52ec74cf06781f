#pragma once

#include <filesystem>
#include <string>

#include "algorithms/model/model.h"

namespace hearsay {

inline constexpr int model_format = 1;

/// A model, and what it takes to read new data as its training data was read.
struct SavedModel {
  Model model;
  FeatureIndex first_index = 1;
};

/// The text of a model file. Throws std::invalid_argument if a number is not finite.
std::string to_json(const Model& model, FeatureIndex first_index);

/// Throws InputError.
SavedModel read_model_file(const std::filesystem::path& path);

}  // namespace hearsay
