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

Shard::Shard(Dataset data, const Schema& schema, const ModelOptions& options)
    : weighting_(Weighting::of(options, schema)), loss_power_(options.loss_power()) {
  keep_features(data.rows, schema.features);
  densify_if_smaller(data.rows);
  if (task_of(options.loss) == Task::classification) {
    for (double& label : data.labels) {
      label = class_position(schema.classes, label);
    }
  }
  for (Dataset& held : std::exchange(data.held_out, {})) {
    held_out_ = std::make_shared<const Shard>(std::move(held), schema, options);
  }
  rows_ = std::make_shared<const Rows>(std::exchange(data.rows, {}));
  data_ = std::make_shared<const Dataset>(std::move(data));
}

Shard Shard::without_rows() const {
  Shard rest = *this;
  rest.rows_.reset();
  rest.held_out_.reset();
  return rest;
}

}  // namespace hearsay::internal
