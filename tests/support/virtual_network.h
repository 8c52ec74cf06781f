#pragma once

#include <deque>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <random>
#include <vector>

#include "actors/learner/learner.h"
#include "actors/protocol/node_logic.h"
#include "runtime/job/job.h"

namespace hearsay::test {

struct Weather {
  double drop = 0;
  double duplicate = 0;
  Time latency{50e-6};
  Time jitter{0};
  std::map<NodeId, double> slowdown;
};

/// Hosts the product's node logic and learners on one thread, in virtual time, from a seed.
class VirtualNetwork {
 public:
  struct Node {
    std::unique_ptr<NodeLogic> logic;
    std::unique_ptr<Learner> learner;
    Time busy_until{};
    bool crashed = false;
    std::uint64_t incarnation = 0;
    std::shared_ptr<const Schema> schema;
    std::size_t events = 0;
    NodeProgress progress;
    std::vector<std::string> warnings;
    std::optional<NodeOutcome> outcome;
  };

  /// Shares out the data as the job says, and starts every node.
  VirtualNetwork(Job job, const Dataset& data, Weather weather = {});

  /// Runs until nothing is left to happen, or for this long.
  void run(Time limit = Time(1000));

  void tell(NodeId id, Event event);
  void crash(NodeId id);
  void restart(NodeId id);

  [[nodiscard]] const std::deque<Node>& nodes() const { return nodes_; }
  [[nodiscard]] std::uint64_t rows_seen() const;

 private:
  void start(NodeId id);
  void tell_later(Time delay, NodeId id, Event event);
  void carry_out(NodeId id, Transmit& transmit);
  void carry_out(NodeId /*id*/, const Disconnect& /*disconnect*/) {}
  void carry_out(NodeId id, const SetTimer& timer);
  void carry_out(NodeId id, const LearnerRequest& request);
  void carry_out(NodeId id, NodeReport& report);

  Job job_;
  Weather weather_;
  std::vector<Dataset> shards_;
  std::deque<Node> nodes_;
  std::multimap<Time, std::function<void()>> agenda_;
  Time now_{};
  std::mt19937_64 engine_;
};

}  // namespace hearsay::test
