#include <gmock/gmock.h>

#include "net/codec.h"
#include "tests/support/reference.h"
#include "tests/support/synthetic.h"
#include "tests/support/virtual_network.h"

namespace hearsay::internal::test {
namespace {

using testing::Contains;
using testing::HasSubstr;

class Protocol : public testing::Test {
 protected:
  Protocol() {
    job.network.nodes = 8;
    job.simulate = {.row_us = 33, .link_us = 50, .jitter = 0.5};
  }

  static void expect_all_end(const VirtualNetwork& network, StopReason reason) {
    for (const auto& node : network.nodes()) {
      ASSERT_TRUE(node.outcome);
      EXPECT_EQ(node.outcome->reason, reason);
      EXPECT_TRUE(node.outcome->model || reason == StopReason::diverged);
    }
  }

  JobConfig job;
  Dataset data = make_data({.rows = 800, .width = 30, .classes = 5, .density = 0.2});
};

TEST_F(Protocol, EveryNodeGetsTheSameSchemaOfAllTheData) {
  job.data.split = Split::by_label;
  VirtualNetwork network(job, data, rough_links(0.3, 0, 10));
  network.run(Time(2));
  const Schema& first = *network.nodes()[0].schema;
  EXPECT_EQ(first.rows, 800);
  EXPECT_EQ(first.width, 30);
  EXPECT_EQ(first.classes, describe(data, Task::classification).classes);
  for (const auto& node : network.nodes()) {
    EXPECT_TRUE(*node.schema == first);
  }
}

TEST_F(Protocol, NodesStopTogetherJustPastTheEpochs) {
  job.stop.epochs = 30;
  VirtualNetwork network(job, data);
  network.run();
  expect_all_end(network, StopReason::budget_spent);
  EXPECT_GE(network.rows_seen(), 30 * 800);
  EXPECT_LT(network.rows_seen(), 31 * 800);
  for (const auto& node : network.nodes()) {
    EXPECT_NEAR(node.outcome->ended_at, network.nodes()[0].outcome->ended_at, 0.002);
  }
}

TEST_F(Protocol, TheFirstLimitReachedEndsTheJob) {
  job.algorithm.batch = 10;
  job.stop = {.epochs = 1e6, .rounds = 200, .seconds = 1e6};
  VirtualNetwork by_rounds(job, data);
  by_rounds.run();
  EXPECT_GE(by_rounds.rows_seen(), 200 * 8 * 10);
  EXPECT_LT(by_rounds.rows_seen(), 210 * 8 * 10);

  job.stop = {.seconds = 0.5};  // Longer than the default budget would last.
  VirtualNetwork by_time(job, data);
  by_time.run();
  EXPECT_NEAR(by_time.nodes()[3].outcome->ended_at, 0.5, 0.01);
}

TEST_F(Protocol, AFewRoundsOnOneNodeAreExactlyThatMany) {
  job.network.nodes = 1;
  job.algorithm.batch = 1;
  job.stop.rounds = 10;
  VirtualNetwork network(job, data);
  network.run();
  EXPECT_EQ(network.rows_seen(), 10);
  EXPECT_TRUE((weights_of(network.nodes()[0].outcome->model->parameters) != 0).any());
}

TEST_F(Protocol, ANodeWithNoRowsGivesUpWhenNobodyElseHasAny) {
  job.network.nodes = 3;
  job.stop.epochs = 1e9;
  VirtualNetwork network(job, data.select(std::vector<RowIndex>{0, 1}));
  network.run(Time(0.01));
  network.crash(0);
  network.crash(1);
  network.run(Time(10));
  EXPECT_THAT(network.nodes()[2].outcome.value().cause, HasSubstr("no rows"));
}

TEST_F(Protocol, InterruptingOneNodeStopsAllWithModels) {
  for (const double seconds : {0.0, 0.01}) {  // Before and after the schema is agreed.
    VirtualNetwork network(job, data);
    network.run(Time(seconds));
    network.tell(5, Interrupt{});
    network.run();
    expect_all_end(network, StopReason::interrupted);
  }
}

TEST_F(Protocol, DivergenceStopsAllAndReachesNoPeer) {
  job.model.loss = Loss::squared;
  job.algorithm.step = 1e6;
  VirtualNetwork network(job, data);
  network.run();
  expect_all_end(network, StopReason::diverged);
  for (const auto& node : network.nodes()) {
    EXPECT_EQ(node.warnings, std::vector<std::string>{});
  }
}

TEST_F(Protocol, AWaitingNodeIsIdleThenSaysWhomItWaitedFor) {
  job.network = {3, {Topology::path}};
  VirtualNetwork network(job, data);
  network.crash(0);
  network.run(Time(6));
  EXPECT_THAT(network.nodes()[1].warnings, Contains(HasSubstr("waiting for node 0")));
  const std::size_t effects = network.nodes()[2].effects;
  network.run(Time(100));
  EXPECT_LE(network.nodes()[2].effects, effects + 6) << "a reminder and a timer every 30 s";
  network.run();
  EXPECT_EQ(network.nodes()[1].outcome->reason, StopReason::failed);
  EXPECT_THAT(network.nodes()[1].outcome->cause, HasSubstr("waiting for node 0"));
}

TEST_F(Protocol, WithASchemaNodesBeginAtOnceAndKeepWorkForALatecomer) {
  data = make_data({});
  job.network.nodes = 4;
  job.data.split = Split::by_label;
  job.data.given_schema = std::make_shared<Schema>(describe(data, Task::classification));
  VirtualNetwork network(job, data);
  network.crash(2);
  network.run(Time(120));
  EXPECT_GT(network.rows_seen(), 10 * data.size());
  EXPECT_THAT(network.nodes()[0].warnings,
              Contains(HasSubstr("keeps the rest of the budget for node 2")));
  network.restart(2);
  network.run();
  expect_all_end(network, StopReason::budget_spent);
  const Reference reference(data, job.model);
  for (NodeId id = 0; id < 4; ++id) {
    EXPECT_LT(reference.relative_gap(network.model(id)), 0.02) << id;
  }
}

TEST_F(Protocol, WithASchemaANodeThatNeverComesIsGivenUpAndNamed) {
  job.network.nodes = 3;
  job.network.wait_seconds = 20;
  job.data.given_schema = std::make_shared<Schema>(describe(data, Task::classification));
  VirtualNetwork network(job, data);
  network.crash(2);
  network.run();
  EXPECT_EQ(network.outcome(0).reason, StopReason::budget_spent);
  EXPECT_GT(network.nodes()[0].progress.seconds, 20);
  ASSERT_EQ(network.outcome(0).missed.size(), 1);
  EXPECT_EQ(network.outcome(0).missed[0].node, 2);
}

TEST_F(Protocol, ANodeThatLeavesSavesItsStateAndStopsNoOther) {
  job.stop.seconds = 2;
  VirtualNetwork network(job, data);
  network.run(Time(1));
  network.tell(3, Leave{});
  network.run();
  EXPECT_TRUE(network.outcome(3).has_left);
  EXPECT_EQ(network.nodes()[3].checkpoint->work.rows, network.nodes()[3].progress.work.rows);
  EXPECT_EQ(network.outcome(0).reason, StopReason::budget_spent);
}

TEST_F(Protocol, NobodyWaitsForASlowOrDeadNeighbour) {
  job.network.nodes = 2;
  job.stop.seconds = 2;
  job.simulate.row_us = 8;  // Two nodes' turns have four times the rows.
  const auto rows_of_first = [&](const FaultPlan& faults, bool kill_second) {
    VirtualNetwork network(job, data, faults);
    network.run(Time(0.01));
    if (kill_second) {
      network.crash(1);
    }
    network.run();
    return static_cast<double>(network.nodes()[0].progress.work.rows);
  };
  const double undisturbed = rows_of_first({}, false);
  EXPECT_GT(rows_of_first({slow(1, 20)}, false), 0.9 * undisturbed);
  EXPECT_GT(rows_of_first({}, true), 0.9 * undisturbed);
  job.simulate.link_us = 50000;
  EXPECT_GT(rows_of_first({}, false), 0.9 * undisturbed);
}

TEST_F(Protocol, ARestartedNodeGetsTheSchemaAndRejoins) {
  VirtualNetwork network(job, data);
  network.run(Time(0.02));
  network.crash(0);
  network.run(Time(0.02));
  network.restart(0);
  network.run();
  expect_all_end(network, StopReason::budget_spent);
  EXPECT_GT(network.nodes()[0].progress.work.rows, 1000);
  for (const auto& node : network.nodes()) {
    EXPECT_EQ(node.warnings, std::vector<std::string>{});
  }
}

TEST_F(Protocol, AMalformedFrameCostsAWarningAndNothingElse) {
  job.network.nodes = 2;
  VirtualNetwork network(job, data);
  network.run(Time(0.01));
  const auto no_body = std::make_shared<net::Bytes>();
  network.tell(0, FrameArrived{1, {net::Bytes(3), no_body}});
  network.tell(0, FrameArrived{1, {net::encode(FrameHeader{.work_counters = {{}}}), no_body}});
  network.run();
  expect_all_end(network, StopReason::budget_spent);
  EXPECT_THAT(network.nodes()[0].warnings, Contains(HasSubstr("shorter than it claims")));
  EXPECT_THAT(network.nodes()[0].warnings,
              Contains(HasSubstr("counters for 1 nodes, but 2 were expected")));
}

}  // namespace
}  // namespace hearsay::internal::test
