#include <gtest/gtest.h>

#include "tests/support/reference.h"
#include "tests/support/synthetic.h"
#include "tests/support/virtual_network.h"

// Whole networks in virtual time, with no step size or budget given, against a central solve.
namespace hearsay::internal::test {
namespace {

class Learning : public testing::Test {
 protected:
  Learning() {
    job.network.nodes = 8;
    job.simulate = {.row_us = 50, .link_us = 50, .jitter = 0.5};
  }

  /// The largest relative gap of any node.
  double train(const Recipe& recipe) {
    const Dataset data = make_data(recipe);
    VirtualNetwork network(job, data);
    network.run();
    const Reference reference(data, job.model);
    double worst = 0;
    for (const auto& node : network.nodes()) {
      last_model = node.outcome.value().model.value().parameters;
      worst = std::max(worst, std::abs(reference.relative_gap(last_model)));
      EXPECT_EQ(node.warnings, std::vector<std::string>{});
    }
    return worst;
  }

  JobConfig job;
  Matrix last_model;
};

TEST_F(Learning, BinaryLogistic) { EXPECT_LT(train({.classes = 2}), 0.005); }

TEST_F(Learning, MultinomialLogistic) { EXPECT_LT(train({.classes = 4}), 0.005); }

TEST_F(Learning, Hinge) {
  job.model.loss = Loss::hinge;
  EXPECT_LT(train({.classes = 2}), 0.01);
  EXPECT_LT(train({.classes = 3}), 0.01);
}

TEST_F(Learning, SquaredAndAbsolute) {
  job.model.loss = Loss::squared;
  EXPECT_LT(train({.classes = 0}), 0.005);
  job.model.loss = Loss::absolute;
  EXPECT_LT(train({.classes = 0}), 0.01);
}

TEST_F(Learning, StrongL2IsHonouredOnRawFeatures) {
  job.model.l2 = 0.3;
  EXPECT_LT(train({}), 0.005);
}

TEST_F(Learning, L1SetsWeightsToExactlyZero) {
  job.model.l1 = 0.03;
  EXPECT_LT(train({.width = 20, .classes = 2}), 0.005);
  EXPECT_GE((last_model == 0).count(), 5);
}

TEST_F(Learning, WithoutAnIntercept) {
  job.model.intercept = false;
  EXPECT_LT(train({}), 0.005);
  EXPECT_TRUE((intercept_of(last_model) == 0).all());
}

TEST_F(Learning, SparseRows) {
  job.model.l2 = 1e-3;
  job.algorithm.batch = 2;
  EXPECT_LT(train({.rows = 600, .width = 120, .classes = 2, .density = 0.03}), 0.005);
}

TEST_F(Learning, AFeatureWhoseMeanIsFarLargerThanItsSpread) {
  const Dataset near = make_data({.classes = 2});
  Dataset far = near;
  far.rows = subtract_from_features(far.rows, std::vector<float>{0, -1e5, 0, 0, 0, 0});
  VirtualNetwork network(job, far);
  network.run();
  Matrix model = network.nodes()[0].outcome.value().model.value().parameters;
  intercept_of(model) += 1e5F * model.col(1);
  EXPECT_LT(Reference(near, job.model).relative_gap(model), 0.005);
}

TEST_F(Learning, FullBatches) {
  job.algorithm.batch = full_batch;
  EXPECT_LT(train({}), 0.005);
}

TEST_F(Learning, OneNode) {
  job.network.nodes = 1;
  EXPECT_LT(train({}), 0.005);
}

TEST_F(Learning, FewerRowsThanNodes) {
  job.model = {.loss = Loss::squared, .l2 = 0.1};
  EXPECT_LT(train({.rows = 5, .classes = 0}), 0.005);
}

TEST_F(Learning, UnequalShardsAreWeightedByTheirRows) {
  job.model.loss = Loss::squared;
  job.data.split = Split::by_label;
  EXPECT_LT(train({.rows = 12, .width = 1, .classes = 0}), 0.001);
}

TEST_F(Learning, ShardsByLabelOnEveryTopology) {
  job.data.split = Split::by_label;
  for (const Topology topology :
       {Topology::expander, Topology::complete, Topology::cycle, Topology::path, Topology::star}) {
    job.network.shape.topology = topology;
    EXPECT_LT(train({.classes = 4}), 0.01) << static_cast<int>(topology);
  }
}

TEST_F(Learning, ASlowNodesRowsCountAsMuchAsTheOthers) {
  job.data.split = Split::by_label;
  job.faults = {slow(0, 10), slow(1, 10)};
  EXPECT_LT(train({.classes = 4}), 0.01);
}

TEST_F(Learning, ThroughLostRepeatedAndReorderedFrames) {
  job.data.split = Split::by_label;
  job.stop.seconds = 3;
  job.faults = rough_links(0.1, 0.1, 2);
  EXPECT_LT(train({.classes = 4}), 0.02);
}

}  // namespace
}  // namespace hearsay::internal::test
