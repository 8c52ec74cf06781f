#include <cstdio>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "algorithms/model/loss_traits.h"
#include "cli/commands.h"
#include "data/cells/numbers.h"
#include "data/text/input_file.h"
#include "hearsay/model.h"
#include "runtime/results/summary.h"
#include "runtime/system/descriptor.h"

namespace hearsay::internal::cli {
namespace {

/// Whether a spreadsheet would evaluate the text. It leaves a number and a lone sign as they are.
bool is_formula(std::string_view text) {
  return text.size() > 1 && trim(text).find_first_of("=+-@") == 0 && !plain_number(text);
}

/// Quotes a label for CSV, so that it is always a single cell of text on a single line. Some
/// spreadsheets split cells at semicolons.
std::string as_cell(const std::string& label) {
  std::string cell = is_formula(label) ? "'" : "";
  for (const char character : printable(label)) {
    cell.append(character == '"' ? 2 : 1, character);
  }
  return cell.find_first_of(",;\"") == std::string::npos ? cell : '"' + cell + '"';
}

}  // namespace

ExitCode predict_command(const std::filesystem::path& model_path,
                         const std::filesystem::path& data_path,
                         const std::vector<Setting>& settings, bool gives_probabilities,
                         Console& console) {
  const auto model = hearsay::Model::load(model_path);
  if (gives_probabilities && !traits_of(model.loss()).has_probabilities) {
    throw InputError(
        fmt::format("--probabilities needs a model with the logistic loss; {} has the {} loss",
                    model_path.string(), traits_of(model.loss()).name));
  }
  std::vector<std::string> labels = model.classes();
  std::ranges::transform(
      labels, labels.begin(),
      gives_probabilities ? as_cell : [](const std::string& label) { return printable(label); });
  bool needs_header = gives_probabilities;
  PredictFileOptions options{.on_log = console.log().write, .settings = settings};
  options.on_row = [&](const Prediction& prediction, std::span<const double> probabilities) {
    if (std::exchange(needs_header, false)) {
      fmt::print("{}\n", fmt::join(labels, ","));
    }
    if (gives_probabilities) {
      fmt::print("{:.7g}\n", fmt::join(probabilities, ","));
    } else if (labels.empty() && model.bits() == 64) {
      fmt::print("{}\n", prediction.value);
    } else if (labels.empty()) {
      fmt::print("{}\n", static_cast<float>(prediction.value));
    } else {
      fmt::print("{}\n", labels[prediction.position]);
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
