#include "runtime/job/job_labels.h"

#include <algorithm>
#include <set>
#include <tuple>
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

void check_label_range(const Dataset& rows, const std::string& name, const ModelOptions& model) {
  const Loss loss = model.loss_power() == traits_of(Loss::gamma).power ? Loss::gamma : model.loss;
  const auto is_out = [loss](double label) { return !is_in_range(loss, label); };
  if (const auto first = std::ranges::find_if(rows.labels, is_out); first != rows.labels.end()) {
    const bool needs_positive = traits_of(loss).labels == LabelRange::positive;
    throw InputError(fmt::format(
        "{}: the {} loss needs labels that are {}, but {} of them are not, such as {:g} in data "
        "row {}{}",
        name, name_of(model.loss), needs_positive ? "positive" : "not negative",
        std::ranges::count_if(rows.labels, is_out), *first, first - rows.labels.begin() + 1,
        needs_positive && *first == 0 ? "; the tweedie loss accepts zeros if model.power is below 2"
                                      : ""));
  }
}

void check_weights_and_offsets(const JobConfig& job, const JobData& data) {
  const TableOptions& table = job.data.table;
  for (const auto& [column, kind, key] :
       {std::tuple(&table.weight, Column::Kind::weight, "data.weight"),
        std::tuple(&table.offset, Column::Kind::offset, "data.offset"),
        std::tuple(&table.exposure, Column::Kind::exposure, "data.exposure")}) {
    if (!column->empty() && data.rows > 0 && !data.encoding->has_column_of(kind)) {
      throw InputError(
          fmt::format("{} names the column {}, but {}", key, quote(*column),
                      job.data.given_schema
                          ? "data.schema was made without it; give hearsay inspect the same flag"
                          : "the training data is not a table"));
    }
  }
  const bool has_offsets =
      std::ranges::any_of(data.shards, [](const Dataset& shard) { return !shard.offsets.empty(); });
  if (has_offsets &&
      (job.model.loss == Loss::hinge || !has_scores(job.model.loss) || data.classes.size() > 2)) {
    throw InputError("an offset needs regression, or the logistic loss with two classes");
  }
  for (const Dataset& shard : data.shards) {
    const auto is_huge = [](double offset) { return std::abs(offset) > max_log_prediction / 2; };
    const auto huge = std::ranges::find_if(shard.offsets, is_huge);
    if (huge != shard.offsets.end() && traits_of(job.model.loss).has_log_link) {
      throw InputError(fmt::format(
          "under a log link an offset is a logarithm, of size {:g} at most, but one is {:g}; for a "
          "duration or a population, use --exposure",
          max_log_prediction / 2, *huge));
    }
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
    refuse(fmt::format(
        "every row has the label {}; the {} loss needs two classes or more, not one class{}",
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
  check_label_range(*data.test, job.data.test, job.model);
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
