#include "runtime/api/service_job.h"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "algorithms/model/loss.h"
#include "data/limits.h"
#include "runtime/api/conversions.h"
#include "runtime/job/fields.h"
#include "runtime/job/initial_model.h"
#include "runtime/job/open_cluster.h"

namespace hearsay::internal {
namespace {

/// Turns the caller's fields into settings, so that they get the same range checks as job keys.
std::vector<Setting> settings_of(const NodeOptions& options) {
  std::vector<Setting> settings = options.settings;
  const auto set = [&](const char* key, const auto& value, const char* field) {
    settings.push_back({key, fmt::to_string(value), field});
  };
  if (options.hashed_features > 0) {
    set("data.hashed_features", options.hashed_features, "hashed_features");
  }
  if (options.features > 0 || (options.hashed_features == 0 && !options.initial)) {
    set("data.features", options.features, "features");
  }
  set("model.loss", name_of(options.initial ? options.initial->loss() : options.loss), "loss");
  set("model.l2", options.l2, "l2");
  set("model.l1", options.l1, "l1");
  set("algorithm.memory_rows", options.memory_rows, "memory_rows");
  if (!options.hosts.empty()) {
    set("network.hosts", fields::write(options.hosts), "hosts");
  }
  if (!options.listen.empty()) {
    set("network.listen", toml_string(options.listen), "listen");
  }
  if (!options.join.empty()) {
    set("network.join", fields::write(options.join), "join");
  }
  return settings;
}

/// Takes the features and the classes from the initial model or data.hashed_features, if there is
/// either, and returns what they mean.
SharedEncoding settle_features(JobConfig& job) {
  DataOptions& data = job.data;
  const auto set_width = [&](std::size_t width, std::string_view source) {
    if (data.problem.features.value_or(width) != width) {
      throw InputError(fmt::format("the number of features is given as {}, but {} has {}",
                                   *data.problem.features, source, width));
    }
    data.problem.features = width;
  };
  if (data.table.hashed_features) {
    set_width(*data.table.hashed_features, "hashed_features");
  }
  const auto& start = job.initial.start;
  if (!start) {
    return SharedEncoding(Encoding{.hashed_features = data.table.hashed_features.value_or(0)});
  }
  if (start->encoding->has_column_of(Column::Kind::offset) ||
      start->encoding->has_column_of(Column::Kind::exposure)) {
    throw InputError("the initial model has an offset, which a stream of rows does not take");
  }
  if (task_of(job.model.loss) != task_of(job.initial.loss) ||
      traits_of(job.initial.loss).has_log_link || !has_scores(job.initial.loss)) {
    throw InputError(fmt::format("a model with the {} loss cannot start a stream with the {} loss",
                                 name_of(job.initial.loss), name_of(job.model.loss)));
  }
  if (data.table.hashed_features && start->encoding->hashed_features == 0) {
    throw InputError("the initial model's features are not hashed names");
  }
  if (job.initial.needs_64_bits) {
    job.warnings.emplace_back(
        "a stream is learned in 32 bits, which are too few for the initial model, so its "
        "predictions will differ; a feature or the label is far from zero for its spread, so "
        "subtract a constant from it");
  }
  set_width(static_cast<std::size_t>(start->parameters.cols() - 1), "the initial model");
  data.classes = start->classes;
  data.first_index = start->first_index;
  return start->encoding;
}

Schema schema_of(const JobConfig& job) {
  const DataOptions& data = job.data;
  Schema schema{.rows = 1,
                .width = data.problem.features.value_or(0),
                .first_index = data.first_index.value_or(1)};
  if (schema.width == 0 || schema.width > limits::features) {
    throw InputError(fmt::format("a stream must have from 1 to {} features, not {}",
                                 limits::features, schema.width));
  }
  if (task_of(job.model.loss) == Task::classification) {
    for (const double label : data.classes) {
      schema.classes.push_back({std::isfinite(label) ? label + 0.0
                                                     : throw InputError(fmt::format(
                                                           "the class {} is not finite", label))});
    }
    std::ranges::sort(schema.classes, {}, &ClassCount::label);
    if (schema.classes.size() < 2 || !schema.is_valid()) {
      throw InputError(
          fmt::format("there must be from 2 to {} different classes, and at most {} weights; there "
                      "are {} features, and the classes are [{:.200}]",
                      limits::classes, limits::weights, schema.width,
                      fmt::to_string(fmt::join(data.classes, ", "))));
    }
  }
  return schema;
}

}  // namespace

JobConfig service_defaults() {
  JobConfig job;
  job.algorithm.is_serving = true;
  job.network.nodes = 1;
  job.model.l2 = NodeOptions{}.l2;
  return job;
}

JobConfig to_service_job(JobConfig job, NodeId id, const std::filesystem::path& out) {
  if (asks_for_open_cluster(job)) {
    open_cluster(job);
  } else if (job.network.hosts.empty() && (job.network.nodes > 1 || id > 0)) {
    throw InputError(
        fmt::format("without hosts there is one node, and its id is 0; but network.nodes is {} and "
                    "the id is {}",
                    job.network.nodes, id));
  }
  job.algorithm.name = "online-gossip";

  const SharedEncoding encoding = settle_features(job);
  Schema schema = schema_of(job);
  schema.encoding = encoding;
  DataOptions data{.given_schema = std::make_shared<const Schema>(std::move(schema))};
  if (encoding->hashed_features > 0) {
    data.table.hashed_features = encoding->hashed_features;
  }
  data.problem.features = job.data.problem.features;
  if (task_of(job.model.loss) == Task::classification) {
    data.classes = job.data.classes;
    std::ranges::sort(data.classes);
  }
  job.data = std::move(data);
  job.is_loss_open = false;

  job.network.wait_seconds = 1e9;  // A replica may start or come back at any time.
  skip_needless_checkpoints(job, out);
  return job;
}

JobConfig service_job(const NodeOptions& options) {
  if (options.queue_rows == 0) {
    throw InputError("queue_rows must be 1 or more");
  }
  JobConfig job =
      load_job(options.job_file.empty() ? std::nullopt : std::optional(options.job_file),
               settings_of(options), service_defaults());
  job.data.classes = options.classes;
  if (options.initial) {
    job.initial = to_initial_model(options.initial->internal_model());
  }
  if (!options.key_file.empty()) {
    job.network.key_file = options.key_file;
  }
  return to_service_job(std::move(job), options.id, options.out);
}

LinearModel blank_model(const JobConfig& job) {
  const Schema& schema = *job.data.given_schema;
  return make_model(Matrix::Zero(outputs_for(schema.classes.size()), 1), schema, job.model);
}

}  // namespace hearsay::internal
