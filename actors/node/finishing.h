#pragma once

#include <limits>
#include <memory>
#include <optional>
#include <vector>

#include "actors/membership/view_change.h"
#include "actors/protocol/node_policy.h"
#include "algorithms/finish/handover.h"
#include "algorithms/finish/mode.h"

namespace hearsay::internal {

/// Drives the learner's Finish. It keeps the finish's own view of who can be reached, schedules its
/// turns and its checks, and holds a conclusion back while a lost node may still return.
///
/// The first view is the job's whole graph, so a job with no faults needs no view change. The links
/// are ignored until the finish is first needed, on this node or on a neighbour.
class Finishing {
 public:
  /// All of these must outlive this object.
  struct Parts {
    const NodeSetup& setup;
    const NodePolicy& policy;
    const JobClock& clock;
    const Budget& budget;
    const Injector& injector;
    Links& links;
    std::vector<Effect>& effects;
  };

  /// Links that keep failing and recovering end the finish after this many views.
  static constexpr int max_views = 2000;

  explicit Finishing(const Parts& parts);
  Finishing(const Finishing&) = delete;
  Finishing& operator=(const Finishing&) = delete;
  ~Finishing() = default;

  [[nodiscard]] bool exists() const { return mode_ != FinishMode::none; }
  [[nodiscard]] bool solves() const { return mode_ == FinishMode::solve; }

  /// Call when training begins. `is_spent` says that a restored budget leaves nothing to do.
  void begin_training(const Begun& begun, std::uint64_t rows, bool is_spent);

  /// Counts a turn of the method.
  void count(const Turn& turn);
  [[nodiscard]] bool should_take_over() const { return solves() && handover_.is_due(); }

  /// Whether a checked job had already converged in the checkpoint that the node resumes from.
  [[nodiscard]] bool resumes_converged() const {
    return mode_ == FinishMode::check && hints_.has_converged;
  }

  /// Call when the method has ended on this node.
  void begin();

  /// Call once the job has stopped, and again if the reason changes.
  void stop(StopReason reason);
  /// While it is set, the exact model is not announced, because other nodes may yet take part.
  void await_outsiders(bool awaits) { awaits_outsiders_ = awaits; }
  void end() { has_ended_ = true; }

  /// Call when a link may have changed.
  void review(Link& link);
  void note_restart(const Link& link);
  void heartbeat_tick();

  /// Whether the neighbour's next message of the finish must wait until this node has its view. The
  /// sums of a whole group follow the job's own tree, so they can overtake the view change.
  [[nodiscard]] bool is_early(const Link& link) const {
    return view_change_.is_open() && view_change_.in_current_view(link.peer);
  }

  /// Takes a message of the finish or of its view change. Throws net::WireError.
  void receive(Link& link, ReliableMessage message);
  void on(const FinishReply& reply);

  /// Starts a turn or a check if one is due. Call after every event. Returns the conclusion if this
  /// node has reached one and is to announce it now.
  std::shared_ptr<const Conclusion> advance();

  /// Whether a conclusion from a neighbour ends the job for this node too. Throws net::WireError.
  [[nodiscard]] bool accepts(const Conclusion& conclusion) const;

  /// Whether the node must end without a conclusion.
  [[nodiscard]] bool has_timed_out() const;

  [[nodiscard]] bool is_holding() const { return is_holding_; }
  [[nodiscard]] const AlgorithmState& state() const { return state_; }

 private:
  void engage();
  void install(Group group);
  void request(decltype(FinishRequest::step) step);
  void check_if_due();
  bool waits_for_missing_nodes();
  [[nodiscard]] double ticks_in(Time span) const;

  Parts parts_;
  FinishMode mode_;
  FinishHints hints_;
  Handover handover_;
  ViewChange view_change_;
  bool is_engaged_ = false;
  bool has_begun_ = false;
  bool has_ended_ = false;
  std::optional<StopReason> stop_reason_;

  AlgorithmState state_{Activity::waiting};
  bool is_in_turn_ = false;
  std::shared_ptr<const Conclusion> conclusion_;
  bool is_holding_ = false;
  bool awaits_outsiders_ = false;

  bool is_root_;
  std::optional<double> check_began_at_;
  bool check_has_started_ = false;
  double next_check_at_ = 0;

  NodeId members_;
  int views_ = 0;
  // In heartbeat ticks, so that time spent frozen does not count.
  double ticks_since_loss_ = 0;
  double ticks_in_view_change_ = 0;
  double ticks_left_ = std::numeric_limits<double>::infinity();
};

}  // namespace hearsay::internal
