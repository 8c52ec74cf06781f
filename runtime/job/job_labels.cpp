#include "runtime/job/job_labels.h"

#include <set>
#include <utility>

#include <fmt/format.h>

#include "algorithms/model/loss.h"
#include "data/guess/task.h"
#include "data/limits.h"
#include "data/text/input_file.h"
#include "data/unseen.h"
#include "hearsay/error.h"
#include "runtime/job/names.h"

namespace hearsay::internal {

void settle_loss(std::span<const Dataset> sets, double share, JobConfig& job, JobData& data) {
  if (const auto why =
          std::exchange(job.is_loss_open, false) ? why_quantity(sets, share) : std::nullopt) {
    job.model.loss = Loss::squared;
    data.warnings.push_back(fmt::format(
        "the label has {}, so this is regression with the squared loss; --loss chooses another",
        *why));
  }
}

void find_classes(std::span<const Dataset> sets, double share, const JobConfig& job,
                  JobData& data) {
  const auto refuse = [&](std::string_view cause) {
    const std::string_view rows = job.data.train.empty() ? "the rows" : job.data.train.c_str();
    throw InputError(fmt::format("{}: {}", rows, cause));
  };
  std::set<double> labels;
  std::size_t rows = 0;
  const Encoding& encoding = *data.encoding;
  const Column* column = encoding.label_column();
  for (const Dataset& set : sets) {
    rows += set.size();
  }
  if (const std::size_t names = encoding.class_names.size();
      column != nullptr && encoding.rules.version > 1 && !column->is_declared &&
      !job.data.given_schema && are_too_many_names(names, rows, share)) {
    refuse(fmt::format(
        "the label {} has {} different values in {} rows, such as {}, which is more like an id or "
        "free text than classes; name another column with --label, or list this one in "
        "data.categories if they are classes (the file was read as {})",
        quote(column->name), names, rows, quote(encoding.class_names.front()), data.format));
  }
  const std::string_view or_label =
      column != nullptr ? ", or name another column with --label" : "";
  if (const auto why = why_not_classes(sets)) {
    refuse(fmt::format(
        "{}, too many to be classes for the {} loss; to predict a number, use --loss squared{}",
        *why, name_of(job.model.loss), or_label));
  }
  for (const Dataset& set : sets) {
    labels.insert(set.labels.begin(), set.labels.end());
  }
  if (labels.size() == 1 && share == 1 && !job.data.given_schema) {
    refuse(fmt::format("every row has the label {}; the {} loss needs two classes or more{}",
                       encoding.label_text(*labels.begin()), name_of(job.model.loss),
                       data.unlabelled.empty() ? "" : " (" + data.unlabelled + ")"));
  }
  constexpr std::size_t many_classes = 20;
  if (labels.size() > many_classes && encoding.class_names.empty() &&
      (column != nullptr || 10 * labels.size() > rows)) {
    data.warnings.push_back(fmt::format(
        "{} different numbers are treated as classes; to predict a number, use --loss squared{}",
        labels.size(), or_label));
  }
  if (const auto& schema = job.data.given_schema) {
    labels.clear();
    for (const ClassCount& count : schema->classes) {
      labels.insert(count.label);
    }
  }
  data.classes.assign(labels.begin(), labels.end());
}

void check_test_rows(const JobConfig& job, JobData& data) {
  if (!data.test) {
    return;
  }
  const Unseen unseen = find_unseen(*data.test, *data.encoding, data.classes);
  if (unseen.no_class_matches) {
    throw InputError(fmt::format("{}: {}", job.data.test.string(), *unseen.no_class_matches));
  }
  for (const std::string& warning : unseen.warnings) {
    data.warnings.push_back(fmt::format("{}: {}", job.data.test.string(), warning));
  }
  data.is_test_checked = true;
}

}  // namespace hearsay::internal
