#pragma once

#include <filesystem>
#include <optional>
#include <vector>

#include "cli/console.h"
#include "runtime/cluster/run.h"

namespace hearsay::internal::cli {

enum class ExitCode { finished = 0, failed = 1, bad_input = 2, nodes_lost = 3, not_converged = 4 };

/// The arguments common to all commands that take a job.
struct JobArguments {
  std::optional<std::filesystem::path> file;
  std::optional<std::filesystem::path> out;
  std::vector<Setting> settings;
  bool resume = false;
  std::optional<std::string> metrics;
  bool gives_probabilities = false;  ///< Only on a stream.
  bool traces = false;               ///< Only in a simulation.

  [[nodiscard]] std::filesystem::path out_or_default() const {
    return out.value_or(OutputDirectory::default_path);
  }
};

struct LaunchArguments {
  std::optional<std::filesystem::path> program;
  std::optional<std::filesystem::path> directory;
  std::filesystem::path ssh_config;
};

struct GenerateArguments {
  std::vector<Setting> settings;
  std::uint32_t part = 0;
  bool endless = false;
};

struct PredictArguments {
  bool gives_probabilities = false;
  std::vector<std::string> keep;
  std::vector<Setting> settings;
};

struct ExplainArguments {
  bool as_json = false;
  bool as_csv = false;
  bool lists_all = false;
};

struct ChaosArguments {
  std::uint64_t seeds = 100;
  std::uint64_t first_seed = 1;
  bool only_joins = false;
  std::filesystem::path out = "hearsay-out-chaos";
  std::optional<std::filesystem::path> replay;
  bool has_seeds = false;  ///< Then fault plans are drawn for that job.
  std::vector<Setting> settings;
  std::vector<std::string> kinds;
  bool loses_none = false;
};

ExitCode train_command(const JobArguments& arguments, Console& console);

ExitCode simulate_command(const JobArguments& arguments, Console& console);

ExitCode node_command(const JobArguments& arguments, const std::optional<std::string>& ids,
                      Console& console);

/// If its training data is standard input or a FIFO, `node` runs stream_command().
bool is_stream(const JobConfig& job, const std::optional<std::string>& ids);
ExitCode stream_command(const JobArguments& arguments, const JobConfig& job,
                        const std::optional<std::string>& ids, Console& console);

ExitCode launch_command(const JobArguments& arguments, const LaunchArguments& ssh,
                        Console& console);

ExitCode status_command(const JobArguments& arguments, bool as_json);

ExitCode inspect_command(const std::vector<std::string>& paths, const JobArguments& arguments);

ExitCode chaos_command(const ChaosArguments& arguments);

ExitCode graph_command(const JobArguments& arguments, bool as_json, Console& console);

ExitCode report_command(const std::vector<std::string>& directories,
                        const std::filesystem::path& out);

ExitCode generate_command(const GenerateArguments& arguments);

ExitCode predict_command(const std::filesystem::path& model_path,
                         const std::filesystem::path& data_path, const PredictArguments& arguments,
                         Console& console);

ExitCode explain_command(const std::filesystem::path& model_path, const ExplainArguments& arguments,
                         Console& console);

ExitCode export_command(const std::filesystem::path& model_path,
                        const std::optional<std::filesystem::path>& data_path,
                        const JobArguments& arguments, Console& console);

}  // namespace hearsay::internal::cli
