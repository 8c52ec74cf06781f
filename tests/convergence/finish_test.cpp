#include <fmt/format.h>
#include <gmock/gmock.h>

#include "algorithms/finish/handover.h"
#include "data/generator.h"
#include "data/random.h"
#include "runtime/chaos/exact_optimum.h"
#include "tests/support/reference.h"
#include "tests/support/synthetic.h"
#include "tests/support/virtual_network.h"

// The exact finish and its bound, in whole networks with no faults.
namespace hearsay::internal::test {
namespace {

using testing::Contains;
using testing::HasSubstr;

/// Runs a job on unlike shards, and checks that every node ends with the same measurement.
NodeOutcome outcome_of_job(const std::string& settings, const Dataset& data) {
  VirtualNetwork network(job_with("data.split=by-label " + settings), data);
  network.run();
  const NodeOutcome& first = network.outcome(0);
  for (const auto& node : network.nodes()) {
    EXPECT_EQ(node.outcome.value().measurement.value().objective,
              first.measurement.value().objective);
    EXPECT_TRUE(
        (node.outcome->measured_model().widened() == first.measured_model().widened()).all());
  }
  return first;
}

/// `make_row` returns a row's values, with its label last.
Dataset table_of(std::size_t count, auto make_row) {
  SparseRows rows;
  std::vector<double> labels;
  Random random(1, Random::Stream::batches);
  for (std::size_t row = 0; row < count; ++row) {
    const std::vector<double> values = make_row(static_cast<double>(row), random);
    for (FeatureIndex feature = 0; feature + 1 < values.size(); ++feature) {
      rows.add_precisely(feature, values[feature]);
    }
    rows.end_row();
    labels.push_back(values.back());
  }
  return {std::move(rows), std::move(labels)};
}

struct Objectives : testing::TestWithParam<std::tuple<std::string, std::size_t, std::string>> {
  const std::string settings =
      fmt::format("model.loss={} {} ", std::get<0>(GetParam()), std::get<2>(GetParam()));
  const Dataset data =
      make_data({.rows = 120, .width = 4, .classes = std::get<1>(GetParam()), .density = 0.6});
  const Reference reference{data, job_with(settings).model};
  const double tolerance = traits_of(job_with(settings).model.loss).is_nonsmooth ? 1e-3 : 1e-6;

  /// Only the slower of the two outside solvers handles more than two classes.
  [[nodiscard]] double gap_of(const LinearModel& model) const {
    if (model.classes.size() > 2) {
      return reference.relative_gap(model.parameters);
    }
    return ExactOptimum(job_with(settings).model, data, model)
        .relative_gap(reference.objective(model.widened()));
  }
};

TEST_P(Objectives, AreSolvedToTheToleranceAndBoundedAfterABudget) {
  const NodeOutcome exact =
      outcome_of_job(settings + fmt::format("stop.tolerance={}", tolerance), data);
  ASSERT_TRUE(exact.measurement->converged());
  EXPECT_FALSE(exact.job_model);
  EXPECT_LE(gap_of(*exact.model), tolerance);
  EXPECT_NEAR(exact.measurement->objective, reference.objective(exact.model->widened()), 1e-12);

  const NodeOutcome rough = outcome_of_job(settings + "stop.epochs=4", data);
  const double gap = gap_of(rough.job_model.value());
  EXPECT_FALSE(rough.measurement->converged());
  EXPECT_GE(rough.measurement->gap_bound.value_or(1e9), gap);
  if (tolerance < 1e-3) {
    EXPECT_NEAR(rough.measurement->gap_estimate.value(), gap, 0.2 * gap);
  }
}

INSTANTIATE_TEST_SUITE_P(Of, Objectives, testing::ValuesIn([] {
                           std::vector<Objectives::ParamType> all;
                           for (const auto& [loss, classes] :
                                std::vector<std::pair<std::string, std::size_t>>{{"logistic", 2},
                                                                                 {"logistic", 3},
                                                                                 {"hinge", 2},
                                                                                 {"hinge", 3},
                                                                                 {"squared", 0},
                                                                                 {"absolute", 0}}) {
                             for (const char* penalty :
                                  {"model.l2=0.01", "model.l2=0 model.l1=0.02",
                                   "model.l2=0.01 model.l1=0.01 model.intercept=false"}) {
                               all.emplace_back(loss, classes, penalty);
                             }
                           }
                           all.emplace_back("squared", 0, "model.l2=0");
                           all.emplace_back("absolute", 0, "model.l2=0");
                           return all;
                         }()));

TEST(Finish, AWideModelGossipsFirstAndEndsIn32Bits) {
  const Dataset data = make_data({.rows = 120, .width = 1500, .classes = 2, .density = 0.05});
  const std::string settings = "model.l2=0.05 stop.tolerance=1e-6 ";
  for (const bool gossips : {true, false}) {
    const JobConfig job = job_with(settings + (gossips ? "" : "algorithm.name=newton"));
    VirtualNetwork network(job, data);
    network.run();
    const NodeOutcome& outcome = network.outcome(3);
    const ExactOptimum optimum(job.model, data, outcome.model.value());
    ASSERT_TRUE(outcome.measurement.value().converged());
    EXPECT_LE(optimum.relative_gap(optimum.objective(*outcome.model)),
              outcome.measurement->gap_bound);
    EXPECT_EQ(network.messages_read() > 0, gossips);
    EXPECT_FALSE(outcome.model->is_precise());
  }
}

TEST(Finish, GossipWaitsForTheEpochsOfASlowNodeButNotForEver) {
  // The loss never falls, so the handover is due after the second epoch.
  const auto epochs_of_gossip = [](double slowdown) {
    Handover handover(100, 10);
    double rows = 0;
    while (!handover.is_due()) {
      rows += 10;
      handover.count({.rows = 10, .loss_sum = 5}, rows / slowdown);
    }
    return rows / 100;
  };
  EXPECT_EQ(epochs_of_gossip(1), 2);
  EXPECT_EQ(epochs_of_gossip(5), 10);
  EXPECT_EQ(epochs_of_gossip(1e9), 2 * finish::max_awaited_slowdown);
}

TEST(Finish, AVeryWideModelSkipsGossipAndSendsLessThanItsWeightsIn64Bits) {
  const JobConfig job =
      job_with("data.source=sparse-text data.features=200000 model.l2=1e-3 stop.tolerance=1e-6");
  VirtualNetwork network(job, Generator(job.data.problem, 1, 0).draw(4000));
  network.run();
  const VirtualNetwork::Node& leaf = network.nodes().back();
  const Measurement& measurement = leaf.outcome.value().measurement.value();
  ASSERT_GT(leaf.schema->features.size(), 1 << 15);
  EXPECT_TRUE(measurement.converged());
  EXPECT_EQ(network.messages_read(), 0);
  // The schema takes 36 bytes for each feature, and the conclusion 8.
  EXPECT_LT(leaf.progress.sent.bytes,
            leaf.schema->features.size() * (36 + 3 * 8 + 4 * measurement.passes));
}

TEST(Finish, ABudgetThatEndsTheRoughPassesStillGivesAnExactMeasurement) {
  const Dataset data = make_data({.rows = 120, .width = 1500, .classes = 2, .density = 0.05});
  const std::string settings = "algorithm.name=newton model.l2=0.05 stop.tolerance=1e-6 ";
  const NodeOutcome outcome = outcome_of_job(settings + "stop.epochs=3", data);
  const ModelOptions options = job_with(settings).model;
  const ExactOptimum optimum(options, data, outcome.model.value());
  const double objective = Reference(data, options).objective(outcome.model->widened());
  EXPECT_FALSE(outcome.measurement->converged());
  EXPECT_NEAR(outcome.measurement->objective, objective, 1e-12);
  EXPECT_LE(optimum.relative_gap(objective), outcome.measurement->gap_bound.value());
}

TEST(Finish, ALargeTableStartsFromTheOptimumOfASample) {
  const Dataset data = table_of(200'000, [](double /*row*/, Random& random) {
    const double value = random.normal();
    return std::vector{value, 3 * value + random.normal() > 1 ? 1.0 : 0.0};
  });
  const auto solve = [&](int nodes) {
    VirtualNetwork network(job_with(fmt::format("stop.tolerance=1e-6 network.nodes={}", nodes)),
                           data);
    network.run();
    return std::pair(network.outcome(0).model.value().widened(), network.rows_seen());
  };
  const auto [sampled, rows_with_sample] = solve(1);
  const auto [plain, rows_without] = solve(2);
  EXPECT_LT((sampled - plain).abs().maxCoeff(), 1e-9);
  EXPECT_LT(rows_with_sample, rows_without * 3 / 4);
}

TEST(Simulator, ChargesForEachMessageAndEachByte) {
  const auto seconds_with = [](const std::string& costs) {
    VirtualNetwork network(job_with("algorithm.name=dgd network.nodes=2 stop.rounds=100 " + costs),
                           make_data({.width = 250, .classes = 2}));
    network.run();
    return network.nodes().front().progress.seconds;
  };
  const double free = seconds_with("");
  EXPECT_NEAR(seconds_with("simulate.message_us=1000") - free, 0.1, 0.015);
  EXPECT_NEAR(seconds_with("simulate.byte_ns=1000") - free, 0.1, 0.015);
}

TEST(Finish, ManyClassesAreSolvedWithABlockForEach) {
  const Dataset data = make_data({.rows = 240, .width = 90, .classes = 12});
  const NodeOutcome outcome = outcome_of_job("model.l2=0.1 stop.tolerance=1e-6", data);
  const Reference reference(data, job_with("model.l2=0.1").model);
  EXPECT_TRUE(outcome.measurement->converged());
  EXPECT_NEAR(reference.objective(outcome.model->widened()), outcome.measurement->objective, 1e-12);
  const NodeOutcome finer = outcome_of_job("model.l2=0.1 stop.tolerance=1e-11", data);
  EXPECT_TRUE(finer.measurement->converged());
  EXPECT_LE(
      (outcome.measurement->objective - reference.objective(finer.model->widened())) / std::log(12),
      outcome.measurement->gap_bound);
  EXPECT_LT(outcome.measurement->passes, 100);
}

TEST(Finish, AnL1PenaltyGivesExactZeros) {
  const Dataset data = table_of(200, [](double /*row*/, Random& random) {
    const double signal = random.normal();
    return std::vector{signal, random.normal(), signal + 0.1 * random.normal(), 3 * signal};
  });
  const NodeOutcome outcome =
      outcome_of_job("model.loss=squared model.l2=0 model.l1=0.05 stop.tolerance=1e-6", data);
  EXPECT_NEAR(outcome.model->parameters(0, 0), 2.95, 0.02);
  EXPECT_EQ(outcome.model->precise(0, 1), 0);
  EXPECT_EQ(outcome.model->precise(0, 2), 0);
}

TEST(Finish, AnIllConditionedPolynomialGetsItsCoefficients) {
  const Dataset data = table_of(60, [](double row, Random& /*random*/) {
    std::vector<double> values;
    for (double power = 20 + row; values.size() < 5; power *= 20 + row) {
      values.push_back(power);
    }
    values.push_back(values[0] + values[1] + values[2] + values[3] + values[4]);
    return values;
  });
  const NodeOutcome outcome =
      outcome_of_job("model.loss=squared model.l2=0 stop.tolerance=1e-6", data);
  EXPECT_TRUE(outcome.measurement->converged());
  EXPECT_THAT(outcome.measurement->warnings, testing::IsEmpty());
  EXPECT_LT((weights_of(outcome.model->precise) - 1).abs().maxCoeff(), 1e-6);
}

TEST(Finish, OnlyDependentColumnsAreHeldAtZero) {
  // Several dependencies, with independent columns after each.
  const Dataset data = table_of(300, [](double row, Random& random) {
    const double odd = std::fmod(row, 2);
    const double a = random.normal();
    const double b = random.normal();
    const double c = random.normal();
    return std::vector{odd, 1 - odd, a, b, 0.1 * a + 0.3 * b, c, 7.0, odd + a + 2 * b + 3 * c};
  });
  const NodeOutcome outcome =
      outcome_of_job("model.loss=squared model.l2=0 stop.tolerance=1e-6", data);
  EXPECT_THAT(
      outcome.measurement->warnings,
      testing::ElementsAre(testing::EndsWith("held at 0: feature 2, feature 5, feature 7")));
  const Eigen::Array<double, 1, 8> expected{1, 0, 1, 2, 0, 3, 0, 0};
  EXPECT_LT((outcome.model->widened() - expected).abs().maxCoeff(), 1e-12);
}

TEST(Finish, SeparableClassesAreNamedAndOnlyAPerfectFitConverges) {
  const auto outcome_with = [](bool overlaps) {
    return outcome_of_job(
        "model.l2=0 stop.tolerance=1e-6", table_of(200, [=](double row, Random& random) {
          const double x = random.normal();
          const double noise = overlaps ? random.normal() : 0;
          return std::vector{x, row < 5 ? 1.0 : 0.0, row < 5 || x + noise > 0 ? 1.0 : 0.0};
        }));
  };
  const Measurement perfect = outcome_with(false).measurement.value();
  EXPECT_LE(perfect.gap_bound.value(), 1e-6);
  EXPECT_THAT(perfect.warnings, Contains(HasSubstr("perfectly separable")));
  const Measurement partial = outcome_with(true).measurement.value();
  EXPECT_FALSE(partial.converged());
  EXPECT_THAT(partial.warnings, Contains(HasSubstr("other classes by feature 2,")));
}

// The outlier's curvature makes the Newton decrement tiny long before the other rows are fitted.
TEST(Finish, AnOutlierDoesNotPassForConvergence) {
  const auto objective_with = [](double outlier) {
    const Dataset data = table_of(200, [=](double row, Random& random) {
      const double x = row == 0 ? outlier : random.normal();
      return std::vector{x, x + random.normal() > 0 ? 1.0 : 0.0};
    });
    const NodeOutcome outcome = outcome_of_job("model.l2=0 stop.tolerance=1e-6", data);
    EXPECT_TRUE(outcome.measurement->converged()) << outlier;
    return outcome.measurement->objective;
  };
  EXPECT_NEAR(objective_with(1e8), objective_with(100), 1e-8);
}

TEST(Finish, TheBoundHoldsUnderEveryConstraint) {
  const Dataset data = make_data({.classes = 2});
  for (const char* constraint : {"l2-ball", "l1-ball", "box", "simplex"}) {
    for (const double l2 : {0.0, 0.01}) {
      const auto measure = [&](int epochs) {
        return outcome_of_job(
                   fmt::format("model.constraint={} model.radius=0.3 model.l2={} stop.epochs={}",
                               constraint, l2, epochs),
                   data)
            .measurement.value();
      };
      const Measurement rough = measure(2);
      const Measurement fine = measure(300);
      // The intercept alone gives at most log 2, so this is less than the true gap.
      EXPECT_GE(rough.gap_bound.value(),
                (rough.objective - fine.objective) / (std::log(2) - fine.objective));
      EXPECT_LT(fine.gap_bound.value(), 0.1) << constraint;
    }
  }
}

TEST(Finish, TheDistanceLossIsSolvedByTheMean) {
  const Dataset data = table_of(101, [](double row, Random& /*random*/) {
    return std::vector{row, 0.0};
  });
  const NodeOutcome outcome =
      outcome_of_job("model.loss=distance model.l2=0 stop.tolerance=1e-6", data);
  EXPECT_TRUE(outcome.measurement->converged());
  EXPECT_DOUBLE_EQ(outcome.model->widened()(0, 0), 50);
}

TEST(Finish, APapersMethodIsCheckedUntilItReachesTheTolerance) {
  const Dataset data = make_data({.classes = 2});
  const std::string settings = "algorithm.name=dual-averaging model.l2=0.01 stop.rounds=1000000 ";
  const NodeOutcome outcome = outcome_of_job(settings + "stop.tolerance=0.01", data);
  const double gap =
      Reference(data, job_with(settings).model).relative_gap(outcome.model->parameters);
  EXPECT_TRUE(outcome.measurement->converged());
  EXPECT_LT(outcome.stats.rounds, 100000);
  EXPECT_LT(gap, 0.01);
  EXPECT_GT(gap, 1e-6) << "the finish must not have replaced the paper's recurrence";
}

}  // namespace
}  // namespace hearsay::internal::test
