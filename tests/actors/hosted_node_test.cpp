#include "actors/hosting/hosted_node.h"

#include <atomic>
#include <future>
#include <thread>

#include <gmock/gmock.h>

#include "actors/learner/registry.h"
#include "runtime/job/job_network.h"
#include "tests/support/forwarding_learner.h"
#include "tests/support/loopback.h"
#include "tests/support/synthetic.h"

// Two nodes as CAF actors over real TCP, in this process.
namespace hearsay::internal::test {
namespace {

/// A real learner that runs `before_turn` first.
class Hooked final : public ForwardingLearner {
 public:
  Hooked(std::unique_ptr<Learner> real, std::function<void()> before_turn)
      : ForwardingLearner(std::move(real)), before_turn_(std::move(before_turn)) {}

  using ForwardingLearner::handle;
  TurnTaken handle(const TakeTurn& turn) override {
    before_turn_();
    return ForwardingLearner::handle(turn);
  }

 private:
  std::function<void()> before_turn_;
};

class HostedNodes : public testing::Test {
 protected:
  struct Observed {
    int progress_reports = 0;
    NodeProgress progress;
    std::optional<NodeOutcome> outcome;
    std::unique_ptr<HostedNode> node;
  };

  void start(const std::function<void()>& before_each_turn_of_second) {
    job.network.nodes = 2;
    std::array listeners{listen(io), listen(io)};
    const std::vector addresses{address_of(listeners[0]), address_of(listeners[1])};
    for (NodeId id = 0; id < 2; ++id) {
      const Dataset shard = make_data({.seed = id});
      const NodeSetup setup = setup_of(job, network_to_run(job), id);
      auto learner = make_learner(setup, shard);
      if (id == 1) {
        learner = std::make_unique<Hooked>(std::move(learner), before_each_turn_of_second);
      }
      Observed& observed = nodes.at(id);
      const auto record = [&observed](const NodeReport& report) {
        if (const auto* progress = std::get_if<NodeProgress>(&report)) {
          observed.progress = *progress;
          ++observed.progress_reports;
        } else if (const auto* outcome = std::get_if<NodeOutcome>(&report)) {
          observed.outcome = *outcome;
        }
      };
      net::Transport& transport =
          transports.emplace_back(io.get_executor(), net::Transport::Options{addresses, {id}});
      transport.listen(std::move(listeners.at(id)));
      observed.node = std::make_unique<HostedNode>(
          HostedNode::Options{.setup = setup,
                              .policy = policy,
                              .owns_thread = id == 1 && second_owns_thread,
                              .write_checkpoint = write_checkpoint,
                              .on_report = record},
          transport, describe(shard, Task::classification), std::move(learner));
    }
  }

  /// Drives the second node as its own process would.
  bool serve_until(const std::function<bool()>& condition) {
    const auto deadline = std::chrono::steady_clock::now() + std::chrono::minutes(1);
    while (!condition() && std::chrono::steady_clock::now() < deadline) {
      HostedNode::serve(io, nodes[1].node);
    }
    return condition();
  }

  JobConfig job{.stop = {.epochs = 200}};
  NodePolicy policy;
  bool second_owns_thread = false;
  std::function<void(const Checkpoint&)> write_checkpoint;
  asio::io_context io;
  std::deque<net::Transport> transports;
  std::array<Observed, 2> nodes;
};

TEST_F(HostedNodes, ALongGradientHoldsUpNeitherItsProtocolNorItsNeighbour) {
  std::promise<void> release;
  job.stop.epochs = 1e9;
  start([released = release.get_future().share()] { released.wait(); });

  // The stuck node still reports, and sends an ack after its subtotal. Its neighbour trains on.
  EXPECT_TRUE(run_until(io, [&] {
    return nodes[1].progress_reports >= 2 && nodes[1].progress.sent.messages >= 2 &&
           nodes[1].progress.fraction_spent > 0 && nodes[0].progress.work.rows > 10000;
  }));
  nodes[1].node->interrupt();
  EXPECT_TRUE(run_until(io, [&] { return nodes[0].outcome.has_value(); }));
  EXPECT_EQ(nodes[1].progress.work.rows, 0);

  release.set_value();
  ASSERT_TRUE(run_until(io, [&] { return nodes[1].outcome.has_value(); }));
  EXPECT_EQ(nodes[1].outcome->reason, StopReason::interrupted);
  EXPECT_TRUE(nodes[1].outcome->model);
}

TEST_F(HostedNodes, BriefTurnsRunOnTheSocketsThreadAndLeaveItAfterALongOne) {
  job.stop.epochs = 1e9;
  second_owns_thread = true;
  std::atomic<int> turns_at_home = 0;
  std::atomic<bool> is_stuck = false;
  std::promise<void> release;
  start([&, home = std::this_thread::get_id(), released = release.get_future().share()] {
    if (std::this_thread::get_id() == home) {
      if (++turns_at_home >= 10) {
        std::this_thread::sleep_for(std::chrono::milliseconds(20));  // It is the long turn.
      }
    } else if (turns_at_home >= 10) {
      is_stuck = true;
      released.wait();
    }
  });
  EXPECT_TRUE(serve_until([&] { return is_stuck.load(); }));
  const int reports = nodes[1].progress_reports;
  EXPECT_TRUE(serve_until([&] { return nodes[1].progress_reports >= reports + 2; }));
  EXPECT_EQ(turns_at_home, 10);
  release.set_value();
  nodes = {};
}

TEST_F(HostedNodes, ADiskThatHangsHoldsUpNoTurnAndQueuesNoCheckpoints) {
  std::promise<void> release;
  std::atomic<int> writes = 0;
  job.stop.epochs = 1e9;
  policy.checkpoint_interval = Time(0.001);
  write_checkpoint = [&writes, released = release.get_future().share()](const Checkpoint&) {
    ++writes;
    released.wait();
  };
  start([] {});
  EXPECT_TRUE(run_until(io, [&] { return writes >= 2 && nodes[0].progress.work.rows > 10000; }));
  EXPECT_EQ(writes, 2);
  release.set_value();
  nodes = {};
}

TEST_F(HostedNodes, MonitoringTurnsALearnersExceptionIntoAnOutcome) {
  start([] { throw std::runtime_error("the disk caught fire"); });
  ASSERT_TRUE(run_until(io, [&] { return nodes[0].outcome && nodes[1].outcome; }));
  EXPECT_EQ(nodes[1].outcome->reason, StopReason::failed);
  EXPECT_EQ(nodes[1].outcome->cause, "the disk caught fire");
  EXPECT_EQ(nodes[0].outcome->reason, StopReason::budget_spent);
}

TEST_F(HostedNodes, CanBeDestroyedWhileTheyTrain) {
  job.stop.epochs = 1e9;
  const auto turns = std::make_shared<std::atomic<int>>();
  start([turns] { ++*turns; });
  ASSERT_TRUE(run_until(io, [&] { return *turns > 10; }));
  nodes = {};
  EXPECT_EQ(turns.use_count(), 1);  // The learner is gone.
}

}  // namespace
}  // namespace hearsay::internal::test
