#include "runtime/api/service_job.h"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "algorithms/model/loss.h"
#include "data/limits.h"
#include "runtime/api/conversions.h"
#include "runtime/job/fields.h"

namespace hearsay::internal {
namespace {

/// As job keys, so that they are checked as those are.
std::vector<Setting> settings_of(const NodeOptions& options) {
  std::vector<Setting> settings = options.settings;
  const auto set = [&](const char* key, const auto& value, const char* field) {
    settings.push_back({key, fmt::to_string(value), field});
  };
  set("data.features", options.features, "features");
  set("model.loss", name_of(options.loss), "loss");
  set("model.l2", options.l2, "l2");
  set("model.l1", options.l1, "l1");
  set("algorithm.memory_rows", options.memory_rows, "memory_rows");
  if (!options.hosts.empty()) {
    set("network.hosts", fields::write(options.hosts), "hosts");
  }
  return settings;
}

Schema schema_of(const NodeOptions& options, const JobConfig& job) {
  Schema schema{
      .rows = 1, .width = options.features, .first_index = job.data.first_index.value_or(1)};
  if (task_of(options.loss) == Task::classification) {
    for (const double label : options.classes) {
      schema.classes.push_back({std::isfinite(label) ? label + 0.0
                                                     : throw InputError(fmt::format(
                                                           "the class {} is not finite", label))});
    }
    std::ranges::sort(schema.classes, {}, &ClassCount::label);
    if (schema.classes.size() < 2 || !schema.is_valid()) {
      throw InputError(
          fmt::format("there must be from 2 to {} different classes, and at most {} weights; there "
                      "are {} features, and the classes are [{:.200}]",
                      limits::classes, limits::weights, options.features,
                      fmt::to_string(fmt::join(options.classes, ", "))));
    }
  }
  return schema;
}

}  // namespace

JobConfig service_job(const NodeOptions& options) {
  if (options.queue_rows == 0) {
    throw InputError("queue_rows must be 1 or more");
  }
  JobConfig start;
  start.algorithm.is_serving = true;
  start.network.nodes = 1;
  JobConfig job =
      load_job(options.job_file.empty() ? std::nullopt : std::optional(options.job_file),
               settings_of(options), std::move(start));
  if (job.network.hosts.empty() && (job.network.nodes > 1 || options.id > 0)) {
    throw InputError(
        fmt::format("without hosts there is one node, and its id is 0; but network.nodes is {} and "
                    "the id is {}",
                    job.network.nodes, options.id));
  }
  job.algorithm.name = "online-gossip";
  job.data = {.given_schema = std::make_shared<const Schema>(schema_of(options, job))};
  job.data.problem.features = options.features;
  job.data.classes =
      task_of(options.loss) == Task::classification ? options.classes : std::vector<double>{};
  std::ranges::sort(job.data.classes);
  job.network.wait_seconds = 1e9;  // Replicas come and go.
  if (!options.key_file.empty()) {
    job.network.key_file = options.key_file;
  }
  skip_needless_checkpoints(job, options.out);
  return job;
}

LinearModel blank_model(const JobConfig& job) {
  const Schema& schema = *job.data.given_schema;
  return make_model(Matrix::Zero(outputs_for(schema.classes.size()), 1), schema, job.model.loss);
}

}  // namespace hearsay::internal
