#include "runtime/results/history.h"

#include <algorithm>
#include <cmath>
#include <iterator>
#include <limits>
#include <utility>

namespace hearsay::internal {
namespace {

std::size_t weights_in(const NodeSnapshot& snapshot) {
  return snapshot.model ? static_cast<std::size_t>(snapshot.model->parameters.size()) : 0;
}

ModelSnapshots to_point(double seconds, std::map<NodeId, NodeSnapshot>& snapshots,
                        bool passes_one_model) {
  std::uint64_t most_rounds = 0;
  for (const auto& [node, snapshot] : snapshots) {
    most_rounds = std::max(most_rounds, snapshot.rounds);
  }
  ModelSnapshots point{seconds};
  for (auto& [node, snapshot] : snapshots) {
    if (snapshot.model && (!passes_one_model || snapshot.rounds == most_rounds)) {
      point.models.push_back(std::move(*snapshot.model));
      point.rounds += (static_cast<double>(snapshot.rounds) - point.rounds) /
                      static_cast<double>(point.models.size());
    }
  }
  return point;
}

}  // namespace

LinearModel ModelSnapshots::mean() const {
  LinearModel mean = models.front();
  mean.precise = {};
  for (std::size_t at = 1; at < models.size(); ++at) {
    mean.parameters += (models[at].parameters - mean.parameters) / static_cast<float>(at + 1);
  }
  return mean;
}

void History::add(NodeId node, NodeSnapshot snapshot) {
  last_snapshot_at_[node] = snapshot.seconds;
  const std::size_t weights = weights_in(snapshot);
  if (auto& point = points_[snapshot.seconds]; !point.contains(node)) {
    point[node] = std::move(snapshot);
    weights_ += weights;
  }
  while (points_.size() > max_points_ || weights_ > max_weights_) {
    drop_one_point();
  }
}

/// Drops the point whose neighbours are closest together. Time is measured on a scale that is half
/// logarithmic, because a run changes fastest at its start, and half linear, because a fault may
/// come at any time.
void History::drop_one_point() {
  const double end = points_.rbegin()->first;
  const auto position_of = [end](double seconds) {
    return seconds / end + std::log(seconds / end + 1e-4) / 10;
  };
  auto to_drop = points_.begin();
  double least_span = std::numeric_limits<double>::infinity();
  for (auto at = std::next(points_.begin()); at != points_.end() && std::next(at) != points_.end();
       ++at) {
    // Weighting by the number of snapshots drops points that cover few nodes first.
    const double span = (position_of(std::next(at)->first) - position_of(std::prev(at)->first)) *
                        static_cast<double>(at->second.size());
    if (span < least_span) {
      least_span = span;
      to_drop = at;
    }
  }
  for (const auto& [node, snapshot] : to_drop->second) {
    weights_ -= weights_in(snapshot);
  }
  points_.erase(to_drop);
}

std::vector<ModelSnapshots> History::close(std::map<NodeId, NodeSnapshot> ends, double seconds,
                                           double rows, bool passes_one_model) && {
  points_.erase(points_.lower_bound(seconds), points_.end());
  // A node that ended early contributes its final model to all later points. Otherwise those points
  // would describe only the slowest nodes.
  for (const auto& [node, end] : ends) {
    for (auto at = points_.rbegin();
         end.model && at != points_.rend() && at->first > last_snapshot_at_[node]; ++at) {
      at->second[node] = end;
    }
  }
  points_[seconds] = std::move(ends);

  std::vector<ModelSnapshots> points;
  std::map<NodeId, std::uint64_t> rows_by_node;
  double sampled_rows = 0;
  for (auto& [time, snapshots] : points_) {
    for (const auto& [node, snapshot] : snapshots) {
      std::uint64_t& known = rows_by_node[node];
      sampled_rows += static_cast<double>(std::max(known, snapshot.rows) - known);
      known = std::max(known, snapshot.rows);
    }
    if (ModelSnapshots point = to_point(time, snapshots, passes_one_model); !point.models.empty()) {
      point.rows = sampled_rows;
      points.push_back(std::move(point));
    }
  }
  // Scale up to the whole network, assuming that nodes without snapshots worked at the same rate.
  for (ModelSnapshots& point : points) {
    point.rows *= rows / std::max(sampled_rows, 1.0);
  }
  return points;
}

}  // namespace hearsay::internal
