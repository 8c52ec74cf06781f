#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "actors/cluster/open_node.h"
#include "actors/faults/restart_policy.h"
#include "actors/learner/registry.h"
#include "actors/node/node_logic.h"
#include "runtime/job/job_data.h"
#include "runtime/results/trace_event.h"
#include "runtime/simulation/event_queue.h"
#include "runtime/simulation/open_connections.h"

namespace hearsay::internal {

/// The callbacks and options of a simulation.
struct SimulatorHooks {
  /// Sees each effect of each node, before it is carried out.
  std::function<void(NodeId, const Effect&)> observe = [](NodeId, const Effect&) {};
  std::function<std::unique_ptr<Learner>(NodeSetup, Dataset)> make_learner =
      hearsay::internal::make_learner;
  /// An exception becomes a warning. Simulated restarts use a copy in memory, not this.
  std::function<void(NodeId, const Checkpoint&)> write_checkpoint = [](NodeId, const Checkpoint&) {
  };
  std::vector<std::shared_ptr<const Checkpoint>> resume_points;  ///< By node; may be empty.
  bool takes_snapshots = false;  ///< Nodes take the snapshots that the job's report asks for.
  /// A node that ends with a model keeps its learner, for learner_of().
  bool keeps_learners = false;

  // These two may be null.
  /// Sees each event that a node handles.
  std::function<void(NodeId, const Event&)> observe_event{};
  /// Sees each frame when it is delivered, dropped or lost.
  std::function<void(TraceEvent::Kind, Edge, const net::Frame&)> observe_frame{};

  // For an open cluster.
  std::function<std::unique_ptr<Learner>(NodeSetup, Dataset)> make_open_learner =
      hearsay::internal::make_open_learner;
  /// Every node joins through one name. By default it resolves to all the running nodes.
  OpenConnections::NameServer name_server = [](NodeId, std::vector<NodeId> all) { return all; };
  /// Set for replicas. It is called whenever one starts.
  std::function<std::shared_ptr<RowSource>(NodeId)> row_source_of;
};

/// Runs every node's NodeLogic and Learner, the same code as in a real node, on one thread and in
/// virtual time. A turn takes time in proportion to its rows, a frame takes one link delay (a hop),
/// and everything else is instant.
///
/// In an open cluster, the job waits for the nodes that start at once and never stop for good.
class Simulator : private NodeControl {
 public:
  /// Starts every node. The job and the shards must outlive this object.
  Simulator(const JobConfig& job, std::shared_ptr<const Network> network,
            const std::vector<Dataset>& shards, SimulatorHooks hooks);

  /// Handles the events of the next hop's worth of time, up to `limit`. Returns false if there are
  /// none, or every node has ended.
  bool step(Time limit = Time::max());

  /// Steps for this long.
  void run_for(Time span);

  void tell(NodeId id, Event event);

  /// Stops the job early. See RestartPolicy::interrupt().
  void interrupt();

  /// Kills a node, outside the fault plan.
  void crash(NodeId id);

  /// Starts a node again, outside the fault plan. It has no state but that in `origin`.
  void start_again(NodeId id, StartState origin = {});

  [[nodiscard]] bool is_running(NodeId id) const { return nodes_[id].life == Life::running; }
  [[nodiscard]] Time now() const { return now_; }
  [[nodiscard]] const NodeMachine& logic_of(NodeId id) const { return *nodes_[id].logic; }

  /// Null if the node is down, or its learner has failed.
  [[nodiscard]] Learner* learner_of(NodeId id) const { return nodes_[id].learner.get(); }

  /// A digest of every event so far, with its time and node, and of every frame and model.
  [[nodiscard]] std::uint64_t trace_hash() const { return trace_hash_; }

 private:
  enum class Life : std::uint8_t { dead, running, paused };

  struct Node {
    std::unique_ptr<NodeMachine> logic;
    std::unique_ptr<Learner> learner;  ///< Null once it has thrown.
    Life life = Life::dead;
    std::uint32_t incarnation = 0;
    std::uint32_t replies_due = 0;
    Time busy_until{};
    Time fault_timer_at{};  ///< Earlier timers stay in the queue, and are ignored.
    double usual_turn_rows = 1;
    double slowdown = 1;
    std::uint64_t turns = 0;
    std::shared_ptr<const Checkpoint> checkpoint;
    std::vector<Event> held;  ///< While it is paused.
  };

  struct Pending {
    enum class Kind : std::uint8_t { event, reply, delayed_frame, fault_timer };

    std::uint32_t incarnation = 0;
    std::uint32_t senders_incarnation = 0;  ///< Of a frame.
    Kind kind = Kind::event;
    Event event;

    [[gnu::always_inline]] void prefetch() const {
      if (const auto* arrival = std::get_if<FrameArrived>(&event)) {
        __builtin_prefetch(arrival->frame.head.data());
        __builtin_prefetch(arrival->frame.body->data());
      }
    }
  };

  void start_open_cluster();
  void start(NodeId id, StartState origin);
  void start_member(NodeSetup setup, Schema own, StartState origin);

  void kill(NodeId id) override;
  void restart(NodeId id, double seconds) override;
  void pause(NodeId id) override { nodes_[id].life = Life::paused; }
  void resume(NodeId id) override;
  void set_timer(NodeId id, Time delay) override;
  void report_lost(NodeId id, std::string cause) override;

  // Links.
  [[nodiscard]] std::vector<NodeId> peers_of(NodeId id) const;
  void link_up(Time delay, Edge link);
  [[nodiscard]] bool is_still_true(NodeId id, Pending& pending) const;

  void play(NodeId id, Pending pending);
  void handle_at_once(NodeId id);
  void tell_later(Time delay, NodeId id, Event event);
  void carry_out(NodeId id, Transmit& transmit);
  void carry_out(NodeId id, const Connect& connect);
  void carry_out(NodeId id, const Disconnect& disconnect);
  void carry_out(NodeId id, const Release& release) { open_->carry_out(id, release); }
  void carry_out(NodeId id, const Resolve& resolve) { open_->carry_out(id, resolve); }
  void carry_out(NodeId id, const Contact& contact) { open_->carry_out(id, contact); }
  void carry_out(NodeId id, const SetTimer& timer);
  void carry_out(NodeId id, const Store& store);
  void carry_out(NodeId id, const LearnerRequest& request);
  void carry_out(NodeId id, const NodeReport& report);
  void reply(NodeId id, Event answer);
  void spend_turn(NodeId id, double rows);
  void spend_on_message(NodeId id, std::size_t bytes);
  void trace(std::span<const std::byte> bytes);

  const JobConfig& job_;
  std::shared_ptr<const Network> network_;
  const std::vector<Dataset>& shards_;
  SimulatorHooks hooks_;
  Time hop_;
  NodePolicy policy_;

  std::vector<Node> nodes_;
  std::vector<Edge> bridges_;  ///< From the end that dials.
  std::optional<OpenConnections> open_;
  NodeId quorum_ = 0;
  RestartPolicy restart_policy_;
  EventQueue<Pending> queue_;
  Time now_{};
  std::uint64_t trace_hash_ = 0;

  // For the node that is handling an event. They are members to save allocations.
  std::vector<Event> at_once_;
  std::vector<Effect> effects_;
};

/// As load_job_data(), but also refuses a job whose models and messages would not fit in memory.
/// It opens the cluster if the fault plan has joins or leaves.
JobData load_for_simulator(JobConfig& job);

}  // namespace hearsay::internal
