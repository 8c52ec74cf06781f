#include <cstdio>

#include <fmt/format.h>

#include "cli/commands.h"
#include "runtime/descriptor.h"
#include "runtime/job/job_data.h"
#include "runtime/output/model_file.h"
#include "runtime/summary.h"

namespace hearsay::cli {

ExitCode predict_command(const std::filesystem::path& model_path,
                         const std::filesystem::path& data_path) {
  const Model model = read_model_file(model_path);
  const Predictions predictions =
      predict(model, load_rows_to_score(data_path, model.width(), model.first_index));
  for (const double value : predictions.values) {
    if (model.classes.empty()) {
      fmt::print("{}\n", static_cast<float>(value));  // A score has no more digits than this.
    } else {
      fmt::print("{}\n", value);
    }
  }
  checked(std::fflush(stdout), "cannot write the predictions");
  if (predictions.score) {
    fmt::print(stderr, "{} rows: {}\n", predictions.score->rows, describe(*predictions.score));
  }
  return ExitCode::finished;
}

}  // namespace hearsay::cli
