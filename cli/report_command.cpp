#include <fmt/format.h>

#include "cli/commands.h"
#include "runtime/report/report_file.h"
#include "runtime/report/report_page.h"

namespace hearsay::internal::cli {

ExitCode report_command(const std::vector<std::string>& directories,
                        const std::filesystem::path& out) {
  constexpr std::size_t max_runs = 12;
  if (directories.size() > max_runs) {
    throw InputError(fmt::format("{} runs are past the limit of {} in one report",
                                 directories.size(), max_runs));
  }
  std::vector<ReportedRun> runs;
  for (const std::string& directory : directories) {
    const auto file = std::filesystem::path(directory) / "report.json";
    if (std::error_code ignored; !exists(file, ignored)) {
      throw InputError(fmt::format(
          "{} has no report.json; name the --out directory of a job that has ended", directory));
    }
    runs.push_back({directory, read_report_file(file)});
  }
  replace_file(absolute(out), report_page(runs));
  fmt::print("{}\n", out.string());
  return ExitCode::finished;
}

}  // namespace hearsay::internal::cli
