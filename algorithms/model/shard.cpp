#include "algorithms/model/shard.h"

#include <algorithm>
#include <stdexcept>
#include <utility>

namespace hearsay::internal {
namespace {

double class_position(const std::vector<ClassCount>& classes, double label) {
  const auto found = std::ranges::lower_bound(classes, label, {}, &ClassCount::label);
  if (found == classes.end() || found->label != label) {
    throw std::invalid_argument("the agreed schema lacks one of this node's classes");
  }
  return static_cast<double>(found - classes.begin());
}

}  // namespace

Shard::Shard(Dataset data, const Schema& schema, Loss loss) {
  keep_features(data.rows, schema.features);
  densify_if_smaller(data.rows);
  if (task_of(loss) == Task::classification) {
    for (double& label : data.labels) {
      label = class_position(schema.classes, label);
    }
  }
  rows_ = std::make_shared<const Rows>(std::move(data.rows));
  targets_ = std::make_shared<const std::vector<double>>(std::move(data.labels));
}

}  // namespace hearsay::internal
