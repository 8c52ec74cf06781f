#pragma once

#include <map>
#include <vector>

#include "actors/protocol/reports.h"
#include "actors/protocol/snapshot_schedule.h"

namespace hearsay::internal {

/// The models of the sampled nodes (see report.nodes) at one time.
struct ModelSnapshots {
  double seconds = 0;
  double rows = 0;    ///< The rows processed so far by the whole network.
  double rounds = 0;  ///< The mean over the sampled nodes.
  std::vector<LinearModel> models;

  [[nodiscard]] LinearModel mean() const;

  void serialize(auto& archive) { archive(seconds, rows, rounds, models); }
};

/// Collects the nodes' snapshots for the learning curve, grouped into points by time. It drops
/// points as needed, so that a run of any length takes bounded memory. The snapshots are evaluated
/// only after the job has ended, so that training is not slowed down.
class History {
 public:
  explicit History(std::size_t max_points = 0,
                   std::size_t max_weights = SnapshotPolicy::max_weights_kept)
      : max_points_(max_points), max_weights_(max_weights) {}

  void add(NodeId node, NodeSnapshot snapshot);

  /// Whether `node` has sent any snapshot.
  [[nodiscard]] bool has_node(NodeId node) const { return last_snapshot_at_.contains(node); }

  /// Returns the points that have at least one model, in time order. The last point is made of
  /// `ends`, the sampled nodes' final states at time `seconds`, when the network had processed
  /// `rows` rows. If the algorithm passes a single model from node to node, only the latest copy of
  /// it is used.
  std::vector<ModelSnapshots> close(std::map<NodeId, NodeSnapshot> ends, double seconds,
                                    double rows, bool passes_one_model) &&;

 private:
  using Snapshots = std::map<NodeId, NodeSnapshot>;

  void drop_one_point();

  std::size_t max_points_;
  std::size_t max_weights_;
  std::size_t weights_ = 0;
  std::map<double, Snapshots> points_;
  std::map<NodeId, double> last_snapshot_at_;
};

}  // namespace hearsay::internal
