#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "actors/learner/registry.h"
#include "actors/node/node_logic.h"
#include "runtime/job/job.h"
#include "runtime/simulation/event_queue.h"

namespace hearsay::internal {

/// How whoever runs a simulation takes part in it.
struct SimulatorHooks {
  /// Sees each effect of each node, before it is carried out.
  std::function<void(NodeId, const Effect&)> observe = [](NodeId, const Effect&) {};
  std::function<std::unique_ptr<Learner>(NodeSetup, Dataset)> make_learner =
      hearsay::internal::make_learner;
  /// What it throws becomes a warning. A restart does not depend on it.
  std::function<void(NodeId, const Checkpoint&)> write_checkpoint = [](NodeId, const Checkpoint&) {
  };
  std::vector<std::shared_ptr<const Checkpoint>> resume_points;  ///< By node; may be empty.
  bool takes_snapshots = false;  ///< Nodes take the snapshots that the job's report asks for.
};

/// Hosts the same NodeLogic and Learner as a real node does, for every node, on one thread and in
/// virtual time. A turn takes as long as its rows, a frame takes one hop, and all else is instant.
class Simulator {
 public:
  /// Starts every node. The job and the shards must outlive this object.
  Simulator(const JobConfig& job, std::shared_ptr<const Network> network,
            const std::vector<Dataset>& shards, SimulatorHooks hooks);

  /// Plays the next hop's worth of time, up to `limit`. Returns false if there is nothing to play.
  /// Nodes that are halted are not waited for once the others have ended with a model.
  bool step(Time limit = Time::max());

  /// Steps for this long.
  void run_for(Time span);

  void tell(NodeId id, Event event);

  /// Interrupts every node, and any that wakes or restarts later.
  void interrupt();

  void crash(NodeId id);

  /// Starts a node again, with none of its state unless `origin` has it.
  void restart(NodeId id, StartState origin = {});

  [[nodiscard]] Time now() const { return now_; }
  [[nodiscard]] const NodeLogic& logic_of(NodeId id) const { return *nodes_[id].logic; }

  /// A digest of every event so far, with its time and node, and of every frame and model.
  [[nodiscard]] std::uint64_t trace_hash() const { return trace_hash_; }

 private:
  enum class Life : std::uint8_t { dead, running, paused };

  struct Node {
    std::unique_ptr<NodeLogic> logic;
    std::unique_ptr<Learner> learner;  ///< Null once it has thrown.
    Life life = Life::dead;
    std::uint32_t incarnation = 0;
    std::uint32_t replies_due = 0;
    Time busy_until{};
    double usual_turn_rows = 1;
    double slowdown = 1;
    std::uint64_t turns = 0;
    std::optional<double> restarts_at;
    std::shared_ptr<const Checkpoint> checkpoint;
    std::vector<Event> held;  ///< While it is paused.
  };

  struct Pending {
    enum class Kind : std::uint8_t { event, reply, delayed_frame, end_of_halt };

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

  // Nodes' lives.
  void start(NodeId id, StartState origin);
  void set_life(NodeId id, Life life);
  void halt(NodeId id, const InjectedFault& halt);
  void end_halt(NodeId id);

  // Links.
  [[nodiscard]] std::vector<NodeId> peers_of(NodeId id) const;
  void link_up(Time delay, Edge link);
  [[nodiscard]] bool is_still_true(Pending& pending) const;

  void play(NodeId id, Pending pending);
  void handle_at_once(NodeId id);
  void tell_later(Time delay, NodeId id, Event event);
  void carry_out(NodeId id, Transmit& transmit);
  void carry_out(NodeId id, const Connect& connect);
  void carry_out(NodeId id, const Disconnect& disconnect);
  void carry_out(NodeId id, const SetTimer& timer);
  void carry_out(NodeId id, const Store& store);
  void carry_out(NodeId id, const LearnerRequest& request);
  void carry_out(NodeId id, const NodeReport& report);
  void reply(NodeId id, Event answer);
  void trace(std::span<const std::byte> bytes);

  const JobConfig& job_;
  std::shared_ptr<const Network> network_;
  const std::vector<Dataset>& shards_;
  SimulatorHooks hooks_;
  Time hop_;
  NodePolicy policy_;

  std::vector<Node> nodes_;
  std::vector<Edge> bridges_;  ///< From the end that dials.
  NodeId running_ = 0;
  NodeId due_back_ = 0;
  bool has_model_ = false;
  bool interrupted_ = false;
  EventQueue<Pending> queue_;
  Time now_{};
  std::uint64_t trace_hash_ = 0;

  // Of the node that is being told; kept to spare their allocation.
  std::vector<Event> at_once_;
  std::vector<Effect> effects_;
};

}  // namespace hearsay::internal
