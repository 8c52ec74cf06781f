#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "algorithms/model/model.h"
#include "data/data_file.h"
#include "hearsay/basics.h"

// Reads rows for a model to score. These functions throw InputError.
namespace hearsay::internal {

/// Adds the file's warnings, each with its path, up to a limit.
void add_warnings(const DataFile& file, std::vector<std::string>& warnings);

/// Checks that the file can be scored by a model of this width and encoding.
Dataset to_scored_dataset(DataFile file, std::size_t width, const Encoding& encoding,
                          FeatureIndex first_index);

/// Labels are optional, and every data row is kept. `settings` may overrule the guesses about how
/// the file is written. Adds to `warnings`, and fills in the cells of the `kept` columns.
Dataset load_rows_to_score(const std::filesystem::path& path, const LinearModel& model,
                           const std::vector<Setting>& settings, std::vector<std::string>& warnings,
                           std::vector<KeptColumn>& kept);

/// Warnings about the categories and labels of `rows` that the model does not know.
std::vector<std::string> unseen_warnings(const std::filesystem::path& path, const Dataset& rows,
                                         const LinearModel& model);

}  // namespace hearsay::internal
