#include <gmock/gmock.h>

#include "tests/support/synthetic.h"
#include "tests/support/virtual_network.h"

// Every node learns how the job ended, through faults and across resumes.
namespace hearsay::internal::test {
namespace {

class Conclusions : public testing::Test {
 protected:
  static constexpr NodeId size = 8;

  static std::vector<NodeId> missing_in(const NodeOutcome& outcome) {
    std::vector<NodeId> nodes;
    for (const Absence& absence : outcome.measurement.value().missing) {
      nodes.push_back(absence.node);
    }
    return nodes;
  }

  /// Every node but those `missing` has converged on one model, and lists them.
  static void expect_agreement(const VirtualNetwork& network,
                               const std::vector<NodeId>& missing = {}) {
    const NodeId first = std::ranges::count(missing, 0) > 0 ? 1 : 0;
    for (NodeId id = 0; id < size; ++id) {
      if (std::ranges::count(missing, id) == 0) {
        EXPECT_TRUE(network.outcome(id).measurement.value().converged()) << id;
        EXPECT_EQ(missing_in(network.outcome(id)), missing) << id;
        EXPECT_TRUE((network.model(id) == network.model(first)).all()) << id;
      }
    }
  }

  std::unique_ptr<VirtualNetwork> run(const FaultPlan& faults = {}, ResumePoints disks = {}) {
    auto network =
        std::make_unique<VirtualNetwork>(job, shards_of(job, data), faults, std::move(disks));
    network->run();
    return network;
  }

  static ResumePoints disks_of(const VirtualNetwork& network) {
    ResumePoints disks;
    for (const auto& node : network.nodes()) {
      disks.push_back(node.checkpoint);
    }
    return disks;
  }

  void use_a_budget() { job.stop = {.epochs = 30}; }

  // A pass takes 50 ms, so the finish takes about half a second.
  JobConfig job = job_with(
      "network.nodes=8 network.topology=cycle data.split=by-label simulate.row_us=1000 "
      "model.l2=0.01 stop.tolerance=1e-6");
  Dataset data = make_data({});
};

TEST_F(Conclusions, AnyNodeMayDieInMidSumAndAllTheOthersNameIt) {
  for (const NodeId dead : {0U, 1U, 4U}) {
    for (const double seconds : {0.0, 0.08, 0.21}) {
      expect_agreement(*run({crash({dead}, seconds)}), {dead});
    }
  }
}

TEST_F(Conclusions, ABudgetedJobAlsoNamesADeadNodeEverywhere) {
  use_a_budget();
  const auto network = run({crash({4}, 0.2)});
  for (const NodeId id : {0U, 1U, 7U}) {
    EXPECT_EQ(missing_in(network->outcome(id)), std::vector<NodeId>{4});
    EXPECT_EQ(network->outcome(id).measurement->rows, 350);
  }
}

TEST_F(Conclusions, ALostNodeIsWaitedForAsLongAsTheJobSays) {
  const auto healthy = run();
  const auto patient = run({crash({0}, 0.1, 12)});
  expect_agreement(*patient);
  EXPECT_NEAR(patient->outcome(0).measurement->objective,
              healthy->outcome(0).measurement->objective, 1e-12);
  job.network.rejoin_seconds = 2;
  expect_agreement(*run({crash({0}, 0.1, 12)}), {0});
}

TEST_F(Conclusions, AFaultAtAnyMomentLeavesEveryNodeWithTheExactModel) {
  const double end = run()->outcome(0).ended_at;
  for (int step = 0; step < 40; ++step) {
    const double from = end * step / 40;
    expect_agreement(*run({partition({3, 4}, from, from + 5)}));
  }
  expect_agreement(*run(rough_links(0.3, 0.2, 20)));
}

TEST_F(Conclusions, AQueryThatOvertakesTheViewChangeIsKept) {
  job.network.shape.topology = Topology::expander;
  for (job.seed = 1; job.seed <= 10; ++job.seed) {
    FaultPlan faults = rough_links(0.3, 0, 40);
    faults.push_back(crash({5}, 0.1, 0.2));
    expect_agreement(*run(faults));
  }
}

TEST_F(Conclusions, ANodeThatDiesAfterItsLastSumIsStillGivenTheModel) {
  // Node 4 is the last to hear, so this is after it has summed and before the news arrives.
  const double from = run()->outcome(0).ended_at;
  expect_agreement(*run({crash({4}, from, from + 5)}));
}

TEST_F(Conclusions, AClassThatOnlyLostNodesHadIsNamed) {
  const auto network = run({crash({0, 1, 2, 3}, 0.01)});
  const Measurement& measurement = network->outcome(7).measurement.value();
  EXPECT_TRUE(measurement.converged());
  EXPECT_THAT(measurement.warnings, testing::Contains(testing::HasSubstr("no reachable row has")));
}

TEST_F(Conclusions, OneFinishedCheckpointAmongEmptyDisksGivesEveryNodeTheModel) {
  for (const bool has_budget : {false, true}) {
    if (has_budget) {
      use_a_budget();
    }
    const auto first = run();
    ResumePoints disks(size);
    disks[5] = first->nodes()[5].checkpoint;
    const auto second = run({}, disks);
    for (NodeId id = 0; id < size; ++id) {
      EXPECT_LT(
          (second->model(id) - first->outcome(0).measured_model().parameters).abs().maxCoeff(),
          1e-5);
    }
  }
}

TEST_F(Conclusions, AResumeAfterALossGoesOnWithTheNodeOrKeepsTheRecord) {
  expect_agreement(*run({}, disks_of(*run({crash({4}, 0.1)}))));
  use_a_budget();
  const auto resumed = run({}, disks_of(*run({crash({4}, 0.1)})));
  for (NodeId id = 0; id < size; ++id) {
    EXPECT_EQ(missing_in(resumed->outcome(id)), std::vector<NodeId>{4});
  }
}

TEST_F(Conclusions, ALargerBudgetReplacesTheRecord) {
  use_a_budget();
  const auto first = run();
  job.stop.epochs = 90;
  const Measurement later = run({}, disks_of(*first))->outcome(0).measurement.value();
  EXPECT_FALSE(later.is_from_earlier);
  EXPECT_LT(later.objective, first->outcome(0).measurement->objective);
}

TEST_F(Conclusions, ANodeResumedAloneKeepsItsGoodModel) {
  const auto first = run();
  VirtualNetwork alone(job, shards_of(job, data), {}, disks_of(*first));
  for (NodeId id = 0; id < size - 1; ++id) {
    alone.crash(id);
  }
  alone.run();
  EXPECT_TRUE((alone.model(7) == first->model(7)).all());
  EXPECT_EQ(alone.outcome(7).measurement.value().rows, data.size());
}

TEST_F(Conclusions, ANodeWithASchemaThatMeetsNobodyListsEverybody) {
  job.data.given_schema = std::make_shared<Schema>(describe(data, Task::classification));
  job.network.wait_seconds = 0.2;
  for (const bool has_budget : {false, true}) {
    if (has_budget) {
      use_a_budget();
    }
    VirtualNetwork alone(job, data);
    for (NodeId id = 1; id < size; ++id) {
      alone.crash(id);
    }
    alone.run();
    EXPECT_EQ(missing_in(alone.outcome(0)).size(), size - 1);
  }
}

TEST_F(Conclusions, AnInterruptMeasuresWhatThereIsAndAResumeFinishesIt) {
  VirtualNetwork network(job, data);
  network.run(Time(0.12));
  network.tell(5, Interrupt{});
  network.run();
  for (NodeId id = 0; id < size; ++id) {
    EXPECT_EQ(network.outcome(id).reason, StopReason::interrupted);
    EXPECT_FALSE(network.outcome(id).measurement.value().converged());
  }
  const auto resumed = run({}, disks_of(network));
  expect_agreement(*resumed);
  EXPECT_LT(resumed->outcome(0).measurement->passes, run()->outcome(0).measurement->passes);
}

}  // namespace
}  // namespace hearsay::internal::test
