#include <cstdio>

#include <fmt/format.h>

#include "algorithms/model/loss_traits.h"
#include "cli/commands.h"
#include "runtime/formats/model_file.h"
#include "runtime/job/scored_rows.h"
#include "runtime/output/liblinear.h"

namespace hearsay::internal::cli {

ExitCode export_command(const std::filesystem::path& model_path,
                        const std::optional<std::filesystem::path>& data_path,
                        const JobArguments& arguments, Console& console) {
  const LinearModel model = read_model_file(model_path);
  std::vector<std::string> warnings;
  std::vector<KeptColumn> none;
  const std::string text =
      data_path ? to_liblinear_rows(model, load_rows_to_score(*data_path, model, arguments.settings,
                                                              warnings, none))
                : to_liblinear(model);
  if (!data_path && (model.first_index == 0 || !model.encoding->columns.empty())) {
    warnings.emplace_back(
        "LIBLINEAR cannot read the data in its original form; hearsay export MODEL DATA converts "
        "it");
  }
  if (model.encoding->has_column_of(Column::Kind::offset)) {
    warnings.emplace_back("LIBLINEAR has no offsets, so its scores leave them out");
  }
  if (!data_path && !keeps_labels_in_liblinear(model)) {
    warnings.emplace_back(
        "LIBLINEAR supports only integer labels, so each class is written as its position, from 0, "
        "in the model's \"classes\"");
  }
  if (!data_path && model.classes.size() > 2 && traits_of(model.loss).has_probabilities) {
    warnings.emplace_back(
        "LIBLINEAR predicts the same classes, but with -b 1 its probabilities differ from "
        "Hearsay's: it normalises one sigmoid for each class, and this model uses the softmax");
  }
  for (const std::string& warning : warnings) {
    console.say({Level::warning, warning});
  }
  if (arguments.out) {
    replace_file(absolute(*arguments.out), text);
  } else {
    fmt::print("{}", text);
    checked(std::fflush(stdout), "cannot write the output");
  }
  return ExitCode::finished;
}

}  // namespace hearsay::internal::cli
