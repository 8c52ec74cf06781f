#pragma once

#include <functional>

#include <Eigen/Core>
#include <gtest/gtest.h>

#include "runtime/job/job_network.h"
#include "tests/support/reference.h"
#include "tests/support/synthetic.h"
#include "tests/support/virtual_network.h"

namespace hearsay::internal::test {

/// A fixture for writing an algorithm as a dense recurrence in doubles, with a matrix row for each
/// node, and comparing it with the real message handlers. The problem is least squares with L1 and
/// L2 penalties, on full batches of unequal shards.
class Recurrence : public testing::Test {
 protected:
  using Points = Eigen::MatrixXd;
  static constexpr int nodes = 6;
  static constexpr int rounds = 25;

  void set_job(const std::string& settings) {
    job = job_with(
        "model.loss=squared model.intercept=false model.l2=0.1 model.l1=0.05 network.nodes=6 "
        "network.topology=grid network.weights=metropolis algorithm.batch=full "
        "algorithm.step=0.2 stop.rounds=25 " +
        settings);
    const JobConfig sharing = job_with("network.nodes=6");
    shards = shards_of(sharing, data);
  }

  /// The gradient of one node's objective, with its loss weighted by `share`.
  [[nodiscard]] static Eigen::RowVectorXd gradient_on(const Dataset& rows, double share,
                                                      const Eigen::RowVectorXd& point) {
    const Eigen::MatrixXd features = to_matrix(rows.rows, rows.size(), 3);
    const Eigen::Map<const Eigen::RowVectorXd> labels(rows.labels.data(), features.rows());
    const Eigen::RowVectorXd errors = point * features.transpose() - labels;
    return share * errors * features / features.rows() + 0.1 * point + 0.05 * point.cwiseSign();
  }

  [[nodiscard]] Points gradients(const Points& points) const {
    Points all = points;
    for (int node = 0; node < nodes; ++node) {
      const double share = static_cast<double>(shards[node].size()) * nodes / 20;
      all.row(node) = gradient_on(shards[node], share, points.row(node));
    }
    return all;
  }

  /// The mixing matrix P, restricted to the links for which `uses` is true. If `weight` is given,
  /// every link has that weight.
  [[nodiscard]] Eigen::MatrixXd mixing(const std::function<bool(NodeId, NodeId)>& uses = nullptr,
                                       std::optional<double> weight = {}) const {
    const auto network = network_to_run(job);
    Eigen::MatrixXd matrix = Eigen::MatrixXd::Identity(nodes, nodes);
    for (NodeId node = 0; node < nodes; ++node) {
      for (std::size_t slot = 0; const NodeId other : network->graph().neighbours(node)) {
        const double entry = weight.value_or(network->mixing().row(node)[slot++].weight);
        matrix(node, other) = !uses || uses(node, other) ? entry : 0;
        matrix(node, node) -= matrix(node, other);
      }
    }
    return matrix;
  }

  /// Runs the job, and compares the first nodes' answers with the rows of `expected`.
  void expect_answers(const Points& expected, double tolerance = 2e-5) const {
    VirtualNetwork network(job, data);
    network.run();
    for (NodeId node = 0; node < expected.rows(); ++node) {
      const Eigen::RowVectorXd found = weights_of(network.model(node)).matrix().cast<double>();
      EXPECT_LT((found - expected.row(node)).norm(), tolerance)
          << "node " << node << ": " << found << " for " << expected.row(node);
    }
  }

  static double alpha(int round) { return 0.2 / std::sqrt(round); }
  static Points zeros(int rows = nodes) { return Points::Zero(rows, 3); }

  Dataset data = Generator({Source::robust_regression, 3, 0.5}, 1, 0).draw(20);
  JobConfig job;
  std::vector<Dataset> shards;
};

}  // namespace hearsay::internal::test
