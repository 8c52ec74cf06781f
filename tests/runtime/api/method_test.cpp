#include <deque>
#include <set>

#include <gmock/gmock.h>

#include "examples/algorithm/gossip_sgd.h"
#include "examples/gradient_tracking/gradient_tracking.h"
#include "tests/support/files.h"
#include "tests/support/push_sum.h"

// Tests what the public interface offers to a user's method.
namespace hearsay::method_test {
namespace {

using internal::test::refusal;
using internal::test::Scratch;
using methods::Activity;
using methods::Environment;
using methods::Matrix;
using test::averaging_job;
using testing::HasSubstr;

struct Ball {
  int passes = 0;
  void serialize(auto& archive) { archive(passes); }
};

/// Passes a ball round a cycle, holding it for `hold` seconds. It has no way to replace a lost
/// ball.
struct Relay {
  using Message = std::variant<Ball>;

  Relay(Environment& environment, double hold_seconds) : node(environment), hold(hold_seconds) {
    if (node.id() == 0 && node.now() == 0) {
      node.set_timer(0, hold);
    }
  }
  void on(NodeId /*from*/, Ball ball, Outbox<Message>& /*outbox*/) {
    passes = ball.passes;
    node.set_timer(0, hold);
  }
  void on_timer(int /*timer*/, Outbox<Message>& outbox) {
    outbox.send((node.id() + 1) % node.nodes(), Ball{passes + 1});
  }
  [[nodiscard]] methods::MethodState state() const {
    return {passes >= 8 ? Activity::job_done : Activity::waiting, 0,
            (node.id() + node.nodes() - 1) % node.nodes()};
  }
  [[nodiscard]] Matrix answer() const { return node.zeros(); }

  Environment& node;
  double hold;
  int passes = 0;
};

Job relay(double hold, const std::string& faults, const std::string& timeout = "3") {
  return averaging_job(
      make_algorithm<Relay>("relay", hold),
      {{"network.topology", "cycle"}, {"network.timeout_seconds", timeout}, {"fault", faults}});
}

TEST(OwnMethod, LongWaitsAreNoStallWhileATimerOrAMessageIsPending) {
  const Summary summary = simulate(relay(100, "[]"));
  EXPECT_EQ(summary.status, Status::finished) << summary.cause;
  EXPECT_NEAR(summary.train_seconds, 800, 0.01);
  EXPECT_EQ(simulate(relay(0, "[{kind='drop', probability=0.5}, {kind='delay', ms=200}]")).status,
            Status::finished);
}

TEST(OwnMethod, AJobInWhichAllWaitStallsAndSaysWhoWaitsForWhom) {
  const Summary restarted = simulate(relay(1, "[{kind='crash', nodes=[1], from=1.5, until=2}]"));
  EXPECT_EQ(restarted.status, Status::stalled);
  EXPECT_THAT(
      restarted.cause,
      HasSubstr("node 0 for node 3, node 1 for node 0, node 2 for node 1, node 3 for node 2"));
  EXPECT_THAT(simulate(relay(1, "[{kind='crash', nodes=[1], from=1.5}]")).cause,
              HasSubstr("node 2 for node 1 (which is out of reach)"));

  Job alone = relay(1, "[{kind='crash', from=0.5, until=0.6}]");
  alone.settings.push_back({"network.nodes", "1"});
  EXPECT_EQ(simulate(alone).status, Status::stalled);
}

TEST(OwnMethod, ChaosFindsTheCrashThatStallsIt) {
  const Scratch scratch;
  const ChaosResult result = chaos(relay(1, "[]"), {.loses_nodes = false, .out = scratch / "out"});
  EXPECT_THAT(result.failure.value().cause, HasSubstr("stalled: every node"));
  EXPECT_EQ(result.failure->faults, 1U);
}

TEST(OwnMethod, TimersAndStallsWorkOverTcpToo) {
  EXPECT_EQ(train(relay(0.01, "[]")).status, Status::finished);
  Job job = relay(1000, "[{kind='crash', nodes=[0], from=0.05, until=0.1}]", "0.3");
  EXPECT_EQ(train(job).status, Status::stalled);
}

/// Notes when its timers fire, greets a peer that restarts, and counts the greetings that it gets.
struct Recorder {
  using Message = std::variant<Ball>;

  static std::vector<methods::Key> keys() {
    return {
        {"algorithm.pause", 0.5, 0, 10}, {"algorithm.label", "plain"}, {"algorithm.loud", false}};
  }

  explicit Recorder(Environment& environment) : node(environment) {
    node.set_timer(1, 5);
    node.set_timer(2, node.setup().key<double>("algorithm.pause"));
    node.set_timer(3, 1);
    node.cancel_timer(3);
  }
  void on_timer(int timer, Outbox<Message>& /*outbox*/) {
    seen[node.setup().key<std::string>("algorithm.label") + std::to_string(timer)] = node.now();
  }
  void on(NodeId /*from*/, Ball /*ball*/, Outbox<Message>& /*outbox*/) { ++seen["greetings"]; }
  static void on_peer(NodeId peer, PeerNews news, Outbox<Message>& outbox) {
    if (news == PeerNews::restarted) {
      outbox.send(peer, Ball{});
    }
  }
  [[nodiscard]] methods::MethodStats stats() const { return {.metrics = seen}; }
  [[nodiscard]] Matrix answer() const { return node.zeros(); }

  Environment& node;
  std::map<std::string, double> seen;
};

TEST(OwnMethod, HasItsOwnKeysTimersAndMetricsAndSendsFromOnPeer) {
  Job job = averaging_job(make_algorithm<Recorder>("recorder"),
                          {{"network.topology", "cycle"},
                           {"stop.seconds", "8"},
                           {"algorithm.pause", "2"},
                           {"algorithm.label", "t"},
                           {"fault", "[{kind='crash', nodes=[1], from=1, until=1.5}]"}});
  const Summary summary = simulate(job);
  const auto near = [](const char* name, double value) {
    return testing::Pair(name, testing::DoubleNear(value, 1e-3));
  };
  EXPECT_THAT(summary.nodes[0].metrics, testing::ElementsAre(near("t1", 5), near("t2", 2)));
  EXPECT_THAT(summary.nodes[1].metrics,
              testing::ElementsAre(near("greetings", 2), near("t1", 6.5), near("t2", 3.5)));
  EXPECT_THAT(summary.report, HasSubstr("t2: mean 2.375, from 2 to 3.5"));

  for (const auto& [key, value, message] :
       {std::tuple("algorithm.pause", "11", "from 0 to 10"),
        std::tuple("algorithm.loud", "2", "true or false"),
        std::tuple("algorithm.pauze", "1", "key is 'algorithm.pause'")}) {
    job.settings = {{key, value}};
    EXPECT_THAT(refusal([&job] { simulate(job); }), HasSubstr(message));
  }
  job.algorithm->description.keys = {{"algorithm.step", 1.0}};
  EXPECT_THAT(refusal([&] { simulate(job); }), HasSubstr("is a built-in key"));
}

TEST(OwnMethod, ResumesOnlyWithTheSameKeys) {
  const Scratch scratch;
  Job job{.file = HEARSAY_SOURCE_DIR "/examples/gradient_tracking/job.toml",
          .algorithm = make_algorithm<example::GradientTracking>("tracking")};
  const Summary whole = simulate(job);
  job.settings = {{"stop.rounds", "50"}};
  simulate(job, {.out = scratch / "out"});
  job.settings = {{"algorithm.rate", "0.1"}};
  const RunOptions resume{.out = scratch / "out", .resume = true};
  EXPECT_THAT(refusal([&] { simulate(job, resume); }), HasSubstr("algorithm.rate"));
  job.settings.clear();
  EXPECT_NEAR(simulate(job, resume).objective, whole.objective, 1e-9);
}

// Version 0.1 wrote the sample, with the job below.
TEST(OwnMethod, ResumesFromFormat1AndWarnsOfTheMessagesThatWereInFlight) {
  const Scratch scratch;
  const std::filesystem::path sample =
      HEARSAY_SOURCE_DIR "/tests/runtime/samples/own-algorithm-format-1";
  copy(sample, scratch / "out", std::filesystem::copy_options::recursive);
  std::string log;
  const Summary summary =
      simulate({.settings = {{"data.source", "gaussian-classes"},
                             {"data.features", "3"},
                             {"data.rows", "100"},
                             {"network.nodes", "1"},
                             {"stop.epochs", "20"}},
                .algorithm = make_algorithm<GossipSgd>("gossip-sgd", 5.0)},
               {.out = scratch / "out", .resume = true, .on_log = [&](const LogRecord& record) {
                  log += record.text;
                }});
  EXPECT_TRUE(
      summary.model.value().weights().isApprox(Model::load(sample / "model.json").weights()));
  EXPECT_THAT(log, HasSubstr("without the messages that were in flight"));
}

struct Everything {
  std::map<std::string, std::optional<std::pair<std::int8_t, float>>> map;
  std::array<std::uint16_t, 2> array{};
  std::set<int> set;
  std::deque<std::tuple<bool, Level>> deque;
  std::vector<bool> flags;
  Eigen::Vector2f fixed{};

  bool operator==(const Everything&) const = default;
  void serialize(auto& archive) { archive(map, array, set, deque, flags, fixed); }
};

TEST(OwnMethod, FieldsKeepTheirWidthsAndAnyTruncationIsRefused) {
  const Everything sent{{{"a", {{1, 2.0F}}}, {"b", {}}}, {3, 4},        {5},
                        {{true, Level::error}},          {true, false}, {6, 7}};
  const detail::Bytes bytes = detail::to_bytes(sent);
  EXPECT_EQ(bytes.size(), (8U + 9 + 6 + 9 + 1) + 4 + (8 + 4) + (8 + 2) + (8 + 2) + (8 + 8));
  Everything received{.deque = {{}, {}}, .flags = {false}};
  detail::from_bytes(bytes, received);
  EXPECT_EQ(received, sent);
  for (std::size_t size = 0; size < bytes.size(); ++size) {
    EXPECT_THROW(detail::from_bytes(std::span(bytes).first(size), received), detail::WireError);
  }
  struct Peer {
    int id = 0;
    int count = 0;
    void serialize(detail::Reader& archive) { archive(count); }
  };
  std::vector<Peer> peers{{.id = 7}};
  detail::from_bytes(detail::to_bytes(std::vector{1, 2}), peers);
  EXPECT_THAT(peers, testing::ElementsAre(testing::FieldsAre(7, 1), testing::FieldsAre(0, 2)));
  EXPECT_THROW(detail::from_bytes(detail::to_bytes(Eigen::Vector3f(1, 2, 3)), received.fixed),
               detail::WireError);
}

}  // namespace
}  // namespace hearsay::method_test
