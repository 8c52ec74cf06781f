#include <gmock/gmock.h>

#include "hearsay/methods/exchange.h"
#include "net/codec.h"
#include "tests/support/reference.h"
#include "tests/support/synthetic.h"
#include "tests/support/virtual_network.h"

// Nodes that die, freeze, restart, misbehave and lose touch, in virtual time.
namespace hearsay::internal::test {
namespace {

using testing::Contains;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

class Survival : public testing::Test {
 protected:
  static JobConfig job_for(const std::string& settings) {
    return job_with(
        "network.nodes=8 data.split=by-label simulate.row_us=200 simulate.link_us=1000 " +
        settings);
  }

  /// Of the worst model among these nodes, on their own rows.
  double gap_among(const std::vector<NodeId>& nodes, const VirtualNetwork& network,
                   const JobConfig& job) {
    const std::vector<Dataset> shards = shards_of(job, data);
    Dataset rows;
    for (const NodeId node : nodes) {
      rows.append(shards[node]);
    }
    const Reference reference(rows, job.model);
    std::optional<double> worst;
    for (const NodeId node : nodes) {
      EXPECT_EQ(network.outcome(node).reason, StopReason::budget_spent);
      if (network.outcome(node).model) {
        worst = std::max(worst.value_or(0), reference.relative_gap(network.model(node)));
      }
    }
    return worst.value();
  }

  const std::vector<NodeId> everyone{0, 1, 2, 3, 4, 5, 6, 7};
  Dataset data = make_data({.rows = 320, .width = 4, .classes = 0});
};

const std::string regression = "model.loss=squared ";

TEST_F(Survival, ADeadOrFrozenPeerIsLostAfterTheTimeoutAndABusyOneIsNot) {
  const JobConfig job = job_for(regression + "network.nodes=4 stop.seconds=8");
  const Fault freeze{.kind = FaultKind::pause, .from = 1, .nodes = {2}};
  VirtualNetwork network(job, data, {crash({1}, 1), freeze, slow(3, 1000)});
  network.run(Time(3.8));
  EXPECT_THAT(network.nodes()[0].warnings, IsEmpty());
  network.run(Time(0.4));
  EXPECT_THAT(network.nodes()[0].warnings, ElementsAre(HasSubstr("lost contact with node 1"),
                                                       HasSubstr("lost contact with node 2")));
  network.run();
  EXPECT_THAT(network.outcome(0).in_contact, ElementsAre(3));
  EXPECT_NEAR(network.outcome(0).missed.at(1).since, 1, 0.15);
}

// The crashed node's share of the tracked gradient must be dropped without the frozen node's help.
TEST_F(Survival, ACrashDuringAnUndetectedPauseDoesNotThrowTheModelOff) {
  const std::string settings =
      "data.source=gaussian-classes data.rows=400 simulate.row_us=20 network.timeout_seconds=2 "
      "stop.seconds=2.5 model.l2=0.001";
  JobConfig job = job_with(settings);
  const JobData loaded = load_job_data(job);
  const Fault freeze{.kind = FaultKind::pause, .from = 1.2, .until = 1.9, .nodes = {2}};
  VirtualNetwork network(job, loaded.shards, {crash({1}, 1.2, 1.4), freeze});
  network.run();
  Dataset rows;
  for (const Dataset& shard : loaded.shards) {
    rows.append(shard);
  }
  const Reference reference(rows, job.model);
  for (NodeId id = 0; id < job.network.nodes; ++id) {
    EXPECT_LT(reference.relative_gap(network.model(id)), 0.01) << "node " << id;
  }
}

TEST_F(Survival, BothEndsLoseALinkThatFailsOneWayAndBothRegainIt) {
  Fault cut = partition({0}, 1, 6);
  cut.one_way = true;
  VirtualNetwork network(job_for(regression + "network.nodes=2 stop.seconds=7"), data, {cut});
  network.run();
  for (const auto& node : network.nodes()) {
    EXPECT_THAT(node.warnings, ElementsAre(testing::ContainsRegex("lost contact .* at (3.9|4.0) s"),
                                           testing::ContainsRegex("regained .* at 6.[0-2] s")));
  }
}

TEST_F(Survival, ANodeThatWakesBlamesNobody) {
  const Fault freeze{.kind = FaultKind::pause, .from = 1, .until = 9, .nodes = {2}};
  const JobConfig job = job_for(regression + "stop.seconds=15");
  VirtualNetwork network(job, data, {freeze});
  network.run();
  EXPECT_LT(gap_among(everyone, network, job), 1e-3);
  EXPECT_THAT(network.outcome(2).missed, IsEmpty());
}

TEST_F(Survival, RestartsDoNotBiasTheDefaultWithOrWithoutCheckpoints) {
  for (const char* interval : {"0", "0.3"}) {
    const JobConfig job =
        job_for(regression + "stop.seconds=10 checkpoint.every_seconds=" + interval);
    VirtualNetwork network(job, data,
                           {crash({0}, 1, 1.5), crash({7}, 2, 2.001), crash({0, 1}, 3, 4)});
    network.run();
    EXPECT_LT(gap_among(everyone, network, job), 1e-3) << interval;
    EXPECT_NEAR(network.outcome(0).ended_at, 10, 0.05) << "it keeps the job's time";
  }
}

TEST_F(Survival, ANodeThatRestartsWithNothingTakesOnItsNeighboursModel) {
  const JobConfig job = job_for(regression + "stop.seconds=5 checkpoint.every_seconds=0");
  VirtualNetwork network(job, data, {crash({3}, 4, 4.9)});
  network.run();
  EXPECT_LT(gap_among(everyone, network, job), 0.01);
}

TEST_F(Survival, AfterDeathsTheDefaultFindsTheSurvivorsOptimum) {
  const JobConfig job = job_for(regression + "stop.seconds=10");
  VirtualNetwork network(job, data, {crash({0, 1}, 1)});
  network.run();
  EXPECT_LT(gap_among({2, 3, 4, 5, 6, 7}, network, job), 1e-3);
}

TEST_F(Survival, PartitionedGroupsEachLearnAndThenMerge) {
  const JobConfig job = job_for(regression + "stop.seconds=16");
  VirtualNetwork apart(job, data, {partition({0, 1, 2, 3}, 0)});
  apart.run();
  EXPECT_LT(gap_among({0, 1, 2, 3}, apart, job), 0.01);
  EXPECT_LT(gap_among({4, 5, 6, 7}, apart, job), 0.01);
  VirtualNetwork healed(job, data, {partition({0, 1, 2, 3}, 0, 8)});
  healed.run();
  EXPECT_LT(gap_among(everyone, healed, job), 1e-3);
}

TEST_F(Survival, SurvivorsLinkAroundAGapUnlessTheEdgesArePinned) {
  JobConfig job = job_for(regression + "network.topology=path stop.seconds=20");
  VirtualNetwork bridged(job, data, {crash({3, 4}, 1)});
  bridged.run();
  EXPECT_THAT(bridged.outcome(5).in_contact, ElementsAre(2, 6));
  EXPECT_LT(gap_among({0, 1, 2, 5, 6, 7}, bridged, job), 1e-3);

  job.network.pinned = true;
  VirtualNetwork pinned(job, data, {crash({3, 4}, 1)});
  pinned.run();
  EXPECT_THAT(pinned.outcome(5).in_contact, ElementsAre(6));
}

TEST_F(Survival, AStarThatLosesItsHubFindsAnother) {
  VirtualNetwork network(job_for(regression + "network.topology=star stop.seconds=5"), data,
                         {crash({0}, 1)});
  network.run();
  EXPECT_THAT(network.outcome(1).in_contact, ElementsAre(2, 3, 4, 5, 6, 7));
}

TEST_F(Survival, ABudgetOfEpochsCountsTheWorkOfEveryIncarnation) {
  VirtualNetwork network(job_for(regression + "stop.epochs=300 checkpoint.every_seconds=0"), data,
                         {crash({0, 1, 2, 3}, 1, 1.1)});
  network.run();
  EXPECT_NEAR(static_cast<double>(network.rows_seen()), 300 * 320, 640);
}

class RoundsSurvival : public Survival, public testing::WithParamInterface<const char*> {
 protected:
  static JobConfig job_of_method(const std::string& settings) {
    return job_for(regression + "data.split=shuffled network.timeout_seconds=0.3 " + settings +
                   " simulate.row_us=20 algorithm.name=" + GetParam());
  }
};

TEST_P(RoundsSurvival, TheyGoOnAroundDeadNodesToTheirLastRound) {
  const JobConfig job = job_of_method("network.topology=path stop.rounds=2000");
  VirtualNetwork network(job, data, {crash({2}, 0.05), crash({5}, 0.1)});
  network.run();
  EXPECT_LT(gap_among({0, 1, 3, 4, 6, 7}, network, job), 0.02);
  EXPECT_EQ(network.outcome(0).stats.rounds, 2000);
  EXPECT_EQ(network.nodes()[7].group->members, 6);
}

TEST_P(RoundsSurvival, ARestartedNodeRejoinsOnTheJobsOwnWeights) {
  const JobConfig job = job_of_method("stop.rounds=2000 checkpoint.every_seconds=0");
  VirtualNetwork network(job, data, {crash({3}, 0.05, 0.45)});
  network.run();
  EXPECT_LT(gap_among(everyone, network, job), 0.02);
  EXPECT_TRUE(network.nodes()[3].group->is_whole);
}

INSTANTIATE_TEST_SUITE_P(
    Of, RoundsSurvival,
    testing::Values("dual-averaging", "dual-averaging algorithm.links=random-neighbour", "dgd",
                    "minibatch-dual-averaging algorithm.gossip_rounds=adaptive",
                    "minibatch-dual-averaging algorithm.averaging=allreduce", "dsamd", "adsamd",
                    "cyclic-delayed algorithm.order=strict", "tree-delayed", "incremental"));

TEST_F(Survival, TheWeightsOfWhatIsLeftAreSymmetricAndStochastic) {
  VirtualNetwork network(job_for(regression + "algorithm.name=dual-averaging stop.seconds=5"), data,
                         {crash({4}, 0.1)});
  network.run();
  for (const NodeId node : {0, 1, 2, 3, 5, 6, 7}) {
    const Group& group = *network.nodes()[node].group;
    double sum = 0;
    for (std::size_t slot = 0; slot < group.row.size(); ++slot) {
      const Group& other = *network.nodes()[group.neighbours[slot]].group;
      EXPECT_EQ(group.row[slot].weight,
                other.row[position_of(node, other.neighbours).value()].weight);
      sum += group.row[slot].weight;
    }
    EXPECT_LT(sum, 1);
  }
}

TEST_F(Survival, AMinorityWaitsAndThenGoesOnWithoutUndoingTheMajority) {
  const JobConfig job =
      job_for(regression + "algorithm.name=dgd network.timeout_seconds=0.3 stop.seconds=6");
  VirtualNetwork network(job, data, {partition({7}, 0.1, 5.9)});
  network.run(Time(0.6));
  const std::uint64_t steps = network.nodes()[7].progress.work.steps;
  network.run(Time(1.2));
  EXPECT_EQ(network.nodes()[7].progress.work.steps, steps);
  network.run(Time(1));
  EXPECT_GT(network.nodes()[7].progress.work.steps, steps);
  network.run();
  EXPECT_TRUE(network.nodes()[7].group->is_whole);
  EXPECT_LT(gap_among(everyone, network, job), 0.2);  // Node 7's own model is far worse than zeros.
}

TEST_F(Survival, AMasterRestartsFromItsCheckpoint) {
  for (const char* method : {"cyclic-delayed", "tree-delayed"}) {
    const JobConfig job = job_for(regression + "stop.seconds=3.01 checkpoint.every_seconds=0.9 " +
                                  "algorithm.name=" + method);
    VirtualNetwork network(job, data, {crash({0}, 2, 3)});
    network.run(Time(2.5));
    const std::uint64_t stored = network.nodes()[0].checkpoint->state.rounds;
    EXPECT_GT(stored, 100) << method;
    network.run();
    EXPECT_NEAR(static_cast<double>(network.outcome(0).stats.rounds - stored), 5, 5) << method;
  }
}

TEST_F(Survival, WorkersWithoutAMasterStopByADeadlineNameItAndKeepItsLastPoint) {
  for (const char* method : {"cyclic-delayed", "tree-delayed"}) {
    const JobConfig job = job_for(regression + "stop.rounds=1000000 algorithm.name=" + method);
    VirtualNetwork network(job, data, {crash({0}, 5)});
    network.run(Time(5 + 18.5));
    std::string causes;
    for (NodeId node = 1; node < 8; ++node) {
      EXPECT_EQ(network.outcome(node).reason, StopReason::stalled);
      EXPECT_LT(Reference(data, job.model).relative_gap(network.model(node)), 0.05) << method;
      causes += network.outcome(node).cause;
    }
    EXPECT_THAT(causes, HasSubstr("the master, node 0, was out of reach for 18 s"));
  }
}

TEST_F(Survival, APeerWhoseMessageIsRefusedCostsOnlyItsLink) {
  const JobConfig job = job_for(regression + "network.nodes=3 algorithm.name=dgd stop.seconds=5 " +
                                "data.split=shuffled");
  net::Bytes not_finite =
      net::encode(methods::RoundMessageVariant(methods::RoundMessage{1, Matrix::Zero(1, 5)}));
  std::fill(not_finite.end() - 5, not_finite.end() - 1, std::byte{0xFF});
  const std::vector<std::pair<net::Bytes, const char*>> messages{
      {net::encode(methods::RoundMessageVariant(methods::RoundMessage{1, Matrix::Zero(2, 2)})),
       "other dimensions"},
      {net::encode(methods::RoundMessageVariant(methods::RoundMessage{9, Matrix::Zero(1, 5)})),
       "round 9 where round 1 was due"},
      {not_finite, "not finite"}};
  for (const auto& [body, cause] : messages) {
    VirtualNetwork network(job, data);
    network.run(Time(0.0015));  // Node 0 has begun, and has had one message from node 1.
    network.tell(0, FrameArrived{1,
                                 {net::encode(FrameHeader{{.sequence = 2, .sent = 2}}),
                                  std::make_shared<net::Bytes>(body)}});
    network.run();
    EXPECT_THAT(network.nodes()[0].warnings, Contains(HasSubstr(cause)));
    EXPECT_THAT(network.outcome(0).in_contact, ElementsAre(2));
    EXPECT_LT(gap_among({0, 1, 2}, network, job), 0.05) << cause;
  }
}

}  // namespace
}  // namespace hearsay::internal::test
