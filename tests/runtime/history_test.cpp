#include "runtime/results/history.h"

#include <set>

#include <gmock/gmock.h>

namespace hearsay::internal::test {
namespace {

NodeSnapshot snapshot_at(double seconds, float weight = 0, std::uint64_t rounds = 0) {
  return {seconds, static_cast<std::uint64_t>(seconds), rounds,
          LinearModel{.parameters = Matrix::Constant(1, 10, weight)}};
}

TEST(History, StaysSmallAndCoversBothTheStartAndTheRest) {
  History history(40);
  for (int second = 0; second < 10000; ++second) {
    history.add(0, snapshot_at(second));
  }
  const auto points = std::move(history).close({{0, snapshot_at(1e4)}}, 1e4, 1e4, false);
  ASSERT_EQ(points.size(), 41);
  EXPECT_EQ(points.front().seconds, 0);
  EXPECT_LT(points[4].seconds, 100);
  for (std::size_t at = 1; at < points.size(); ++at) {
    EXPECT_LT(points[at].seconds - points[at - 1].seconds, 1000);
  }
}

TEST(History, StaysWithinItsLimitOnWeights) {
  History history(1000, 100);
  for (int second = 0; second < 50; ++second) {
    history.add(0, snapshot_at(second));
    history.add(1, snapshot_at(second));
  }
  EXPECT_EQ(std::move(history).close({}, 50, 100, false).size(), 5);
}

TEST(History, AnEndedNodeContributesItsFinalModelAndALostNodeNothing) {
  History history(10);
  for (NodeId node = 0; node < 3; ++node) {
    history.add(node, snapshot_at(1));
  }
  history.add(0, snapshot_at(2, 1));
  const auto points = std::move(history).close(
      {{0, snapshot_at(3, 1)}, {1, snapshot_at(1.5, 3)}, {2, {1, 1}}}, 3, 50, false);
  ASSERT_EQ(points.size(), 3);
  EXPECT_EQ(points[1].mean().parameters(0, 0), 2);
  EXPECT_EQ(points.back().rows, 50);
}

TEST(History, UsesOnlyTheLatestCopyOfAModelThatIsPassedAround) {
  const auto points =
      History(10).close({{0, snapshot_at(1, 1, 7)}, {1, snapshot_at(1, 5, 9)}}, 1, 2, true);
  ASSERT_EQ(points.size(), 1);
  EXPECT_EQ(points[0].mean().parameters(0, 0), 5);
  EXPECT_EQ(points[0].rounds, 9);
}

TEST(SnapshotSchedule, NodesThatStartAtDifferentTimesShareSnapshotTimes) {
  const SnapshotPolicy policy{.nodes = 1, .min_interval = Time(1)};
  SnapshotSchedule early(policy, 1);
  std::set<std::uint64_t> points;
  for (double now = 0; now < 1e6;) {
    points.insert(early.advance_to(now));
    now += early.time_to_next(now).count();
  }
  EXPECT_LT(points.size(), 300);
  for (const double late : {17.5, 1234.0, 777777.7}) {
    EXPECT_TRUE(points.contains(SnapshotSchedule(policy, 1).advance_to(late)));
  }
}

TEST(SnapshotSchedule, SamplesEvenlySpacedNodesAndFewerForALargeModel) {
  const auto sampled = [](NodeId all, std::size_t weights) {
    std::vector<NodeId> nodes;
    for (NodeId id = 0; id < all; ++id) {
      if (SnapshotPolicy{.nodes = 4}.takes_snapshots(id, all, weights)) {
        nodes.push_back(id);
      }
    }
    return nodes;
  };
  EXPECT_THAT(sampled(3, 10), testing::ElementsAre(0, 1, 2));
  EXPECT_THAT(sampled(100, 10), testing::ElementsAre(0, 25, 50, 75));
  EXPECT_THAT(sampled(100, 2'000'000), testing::ElementsAre(0, 50));
  EXPECT_THAT(sampled(100, 16'000'000), testing::IsEmpty());
}

}  // namespace
}  // namespace hearsay::internal::test
