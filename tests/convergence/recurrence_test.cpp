#include "algorithms/rounds/random_links.h"
#include "hearsay/job.h"
#include "tests/support/recurrences.h"

// The options that the conformance jobs leave out, each against its rule.
namespace hearsay::internal::test {
namespace {

class Gossiping : public Recurrence {
 protected:
  static Points dual_averaging(
      const std::function<Points(const Points& dual, const Points& points, int round)>& next_dual,
      const std::function<double(int)>& step = alpha) {
    Points dual = zeros();
    Points points = zeros();
    Points sum = zeros();
    for (int round = 1; round <= rounds; ++round) {
      sum += points;
      dual = next_dual(dual, points, round);
      points = -step(round) * dual;
    }
    return sum / rounds;
  }

  [[nodiscard]] Points minibatch(const Eigen::MatrixXd& average) const {
    Points dual = zeros();
    Points points = zeros();
    Points sum = zeros();
    for (int round = 1; round <= rounds; ++round) {
      dual = average * (dual + gradients(points));
      points = -alpha(round + 1) * dual;
      sum += points;
    }
    return sum / (rounds + 1);
  }
};

TEST_F(Gossiping, DualAveragingWithPenaltiesAndUnequalShards) {
  set_job("algorithm.name=dual-averaging");
  const auto next = [&](const Points& dual, const Points& points, int /*round*/) -> Points {
    return mixing() * dual + gradients(points);
  };
  expect_answers(dual_averaging(next));

  set_job("algorithm.name=dual-averaging algorithm.schedule=constant algorithm.smoothness=3");
  expect_answers(dual_averaging(next, [](int /*round*/) { return 1 / (3 + 1 / 0.2); }));

  set_job("algorithm.name=dual-averaging algorithm.schedule=linear");
  expect_answers(dual_averaging(next, [](int round) { return 0.2 / round; }));
}

TEST_F(Gossiping, TheAnswerMayBeTheLastIterate) {
  set_job("algorithm.name=dual-averaging algorithm.answer=last");
  Points last;
  dual_averaging([&](const Points& dual, const Points& points, int round) -> Points {
    Points next = mixing() * dual + gradients(points);
    last = -alpha(round) * next;
    return next;
  });
  expect_answers(last);

  set_job("algorithm.name=central algorithm.update=mirror-descent algorithm.answer=last");
  Points point = zeros(1);
  for (int round = 1; round <= rounds; ++round) {
    point -= alpha(round) * gradient_on(data, 1, point);
  }
  expect_answers(point);
}

// The gradients are -1 and 1, so z(t+1) = (0.8 - 0.2) z(t) + g on each node, and their mean is 0.
TEST(NetworkError, IsEachNodesDistanceFromTheMeanOfTheDuals) {
  const auto slope = [](NodeId node, const Point& x, Gradient subgradient) {
    subgradient[0] = 2.0 * node - 1;
    return subgradient.dot(x);
  };
  const hearsay::Summary summary =
      simulate({.settings = {{"algorithm.name", "dual-averaging"},
                             {"algorithm.network_error", "true"},
                             {"algorithm.step", "1"},
                             {"network.weights", "[[0.8, 0.2], [0.2, 0.8]]"},
                             {"stop.rounds", "3"}},
                .objective = hearsay::Objective{1, slope}});
  for (const hearsay::NodeSummary& node : summary.nodes) {
    EXPECT_NEAR(node.metrics.at("network_error"), 1 + 0.6 + 0.36, 1e-6);
  }
}

TEST_F(Gossiping, DualAveragingOnRandomLinks) {
  for (const std::string links : {"random-edge", "random-neighbour", "failing"}) {
    SCOPED_TRACE(links);
    set_job("algorithm.name=dual-averaging algorithm.failure_probability=0.4 algorithm.links=" +
            links);
    const auto network = network_to_run(job);
    expect_answers(
        dual_averaging([&](const Points& dual, const Points& points, int round) -> Points {
          const auto uses = [&](NodeId node, NodeId other) {
            return is_link_used(public_setup(setup_of(job, network, node), 1), job.algorithm.links,
                                round, other);
          };
          return mixing(uses, links == "random-edge" ? std::optional(0.5) : std::nullopt) * dual +
                 gradients(points);
        }));
  }
}

TEST_F(Gossiping, EachLinkIsUsedAsOftenAsThePaperSaysAndByBothEnds) {
  set_job("algorithm.name=dual-averaging algorithm.failure_probability=0.4");
  const auto network = network_to_run(job);  // 7 edges, and a largest degree of 3.
  for (const auto& [links, frequency] :
       {std::pair(LinkChoice::random_edge, 1.0 / 7),
        std::pair(LinkChoice::random_neighbour, 7.0 / 16), std::pair(LinkChoice::failing, 0.6)}) {
    for (const Edge edge : network->graph().edges()) {
      const NodeSetup one = setup_of(job, network, edge.from);
      const NodeSetup other = setup_of(job, network, edge.to);
      int used = 0;
      for (int round = 1; round <= 10000; ++round) {
        const bool is_used = is_link_used(public_setup(one, 1), links, round, edge.to);
        ASSERT_EQ(is_link_used(public_setup(other, 1), links, round, edge.from), is_used);
        used += static_cast<int>(is_used);
      }
      EXPECT_NEAR(used / 1e4, frequency, 0.02);
    }
  }
}

TEST_F(Gossiping, AcceleratedAveragingAppliesChebyshevsPolynomial) {
  set_job(
      "algorithm.name=minibatch-dual-averaging algorithm.averaging=accelerated "
      "algorithm.gossip_rounds=3");
  const double lambda = network_to_run(job)->spectrum().second_eigenvalue;
  const Eigen::MatrixXd scaled = mixing() / lambda;
  expect_answers(minibatch((4 * scaled * scaled * scaled - 3 * scaled) /
                           (4 / std::pow(lambda, 3) - 3 / lambda)));
}

TEST_F(Gossiping, AdaptiveGossipGoesOnUntilNeighboursAgreeAndAllStopTogether) {
  const auto exchanges_for = [&](const std::string& settings) {
    set_job("algorithm.name=minibatch-dual-averaging algorithm.gossip_rounds=adaptive " + settings);
    VirtualNetwork network(job, data);
    network.run();
    for (NodeId node = 1; node < nodes; ++node) {
      EXPECT_EQ(network.outcome(node).stats.gossip_rounds, network.outcome(0).stats.gossip_rounds);
    }
    return network.outcome(0).stats.gossip_rounds;
  };
  EXPECT_EQ(exchanges_for("algorithm.gossip_tolerance=1e9"),
            rounds * 4);  // One more than the diameter.
  const auto loose = exchanges_for("algorithm.gossip_tolerance=0.03");
  const auto accelerated =
      exchanges_for("algorithm.gossip_tolerance=1e-4 algorithm.averaging=accelerated");
  const auto tight = exchanges_for("algorithm.gossip_tolerance=1e-4");
  EXPECT_GT(loose, rounds * 4);
  EXPECT_GT(tight, 2 * loose);
  EXPECT_LT(accelerated, 0.6 * static_cast<double>(tight));
  expect_answers(minibatch(Eigen::MatrixXd::Constant(nodes, nodes, 1.0 / nodes)));
}

TEST_F(Gossiping, DsamdOnACompositeObjectiveUnderTheEntropyProx) {
  set_job(
      "algorithm.name=dsamd algorithm.gossip_rounds=1 model.constraint=simplex model.prox=entropy");
  Points points = Points::Constant(nodes, 3, 1.0 / 3);
  Points sum = zeros();
  for (int round = 1; round <= rounds; ++round) {
    sum += points;
    points = points.array() * (-0.2 * mixing() * gradients(points)).array().exp();
    points = points.array().colwise() / points.rowwise().sum().array();
  }
  expect_answers(sum / rounds);
}

TEST_F(Recurrence, CentralAndLocalWithEachUpdate) {
  const auto alone = [](const Dataset& rows, const std::string& update) -> Points {
    Points dual = zeros(1);
    Points point = zeros(1);
    Points answer = zeros(1);
    for (int round = 1; round <= rounds; ++round) {
      if (update == "accelerated") {
        const double beta = (round + 1) / 2.0;
        point -= beta * 0.2 * gradient_on(rows, 1, point / beta + (1 - 1 / beta) * answer);
        answer = point / beta + (1 - 1 / beta) * answer;
        continue;
      }
      dual += gradient_on(rows, 1, point);
      point = update == "dual-averaging"
                  ? Points(-alpha(round + 1) * dual)
                  : Points(point - alpha(round) * gradient_on(rows, 1, point));
      answer += point / rounds;
    }
    return answer;
  };
  for (const std::string update : {"dual-averaging", "mirror-descent", "accelerated"}) {
    SCOPED_TRACE(update);
    set_job("algorithm.name=central algorithm.update=" + update);
    expect_answers(alone(data, update));
    set_job("algorithm.name=local algorithm.update=" + update);
    Points each = zeros();
    for (int node = 0; node < nodes; ++node) {
      each.row(node) = alone(shards[node], update);
    }
    expect_answers(each);
  }
}

TEST_F(Recurrence, TheTokenFollowsTheMixingMatrixAndEveryNodeGetsTheResult) {
  set_job("algorithm.name=incremental");
  const Eigen::MatrixXd walk = mixing();
  Points point = zeros(1);
  Points sum = zeros(1);
  for (int round = 1, holder = 0; round <= rounds; ++round) {
    sum += point;
    point -= alpha(round) * gradients(point.replicate(nodes, 1)).row(holder);
    double chance = to_unit_interval(shared_bits(job.seed, round, 0));
    int next = holder;
    for (int other = 0; other < nodes && chance >= 0; ++other) {
      chance -= other == holder ? 0 : walk(holder, other);
      next = chance < 0 ? other : holder;
    }
    holder = next;
  }
  expect_answers((sum / rounds).replicate(nodes, 1));
}

TEST_F(Recurrence, DgdUsesADelayedPoint) {
  const std::string none = ",[0,0,0,0,0,0]";
  set_job("algorithm.name=dgd network.delays=[[0,3,0,0,0,0]" + none + none + none + none + none +
          "]");
  std::vector<Points> points{zeros()};
  Points sum = zeros();
  for (int round = 1; round <= rounds; ++round) {
    const Points now = points.back();
    sum += now;
    Points next = mixing() * now - alpha(round) * gradients(now);
    next.row(0) += mixing()(0, 1) * (points[std::max(0, round - 4)] - now).row(1);
    points.push_back(next);
  }
  expect_answers(sum / rounds);
}

TEST_F(Recurrence, CentralTakesGradientsOfARandomAge) {
  set_job("algorithm.name=central algorithm.update=mirror-descent algorithm.staleness=4");
  std::vector<Points> points{zeros(1)};
  Points sum = zeros(1);
  for (int round = 1; round <= rounds; ++round) {
    const auto delay = static_cast<int>(shared_bits(job.seed, round - 1, 0) % 5);
    const Points next =
        points.back() - alpha(round) * gradient_on(data, 1, points[std::max(0, round - 1 - delay)]);
    points.push_back(next);
    sum += next;
  }
  expect_answers(sum / rounds);
}

TEST_F(Recurrence, TheTreeLeavesOutNodesWhoseGradientsCannotArriveInTime) {
  set_job(
      "algorithm.name=tree-delayed algorithm.update=mirror-descent network.topology=path "
      "stop.rounds=7");
  std::vector<Points> points{zeros(1)};
  Points sum = zeros(1);
  for (int round = 1; round <= 7; ++round) {
    Points next = points.back();
    for (int depth = 0; round - 2 * depth >= 1; ++depth) {
      next -= alpha(round) / nodes *
              gradients(points[round - 2 * depth - 1].replicate(nodes, 1)).row(depth);
    }
    points.push_back(next);
    sum += next;
  }
  expect_answers(sum / 7);
}

}  // namespace
}  // namespace hearsay::internal::test
