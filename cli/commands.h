#pragma once

#include <filesystem>
#include <optional>
#include <vector>

#include "runtime/job/job.h"

namespace hearsay::cli {

enum class ExitCode { finished = 0, failed = 1, bad_input = 2, nodes_lost = 3 };

/// What every command that runs a job takes.
struct JobArguments {
  std::optional<std::filesystem::path> file;
  std::optional<std::filesystem::path> out;
  std::vector<Setting> settings;
};

ExitCode train_command(const JobArguments& arguments);

ExitCode predict_command(const std::filesystem::path& model_path,
                         const std::filesystem::path& data_path);

}  // namespace hearsay::cli
