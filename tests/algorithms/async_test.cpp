#include <gtest/gtest.h>

#include "algorithms/async/async_dual_averaging.h"
#include "tests/support/synthetic.h"

namespace hearsay::internal::test {
namespace {

/// Checks the closed form against the recurrence run on every coordinate at every step.
void expect_plain_steps(const Recipe& recipe) {
  const Dataset data = make_data(recipe);
  const Schema schema = describe(data, Task::classification);
  const Scaling scaling = Scaling::standardising(schema, {});
  ShardObjective objective(data, schema, Loss::logistic);
  Batches batches(data.size(), Random(1, Random::Stream::batches));
  constexpr std::size_t batch = 3;
  constexpr float shard_weight = 1.5;
  LocalSteps steps(Feed(objective, Random(1, Random::Stream::batches)), scaling, batch,
                   shard_weight);

  const Matrix wave =
      objective.zeros().rowwise() + PerColumn::LinSpaced(scaling.scale.size(), 0, 99).sin();
  const Matrix correction = 0.02F * wave.square();
  const PerColumn rate = 0.2F + 0.1F * wave.row(0);
  for (int turn = 0; turn < 2; ++turn) {
    Matrix point = 0.1F * wave;
    const Matrix lazy_sum = steps.take(20, point, correction, rate).gradient;
    Matrix sum = objective.zeros();
    for (int step = 0; step < 20; ++step) {
      Matrix model = point;
      scaling.to_model(model);
      Matrix gradient = objective.zeros();
      objective.add_gradients(model, batches.next(batch), gradient);
      scaling.from_model_gradient(gradient);
      gradient *= shard_weight / batch;
      sum += gradient;
      point -= (gradient + correction).rowwise() * rate;
    }
    EXPECT_TRUE(lazy_sum.isApprox(sum, 1e-3F)) << "turn " << turn;
  }
}

TEST(LocalSteps, OnDenseRowsFollowTheRecurrence) { expect_plain_steps({}); }

TEST(LocalSteps, OnSparseRowsFollowTheRecurrence) {
  expect_plain_steps({.width = 600, .classes = 2, .density = 0.01});
  expect_plain_steps({.width = 600, .classes = 3, .density = 0.01});
}

TEST(ShardObjective, ASparseGradientTouchesOnlyItsRowsFeatures) {
  const Dataset data{SparseRows{3, {0, 1, 2, 3}, {0, 1, 2}, {2, 1, 1}}, {1, 0, 0}};
  ShardObjective objective(data, describe(data, Task::regression), Loss::squared);
  const float poison = std::numeric_limits<float>::quiet_NaN();
  Matrix gradient = objective.zeros();
  objective.add_gradients(Matrix{{3, poison, poison, 1}}, std::vector<RowIndex>{0}, gradient);
  EXPECT_TRUE((gradient == Matrix{{12, 0, 0, 6}}).all()) << gradient;
}

TEST(Batches, UseEveryRowEquallyOften) {
  Batches batches(10, Random(1, Random::Stream::batches));
  std::vector<int> counts(10);
  for (int batch = 0; batch < 10; ++batch) {
    for (const RowIndex row : batches.next(3)) {
      ++counts.at(row);
    }
  }
  EXPECT_EQ(counts, std::vector<int>(10, 3));
}

Estimates uniform(double value) {
  const Matrix cell{{static_cast<float>(value)}};
  return {cell, cell, cell, value, value, value};
}

TEST(PushSum, OneExchangeAveragesTwoNodes) {
  PushSum initiator(uniform(2));
  PushSum responder(uniform(6));
  Mass exchange = *initiator.begin_exchange(1);
  responder.average_with(0, exchange);
  initiator.complete_exchange(1, exchange);
  EXPECT_EQ(initiator.estimates().dual(0), 4);
  EXPECT_EQ(responder.estimates().turns, 4);
}

TEST(PushSum, ConservesWhatWasAddedUnderAnyInterleaving) {
  struct InFlight {
    NodeId initiator;
    NodeId responder;
    Mass mass;
    bool is_answered;
  };
  constexpr NodeId count = 5;
  std::vector<PushSum> nodes(count, PushSum(uniform(0)));
  std::vector<InFlight> in_flight;
  Random random(7, Random::Stream::gossip);
  double added = 0;
  for (int event = 0; event < 5000 || !in_flight.empty(); ++event) {
    const auto node = static_cast<NodeId>(random.below(count));
    const auto peer = static_cast<NodeId>((node + 1 + random.below(count - 1)) % count);
    if (event < 4000) {
      nodes[node].add(uniform(node));
      added += node;
    }
    if (event < 5000 && !nodes[node].awaits_reply_from(peer) && random.below(3) == 0) {
      in_flight.push_back({node, peer, *nodes[node].begin_exchange(peer), false});
    } else if (!in_flight.empty()) {
      std::swap(in_flight.back(), in_flight[random.below(in_flight.size())]);
      InFlight& exchange = in_flight.back();
      if (std::exchange(exchange.is_answered, true)) {
        nodes[exchange.initiator].complete_exchange(exchange.responder, exchange.mass);
        in_flight.pop_back();
      } else {
        nodes[exchange.responder].average_with(exchange.initiator, exchange.mass);
      }
    }
  }
  for (const PushSum& node : nodes) {
    EXPECT_NEAR(node.estimates().step_sum, added / count, 1e-6 * added);
    EXPECT_NEAR(node.estimates().dual(0), added / count, 1e-5 * added);
  }
}

TEST(PushSum, TheMeanGradientIsThatOfWhoeverIsThereWhateverWasInFlight) {
  constexpr NodeId count = 4;
  constexpr NodeId absent = 3;
  for (std::uint64_t seed = 0; seed < 50; ++seed) {
    Random random(seed, Random::Stream::gossip);
    std::vector<PushSum> nodes;
    for (NodeId node = 0; node < count; ++node) {
      nodes.emplace_back(uniform(1 << node));
    }
    std::vector<std::pair<Edge, Mass>> replies;
    for (int event = 0; event < 40; ++event) {
      const auto node = static_cast<NodeId>(random.below(count));
      const auto peer = static_cast<NodeId>((node + 1 + random.below(count - 1)) % count);
      if (!nodes[node].awaits_reply_from(peer)) {
        Mass exchange = nodes[node].begin_exchange(peer).value();
        nodes[peer].average_with(node, exchange);
        replies.emplace_back(Edge{node, peer}, exchange);
      } else {
        random.shuffle(replies);
        const auto [link, reply] = replies.back();
        replies.pop_back();
        nodes[link.from].complete_exchange(link.to, reply);
      }
    }
    const auto set_away = [&](bool away) {
      for (NodeId node = 0; node < absent; ++node) {
        nodes[node].set_away(absent, away);
        nodes[absent].set_away(node, away);
      }
    };
    const auto gradient_of = [&](NodeId node) {
      return nodes[node].total_estimates().mean_gradient(0);
    };
    set_away(true);
    for (const auto& [link, reply] : replies) {
      nodes[link.from].complete_exchange(link.to, reply);
    }
    EXPECT_NEAR(gradient_of(absent), 8, 1e-4) << seed;
    EXPECT_NEAR(gradient_of(0) + gradient_of(1) + gradient_of(2), 7, 1e-4) << seed;
    set_away(false);
    double turns = 0;
    double gradients = 0;
    for (NodeId node = 0; node < count; ++node) {
      turns += nodes[node].total_estimates().turns;
      gradients += gradient_of(node);
    }
    EXPECT_NEAR(turns, 15, 1e-4) << seed;
    EXPECT_NEAR(gradients, 15, 1e-4) << seed;
  }
}

TEST(PushSum, RefusesMassThatMakesNoSense) {
  PushSum node(uniform(1));
  Mass wide{Estimates::zeros(1, 2), 512};
  EXPECT_THROW(node.average_with(3, wide), BadMessage);
  Mass weightless{uniform(1), 0};
  EXPECT_THROW(node.average_with(3, weightless), BadMessage);
  EXPECT_THROW(node.complete_exchange(3, {uniform(1), 512}), BadMessage);
  EXPECT_EQ(node.estimates().dual(0), 1);
}

// One row (a = 1, y = 4) and squared loss, so g(x) = x - 4.
TEST(AsyncDualAveraging, AGivenStepRunsPlainDualAveragingOnRawFeatures) {
  const Dataset data{FloatRows{1, 1, 1, {1}}, {4}};
  NodeSetup setup{.network = std::make_shared<Network>(Graph(1, {}))};
  setup.model = {.loss = Loss::squared, .l2 = 0.5, .intercept = false};
  setup.algorithm.step = 0.3;
  setup.algorithm.smoothness = 2;
  setup.algorithm.step_offset = 3;
  const Schema schema = describe(data, Task::regression);
  AsyncDualAveraging node(setup, Shard(data, schema, Loss::squared), schema);
  detail::Mail mail;
  Outbox<AsyncDualAveraging::Message> outbox(mail);
  double dual = 0;
  double x = 0;
  double average = 0;
  for (int t = 1; t <= 10; ++t) {
    node.take_turn(outbox);
    dual += x - 4;
    x = -dual / (2 + std::sqrt(t + 3) / 0.3 + 0.5 * t);
    average += 5.0 / (t + 5) * (x - average);
    EXPECT_NEAR(node.answer()(0), average, 1e-5) << "turn " << t;
  }
}

}  // namespace
}  // namespace hearsay::internal::test
