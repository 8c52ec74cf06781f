#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <vector>

#include "actors/protocol/reports.h"

namespace hearsay::internal {

/// What the RestartPolicy asks of whatever runs the nodes: signals for processes, calls for actors
/// in this process, or events in the simulator.
class NodeControl {
 public:
  virtual ~NodeControl() = default;

  /// Ends the node at once. It loses its connections and everything but its checkpoint.
  virtual void kill(NodeId id) = 0;
  /// Starts a killed node from its checkpoint, with the job's clock at `seconds`.
  virtual void restart(NodeId id, double seconds) = 0;

  /// Freezes the node. Its connections stay open.
  virtual void pause(NodeId id) = 0;
  virtual void resume(NodeId id) = 0;

  /// Arranges a call of RestartPolicy::on_timer(). It replaces the node's earlier timer.
  virtual void set_timer(NodeId id, Time delay) = 0;

  /// Reports that a killed node will not come back.
  virtual void report_lost(NodeId id, std::string cause) = 0;
};

/// Carries out the crashes and pauses of a fault plan, and decides when to stop waiting for a node
/// that is down. It does no I/O, so every way of running a job shares it.
///
/// A node that is down is given up once no node is running, unless it is due back and the job
/// still needs it: that is, no node has ended with a model and the job has not been interrupted.
class RestartPolicy {
 public:
  /// For the `count` nodes from `first`, which are all running. `control` must outlive this object.
  RestartPolicy(NodeId first, NodeId count, NodeControl& control);

  void on_fault(NodeId id, InjectedFault fault);
  void on_timer(NodeId id);
  void on_end(NodeId id, bool has_model);

  /// For a node that was started again by other means than this policy.
  void on_start(NodeId id) { set_state(id, State::running); }

  /// From now on no fault is waited out: paused nodes resume, and crashed ones are given up.
  void interrupt();

  [[nodiscard]] bool is_running(NodeId id) const { return node(id).state == State::running; }
  [[nodiscard]] bool is_due_back(NodeId id) const { return node(id).state == State::due_back; }
  [[nodiscard]] bool all_have_ended() const { return count(State::ended) == nodes_.size(); }

 private:
  enum class State : std::uint8_t { running, due_back, paused_for_good, ended };

  struct Node {
    State state = State::running;
    InjectedFault fault;  ///< The latest one.
  };

  [[nodiscard]] const Node& node(NodeId id) const { return nodes_.at(id - first_); }
  [[nodiscard]] std::size_t count(State state) const {
    return counts_.at(static_cast<std::size_t>(state));
  }
  void set_state(NodeId id, State state);
  void end_fault(NodeId id);
  void give_up(NodeId id);
  void give_up_if_job_is_over();

  NodeId first_;
  NodeControl& control_;
  std::vector<Node> nodes_;
  std::array<std::size_t, 4> counts_;  ///< Of the nodes in each State.
  bool has_model_ = false;
  bool is_interrupted_ = false;
};

}  // namespace hearsay::internal
