#pragma once

#include <functional>
#include <map>
#include <memory>
#include <vector>

#include "actors/learner/learner.h"
#include "actors/protocol/node_logic.h"
#include "runtime/job/job.h"
#include "runtime/simulation/agenda.h"

namespace hearsay {

/// What goes wrong in a simulation. By default, nothing.
struct Weather {
  double drop = 0;  ///< The probability for each frame.
  double duplicate = 0;
  Time jitter{0};  ///< The most that is added to a hop at random. It reorders frames.
  std::map<NodeId, double> slowdown;
};

/// Hosts the same NodeLogic and Learner as a real node does, for every node, on one thread and in
/// virtual time. A turn takes as long as its rows, a frame takes one hop, and all else is instant.
class Simulator {
 public:
  /// Sees each effect of each node, before it is carried out.
  using Observer = std::function<void(NodeId, const Effect&)>;

  /// Starts every node. The job and the shards must outlive this object.
  Simulator(const Job& job, std::shared_ptr<const Network> network,
            const std::vector<Dataset>& shards, Observer observer, Weather weather = {});

  /// Plays the next hop's worth of time, up to `limit`. Returns false if there is nothing to play.
  bool step(Time limit = Time::max());

  /// Steps for this long.
  void run_for(Time span);

  void tell(NodeId id, Event event);
  void crash(NodeId id);

  /// Starts a crashed node again, with none of its state.
  void restart(NodeId id);

  /// A digest of every event so far, with its time and node, and of every frame and model.
  [[nodiscard]] std::uint64_t trace_hash() const { return trace_hash_; }

 private:
  struct Node {
    std::unique_ptr<NodeLogic> logic;
    std::unique_ptr<Learner> learner;  ///< Null once it has thrown.
    bool alive = false;
    std::uint32_t incarnation = 0;
    std::uint32_t replies_due = 0;
    Time busy_until{};
    double usual_turn_rows = 1;
  };

  struct Pending {
    std::uint32_t incarnation = 0;
    bool is_reply = false;
    Event event;

    [[gnu::always_inline]] void prefetch() const {
      if (const auto* arrival = std::get_if<FrameArrived>(&event)) {
        __builtin_prefetch(arrival->frame.head.data());
        __builtin_prefetch(arrival->frame.body->data());
      }
    }
  };

  void start(NodeId id);
  void tell_later(Time delay, NodeId id, Event event);
  void carry_out(NodeId id, Transmit& transmit);
  void carry_out(NodeId id, const Disconnect& disconnect);
  void carry_out(NodeId id, const SetTimer& timer);
  void carry_out(NodeId id, const LearnerRequest& request);
  void carry_out(NodeId id, const NodeReport& report);
  void reply(NodeId id, Event answer);
  [[nodiscard]] bool happens(double probability);
  void trace(std::span<const std::byte> bytes);

  const Job& job_;
  std::shared_ptr<const Network> network_;
  const std::vector<Dataset>& shards_;
  Observer observer_;
  Weather weather_;
  Time hop_;
  Random random_;

  std::vector<Node> nodes_;
  NodeId alive_ = 0;
  Agenda<Pending> agenda_;
  Time now_{};
  std::uint64_t trace_hash_ = 0;

  // Of the node that is being told; kept to spare their allocation.
  std::vector<Event> at_once_;
  std::vector<Effect> effects_;
};

}  // namespace hearsay
