#include "runtime/api/conversions.h"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "data/limits.h"
#include "runtime/api/view_dataset.h"
#include "runtime/job/own_keys.h"
#include "runtime/output/gap_text.h"
#include "runtime/output/score_text.h"
#include "runtime/output/summary_json.h"
#include "runtime/output/summary_text.h"

namespace hearsay::internal {
namespace {

void check_example(std::size_t number, double label, const std::vector<Feature>& sorted) {
  if (!std::isfinite(static_cast<float>(label))) {
    throw InputError(
        fmt::format("example {} has the label {}, which is not finite as a float", number, label));
  }
  for (const Feature feature : sorted) {
    if (feature.index >= limits::features) {
      throw InputError(
          fmt::format("example {} has feature {}, which is past the limit of {} features", number,
                      feature.index, limits::features));
    }
    if (!std::isfinite(feature.value)) {
      throw InputError(
          fmt::format("example {} has the value {} for feature {}, which is not finite", number,
                      feature.value, feature.index));
    }
  }
  if (const auto repeat = std::ranges::adjacent_find(sorted, {}, &Feature::index);
      repeat != sorted.end()) {
    throw InputError(
        fmt::format("example {} has feature {} more than once", number, repeat->index));
  }
}

Dataset to_rows(const std::vector<Example>& examples) {
  SparseRows rows;
  std::vector<double> labels;
  std::vector<Feature> sorted;
  for (const Example& example : examples) {
    sorted = example.features;
    std::ranges::sort(sorted, {}, &Feature::index);
    check_example(labels.size(), example.label, sorted);
    for (const Feature feature : sorted) {
      rows.add(feature.index, feature.value);
    }
    rows.end_row();
    labels.push_back(example.label + 0.0);  // -0 and 0 are one class.
  }
  return {std::move(rows), std::move(labels)};
}

void check_example_lists(const hearsay::Job& job) {
  const auto check = [&job](const std::vector<double>& numbers, const char* name, double min) {
    const auto is_valid = [min](double number) {
      return number > min && std::isfinite(static_cast<float>(number));
    };
    if (!numbers.empty() &&
        (numbers.size() != job.examples.size() || !std::ranges::all_of(numbers, is_valid))) {
      throw InputError(
          fmt::format("Job::{} must have a finite number{} for each of the {} examples", name,
                      min == 0 ? " above 0" : "", job.examples.size()));
    }
  };
  check(job.weights, "weights", 0);
  check(job.offsets, "offsets", -HUGE_VAL);
}

void check_objective(const hearsay::Objective& objective) {
  const auto is_size = [](double size) { return size >= 1e-15 && size <= 1e15; };
  if (!objective.evaluate || objective.dimension < 1 ||
      static_cast<std::size_t>(objective.dimension) > limits::features ||
      !is_size(objective.distance) || !is_size(objective.slope)) {
    throw InputError(
        fmt::format("an objective needs a function to evaluate, a dimension from 1 to {}, and a "
                    "distance and a slope from 1e-15 to 1e15; this one has {} function, dimension "
                    "{}, distance {} and slope {}",
                    limits::features, objective.evaluate ? "a" : "no", objective.dimension,
                    objective.distance, objective.slope));
  }
}

/// Sets the fields that Summary and NodeSummary share.
void copy_gaps(const std::optional<Measurement>& measurement, const JobConfig& job, auto& summary) {
  if (measurement) {
    summary.converged = measurement->converged();
    summary.gap_bound = measurement->gap_bound;
    summary.gap_estimate = measurement->gap_estimate;
    summary.objective = measurement->objective;
    summary.objective_rows = measurement->rows;
  }
  summary.missed_tolerance = job.stop.tolerance && !summary.converged;
}

void set_missing(const std::vector<Absence>& missing, hearsay::NodeSummary& node) {
  node.missing_data = missing;
  for (const Absence& absence : missing) {
    node.lost_nodes.push_back(absence.node);
  }
}

}  // namespace

JobConfig to_internal(const hearsay::Job& job) {
  JobConfig start;
  if (job.objective) {
    check_objective(*job.objective);
    start.model = {.loss = Loss::custom,
                   .l2 = 0,
                   .custom = std::make_shared<hearsay::Objective>(*job.objective)};
  }
  if (!job.examples.empty()) {
    Dataset rows = to_rows(job.examples);
    rows.weights = job.weights;
    rows.offsets = job.offsets;
    start.data.examples = std::make_shared<Dataset>(std::move(rows));
  }
  check_example_lists(job);
  if (job.data && (job.objective || !job.examples.empty())) {
    throw InputError("a job with Job::data cannot also have examples or an objective");
  }
  if (job.data) {
    start.data.read_views = [view = *job.data] { return to_dataset(view); };
  }
  if (job.algorithm) {
    use_own_algorithm(*job.algorithm, start.algorithm);
  }
  JobConfig loaded = load_job(job.file.empty() ? std::nullopt : std::optional(job.file),
                              job.settings, std::move(start));
  if (job.algorithm) {
    loaded.algorithm.name = job.algorithm->name;
  }
  if (job.data) {
    check_no_column_keys(loaded.data.table);
  }
  if (job.objective || job.data || !job.examples.empty()) {
    loaded.data.train.clear();
    loaded.data.problem.source.reset();
    loaded.data.stream = false;
    loaded.is_loss_open = loaded.is_loss_open && job.data;
  }
  if (job.objective) {
    loaded.data = {};
  }
  return loaded;
}

hearsay::Model to_public(LinearModel model) {
  return hearsay::Model(std::make_shared<const LinearModel>(std::move(model)));
}

hearsay::NodeSummary to_public(NodeId id, NodeOutcome outcome, std::uint64_t rows_seen,
                               const JobConfig& job, const std::filesystem::path& out) {
  hearsay::NodeSummary node{id,
                            status_of(outcome.reason),
                            outcome.cause,
                            outcome.has_left,
                            {},
                            rows_seen,
                            outcome.missed};
  copy_gaps(outcome.measurement, job, node);
  set_missing(missing_nodes_of(outcome), node);
  node.members = outcome.members;
  node.metrics = outcome.stats.metrics;
  node.report = node_summary_text(id, outcome, job, out);
  if (outcome.model && !outcome.has_left) {
    node.doubts = gap_warnings(outcome.measurement, node.status, job);
  }
  if (outcome.measurement) {
    const Assessment& assessment = outcome.measurement->assessment;
    node.holdout = assessment.holdout ? std::optional(assessment.holdout->model) : std::nullopt;
    add_score_warnings({outcome.measured_model(), job.model, nullptr, assessment}, node.doubts);
  }
  if (outcome.model) {
    node.model = to_public(std::move(*outcome.model));
  }
  if (outcome.measurement) {
    node.job_model = outcome.job_model ? to_public(std::move(*outcome.job_model)) : node.model;
  }
  return node;
}

hearsay::Summary to_public(RunResult summary, const JobConfig& job,
                           const std::filesystem::path& out) {
  hearsay::Summary result{.status = summary.status,
                          .cause = summary.cause,
                          .objective = summary.objective,
                          .disagreement = summary.disagreement,
                          .rows_seen = summary.rows_seen,
                          .train_seconds = summary.train_seconds,
                          .lost_nodes = summary.lost_nodes,
                          .report = summary_text(summary, job, out),
                          .doubts = model_warnings(summary, job),
                          .json = summary_json(summary, job),
                          .objective_rows = summary.objective_rows};
  copy_gaps(summary.measurement, job, result);
  if (const Scores* tested = summary.tested()) {
    result.test = tested->model;
    result.baseline = tested->baseline;
  }
  for (const MissingData& data : summary.missing_data) {
    result.missing_data.push_back(data.absence);
  }
  if (summary.model) {
    result.model = to_public(std::move(*summary.model));
  }
  for (NodeId id = 0; NodeResult & node : summary.nodes) {
    result.nodes.push_back(
        {id++, node.status, node.cause, node.has_left, {}, node.progress.work.rows, node.missed});
    result.nodes.back().metrics = node.metrics;
    copy_gaps(node.measurement, job, result.nodes.back());
    set_missing(node.measurement ? node.measurement->missing : node.missed, result.nodes.back());
    if (node.model) {
      result.nodes.back().model = to_public(std::move(*node.model));
    }
  }
  return result;
}

Log log_to(const std::function<void(const LogRecord&)>& on_log) {
  return on_log ? Log{on_log} : Log{};
}

std::optional<LogRecord> to_record(NodeId id, const NodeReport& report) {
  if (const auto* remark = std::get_if<NodeLog>(&report)) {
    return LogRecord{remark->level, fmt::format("node {} {}", id, remark->text), id};
  }
  if (const auto* halt = std::get_if<InjectedFault>(&report)) {
    return LogRecord{Level::warning, describe(id, *halt), id};
  }
  return std::nullopt;
}

void skip_needless_checkpoints(JobConfig& job, const std::filesystem::path& out) {
  if (out.empty() && std::ranges::count(job.faults, FaultKind::crash, &Fault::kind) == 0) {
    job.checkpoint.every_seconds = 0;
  }
}

}  // namespace hearsay::internal
