#include "runtime/output/liblinear.h"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "data/readers/libsvm.h"
#include "hearsay/error.h"
#include "runtime/job/names.h"

namespace hearsay::internal {

bool keeps_labels_in_liblinear(const LinearModel& model) {
  const auto is_int = [](double label) {
    return label == std::round(label) && std::abs(label) <= std::numeric_limits<int>::max();
  };
  return model.encoding->class_names.empty() && std::ranges::all_of(model.classes, is_int);
}

std::string to_liblinear(const LinearModel& model) {
  const std::string_view solver = traits_of(model.loss).liblinear_solver;
  if (solver.empty()) {
    throw InputError(
        fmt::format("LIBLINEAR has no equivalent of the {} loss", name_of(model.loss)));
  }
  std::vector<int> labels;
  const bool keeps_labels = keeps_labels_in_liblinear(model);
  for (const double label : model.classes) {
    labels.push_back(keeps_labels ? static_cast<int>(label) : static_cast<int>(labels.size()));
  }
  if (labels.size() == 2) {
    std::ranges::reverse(labels);  // In LIBLINEAR, a positive score means the first label.
  }
  std::string text = labels.empty() ? fmt::format("solver_type {}\nnr_class 2\n", solver)
                                    : fmt::format("solver_type {}\nnr_class {}\nlabel {}\n", solver,
                                                  labels.size(), fmt::join(labels, " "));
  text += fmt::format("nr_feature {}\nbias 1\nw\n", model.width());
  for (Eigen::Index column = 0; column < model.parameters.cols(); ++column) {
    text += model.is_precise() ? fmt::format("{}\n", fmt::join(model.precise.col(column), " "))
                               : fmt::format("{}\n", fmt::join(model.parameters.col(column), " "));
  }
  return text;
}

std::string to_liblinear_rows(const LinearModel& model, const Dataset& rows) {
  Dataset refitted = refitted_to(model, rows).value_or(rows);
  const bool keeps_labels = keeps_labels_in_liblinear(model);
  for (double& label : refitted.labels) {
    if (!keeps_labels) {
      label = static_cast<double>(std::ranges::find(model.classes, label) - model.classes.begin());
    }
    label = std::isnan(label) ? 0 : label;
  }
  return to_libsvm(refitted);
}

}  // namespace hearsay::internal
