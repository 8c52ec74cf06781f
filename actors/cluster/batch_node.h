#pragma once

#include <map>

#include "actors/cluster/cluster_node.h"

namespace hearsay::internal {

/// A member that holds a shard. Each Roster runs the job afresh, as a fixed job of its nodes,
/// from the model that the last one had reached. So a joiner's rows count in the schema and in the
/// proof like any others. The logic itself deals with the nodes that die or restart meanwhile.
///
/// A new roster is due when a live member is not in the present one, or when a dead one keeps
/// the others from agreeing on the schema. Until it comes, the job does not conclude.
class BatchNode final : public ClusterNode {
 public:
  /// How many nodes the first roster waits for, if no member has been told.
  static constexpr NodeId default_quorum = 4;

  /// `own` describes the shard. The learner must be a RestartingLearner.
  BatchNode(NodeSetup setup, NodePolicy policy, Schema own, const StartState& start,
            const Gossip::Options& options);

 private:
  void reconcile() override;
  void tick() override;
  [[nodiscard]] std::optional<Route> route_to(NodeId peer) const override;
  [[nodiscard]] std::optional<NodeId> peer_for(NodeId member) const override;
  void note_frame(Route route) override;
  void on_bridge(NodeId peer) override;
  void amend(Begin& begin) override;
  void amend(Store& store) override;
  void amend(NodeOutcome& outcome) override;
  void on_snapshot(SnapshotTaken&& snapshot) override;

  void note_progress();
  void begin_roster();
  void update_links();
  void propose_if_due();
  void wait();

  [[nodiscard]] bool has_outsiders() const;
  [[nodiscard]] bool is_stuck() const;
  [[nodiscard]] bool may_propose() const;
  [[nodiscard]] bool has_job_ended() const;
  [[nodiscard]] NodeId quorum() const;
  [[nodiscard]] std::string describe_wait() const;
  [[nodiscard]] std::optional<NodeId> rank_of(NodeId member) const;

  Schema own_;
  std::uint64_t token_ = 0;  ///< Of the latest roster that this node has acted on.

  // The logic's roster.
  std::uint64_t number_ = 0;
  std::vector<NodeId> ids_;
  std::vector<Participant> absent_;
  double spent_before_ = 0;
  std::shared_ptr<const NodeSetup> inner_setup_;
  /// For each member that the logic has a link to, the incarnation that it was told is connected.
  std::map<NodeId, std::optional<std::uint64_t>> links_;

  std::uint64_t learners_roster_ = 0;  ///< The last one under which this node began to train.
  std::optional<Time> began_at_;
  bool awaits_model_ = false;
  double spent_ = 0;    ///< The latest share of a budget of epochs or rounds.
  double seconds_ = 0;  ///< The latest time on the job's clock.
  std::uint32_t ticks_overdue_ = 0;
  std::uint32_t ticks_waiting_ = 0;
};

}  // namespace hearsay::internal
