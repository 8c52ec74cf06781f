#include <atomic>
#include <future>

#include <gmock/gmock.h>

#include "examples/algorithm/gossip_sgd.h"
#include "hearsay/hearsay.h"
#include "tests/support/files.h"
#include "tests/support/loopback.h"

// Tests jobs and models through the public headers.
namespace hearsay::api_test {
namespace {

using internal::test::refusal;
using internal::test::Scratch;
using testing::ElementsAre;
using testing::HasSubstr;

Job gaussian_job(std::vector<Setting> more = {}) {
  Job job{.settings = {{"data.source", "gaussian-classes"},
                       {"data.rows", "800"},
                       {"data.features", "5"},
                       {"stop.epochs", "100"}}};
  job.settings.insert(job.settings.end(), more.begin(), more.end());
  return job;
}

/// The mean of |x - k|^2 - 100 over the nodes k, which is below zero near its minimum.
Objective quadratics() {
  return {.dimension = 3,
          .evaluate =
              [](NodeId node, const Point& x, Gradient subgradient) {
                subgradient = 2 * (x.array() - node);
                return (x.array() - node).square().sum() - 100;
              },
          .distance = 3,
          .slope = 6};
}

TEST(Library, TrainsOnExamplesInMemoryAndTheModelSurvivesAFile) {
  Job job;
  for (std::uint32_t row = 0; row < 90; ++row) {
    job.examples.push_back({10.0 * (row % 3), {{row % 3, 1.5}}});
  }
  const Summary summary = train(job);
  ASSERT_EQ(summary.status, Status::finished) << summary.report;
  const Scratch scratch;
  summary.model->save(scratch / "model.json");
  const Model model = Model::load(scratch / "model.json");
  EXPECT_EQ(model.weights(), summary.model->weights());
  EXPECT_THAT(model.classes(), ElementsAre("0", "10", "20"));
  EXPECT_EQ(model.predict(std::array{0.F, 0.F, 2.F}).value, 20);
  const std::vector<Feature> sparse{{1, 2}, {99, 5}};
  const Prediction prediction = model.predict(sparse);
  EXPECT_EQ(prediction.position, 1);
  EXPECT_FLOAT_EQ(static_cast<float>(prediction.score),
                  2 * model.weights()(1, 1) + model.intercepts()(1, 0));
  EXPECT_GT(model.probabilities(sparse)[1], 0.9);
  EXPECT_EQ(model.predict(Eigen::Vector3f(2, 0, 0)).value, 0);
}

TEST(Library, WritesAndPrintsNothingByDefault) {
  const Scratch scratch;
  std::filesystem::current_path(scratch / ".");
  testing::internal::CaptureStdout();
  testing::internal::CaptureStderr();
  const Job job = gaussian_job({{"fault", "[{kind='crash', nodes=[1], from=0.001, until=0.002}]"}});
  const bool have_models = train(job).model && simulate(job).model;
  EXPECT_EQ(testing::internal::GetCapturedStdout() + testing::internal::GetCapturedStderr(), "");
  EXPECT_TRUE(have_models);
  EXPECT_TRUE(is_empty(scratch / "."));
  std::filesystem::current_path("/");
}

TEST(Library, StopsOnRequestAndSaysWhy) {
  const std::stop_source source;
  const Summary summary =
      train(gaussian_job({{"stop.epochs", "1e12"}}),
            {.stop = source.get_token(),
             .on_progress = [&](const Progress& /*progress*/) { source.request_stop(); }});
  EXPECT_EQ(summary.status, Status::interrupted);
  EXPECT_TRUE(summary.model);
}

TEST(Library, BadInputAndCallbackExceptionsReachTheCaller) {
  EXPECT_THAT(refusal([] {
                simulate(gaussian_job({{"model.l3", "1"}}));
              }),
              HasSubstr("unknown key"));
  EXPECT_THAT(refusal([] {
                simulate({.examples = {{1, {{0, 1}, {0, 2}}}}});
              }),
              HasSubstr("example 0"));
  EXPECT_THAT(refusal([] { simulate({.objective = Objective{}}); }), HasSubstr("needs a function"));
  const auto fail = [](const Progress& /*progress*/) { throw std::domain_error("mine"); };
  EXPECT_THROW(train(gaussian_job({{"stop.epochs", "1e12"}}), {.on_progress = fail}),
               std::domain_error);
}

TEST(OwnObjective, IsMinimisedByTheDefaultAndByThePapersMethods) {
  for (const char* name : {"async-dual-averaging", "dual-averaging", "cyclic-delayed", "central"}) {
    const Summary summary =
        simulate({.settings = {{"algorithm.name", name}}, .objective = quadratics()});
    ASSERT_TRUE(summary.model) << name << ": " << summary.report;
    EXPECT_NEAR(summary.model->weights()(0, 2), 1.5, 0.05) << name;
    EXPECT_NEAR(summary.objective, 3.75 - 100, 0.01) << name;
  }
  const Summary boxed = simulate({.settings = {{"model.constraint", "box"}, {"model.radius", "1"}},
                                  .objective = quadratics()});
  EXPECT_NEAR(boxed.model.value().weights()(0, 0), 1, 0.01);
}

TEST(OwnObjective, ItsExceptionComesBackAsTheCause) {
  Objective objective = quadratics();
  objective.evaluate = [](NodeId /*node*/, const Point& /*x*/,
                          const Gradient& /*subgradient*/) -> double {
    throw std::runtime_error("the sensor is unplugged");
  };
  for (const auto run : {train, simulate}) {
    const Summary summary = run({.objective = objective}, {});
    EXPECT_EQ(summary.status, Status::failed);
    EXPECT_THAT(summary.cause, HasSubstr("the sensor is unplugged"));
  }
}

TEST(OwnAlgorithm, SurvivesDropsAndARestart) {
  Job job = gaussian_job({{"simulate.row_us", "50"}, {"checkpoint.every_seconds", "0.05"}});
  const double best = simulate(job).objective;
  job.algorithm = make_algorithm<GossipSgd>("gossip-sgd", 5.0);
  job.settings.push_back(
      {"fault",
       "[{kind='drop', probability=0.3}, {kind='crash', nodes=[1], from=0.2, until=0.4}]"});
  const Summary summary = simulate(job);
  EXPECT_THAT(summary.lost_nodes, testing::IsEmpty());
  EXPECT_NEAR(summary.objective, best, 0.005);
  EXPECT_EQ(summary.model.value().weights(), simulate(job).model.value().weights());
}

TEST(OwnAlgorithm, RunsAcrossProcessesAndResumes) {
  const Scratch scratch;
  const auto ports = internal::test::free_ports(2);
  Job job =
      gaussian_job({{"network.insecure", "true"},
                    {"network.hosts", "['127.0.0.1:" + std::to_string(ports[0]) +
                                          "', '127.0.0.1:" + std::to_string(ports[1]) + "']"}});
  job.algorithm = make_algorithm<GossipSgd>("gossip-sgd", 5.0);
  const auto run_both = [&](bool resume) {
    const RunOptions options{.out = scratch / "out", .resume = resume};
    auto other = std::async(std::launch::async, [&] { return run_nodes(job, 1, 1, options); });
    return run_nodes(job, 0, 0, options).front().model.value();
  };
  const Model first = run_both(false);
  EXPECT_GT(first.weights().norm(), 0.5);
  EXPECT_TRUE(run_both(true).weights().isApprox(first.weights(), 0.1F));
}

struct TestMessage {
  int number = 0;
  std::string text;
  std::vector<Eigen::Vector2f> points;
  void serialize(auto& archive) { archive(number, text, points); }
};

/// Sends to the node `offset` ids ahead. Its answer is the number of messages that arrived intact.
struct MessageCounter {
  using Message = std::variant<TestMessage>;

  MessageCounter(Context& node, NodeId offset)
      : to((node.id() + offset) % node.nodes()), count(Eigen::VectorXd::Zero(node.dimension())) {}
  void step(Outbox<Message>& outbox) { outbox.send(to, TestMessage{sent++, "é", {{1, 2}}}); }
  void on(NodeId /*from*/, const TestMessage& message, Outbox<Message>& /*outbox*/) {
    const bool is_intact =
        message.number == count[0] && message.text == "é" && message.points.at(0).y() == 2;
    count[0] += is_intact ? 1 : throw std::logic_error("a message is damaged, or out of order");
  }
  [[nodiscard]] Eigen::VectorXd answer() const { return count; }

  NodeId to;
  int sent = 0;
  Eigen::VectorXd count;
};

TEST(OwnAlgorithm, MessagesArriveWholeOnceAndInOrderHoweverFastItSends) {
  Job job{.settings = {{"network.topology", "cycle"},
                       {"stop.seconds", "0.5"},
                       {"fault",
                        "[{kind='drop', probability=0.2}, {kind='duplicate', probability=0.2}, "
                        "{kind='delay', ms=1, jitter_ms=1}]"}},
          .objective = quadratics(),
          .algorithm = make_algorithm<MessageCounter>("message-counter", NodeId{1})};
  const Summary summary = simulate(job);
  EXPECT_THAT(summary.lost_nodes, testing::IsEmpty());
  EXPECT_GT(summary.model.value().weights()(0, 0), 200);

  job.algorithm = make_algorithm<MessageCounter>("message-counter", NodeId{2});
  EXPECT_THAT(simulate(job).cause, HasSubstr("which is not a neighbour"));
}

TEST(OwnAlgorithm, APacketWithFalseSizesIsRefusedBeforeAnythingIsAllocated) {
  for (const detail::Packet& packet :
       {detail::Packet{{1}}, detail::Packet{{1, 1LL << 60}}, detail::Packet{{1, -1}},
        detail::Packet{{1, 0, 1, 3, 1}, {1, 2, 3}}}) {
    TestMessage message;
    EXPECT_THROW(detail::Unpacker{packet}(message), std::length_error);
  }
}

}  // namespace
}  // namespace hearsay::api_test
