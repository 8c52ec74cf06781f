#include <gmock/gmock.h>

#include "hearsay/methods/inbox.h"
#include "tests/support/synthetic.h"
#include "tests/support/virtual_network.h"

// How methods that count rounds are scheduled, and how they end.
namespace hearsay::internal::test {
namespace {

using testing::HasSubstr;

class InRounds : public testing::Test {
 protected:
  static JobConfig job_for(const std::string& settings) {
    return job_with("network.nodes=8 algorithm.batch=10 algorithm.name=" + settings);
  }

  Dataset data = make_data({});
};

TEST_F(InRounds, LostRepeatedAndLateFramesAndSlowNodesChangeNoBitOfTheResult) {
  for (const char* method :
       {"dual-averaging algorithm.links=random-neighbour",
        "minibatch-dual-averaging algorithm.gossip_rounds=adaptive",
        "minibatch-dual-averaging algorithm.averaging=allreduce", "adsamd",
        "cyclic-delayed algorithm.order=strict", "tree-delayed", "dgd", "incremental"}) {
    const JobConfig job = job_for(method + std::string(" stop.rounds=30"));
    VirtualNetwork calm(job, data);
    FaultPlan faults = rough_links(0.2, 0.1, 3);
    faults.insert(faults.end(), {slow(3, 50), partition({1, 2}, 0.01, 2)});
    VirtualNetwork rough(job, data, faults);
    calm.run();
    rough.run();
    EXPECT_TRUE((calm.model(0) == rough.model(0)).all()) << method;
    for (const auto& node : rough.nodes()) {
      EXPECT_EQ(node.outcome.value().reason, StopReason::budget_spent) << method;
      EXPECT_EQ(node.warnings, std::vector<std::string>{}) << method;
    }
  }
}

TEST_F(InRounds, ThereIsNoBarrierSoANodeIsHeldUpOnlyByWhatItNeeds) {
  const JobConfig job =
      job_for("dual-averaging network.topology=path stop.rounds=100 simulate.row_us=1000");
  VirtualNetwork network(job, data, {slow(0, 1000)});
  network.run(Time(1));  // Node 0 is still in its first turn, and has sent nothing.
  for (NodeId node = 0; node < 8; ++node) {
    EXPECT_EQ(network.nodes()[node].progress.work.steps, node);
  }
}

TEST_F(InRounds, PipelinesLongerThanTheChannelsWindowLoseNothing) {
  for (const char* method : {"dual-averaging network.nodes=2 network.delays=[[0,200],[150,0]]",
                             "tree-delayed network.nodes=60 network.topology=path"}) {
    const JobConfig job = job_for(method + std::string(" stop.rounds=400"));
    VirtualNetwork calm(job, data);
    VirtualNetwork uneven(job, data, {slow(1, 100), slow(59, 300)});
    calm.run();
    uneven.run();
    EXPECT_TRUE((calm.model(0) == uneven.model(0)).all()) << method;
    for (const auto& node : uneven.nodes()) {
      EXPECT_EQ(node.warnings, std::vector<std::string>{}) << method;
    }
  }
}

TEST_F(InRounds, ANodeThatIsDoneWaitsForASlowNeighbourButNotForADeadOne) {
  const JobConfig job = job_for("local network.nodes=2 stop.rounds=100 simulate.row_us=100");
  VirtualNetwork uneven(job, data, {slow(1, 300)});
  uneven.run();
  EXPECT_EQ(uneven.outcome(1).stats.rounds, 100);
  EXPECT_NEAR(uneven.outcome(1).ended_at, 30, 0.5);

  VirtualNetwork dead(job, data);
  dead.run(Time(0.01));
  dead.crash(1);
  dead.run(Time(11));
  EXPECT_EQ(dead.outcome(0).reason, StopReason::budget_spent);
}

TEST_F(InRounds, ATimeLimitEndsThemWithModels) {
  for (const char* method :
       {"dual-averaging", "dsamd", "cyclic-delayed", "tree-delayed", "incremental", "central"}) {
    VirtualNetwork network(job_for(method + std::string(" stop.seconds=0.5 simulate.row_us=10")),
                           data);
    network.run();
    EXPECT_NEAR(network.outcome(0).ended_at, 0.5, 0.01) << method;
    EXPECT_TRUE(network.outcome(0).model) << method;
  }
}

TEST_F(InRounds, InArrivalOrderASlowWorkerIsLateAndADeadOneIsNotWaitedFor) {
  const JobConfig job = job_for("cyclic-delayed stop.rounds=20000 simulate.row_us=1000");
  VirtualNetwork network(job, data, {slow(1, 10)});
  network.run(Time(0.1));
  network.crash(2);
  network.run();
  const AlgorithmStats& stats = network.outcome(0).stats;
  EXPECT_EQ(stats.rounds, 20000);
  EXPECT_GT(stats.delays.rbegin()->first, 30);
  EXPECT_LT(5 * network.nodes()[1].progress.work.steps, network.nodes()[3].progress.work.steps);
}

TEST_F(InRounds, TheMastersOwnWorkerDoesNotOutweighTheOthers) {
  VirtualNetwork network(job_for("cyclic-delayed stop.rounds=800 simulate.link_us=10000"), data);
  network.run();
  EXPECT_NEAR(static_cast<double>(network.nodes()[0].progress.work.steps), 100, 3);
}

TEST_F(InRounds, PoissonClocksTickAtTheirRateWhateverTheNeighboursDo) {
  const JobConfig job =
      job_for("dual-averaging algorithm.links=clocks algorithm.clock_hz=200 stop.seconds=5");
  VirtualNetwork network(job, data);
  network.run(Time(0.1));
  network.crash(7);
  network.run();
  std::set<std::uint64_t> counts;
  for (NodeId node = 0; node < 7; ++node) {
    counts.insert(network.nodes()[node].progress.work.steps);
  }
  // A Poisson count of 1,000 has a deviation of 32.
  EXPECT_GT(*counts.begin(), 880);
  EXPECT_LT(*counts.rbegin(), 1120);
  EXPECT_GT(*counts.rbegin() - *counts.begin(), 30);
}

TEST_F(InRounds, RowsThatComeAtARateAreNotUsedSooner) {
  for (const char* method : {"async-dual-averaging", "dual-averaging", "local"}) {
    VirtualNetwork network(job_for(method + std::string(" data.rate=500 stop.seconds=2")), data);
    network.run();
    EXPECT_LE(network.rows_seen(), 8 * 1000) << method;
    EXPECT_GT(network.rows_seen(), 8 * 950) << method;
  }
}

TEST_F(InRounds, ADeepTreeOfSlowLinksHasTimeToAgreeOnTheSchema) {
  VirtualNetwork network(
      job_for("dgd network.nodes=100 network.topology=path simulate.link_us=1e6 stop.rounds=2"),
      data);
  network.run(Time(3000));  // Each sum that measures the model takes 200 s.
  EXPECT_EQ(network.outcome(99).reason, StopReason::budget_spent);
}

TEST(LargeNetworks, KeepTheBudgetWithABoundedNumberOfWorkCounters) {
  const JobConfig job = job_with("network.nodes=600 stop.epochs=100 simulate.row_us=100");
  VirtualNetwork network(job, make_data({.rows = 2400}));
  network.run();
  EXPECT_GT(network.rows_seen(), 0.98 * 240000);
  EXPECT_LT(network.rows_seen(), 1.15 * 240000);
  const Traffic& sent = network.nodes()[0].progress.sent;
  EXPECT_LT(sent.bytes / sent.messages, 1000);
}

TEST(Inbox, RefusesStrangersWrongShapesAndASenderTooFarAhead) {
  const Matrix shape = Matrix::Zero(1, 2);
  methods::Inbox inbox({4}, shape, 1);
  EXPECT_THROW(inbox.put(3, {1, shape}), BadMessage);
  EXPECT_THROW(inbox.put(4, {1, Matrix::Zero(2, 1)}), BadMessage);
  inbox.put(4, {1, shape});
  EXPECT_THROW(inbox.put(4, {2, shape}), BadMessage);
  EXPECT_THROW(inbox.take(0, 2), BadMessage);
}

}  // namespace
}  // namespace hearsay::internal::test
