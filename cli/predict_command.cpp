#include <cstdio>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "algorithms/model/loss_traits.h"
#include "cli/commands.h"
#include "hearsay/model.h"
#include "runtime/output/csv_text.h"
#include "runtime/results/summary.h"
#include "runtime/system/descriptor.h"

namespace hearsay::internal::cli {
namespace {

/// Each cell is followed by a comma.
std::string leading_cells(std::span<const std::string> texts) {
  std::string cells;
  for (const std::string& text : texts) {
    cells += csv_cell(text) + ',';
  }
  return cells;
}

}  // namespace

ExitCode predict_command(const std::filesystem::path& model_path,
                         const std::filesystem::path& data_path, const PredictArguments& arguments,
                         Console& console) {
  const auto model = hearsay::Model::load(model_path);
  if (arguments.gives_probabilities && !traits_of(model.loss()).has_probabilities) {
    throw InputError(
        fmt::format("--probabilities needs a model with the logistic loss; {} has the {} loss",
                    model_path.string(), traits_of(model.loss()).name));
  }
  const bool is_csv = arguments.gives_probabilities || !arguments.keep.empty();
  std::vector<std::string> labels = model.classes();
  for (std::string& label : labels) {
    label = is_csv ? csv_cell(printable(label)) : printable(label);
  }
  bool needs_header = is_csv;
  std::string kept_names;
  std::string kept_cells;
  PredictFileOptions options{
      .on_log = console.log().write, .settings = arguments.settings, .keep = arguments.keep};
  options.on_kept = [&](std::span<const std::string> names, std::span<const std::string> cells) {
    kept_names = needs_header ? leading_cells(names) : "";
    kept_cells = leading_cells(cells);
  };
  options.on_row = [&](const Prediction& prediction, std::span<const double> probabilities) {
    if (std::exchange(needs_header, false)) {
      fmt::print(
          "{}{}\n", kept_names,
          arguments.gives_probabilities ? fmt::to_string(fmt::join(labels, ",")) : "prediction");
    }
    if (arguments.gives_probabilities) {
      fmt::print("{}{:.7g}\n", kept_cells, fmt::join(probabilities, ","));
    } else {
      fmt::print("{}{}\n", kept_cells,
                 labels.empty() ? prediction_text(prediction.value, model.bits() == 64)
                                : labels[prediction.position]);
    }
  };
  const std::optional<Score> score = model.predict_file(data_path, options);
  checked(std::fflush(stdout), "cannot write the predictions");
  if (score) {
    fmt::print(stderr, "{} rows: {}\n", score->rows, describe(*score));
  }
  return ExitCode::finished;
}

}  // namespace hearsay::internal::cli
