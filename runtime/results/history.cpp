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

ModelSnapshots to_moment(double seconds, std::map<NodeId, NodeSnapshot>& snapshots,
                         bool passes_one_model) {
  std::uint64_t most_rounds = 0;
  for (const auto& [node, snapshot] : snapshots) {
    most_rounds = std::max(most_rounds, snapshot.rounds);
  }
  ModelSnapshots moment{seconds};
  for (auto& [node, snapshot] : snapshots) {
    if (snapshot.model && (!passes_one_model || snapshot.rounds == most_rounds)) {
      moment.models.push_back(std::move(*snapshot.model));
      moment.rounds += (static_cast<double>(snapshot.rounds) - moment.rounds) /
                       static_cast<double>(moment.models.size());
    }
  }
  return moment;
}

}  // namespace

LinearModel ModelSnapshots::mean() const {
  LinearModel mean = models.front();
  for (std::size_t at = 1; at < models.size(); ++at) {
    mean.parameters += (models[at].parameters - mean.parameters) / static_cast<float>(at + 1);
  }
  return mean;
}

void History::add(NodeId node, NodeSnapshot snapshot) {
  last_shown_at_[node] = snapshot.seconds;
  const std::size_t weights = weights_in(snapshot);
  if (auto& moment = moments_[snapshot.seconds]; !moment.contains(node)) {
    moment[node] = std::move(snapshot);
    weights_ += weights;
  }
  while (moments_.size() > most_moments_ || weights_ > most_weights_) {
    drop_one_moment();
  }
}

/// Drops the point whose neighbours are closest together. Time is measured on a scale that is half
/// logarithmic, because a run changes fastest at its start, and half linear, because a fault may
/// come at any time.
void History::drop_one_moment() {
  const double end = moments_.rbegin()->first;
  const auto place_of = [end](double seconds) {
    return seconds / end + std::log(seconds / end + 1e-4) / 10;
  };
  auto least_missed = moments_.begin();
  double least_span = std::numeric_limits<double>::infinity();
  for (auto at = std::next(moments_.begin());
       at != moments_.end() && std::next(at) != moments_.end(); ++at) {
    // Weighting by the number of snapshots drops points that cover few nodes first.
    const double span = (place_of(std::next(at)->first) - place_of(std::prev(at)->first)) *
                        static_cast<double>(at->second.size());
    if (span < least_span) {
      least_span = span;
      least_missed = at;
    }
  }
  for (const auto& [node, snapshot] : least_missed->second) {
    weights_ -= weights_in(snapshot);
  }
  moments_.erase(least_missed);
}

std::vector<ModelSnapshots> History::close(std::map<NodeId, NodeSnapshot> ends, double seconds,
                                           double rows, bool passes_one_model) && {
  moments_.erase(moments_.lower_bound(seconds), moments_.end());
  // A node that ended early contributes its final model to all later points. Otherwise those points
  // would describe only the slowest nodes.
  for (const auto& [node, end] : ends) {
    for (auto at = moments_.rbegin();
         end.model && at != moments_.rend() && at->first > last_shown_at_[node]; ++at) {
      at->second[node] = end;
    }
  }
  moments_[seconds] = std::move(ends);

  std::vector<ModelSnapshots> moments;
  std::map<NodeId, std::uint64_t> rows_by_node;
  double watched_rows = 0;
  for (auto& [time, snapshots] : moments_) {
    for (const auto& [node, snapshot] : snapshots) {
      std::uint64_t& known = rows_by_node[node];
      watched_rows += static_cast<double>(std::max(known, snapshot.rows) - known);
      known = std::max(known, snapshot.rows);
    }
    if (ModelSnapshots moment = to_moment(time, snapshots, passes_one_model);
        !moment.models.empty()) {
      moment.rows = watched_rows;
      moments.push_back(std::move(moment));
    }
  }
  // Scale up to the whole network, assuming that nodes without snapshots worked at the same rate.
  for (ModelSnapshots& moment : moments) {
    moment.rows *= rows / std::max(watched_rows, 1.0);
  }
  return moments;
}

}  // namespace hearsay::internal
