#include <gmock/gmock.h>

#include "algorithms/solve/reference_solver.h"
#include "tests/support/reference.h"
#include "tests/support/synthetic.h"
#include "tests/support/virtual_network.h"

// Every method, with no step given, on features of unlike means and scales.
namespace hearsay::internal::test {
namespace {

class EveryMethod : public testing::TestWithParam<std::string> {
 protected:
  static JobConfig job_for(const std::string& settings = "") {
    return job_with("network.nodes=8 simulate.row_us=20 algorithm.name=" + GetParam() + " " +
                    settings);
  }

  static std::vector<Matrix> models_from(const JobConfig& job, const Dataset& data) {
    VirtualNetwork network(job, data);
    network.run();
    std::vector<Matrix> models;
    for (const auto& node : network.nodes()) {
      EXPECT_EQ(node.outcome.value().reason, StopReason::budget_spent);
      EXPECT_EQ(node.warnings, std::vector<std::string>{});
      if (node.outcome->model) {
        models.push_back(node.outcome->model->parameters);
      }
    }
    EXPECT_FALSE(models.empty());
    return models;
  }

  static double worst_gap(const JobConfig& job, const Dataset& data) {
    const Reference reference(data, job.model);
    double worst = 0;
    for (const Matrix& model : models_from(job, data)) {
      worst = std::max(worst, reference.relative_gap(model));
    }
    return worst;
  }
};

TEST_P(EveryMethod, LearnsToClassifyAndToRegress) {
  EXPECT_LT(worst_gap(job_for(), make_data({.rows = 800})), 0.03);
  EXPECT_LT(
      worst_gap(job_for("model.loss=squared model.l1=0.5"), make_data({.rows = 800, .classes = 0})),
      0.03);
}

TEST_P(EveryMethod, LearnsWithTheTheoryStep) {
  const JobConfig job = job_for("algorithm.step=theory model.l2=0.05");
  EXPECT_LT(worst_gap(job, Generator({Source::gaussian_classes, 4}, 1, 0).draw(800)), 0.1);
}

TEST_P(EveryMethod, FindsTheMeanOfUnequalShardsUnderTheDistanceLoss) {
  // The first node has two rows, and the others one each. With shards so unlike, the error of the
  // gossip methods falls only as the root of the rounds.
  const Dataset data{FloatRows{9, 1, 1, {1, 2, 3, 4, 5, 6, 7, 8, 9}}, std::vector<double>(9)};
  const bool is_slow = GetParam().starts_with("dual-averaging") || GetParam() == "dgd";
  const JobConfig job = job_for(std::string("model.loss=distance data.split=contiguous ") +
                                (is_slow ? "stop.rounds=15000" : ""));
  for (const Matrix& model : models_from(job, data)) {
    EXPECT_NEAR(model(0), 5, GetParam().ends_with("random-edge") ? 0.5 : 0.25);
    EXPECT_EQ(model(1), 0);
  }
}

TEST_P(EveryMethod, RunsOnOneNodeAndWithNodesThatHaveNoRows) {
  const Dataset data = make_data({.rows = 5, .width = 2, .classes = 0});
  for (const char* nodes : {"network.nodes=1", "network.nodes=7"}) {
    EXPECT_LT(worst_gap(job_for(std::string("model.loss=squared model.l2=1 ") + nodes), data), 0.15)
        << nodes;
  }
}

INSTANTIATE_TEST_SUITE_P(
    Methods, EveryMethod,
    testing::Values(
        "async-dual-averaging", "dual-averaging", "dual-averaging algorithm.links=random-edge",
        "dual-averaging algorithm.links=random-neighbour", "dual-averaging algorithm.links=failing",
        "dual-averaging algorithm.links=clocks", "minibatch-dual-averaging",
        "minibatch-dual-averaging algorithm.averaging=allreduce", "dsamd", "adsamd",
        "cyclic-delayed", "cyclic-delayed algorithm.update=mirror-descent algorithm.order=strict",
        "tree-delayed", "dgd", "incremental", "central", "central algorithm.update=accelerated"));

class EveryConstraint : public testing::TestWithParam<std::string> {};

// The central solve is checked below, and the maps that it shares with the methods in Maps.
TEST_P(EveryConstraint, IsSatisfiedAndTheConstrainedOptimumIsReached) {
  Dataset data = Generator({Source::robust_regression, 12}, 1, 0).draw(800);
  // No row has the last feature, but a simplex can still put weight on it.
  std::get<SparseRows>(data.rows).width = 13;
  std::vector<Dataset> shards = shards_of(job_with("network.nodes=4"), data);
  std::get<SparseRows>(shards[0].rows).width = 13;
  const Schema schema = with_every_feature(describe(data, Task::regression));
  for (const std::string name :
       {"async-dual-averaging", "dual-averaging", "adsamd", "tree-delayed"}) {
    const JobConfig job =
        job_with("model.loss=squared model.l2=0.01 algorithm.name=" + name + " " + GetParam());
    const Reference reference(data, job.model);
    const Matrix best = solve_centrally(job.model, data, schema);
    VirtualNetwork network(job, shards);
    network.run();
    const Matrix& model = network.model(0);
    EXPECT_NEAR(reference.relative_gap(model), reference.relative_gap(best), 0.02) << name;
    EXPECT_LT(weights_of(model).abs().sum(), 1.03 * weights_of(best).abs().sum()) << name;
    if (job.model.constraint == Constraint::simplex) {
      EXPECT_NEAR(weights_of(model).sum(), *job.model.radius, 1e-3) << name;
      EXPECT_GE(weights_of(model).minCoeff(), 0) << name;
    }
  }
}

INSTANTIATE_TEST_SUITE_P(
    Methods, EveryConstraint,
    testing::Values(
        "model.constraint=l2-ball model.radius=1", "model.constraint=l1-ball model.radius=2",
        "model.constraint=box model.radius=0.3", "model.constraint=simplex model.radius=4",
        "model.constraint=simplex model.radius=1 model.prox=entropy", "model.prox=p-norm",
        "model.constraint=l1-ball model.radius=2 model.prox=p-norm"));

TEST(CentralSolve, ReachesTheOptimum) {
  const Dataset data = make_data({});
  const Matrix best = solve_centrally({}, data, describe(data, Task::classification));
  EXPECT_LT(Reference(data, {}).relative_gap(best), 1e-4);
}

TEST(Delays, DoNotSlowTheDefaultStep) {
  const Dataset data = make_data({});
  VirtualNetwork network(job_with("algorithm.name=dual-averaging network.nodes=2 "
                                  "network.delays=[[0,50],[50,0]] stop.rounds=3000"),
                         data);
  network.run();
  EXPECT_LT(Reference(data, {}).relative_gap(network.model(0)), 0.05);
}

TEST(Reweighting, RemovesTheBiasOfARowStochasticMatrixUnlessItIsSwitchedOff) {
  const Dataset data{FloatRows{2, 1, 1, {0, 4}}, {0, 0}};
  const auto mean_with = [&](const std::string& settings) {
    VirtualNetwork network(job_with("algorithm.name=dual-averaging model.loss=distance "
                                    "data.split=contiguous stop.rounds=20000 "
                                    "network.weights=[[0.9,0.1],[0.3,0.7]] " +
                                    settings),
                           data);
    network.run();
    return (network.model(0)(0) + network.model(1)(0)) / 2;
  };
  EXPECT_NEAR(mean_with(""), 2, 0.1);
  EXPECT_NEAR(mean_with("algorithm.reweight=false"), 1,
              0.1);  // The stationary distribution is 3:1.
}

}  // namespace
}  // namespace hearsay::internal::test
