#include <fmt/format.h>
#include <gmock/gmock.h>

#include "runtime/chaos/claims.h"
#include "tests/support/virtual_network.h"

// Batch jobs whose nodes join and leave, in virtual time.
namespace hearsay::internal::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

Fault joins(std::vector<NodeId> nodes, double at) {
  return {.kind = FaultKind::join, .from = at, .nodes = std::move(nodes)};
}

class OpenCluster : public testing::Test {
 protected:
  /// A pass takes 2 s, so the job lasts about 20 s.
  Simulator& start(const std::string& settings, FaultPlan faults, SimulatorHooks hooks = {}) {
    job = job_with(
        "data.source=gaussian-classes data.features=4 data.rows=200 network.nodes=5 "
        "simulate.row_us=50000 " +
        settings);
    job.faults = std::move(faults);
    data = load_for_simulator(job);
    outcomes.assign(job.network.nodes, {StopReason::failed});
    hooks.observe = [this](NodeId id, const Effect& effect) {
      if (const auto* outcome = std::get_if<NodeOutcome>(std::get_if<NodeReport>(&effect))) {
        outcomes[id] = *outcome;
      } else if (const auto* begin = std::get_if<Begin>(std::get_if<LearnerRequest>(&effect))) {
        begins[id].push_back(*begin);
      } else if (const auto* transmit = std::get_if<Transmit>(&effect)) {
        bytes_sent += static_cast<double>(transmit->frame.size_on_wire());
      }
    };
    return simulator.emplace(job, data.network, data.shards, std::move(hooks));
  }

  void expect_exact_over(const std::vector<NodeId>& nodes) {
    simulator->run_for(Time(1000));
    EXPECT_EQ(check_claims(job, data, outcomes).false_claim, std::nullopt);
    for (const NodeId id : nodes) {
      ASSERT_TRUE(outcomes[id].measurement) << id << ": " << outcomes[id].cause;
      EXPECT_TRUE(outcomes[id].measurement->converged());
      EXPECT_EQ(outcomes[id].measurement->rows, 40 * nodes.size());
    }
  }

  [[nodiscard]] std::size_t members_known_to(NodeId id) const {
    return simulator->logic_of(id).state().members->size();
  }

  JobConfig job;
  JobData data;
  std::vector<NodeOutcome> outcomes;
  std::map<NodeId, std::vector<Begin>> begins;
  double bytes_sent = 0;
  std::optional<Simulator> simulator;
};

TEST_F(OpenCluster, AJoinerTakesUpTheModelAndItsRowsCount) {
  start("", {joins({0}, 10)});
  expect_exact_over({0, 1, 2, 3, 4});
  ASSERT_EQ(begins[1].size(), 2);
  EXPECT_EQ(begins[1].front().schema->rows, 160);
  ASSERT_EQ(begins[0].size(), 1);
  ASSERT_TRUE(begins[0].front().warm_start);
  EXPECT_GT(begins[0].front().warm_start->parameters.abs().maxCoeff(), 0.1);
}

TEST_F(OpenCluster, AJoinerSharesInABudgetOfSeconds) {
  start("stop.seconds=30 simulate.row_us=1000", {joins({4}, 20)}).run_for(Time(33));
  ASSERT_TRUE(outcomes[4].measurement);
  EXPECT_EQ(outcomes[4].measurement->rows, 200);
  EXPECT_LT(outcomes[4].measurement->gap_estimate, 0.01);
}

TEST_F(OpenCluster, AJoinDoesNotRenewABudgetOfEpochs) {
  start("stop.epochs=500 simulate.row_us=2000", {joins({4}, 30)}).run_for(Time(1000));
  ASSERT_EQ(begins[0].size(), 2);
  // An epoch takes 0.08 s.
  EXPECT_NEAR(outcomes[0].ended_at - outcomes[0].began_at, 40, 4);
}

TEST_F(OpenCluster, ALeaveIsHeardOverLossyLinks) {
  const Fault lossy{.kind = FaultKind::drop, .probability = 0.5};
  const Fault slow{.kind = FaultKind::delay, .ms = 100};
  start("network.nodes=2 data.rows=2000",
        {lossy, slow, {.kind = FaultKind::leave, .from = 10, .nodes = {1}}})
      .run_for(Time(12));
  EXPECT_EQ(members_known_to(0), 1);
}

TEST_F(OpenCluster, ANodeThatLeftBeforeTheLastRosterIsStillOwnedUpTo) {
  start("", {{.kind = FaultKind::leave, .from = 5, .nodes = {1}}, joins({4}, 10)});
  expect_exact_over({0, 2, 3, 4});
  EXPECT_THAT(outcomes[4].measurement->missing, ElementsAre(testing::Field(&Absence::node, 1)));
  EXPECT_EQ(outcomes[4].measurement->missing_rows, 40);
}

TEST_F(OpenCluster, ANodeComesBackAtANewAddress) {
  start("", {joins({4}, 3), crash({1}, 6, 16)});
  expect_exact_over({0, 1, 2, 3, 4});
}

TEST_F(OpenCluster, HalvesThatHaveForgottenEachOtherMergeWithNoSeedLeft) {
  SimulatorHooks hooks;
  hooks.name_server = [](NodeId /*asker*/, const std::vector<NodeId>& /*running*/) {
    return std::vector<NodeId>{0};
  };
  start("network.rejoin_seconds=200 network.forget_seconds=5",
        {joins({4}, 1), crash({0}, 4), partition({1, 2}, 5, 60)}, std::move(hooks))
      .run_for(Time(59));
  EXPECT_EQ(members_known_to(1), 2);
  EXPECT_EQ(members_known_to(3), 2);
  expect_exact_over({1, 2, 3, 4});
}

TEST_F(OpenCluster, ANodeThatCannotFindTheOthersGivesUp) {
  start("network.wait_seconds=30", {joins({4}, 1), partition({4}, 0)}).run_for(Time(100));
  EXPECT_THAT(outcomes[4].cause, HasSubstr("waiting for 4 nodes (network.nodes) with 1 present"));
}

TEST_F(OpenCluster, ASteadyClusterCostsEachNodeTheSameWhateverItsSize) {
  const auto bytes_per_node = [this](NodeId nodes) {
    // The first roster waits for a node that has crashed, so there is only gossip.
    start(fmt::format("network.nodes={}", nodes), {joins({0}, 500)}).crash(1);
    simulator->run_for(Time(30));
    bytes_sent = 0;
    simulator->run_for(Time(30));
    return bytes_sent / nodes;
  };
  const double small = bytes_per_node(40);
  EXPECT_LT(bytes_per_node(160), 1.2 * small);
}

}  // namespace
}  // namespace hearsay::internal::test
