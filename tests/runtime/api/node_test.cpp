#include <atomic>
#include <deque>
#include <future>

#include <gmock/gmock.h>

#include "data/random.h"
#include "hearsay/hearsay.h"
#include "tests/support/loopback.h"
#include "tests/support/program.h"

// Tests nodes that learn while they serve, through the public headers.
namespace hearsay::api_test {
namespace {

using internal::test::eventually;
using internal::test::refusal;
using testing::HasSubstr;

/// Sparse rows whose features have very different scales, labelled by one hidden model.
class Stream {
 public:
  static constexpr std::size_t width = 200;

  explicit Stream(std::uint32_t part) : random_(1, internal::Random::Stream::rows, part) {}

  /// A `sign` of -1 flips the label.
  Example next(double sign = 1) {
    Example example;
    double score = 0.3 * random_.normal();
    for (std::uint32_t block = 0; block < width; block += 40) {
      const auto index = block + static_cast<std::uint32_t>(random_.below(40));
      example.features.push_back({index, index % 2 == 0 ? 1000.F : 0.01F});
      score += std::sin(7.0 * index * index);
    }
    example.label = sign * score > 0 ? 1 : 0;
    return example;
  }

  void feed(Node& node, int rows, double sign = 1) {
    for (; rows > 0; --rows) {
      const Example example = next(sign);
      node.observe(example.features, example.label);
    }
    node.flush();
  }

  double accuracy_of(const Node& node, double sign = 1) {
    double right = 0;
    for (int row = 0; row < 500; ++row) {
      const Example example = next(sign);
      right += node.predict(example.features).value == example.label ? 1 : 0;
    }
    return right / 500;
  }

 private:
  internal::Random random_;
};

class Replicas : public testing::Test {
 protected:
  Replicas() {
    for (const std::uint16_t port : internal::test::free_ports(3)) {
      options.hosts.push_back("127.0.0.1:" + std::to_string(port));
    }
  }

  Node& start(NodeId id) {
    options.id = id;
    return nodes.at(id).emplace(options);
  }

  void start_all() {
    start(0);
    start(1);
    start(2);
    ASSERT_TRUE(eventually([&] {
      return std::ranges::all_of(
          nodes, [](const auto& node) { return node->statistics().peers.size() == 2; });
    }));
  }

  bool all_agree() {
    return eventually([&] {
      const Model first = nodes[0]->model();
      return std::ranges::all_of(nodes, [&](const auto& node) {
        return node->model().weights().isApprox(first.weights(), 1e-3F);
      });
    });
  }

  NodeOptions options{.features = Stream::width, .settings = {{"network.insecure", "true"}}};
  std::array<std::optional<Node>, 3> nodes;
};

TEST_F(Replicas, EachHasLowerProgressiveLossThanAlone) {
  start_all();
  std::array streams{Stream(0), Stream(1), Stream(2)};
  for (int round = 0; round < 25; ++round) {
    for (std::size_t id = 0; id < 3; ++id) {
      const std::uint64_t exchanges_before = nodes.at(id)->statistics().exchanges;
      streams.at(id).feed(*nodes.at(id), 20);
      ASSERT_TRUE(
          eventually([&] { return nodes.at(id)->statistics().exchanges > exchanges_before; }));
    }
  }
  for (std::uint32_t id = 0; id < 3; ++id) {
    Node alone({.features = Stream::width});
    Stream(id).feed(alone, 500);
    EXPECT_LT(nodes.at(id)->statistics().progressive_loss,
              0.9 * alone.statistics().progressive_loss);
  }
}

TEST_F(Replicas, ThoseWithoutRowsConvergeOnAPathAndThenExchangesStop) {
  options.settings.push_back({"network.topology", "path"});
  std::atomic<int> reports = 0;
  options.on_progress = [&](const Statistics& /*statistics*/) { ++reports; };
  start(1);
  start(2);
  Stream(0).feed(start(0), 5000);
  ASSERT_TRUE(all_agree());
  EXPECT_GT(Stream(9).accuracy_of(*nodes[2]), 0.85);
  EXPECT_TRUE(eventually([&] {
    const auto before = std::pair(nodes[1]->statistics().exchanges, reports.load());
    return eventually([&] { return reports > before.second + 6; }) &&
           nodes[1]->statistics().exchanges == before.first;
  }));
  for (auto& node : nodes) {
    node.reset();
  }
}

TEST_F(Replicas, OneThatRestartsCatchesUpWithoutHarmingTheOthers) {
  std::atomic<int> departures = 0;
  options.on_peer = [&](NodeId peer, bool is_reachable) {
    departures += peer == 1 && !is_reachable ? 1 : 0;
  };
  start_all();
  EXPECT_TRUE(nodes[1]->stop().has_left);
  ASSERT_TRUE(eventually([&] { return departures == 2; }));
  Stream(0).feed(*nodes[0], 5000);
  ASSERT_TRUE(eventually(
      [&] { return nodes[2]->model().weights().isApprox(nodes[0]->model().weights(), 1e-3F); }));
  const Model before = nodes[0]->model();
  start(1);
  ASSERT_TRUE(all_agree());
  EXPECT_TRUE(nodes[1]->model().weights().isApprox(before.weights(), 1e-2F));
  for (auto& node : nodes) {
    node.reset();
  }
}

TEST_F(Replicas, ConvergeThroughLossyLinks) {
  options.settings.push_back(
      {"fault", "[{kind='drop', probability=0.3}, {kind='delay', ms=3, jitter_ms=3}]"});
  start_all();
  Stream(0).feed(*nodes[0], 3000);
  Stream(1).feed(*nodes[1], 300);
  EXPECT_TRUE(all_agree());
  EXPECT_GT(Stream(9).accuracy_of(*nodes[2]), 0.8);
}

TEST(Serving, ResumesFromItsCheckpointBeforeItAnswers) {
  const internal::test::Scratch scratch;
  const NodeOptions options{.features = Stream::width, .out = scratch / "out"};
  std::optional<Node> node(options);
  Stream(0).feed(*node, 2000);
  EXPECT_THAT(refusal([&] { const Node duplicate(options); }),
              HasSubstr("another job is writing here"));
  const Model last = node->stop().model.value();
  EXPECT_EQ(node.emplace(options).model().weights(), last.weights());
  node.reset();
  EXPECT_THAT(refusal([&] { const Node other({.features = 7, .out = options.out}); }),
              HasSubstr("data.features"));
}

TEST(Serving, ForgettingFollowsADriftingStream) {
  const auto accuracy_after_drift = [](double memory_rows) {
    Node node({.features = Stream::width, .memory_rows = memory_rows});
    Stream stream(0);
    stream.feed(node, 60'000);
    stream.feed(node, 6000, -1);
    return stream.accuracy_of(node, -1);
  };
  EXPECT_GT(accuracy_after_drift(2000), 0.85);
  EXPECT_LT(accuracy_after_drift(0), accuracy_after_drift(2000) - 0.05);
}

TEST(Serving, RegressesAndClassifiesInAnyUnitsDespiteAnOutlier) {
  Node regression({.features = 2, .loss = Loss::squared});
  Node classes({.features = 2, .classes = {7, -3, 5}});
  internal::Random random(1, internal::Random::Stream::rows);
  for (int row = 0; row < 5000; ++row) {
    const std::array x{static_cast<float>(1e4 * random.normal()),
                       static_cast<float>(random.normal())};
    regression.observe(x, 5000 + 0.02 * x[0] - 300 * x[1]);
    const double low_class = x[1] > 0 ? 5 : -3;
    classes.observe(row == 300 ? std::array{1e12F, 0.F} : x, x[0] > 0 ? 7 : low_class);
  }
  regression.flush();
  classes.flush();
  EXPECT_NEAR(regression.predict(std::array{1e4F, 1.F}).value, 4900, 10);
  EXPECT_EQ(classes.predict(std::array{1e4F, 1.F}).value, 7);
  EXPECT_EQ(classes.predict(std::array{-1e4F, 1.F}).value, 5);
}

TEST(Serving, AFullQueueShedsOrBlocksAndStopWakesABlockedCaller) {
  // The pause keeps the learner from taking any row.
  Node node({.features = 1,
             .queue_rows = 3,
             .settings = {{"fault", "[{kind='pause', from=0.05, until=1e6}]"}}});
  const std::array row{1.F};
  ASSERT_TRUE(eventually([&] {
    const std::uint64_t shed = node.statistics().shed_rows;
    return !node.observe(row, 1, WhenFull::shed) && node.statistics().shed_rows == shed + 1 &&
           shed > 50;
  }));
  auto blocked = std::async(std::launch::async, [&] { return node.observe(row, 1); });
  std::thread([&] { node.stop(); }).join();
  EXPECT_FALSE(blocked.get());
  EXPECT_FALSE(node.is_running());
  EXPECT_EQ(node.predict(row).value, 1);
  node.flush();
}

TEST(Serving, BadOptionsAndRowsAreRefusedWithTheCause) {
  EXPECT_THAT(refusal([] { const Node node({}); }), HasSubstr("features"));
  EXPECT_THAT(refusal([] {
                const Node node({.features = 1, .classes = {1, 1}});
              }),
              testing::AllOf(HasSubstr("different classes"), HasSubstr("the classes are [1, 1]")));
  EXPECT_THAT(refusal([] { const Node node({.features = 1, .loss = Loss::distance}); }),
              HasSubstr("its loss is"));
  Node node({.features = 2});
  EXPECT_THAT(refusal([&] { node.observe(std::array{Feature{2, 1}}, 1); }), HasSubstr("feature 2"));
  EXPECT_THAT(refusal([&] { node.observe(std::array{NAN}, 1); }),
              HasSubstr("not finite, or is past the limit of 1e+15: nan"));
  EXPECT_THAT(refusal([&] { node.observe(std::array{1.F}, 2); }),
              HasSubstr("not one of the classes"));
  EXPECT_EQ(node.statistics().observed_rows, 0);
}

TEST(Serving, ACallbackMayStopTheNodeOrFailItByThrowing) {
  Node failing({.features = 1, .on_progress = [](const Statistics& /*now*/) {
                  throw std::runtime_error("mine");
                }});
  ASSERT_TRUE(eventually([&] { return !failing.is_running(); }));
  EXPECT_EQ(failing.stop().status, Status::failed);
  EXPECT_EQ(failing.stop().cause, "mine");

  std::atomic<Node*> self = nullptr;
  Node stopping({.features = 1, .on_progress = [&](const Statistics& /*now*/) {
                   if (Node* node = self) {
                     node->stop();
                   }
                 }});
  self = &stopping;
  ASSERT_TRUE(eventually([&] { return !stopping.is_running(); }));
  EXPECT_TRUE(stopping.stop().model);
}

TEST(Serving, ManyThreadsPredictAndObserveAtOnce) {
  Node node({.features = Stream::width, .queue_rows = 16});
  std::deque<std::future<double>> threads;
  for (std::uint32_t part = 0; part < 4; ++part) {
    threads.push_back(std::async(std::launch::async, [&node, stream = Stream(part)]() mutable {
      for (int round = 0; round < 4; ++round) {
        stream.accuracy_of(node);
        stream.feed(node, 500);
      }
      return stream.accuracy_of(node);
    }));
  }
  for (auto& thread : threads) {
    EXPECT_GT(thread.get(), 0.8);
  }
  EXPECT_EQ(node.statistics().learned_rows, 8000);
}

TEST(Serving, AThousandStartsAndStopsLeaveNoThreadOrDescriptor) {
  const auto count_in = [](const char* path) {
    return std::distance(std::filesystem::directory_iterator(path), {});
  };
  const auto threads = count_in("/proc/self/task");
  const auto descriptors = count_in("/proc/self/fd");
  for (int cycle = 0; cycle < 1000; ++cycle) {
    Node node({.features = 4});
    EXPECT_TRUE(node.observe(std::array{1.F}, 1));
  }
  EXPECT_TRUE(eventually([&] { return count_in("/proc/self/task") == threads; }));
  EXPECT_EQ(count_in("/proc/self/fd"), descriptors);
}

TEST(OpenReplicas, AJoinerPredictsWithTheClustersModelAtOnceAndOutlivesTheFounder) {
  NodeOptions options{.features = Stream::width, .listen = "127.0.0.1:0"};
  options.settings = {{"network.timeout_seconds", "30"}};
  std::optional<Node> founder(options);
  Stream(0).feed(*founder, 6000);
  options.join = {founder->address()};
  Node second(options);
  EXPECT_GT(Stream(9).accuracy_of(second), 0.9);
  EXPECT_NE(second.id(), founder->id());
  EXPECT_EQ(second.statistics().members, 2);

  founder.reset();
  options.join = {second.address()};
  const Node third(options);
  EXPECT_GT(Stream(9).accuracy_of(third), 0.9);
  EXPECT_TRUE(eventually([&] { return second.statistics().peers == std::vector{third.id()}; }));
}

TEST(OpenReplicas, ACheckpointResumesInAClusterOfAnotherSize) {
  const internal::test::Scratch scratch;
  NodeOptions options{.features = Stream::width, .out = scratch / "out"};
  {
    Node alone(options);
    Stream(0).feed(alone, 6000);
  }
  for (const std::uint16_t port : internal::test::free_ports(2)) {
    options.hosts.push_back("127.0.0.1:" + std::to_string(port));
  }
  EXPECT_GT(Stream(9).accuracy_of(Node(options)), 0.9);
  options.hosts.clear();
  options.listen = "127.0.0.1:0";
  const NodeId id = Node(options).id();
  remove_all(scratch / "out/nodes/0");
  const Node member(options);
  EXPECT_EQ(member.id(), id);
  EXPECT_GT(Stream(9).accuracy_of(member), 0.9);
}

}  // namespace
}  // namespace hearsay::api_test
