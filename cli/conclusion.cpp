#include "cli/conclusion.h"

#include <fmt/format.h>

#include "runtime/results/summary.h"

namespace hearsay::internal::cli {
namespace {

/// For a job or a node that has a model.
ExitCode exit_code_of(const auto& summary, bool has_lost_nodes) {
  if (has_lost_nodes) {
    return ExitCode::nodes_lost;
  }
  if (summary.status == Status::stalled) {
    return ExitCode::failed;
  }
  return summary.missed_tolerance ? ExitCode::not_converged : ExitCode::finished;
}

}  // namespace

ExitCode conclude(const hearsay::Summary& summary, Console& console) {
  console.clear();
  if (!summary.model) {
    console.say({Level::error, summary.report});
    return ExitCode::failed;
  }
  fmt::print("{}", summary.report);
  for (const std::string& warning : summary.doubts) {
    console.say({Level::warning, warning});
  }
  return exit_code_of(summary, !summary.lost_nodes.empty());
}

ExitCode conclude(const hearsay::NodeSummary& node, std::FILE* stream) {
  ExitCode code = node.has_left ? ExitCode::finished : exit_code_of(node, !node.lost_nodes.empty());
  code = has_model(node.status) ? code : ExitCode::failed;
  const Level level = stream == stderr && code == ExitCode::failed ? Level::error : Level::info;
  fmt::print(stream, "{}{}", prefix_of(level), node.report);
  return code;
}

}  // namespace hearsay::internal::cli
