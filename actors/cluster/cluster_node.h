#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "actors/gossip/gossip.h"
#include "actors/node/node_logic.h"

namespace hearsay::internal {

/// A member of an open cluster. It runs the Gossip, and beside it a NodeLogic that knows nothing of
/// joins: ReplicaNode and BatchNode show that logic a small, fixed set of peers.
///
/// Both share the connections. Each frame's head ends with a token, which is 0 for the gossip. The
/// logic's frames are accepted only if both ends have the same token for the link, so that a logic
/// never sees a frame that was meant for another.
class ClusterNode : public NodeMachine {
 public:
  void handle(Event event, Time now, std::vector<Effect>& effects) final;
  [[nodiscard]] NodeState state() const final;
  [[nodiscard]] std::size_t messages_held() const final {
    return logic_ ? logic_->messages_held() : 0;
  }

 protected:
  ClusterNode(NodeSetup setup, NodePolicy policy, const StartState& start,
              const Gossip::Options& options);

  /// A member, as the logic knows it.
  struct Route {
    NodeId member = 0;
    std::uint64_t token = 0;
  };

  /// Brings the logic into line with the gossip. It is called after every event of the gossip.
  virtual void reconcile() = 0;
  virtual void tick() {}

  /// Nothing if the logic's peer stands for no member now.
  [[nodiscard]] virtual std::optional<Route> route_to(NodeId peer) const = 0;
  /// The inverse, for the members that the logic has a link to.
  [[nodiscard]] virtual std::optional<NodeId> peer_for(NodeId member) const = 0;
  /// Called for each frame that is not the gossip's, before it is passed on.
  virtual void note_frame(Route /*route*/) {}

  // Each of these sees an effect of the logic, and may change it.
  virtual void on_bridge(NodeId /*peer*/) {}
  virtual void amend(Begin& /*begin*/) {}
  virtual void amend(Store& /*store*/) {}
  virtual void amend(NodeOutcome& outcome) = 0;

  /// Called in place of the logic's own handler.
  virtual void on_snapshot(SnapshotTaken&& /*snapshot*/) {}

  /// Starts a logic, in place of none. `setup` has its own numbering of the nodes.
  void start_logic(NodeSetup setup, NodePolicy policy, Schema own, StartState start);
  /// Discards the logic. The learner's replies are ignored until another starts.
  void discard_logic();
  void tell(Event event);
  void fail(std::string cause);

  /// Null while there is none.
  [[nodiscard]] NodeLogic* logic() const { return logic_.get(); }

  [[nodiscard]] Time now() const { return now_; }

  NodeSetup setup_;
  NodePolicy policy_;
  std::vector<Effect> effects_;
  Gossip gossip_;

 private:
  void on(Start start);
  void on(Interrupt interrupt);
  void on(Leave leave);
  void on(LinkUp up) { gossip_.on(up); }
  void on(LinkDown down) { gossip_.on(down); }
  void on(LinkBusy busy);
  void on(FrameArrived arrival);
  void on(TimerFired fired);
  void on(Stored stored);
  void on(Resolved resolved) { gossip_.on(std::move(resolved)); }
  void on(Contacted&& contacted) { gossip_.on(contacted); }
  void on(Located&& located) { gossip_.on(located); }
  void on(SnapshotTaken snapshot) { on_snapshot(std::move(snapshot)); }
  void on(LearnerFailed failure);
  /// The learner's other replies, and RowsAvailable.
  void on(auto&& for_the_logic) {
    needs_reconciling_ = false;
    tell(std::forward<decltype(for_the_logic)>(for_the_logic));
  }

  void carry_out(Transmit& transmit);
  void carry_out(const Connect& connect) { on_bridge(connect.peer); }
  void carry_out(SetTimer& timer);
  void carry_out(Store& store);
  void carry_out(LearnerRequest& request);
  void carry_out(NodeReport& report);
  /// The connections are the gossip's to manage.
  static void carry_out(const std::variant<Disconnect, Release, Resolve, Contact>& /*effect*/) {}

  void transmit(Route route, std::uint64_t incarnation, net::Frame frame, FrameKind kind);
  void inject_fault_if_due();
  void end(NodeOutcome outcome);
  void leave_if_known();
  [[nodiscard]] double fault_seconds() const { return (now_ - fault_origin_).count(); }

  Timers timers_{effects_};
  Time now_{};
  Time fault_origin_;
  Injector injector_;
  std::optional<NodeOutcome>
      outcome_;  ///< Held back until the peers know that the node is leaving.
  Time ended_at_{};
  bool is_gone_ = false;
  bool is_interrupted_ = false;
  bool needs_reconciling_ = false;  ///< After the event that is being handled.

  std::unique_ptr<NodeLogic> logic_;
  std::uint32_t logics_started_ = 0;
  int stores_under_way_ = 0;
  int stale_stores_ = 0;  ///< Those of them that a discarded logic asked for.

  Traffic sent_;
  Work earlier_work_;  ///< Of the discarded logics.
  Work latest_work_;
};

}  // namespace hearsay::internal
