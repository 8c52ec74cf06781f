#include <cmath>
#include <filesystem>
#include <set>

#include <fcntl.h>
#include <gmock/gmock.h>
#include <sys/wait.h>
#include <unistd.h>

#include "algorithms/online/replica_state.h"
#include "data/random.h"
#include "hearsay/hearsay.h"
#include "tests/support/files.h"
#include "tests/support/loopback.h"
#include "tests/support/program.h"

// Tests that a Node harms neither its host nor, on bad rows, its own model.
namespace hearsay::guest_test {
namespace {

using internal::test::eventually;
using internal::test::refusal;

std::set<int> open_descriptors() {
  std::set<int> open;
  for (int descriptor = 0; descriptor < 1024; ++descriptor) {
    if (fcntl(descriptor, F_GETFD) >= 0) {
      open.insert(descriptor);
    }
  }
  return open;
}

NodeOptions member_options() {
  return {.features = 2, .settings = {{"network.insecure", "true"}}, .listen = "127.0.0.1:0"};
}

TEST(Guest, NoDescriptorSurvivesAnExec) {
  const internal::test::Scratch scratch;
  NodeOptions options = member_options();
  options.metrics = std::to_string(internal::test::free_ports(1).front());
  options.out = scratch / "out";
  const std::set<int> before = open_descriptors();
  const Node first(options);
  options = member_options();
  options.join = {first.address()};
  const Node second(options);
  ASSERT_TRUE(eventually([&] { return first.statistics().peers.size() == 1; }));
  const std::set<int> after = open_descriptors();
  EXPECT_GE(after.size(), before.size() + 5);
  for (const int descriptor : after) {
    EXPECT_TRUE(before.contains(descriptor) || fcntl(descriptor, F_GETFD) != 0) << descriptor;
  }
}

TEST(Guest, AForkedChildPredictsButIsRefusedWhatWouldHang) {
  std::optional<Node> node(std::in_place, NodeOptions{.features = 1});
  const std::vector row{1.0F};
  node->observe(row, 1);
  node->flush();
  const pid_t child = fork();
  if (child == 0) {
    alarm(30);
    const bool is_right = node->predict(row).value == 1 && !node->is_running() &&
                          refusal([&] { node->flush(); }).find("fork()") != std::string::npos &&
                          node->stop().status == Status::failed;
    node.reset();
    _exit(is_right ? 0 : 1);
  }
  int status = -1;
  waitpid(child, &status, 0);
  EXPECT_EQ(status, 0);
  EXPECT_TRUE(node->observe(row, 1));
}

struct Regression {
  double label_offset = 0;
  double feature_offset = 0;
  int bad_row = -1;
  int wild_row = -1;  ///< Its first feature is a million times too large.

  /// The RMSE on new rows, after 3,000 whose noise is 0.5, and the recent loss.
  [[nodiscard]] std::pair<double, double> run() const {
    Node node({.features = 2, .loss = Loss::squared});
    internal::Random random(1, internal::Random::Stream::rows, 0);
    double squares = 0;
    for (int at = 0; at < 4000; ++at) {
      const double signal = random.normal();
      const Eigen::Vector2d row(feature_offset + signal, random.normal());
      const double label = label_offset + 2 * signal + 0.5 * random.normal();
      if (at < 3000) {
        node.observe(at == wild_row ? Eigen::Vector2d(1e6, row[1]) : row,
                     at == bad_row ? 1e6 : label);
      } else {
        node.flush();
        squares += std::pow(node.predict(row).value - label, 2);
      }
    }
    return {std::sqrt(squares / 1000), node.statistics().recent_loss};
  }
};

TEST(Guest, ABadLabelOrALargeOffsetCostsLittle) {
  const auto [clean, clean_loss] = Regression{}.run();
  EXPECT_LT(clean, 0.55);
  for (const Regression stream :
       {Regression{.bad_row = 0}, Regression{.bad_row = 1}, Regression{.bad_row = 15},
        Regression{.bad_row = 16}, Regression{.bad_row = 1000}, Regression{.label_offset = 1e9},
        Regression{.feature_offset = 1e9}}) {
    const auto [error, loss] = stream.run();
    EXPECT_LT(error, 1.1 * clean) << stream.bad_row;
    EXPECT_LT(loss, 1.2 * clean_loss) << stream.bad_row;
  }
}

TEST(Guest, AWildValueDoesNotDisableItsFeature) {
  const double clean = Regression{}.run().first;
  for (const int row : {0, 20, 99, 1000}) {
    EXPECT_LT(Regression{.wild_row = row}.run().first, 1.1 * clean) << row;
  }
}

TEST(Guest, AScaleThatAnOutlierSetDoesNotSpread) {
  auto wild = internal::ReplicaState::zeros(1, 2);
  wild.feature_scale << 1e6F, 1e6F;
  wild.squares << 1, 50;
  auto sound = wild;
  sound.feature_scale << 1, 1;
  sound.squares << 50, 1;
  for (auto [own, theirs] : {std::pair(wild, sound), std::pair(sound, wild)}) {
    own.blend(theirs);
    EXPECT_EQ(own.feature_scale(0), 1);
    EXPECT_EQ(own.feature_scale(1), 1e6F);
  }
}

TEST(Guest, ANanGivesAnInvalidPrediction) {
  const Node node({.features = 2});
  const Prediction prediction = node.predict(std::vector{NAN, 1.0F});
  EXPECT_FALSE(prediction.is_valid());
  EXPECT_TRUE(std::isnan(prediction.value) && std::isnan(prediction.probability()));
  EXPECT_TRUE(node.predict(std::vector{0.0F, 1.0F}).is_valid());
}

TEST(Guest, RepeatedIndicesAreAddedUp) {
  Node repeated({.features = 4});
  Node summed({.features = 4});
  for (int row = 0; row < 50; ++row) {
    const auto value = static_cast<float>(row % 7);
    repeated.observe(std::vector<Feature>{{2, value}, {0, 1}, {2, 1}}, row % 2);
    summed.observe(std::vector<Feature>{{0, 1}, {2, value + 1}}, row % 2);
  }
  repeated.flush();
  summed.flush();
  EXPECT_EQ(repeated.model().precise_weights(), summed.model().precise_weights());
}

}  // namespace
}  // namespace hearsay::guest_test
