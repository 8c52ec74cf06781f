#pragma once

#include <map>
#include <vector>

#include "actors/protocol/reports.h"
#include "actors/protocol/snapshot_schedule.h"

namespace hearsay::internal {

/// The watched nodes' models at one time.
struct ModelSnapshots {
  double seconds = 0;
  double rows = 0;  ///< Processed by the whole network.
  double rounds = 0;
  std::vector<LinearModel> models;

  [[nodiscard]] LinearModel mean() const;

  void serialize(auto& archive) { archive(seconds, rows, rounds, models); }
};

/// Gathers the nodes' snapshots, thinned so that any length of run takes bounded memory. They are
/// scored only when the job has ended, so as not to slow it.
class History {
 public:
  explicit History(std::size_t most_moments = 0,
                   std::size_t most_weights = SnapshotPolicy::max_weights_kept)
      : most_moments_(most_moments), most_weights_(most_weights) {}

  void add(NodeId node, NodeSnapshot snapshot);

  /// Whether it has heard from that node.
  [[nodiscard]] bool watches(NodeId node) const { return last_shown_at_.contains(node); }

  /// The moments that have a model, in order. The last is made of `ends`, the watched nodes' final
  /// states, by which time the network had processed `rows`.
  /// If the nodes pass one model among them, only its latest copy counts.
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
