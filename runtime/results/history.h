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
  explicit History(std::size_t most_moments = 0,
                   std::size_t most_weights = SnapshotPolicy::max_weights_kept)
      : most_moments_(most_moments), most_weights_(most_weights) {}

  void add(NodeId node, NodeSnapshot snapshot);

  /// Whether `node` has sent any snapshot.
  [[nodiscard]] bool watches(NodeId node) const { return last_shown_at_.contains(node); }

  /// Returns the points that have at least one model, in time order. The last point is made of
  /// `ends`, the sampled nodes' final states at time `seconds`, when the network had processed
  /// `rows` rows. If the algorithm passes a single model from node to node, only the latest copy of
  /// it is used.
  std::vector<ModelSnapshots> close(std::map<NodeId, NodeSnapshot> ends, double seconds,
                                    double rows, bool passes_one_model) &&;

 private:
  using Snapshots = std::map<NodeId, NodeSnapshot>;

  void drop_one_moment();

  std::size_t most_moments_;
  std::size_t most_weights_;
  std::size_t weights_ = 0;
  std::map<double, Snapshots> moments_;
  std::map<NodeId, double> last_shown_at_;
};

}  // namespace hearsay::internal
