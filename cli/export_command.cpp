#include <cstdio>

#include <fmt/format.h>

#include "cli/commands.h"
#include "runtime/job/job_files.h"
#include "runtime/output/liblinear.h"
#include "runtime/output/model_file.h"

namespace hearsay::internal::cli {

ExitCode export_command(const std::filesystem::path& model_path,
                        const std::optional<std::filesystem::path>& data_path,
                        const std::optional<std::filesystem::path>& out, Console& console) {
  const LinearModel model = read_model_file(model_path);
  std::vector<std::string> warnings;
  const std::string text =
      data_path ? to_liblinear_rows(model, load_rows_to_score(*data_path, model, warnings))
                : to_liblinear(model);
  if (!data_path && (model.first_index == 0 || !model.encoding->columns.empty())) {
    warnings.emplace_back(
        "LIBLINEAR cannot read the data in its original form; hearsay export MODEL DATA converts "
        "it");
  }
  if (!data_path && !keeps_labels_in_liblinear(model)) {
    warnings.emplace_back(
        "LIBLINEAR supports only integer labels, so each class is written as its position, from 0, "
        "in the model's \"classes\"");
  }
  for (const std::string& warning : warnings) {
    console.say({Level::warning, warning});
  }
  if (out) {
    replace_file(absolute(*out), text);
  } else {
    fmt::print("{}", text);
    checked(std::fflush(stdout), "cannot write the output");
  }
  return ExitCode::finished;
}

}  // namespace hearsay::internal::cli
