#include "cli/conclusion.h"

#include <fmt/format.h>

#include "runtime/results/summary.h"
#include "runtime/system/output_directory.h"

namespace hearsay::internal::cli {
namespace {

ExitCode exit_code_of(const hearsay::NodeSummary& node) {
  if (!has_model(node.status)) {
    return ExitCode::failed;
  }
  if (!node.missing_neighbours.empty() && !node.has_left) {
    return ExitCode::nodes_lost;
  }
  return node.status == Status::stalled ? ExitCode::failed : ExitCode::finished;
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
  if (!summary.lost_nodes.empty()) {
    return ExitCode::nodes_lost;
  }
  return summary.status == Status::stalled ? ExitCode::failed : ExitCode::finished;
}

ExitCode conclude(const hearsay::NodeSummary& node, const std::filesystem::path& out,
                  std::FILE* stream) {
  const ExitCode code = exit_code_of(node);
  const Level level = stream == stderr && code == ExitCode::failed ? Level::error : Level::info;
  fmt::print(stream, "{}Node {} {}{}{}\n", prefix_of(level), node.id,
             node.has_left ? "left" : name_of(node.status), node.cause.empty() ? "" : ": ",
             printable(node.cause));
  for (const Absence& absence : node.missing_neighbours) {
    fmt::print(stream, "  lost       node {}: its rows went missing at {:.2f} s\n", absence.node,
               absence.since);
  }
  if (node.model) {
    fmt::print(stream, "  model      {}\n",
               (out / OutputDirectory::node_file(node.id, "model.json")).string());
  }
  return code;
}

}  // namespace hearsay::internal::cli
