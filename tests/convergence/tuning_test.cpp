#include <gmock/gmock.h>

#include "algorithms/solve/bounds.h"
#include "runtime/job/job_data.h"
#include "runtime/job/job_network.h"
#include "tests/support/files.h"
#include "tests/support/virtual_network.h"

// The batches, rounds, gossip counts and steps that methods work out, against the papers' formulas.
namespace hearsay::internal::test {
namespace {

using testing::HasSubstr;

/// Eight nodes on a cycle, with 100 rows of length 1 each, in a ball of radius 5: so L = 1, R = 5
/// and, for the logistic loss, K = 1/4.
class Tuned : public testing::Test {
 protected:
  static JobConfig job_for(const std::string& settings) {
    return job_with(
        "data.source=robust-regression data.rows=800 model.l2=0 model.intercept=false "
        "model.constraint=l2-ball model.radius=5 network.nodes=8 network.topology=cycle " +
        settings);
  }

  Tuning tuning_for(const std::string& settings) {
    const JobConfig job = job_for(settings);
    Dataset data = Generator(job.data.problem, 1, 0).draw(800);
    for (double& label : data.labels) {
      label = label > 0 ? 1 : 0;
    }
    VirtualNetwork network(job, data);
    network.run();
    rows_seen = network.rows_seen();
    return network.outcome(0).stats.tuning.value();
  }

  void expect_theory(const std::string& settings, const methods::StepRule& rule) {
    const methods::StepRule found =
        tuning_for("algorithm.step=theory algorithm.batch=10 stop.rounds=16 model.loss=logistic " +
                   settings)
            .step;
    EXPECT_NEAR(found.step / rule.step, 1, 1e-5) << settings;
    EXPECT_NEAR(found.smoothness, rule.smoothness, 1e-5) << settings;
    EXPECT_EQ(std::tie(found.offset, found.power), std::tie(rule.offset, rule.power)) << settings;
  }

  static std::string refusal_of(const std::string& settings) {
    return refusal([&] {
      JobConfig job = job_for(settings);
      load_job_data(job);
    });
  }

  const double lambda = (1 + std::sqrt(2.0)) / 3;
  const double gap = 1 - lambda;
  std::uint64_t rows_seen = 0;
};

TEST_F(Tuned, DualAveragingsTheoryStepIsProportionalToTheRootOfTheExpectedGap) {
  const auto rule = [](double expected_gap) {
    return methods::StepRule{5 * std::sqrt(expected_gap) / 4};
  };
  expect_theory("algorithm.name=dual-averaging", rule(gap));
  expect_theory("algorithm.name=dgd", rule(gap));
  // On a cycle every node has the same return time, which is then the trace of the inverse.
  double return_time = 1;
  for (int mode = 1; mode < 8; ++mode) {
    return_time += 1.5 / (1 - std::cos(std::numbers::pi * mode / 4));
  }
  expect_theory("algorithm.name=incremental", rule(1 / return_time));
  const std::string links =
      "algorithm.name=dual-averaging algorithm.failure_probability=0.3 algorithm.links=";
  expect_theory(links + "failing", rule(0.7 * gap));
  expect_theory(links + "random-neighbour", rule(gap * 5 / 9));
  expect_theory(links + "random-edge", rule((2 - std::sqrt(2.0)) / 16));
  expect_theory(links + "clocks", rule((2 - std::sqrt(2.0)) / 2));
}

TEST_F(Tuned, TheTheoryStepUnderDelaysFollowsTheDelayPaper) {
  // One relay: pi = 0.4 on each node, and lambda = 5/8.
  const double k = std::sqrt(3.0) * 0.625 / (1 - std::sqrt(0.625)) + 2;
  expect_theory("algorithm.name=dual-averaging network.nodes=2 network.delays=[[0,1],[0,0]]",
                {5 / std::sqrt(1 + 6 * k)});
  expect_theory(
      "algorithm.name=dual-averaging network.nodes=2 network.delays=[[0,1],[0,0]] "
      "algorithm.reweight=true",
      {5 / (1.25 * std::sqrt(1 + 6 * k))});
}

TEST_F(Tuned, TheOtherPapersTheorySteps) {
  expect_theory(
      "algorithm.name=minibatch-dual-averaging algorithm.gossip_rounds=3 algorithm.comm_ratio=0.5",
      {std::sqrt(80.0 + 3 * 8 * 2), 0.25});
  expect_theory("algorithm.name=cyclic-delayed", {5 * std::sqrt(10.0), 0.25, 7});
  expect_theory("algorithm.name=cyclic-delayed model.loss=hinge", {5 / std::sqrt(8.0)});
  const double damping = std::pow(8.0, 7.0 / 6) / (std::pow(16.0, 1.0 / 6) * std::sqrt(10.0 / 8));
  expect_theory("algorithm.name=cyclic-delayed algorithm.step=damped",
                {5 * std::sqrt(10.0 / 16) / damping, 0.25, 0, 0});
  expect_theory("algorithm.name=tree-delayed", {5 * std::sqrt(80.0), 0.25, 8});
  expect_theory("algorithm.name=central", {5 * std::sqrt(80.0), 0.25});
  expect_theory("algorithm.name=local", {5 * std::sqrt(10.0), 0.25});
  expect_theory("algorithm.name=dsamd", {std::sqrt(12.5 / (2 * 16 * 2 * 4.0 / 80)), 0, 0, 0});
  expect_theory("algorithm.name=dsamd stop.rounds=2", {2, 0, 0, 0});
  expect_theory("algorithm.name=adsamd", {std::sqrt(12.5 / (16 * 257 * 4.0 / 80)), 0, 0, 0});
}

TEST_F(Tuned, TheMirrorStepsCountTheNonsmoothTerm) {
  const auto plain = [](double m, double l) {
    return std::sqrt(12.5 / (2 * 16 * (4 * m * m + 8 * l * l / 80)));
  };
  const auto accelerated = [](double m, double l) {
    return std::sqrt(12.5 / (16 * 257 * (4 * m * m + 4 * l * l / 80)));
  };
  expect_theory("algorithm.name=dsamd model.loss=hinge", {plain(1, 1), 0, 0, 0});
  expect_theory("algorithm.name=adsamd model.loss=hinge", {accelerated(1, 1), 0, 0, 0});
  const double m = 0.02;  // The penalty times the root of the four features.
  expect_theory("algorithm.name=dsamd model.l1=0.01 data.features=4", {plain(m, 1 + m), 0, 0, 0});
  expect_theory("algorithm.name=adsamd model.l1=0.01 data.features=4",
                {accelerated(m, 1 + m), 0, 0, 0});
}

TEST_F(Tuned, TheTheoreticalGossipCountIsEquationTen) {
  const double rounds =
      (std::log(4 * 80 * std::sqrt(8.0)) + std::log(1 / gap)) / gap + 1.0 / 160 + 1;
  const std::string job =
      "algorithm.name=minibatch-dual-averaging algorithm.gossip_rounds=theory "
      "algorithm.batch=10 stop.rounds=2 ";
  EXPECT_EQ(tuning_for(job).gossip_rounds, std::ceil(rounds));
  EXPECT_EQ(tuning_for(job + "algorithm.comm_ratio=0.5").gossip_rounds,
            std::ceil(rounds / (1 - 16.0 / 80)));
  EXPECT_LT(tuning_for(job + "algorithm.averaging=accelerated").gossip_rounds, rounds / 2);
  EXPECT_THAT(refusal_of(job + "algorithm.comm_ratio=0.1"), HasSubstr("more than the 10 rows"));
}

TEST_F(Tuned, TheCommunicationRatioSetsBatchAndGossipByTheCorollaries) {
  // T = 10,000 rows a node. The least batch is within Corollary 2's most, 594, but past Corollary
  // 1's.
  const std::string job = "algorithm.comm_ratio=1 stop.epochs=100 algorithm.name=";
  const double least = 1 + std::log(80000.0) / -std::log(lambda);
  const Tuning accelerated = tuning_for(job + "adsamd");
  EXPECT_EQ(accelerated.batch, std::ceil(least));
  EXPECT_NEAR(static_cast<double>(accelerated.gossip_rounds), least, 1);
  EXPECT_EQ(tuning_for(job + "dsamd").batch, std::ceil(std::sqrt(10000.0 / 8)));

  const std::string given = "algorithm.name=dsamd stop.rounds=4 algorithm.comm_ratio=0.3 ";
  EXPECT_EQ(tuning_for(given + "algorithm.batch=10").gossip_rounds, 3);
  EXPECT_EQ(tuning_for(given + "algorithm.gossip_rounds=6").batch, 20);
  EXPECT_THAT(refusal_of(given + "algorithm.batch=10 algorithm.gossip_rounds=4"),
              HasSubstr("leaves time for 3 gossip rounds, not 4"));
}

TEST_F(Tuned, NaiveDgdThrowsAwayTheRowsThatTheMiniBatchedFormUses) {
  const std::string job =
      "algorithm.name=dgd algorithm.comm_ratio=0.25 stop.epochs=2 algorithm.form=";
  const Tuning naive = tuning_for(job + "naive");
  EXPECT_EQ(std::tuple(naive.batch, naive.rounds, rows_seen), std::tuple(1, 50, 400));
  const Tuning batched = tuning_for(job + "mini-batched");
  EXPECT_EQ(std::tuple(batched.batch, batched.rounds, rows_seen), std::tuple(4, 50, 1600));
  EXPECT_THAT(refusal_of(job + "plain"), HasSubstr("leaves no time"));
  EXPECT_THAT(refusal_of("algorithm.name=dgd algorithm.form=naive"),
              HasSubstr("need algorithm.comm_ratio"));
}

TEST_F(Tuned, EpochsBecomeAnExactNumberOfRounds) {
  for (const std::string name : {"dual-averaging", "dsamd", "incremental", "central", "local"}) {
    tuning_for("algorithm.batch=20 stop.epochs=3 stop.rounds=1000 algorithm.name=" + name);
    EXPECT_EQ(rows_seen, 2400) << name;
  }
  EXPECT_EQ(tuning_for("algorithm.name=cyclic-delayed algorithm.batch=20 stop.epochs=3").rounds,
            120);
  EXPECT_EQ(tuning_for("algorithm.name=dgd stop.epochs=3 stop.rounds=7").rounds, 7);
}

TEST_F(Tuned, ShardsSmallerThanABatchDoNotCutTheEpochsShort) {
  Generator generator({Source::robust_regression}, 1, 0);
  VirtualNetwork network(
      job_for("algorithm.name=dgd algorithm.batch=80 stop.epochs=10 network.nodes=3"),
      std::vector{generator.draw(10), generator.draw(10), generator.draw(980)});
  network.run();
  EXPECT_EQ(network.rows_seen(), 10000);
}

TEST_F(Tuned, WhatAMethodCannotRunIsRefusedWithTheReason) {
  const std::string skewed = " network.nodes=2 network.weights=[[0.9,0.1],[0.3,0.7]]";
  const std::string delayed = " network.nodes=2 network.delays=[[0,1],[0,0]]";
  for (const auto& [settings, reason] : std::vector<std::pair<std::string, std::string>>{
           {"dgd" + skewed, "would bias dgd"},
           {"dsamd" + skewed, "would bias dsamd"},
           {"incremental" + skewed, "would bias"},
           {"minibatch-dual-averaging" + skewed, "would bias"},
           {"dual-averaging algorithm.links=failing" + skewed, "need symmetric"},
           {"dual-averaging algorithm.links=clocks" + delayed, "no fixed delay"},
           {"dsamd" + delayed, "does not support network.delays"},
           {"dgd model.constraint=simplex model.prox=entropy", "which is Euclidean"},
           {"tree-delayed algorithm.update=accelerated", "momentum"},
           {"dgd algorithm.step=damped", "but cyclic-delayed"},
           {"adsamd algorithm.gossip_rounds=adaptive", "fixed number"},
           {"local data.stream=true algorithm.batch=full", "has no end"},
           {"local data.stream=true algorithm.batch=2000000000", "past the limit"}}) {
    EXPECT_THAT(refusal_of("algorithm.name=" + settings), HasSubstr(reason));
  }
}

TEST(Bounds, FollowTheLossTheSetAndTheProx) {
  const Dataset data{FloatRows{2, 2, 1, {3, 4, 0, 1}}, {2, -2}};
  const Schema schema = describe(data, Task::regression);
  ModelOptions options{.loss = Loss::squared, .l2 = 1, .intercept = false};
  const Bounds penalised = bounds_of(options, schema);
  EXPECT_DOUBLE_EQ(penalised.radius, 2);  // Half its square is the loss with no weights.
  EXPECT_DOUBLE_EQ(penalised.lipschitz, 5 * (5 * 2 + 2) + 2);
  EXPECT_DOUBLE_EQ(penalised.smoothness, 26);

  options = {Loss::absolute, 0, 0, false, Constraint::simplex, {}, Prox::entropy};
  const Bounds entropic = bounds_of(options, schema);
  EXPECT_DOUBLE_EQ(entropic.radius, std::sqrt(2 * std::log(2.0)));
  EXPECT_DOUBLE_EQ(entropic.lipschitz, 4);
}

}  // namespace
}  // namespace hearsay::internal::test
