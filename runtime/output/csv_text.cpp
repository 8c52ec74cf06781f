#include "runtime/output/csv_text.h"

#include <fmt/format.h>

#include "data/cells/numbers.h"
#include "data/text/input_file.h"

namespace hearsay::internal {

std::string csv_cell(std::string_view text) {
  // A spreadsheet leaves a number and a lone sign as they are. Some split cells at semicolons.
  const bool is_formula =
      text.size() > 1 && trim(text).find_first_of("=+-@") == 0 && !plain_number(text);
  std::string cell = is_formula ? "'" : "";
  for (const char character : text) {
    cell.append(character == '"' ? 2 : 1, character);
  }
  return cell.find_first_of(",;\"\t\n\r") == std::string::npos ? cell : '"' + cell + '"';
}

std::string prediction_text(double value, bool is_precise) {
  return is_precise ? fmt::to_string(value) : fmt::to_string(static_cast<float>(value));
}

void write_predictions(const LinearModel& model, const std::optional<Dataset>& test,
                       const OutputDirectory& out) {
  if (!test || !test->labels.empty()) {
    return;
  }
  std::string text = "prediction\n";
  for (const double value : predict(model, *test).values) {
    text += model.classes.empty() ? prediction_text(value, model.is_precise())
                                  : csv_cell(model.encoding->label_text(value));
    text += '\n';
  }
  out.write("predictions.csv", text);
}

}  // namespace hearsay::internal
