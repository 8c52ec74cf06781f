#include <gtest/gtest.h>

#include "algorithms/async/turn_plan.h"
#include "runtime/job/job_network.h"
#include "tests/support/reference.h"
#include "tests/support/synthetic.h"
#include "tests/support/virtual_network.h"

// The default method's budget, staleness bound and exchange interval, in whole networks.
namespace hearsay::internal::test {
namespace {

class Scheduling : public testing::Test {
 protected:
  // Alone, the job takes well under the 0.5 s of the stalls below.
  JobConfig job = job_with("data.split=by-label simulate.row_us=3 simulate.link_us=30");
  Dataset data = make_data({.rows = 1200, .classes = 2});
};

TEST_F(Scheduling, AShortJobKeepsItsBudgetForNodesThatStall) {
  VirtualNetwork network(
      job, data, {{.kind = FaultKind::pause, .from = 0.002, .until = 0.5, .nodes = {2, 3}}});
  network.run();
  const Reference reference(data, job.model);
  for (NodeId id = 0; id < 4; ++id) {
    EXPECT_GT(network.nodes()[id].progress.work.rows, network.rows_seen() / 6);
    EXPECT_LT(reference.relative_gap(network.model(id)), 0.005);
  }
}

TEST_F(Scheduling, OnlyLargeShuffledDataGetsFewerThanTwentyEpochs) {
  const auto epochs_for = [this](std::uint64_t rows, const std::string& settings) {
    Schema schema = describe(data, Task::classification);
    schema.rows = rows;
    const JobConfig planned = job_with(settings);
    return plan_turns(setup_of(planned, network_to_run(planned), 0), schema).default_epochs;
  };
  EXPECT_EQ(epochs_for(100'000, "data.split=shuffled"), 20);
  EXPECT_EQ(epochs_for(400'000, "data.split=shuffled"), 5);
  EXPECT_EQ(epochs_for(10'000'000, "data.split=shuffled"), 3);
  EXPECT_EQ(epochs_for(10'000'000, "data.split=contiguous"), 20);
  EXPECT_EQ(epochs_for(10'000'000, "data.train=shard-{id}"), 20);
}

TEST_F(Scheduling, ANodeThatNeverResumesIsWaitedForOnlyBriefly) {
  VirtualNetwork network(job, data, {{.kind = FaultKind::pause, .from = 0.002, .nodes = {3}}});
  network.run();
  EXPECT_EQ(network.outcome(0).reason, StopReason::budget_spent);
  EXPECT_LT(network.outcome(0).ended_at, 1.5);
}

TEST_F(Scheduling, NoNodeWaitsForASlowOrCrashedPeer) {
  VirtualNetwork healthy(job, data);
  healthy.run();
  for (const Fault& fault : {slow(3, 20), crash({3}, 0.002)}) {
    VirtualNetwork network(job, data, {fault});
    network.run();
    EXPECT_LT(network.outcome(0).ended_at, 2 * healthy.outcome(0).ended_at);
  }
}

TEST_F(Scheduling, LongShardsGossipOnceInSeveralTurnsAndLearnAsWell) {
  job.network.nodes = 2;
  job.stop.epochs = 4;
  data = make_data({.rows = 60000, .width = 4, .classes = 2});
  VirtualNetwork network(job, data);
  network.run();
  const std::uint64_t turns = network.rows_seen() / 256;
  EXPECT_LT(network.messages_read(), turns / 3);
  EXPECT_LT(Reference(data, job.model).relative_gap(network.model(0)), 0.005);
}

TEST_F(Scheduling, StaysStableWhenAHopTakesAHundredStepsAndEachNodeHasOneRow) {
  job = job_with(
      "network.nodes=27 network.topology=cycle model.loss=absolute model.l2=0 stop.rounds=9600");
  data = Generator({Source::robust_regression}, 15, 0).draw(27);
  VirtualNetwork network(job, data);
  network.run();
  EXPECT_LT(Reference(data, job.model).relative_gap(network.model(0)), 0.1);
}

}  // namespace
}  // namespace hearsay::internal::test
