#include "runtime/job/given_schema.h"

#include <algorithm>
#include <utility>

#include <fmt/format.h>

#include "actors/learner/registry.h"
#include "data/text/input_file.h"
#include "hearsay/error.h"
#include "runtime/formats/schema_file.h"
#include "runtime/job/names.h"

namespace hearsay::internal {
namespace {

constexpr std::string_view remedy = "regenerate the schema with hearsay inspect";

std::vector<ShardCount> shard_sizes_under(const JobConfig& job, const Schema& schema) {
  const std::uint64_t nodes = job.network.nodes;
  if (find_algorithm(job.algorithm).traits.gathers_rows) {
    return {{schema.rows, 1}, {0, nodes - 1}};
  }
  std::uint64_t described = 0;
  for (const ShardCount& count : schema.shard_sizes) {
    described += count.shards;
  }
  if (job.data.has_file_per_node() && described == nodes) {
    return schema.shard_sizes;
  }
  const std::uint64_t odd_rows = schema.rows % nodes;
  return {{schema.rows / nodes + 1, odd_rows}, {schema.rows / nodes, nodes - odd_rows}};
}

}  // namespace

void use_schema_file(JobConfig& job) {
  Schema schema = read_schema_file(job.data.schema);
  if (std::exchange(job.is_loss_open, false) && schema.classes.empty() &&
      schema.encoding->class_names.empty() && schema.label.min < schema.label.max) {
    job.model.loss = Loss::squared;
    job.warnings.emplace_back(
        "data.schema has no classes, so this is regression with the squared loss; --loss chooses "
        "another");
  }
  if (task_of(job.model.loss) == Task::regression) {
    if (!schema.encoding->class_names.empty()) {
      throw InputError(fmt::format("{}: the labels are text, and the {} loss needs numbers",
                                   job.data.schema.string(), name_of(job.model.loss)));
    }
    schema.classes.clear();
  } else if (schema.classes.size() < 2) {
    throw InputError(
        fmt::format("{}: the {} loss needs two classes or more, and this schema has {}; to predict "
                    "a number, use --loss squared, or else give hearsay inspect the same --loss",
                    job.data.schema.string(), name_of(job.model.loss), schema.classes.size()));
  }
  if (job.data.first_index) {
    schema = recounted_from(*job.data.first_index, std::move(schema));
  }
  schema.shard_sizes = shard_sizes_under(job, schema);
  std::erase_if(schema.shard_sizes, [](const ShardCount& count) { return count.shards == 0; });
  job.data.given_schema = std::make_shared<const Schema>(std::move(schema));
}

void check_names_against_schema(const Schema& schema, const std::filesystem::path& path,
                                const Encoding& own, std::vector<std::string>& warnings) {
  const Recoding recoding(own, *schema.encoding);
  if (const auto unknown = std::ranges::find(recoding.labels, Recoding::unknown_class);
      unknown != recoding.labels.end()) {
    throw InputError(fmt::format(
        "{} has rows of the class {}, which data.schema lacks; {}", path.string(),
        quote(own.class_names[static_cast<std::size_t>(unknown - recoding.labels.begin())]),
        remedy));
  }
  if (const auto dropped = std::ranges::count(recoding.features, Recoding::dropped); dropped > 0) {
    warnings.push_back(
        fmt::format("{}: {} of its categories are ignored, since data.schema lacks them; {}",
                    path.string(), dropped, remedy));
  }
}

void check_against_schema(const JobConfig& job, NodeId id, const Dataset& shard,
                          std::vector<std::string>& warnings) {
  const Schema& schema = *job.data.given_schema;
  const Schema own = describe(shard, task_of(job.model.loss));
  for (const ClassCount& count : own.classes) {
    if (!std::ranges::binary_search(schema.classes, count.label, {}, &ClassCount::label)) {
      throw InputError(fmt::format("node {} has rows of the class {}, which data.schema lacks; {}",
                                   id, count.label, remedy));
    }
  }
  const auto unknown = std::ranges::count_if(own.features, [&](FeatureIndex feature) {
    return !std::ranges::binary_search(schema.features, feature);
  });
  if (unknown > 0) {
    warnings.push_back(fmt::format(
        "node {} ignores {} of its features, which data.schema lacks; {}", id, unknown, remedy));
  }
  if (std::ranges::count(schema.shard_sizes, own.rows, &ShardCount::rows) == 0) {
    warnings.push_back(
        fmt::format("node {} has {} rows, but no shard in data.schema has that many; {}", id,
                    own.rows, remedy));
  }
}

}  // namespace hearsay::internal
