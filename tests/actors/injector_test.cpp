#include "actors/faults/injector.h"

#include <gmock/gmock.h>

#include "tests/support/virtual_network.h"

namespace hearsay::internal::test {
namespace {

using FrameKind = FrameKind;

Injector injector_of(NodeId node, const std::string& faults, double started_at = 0) {
  return {std::make_shared<FaultPlan>(job_with("network.nodes=6 fault=[" + faults + "]").faults),
          node, 1, started_at};
}

bool gets_through(const std::string& faults, Edge link, double seconds = 0) {
  return !injector_of(link.from, faults)
              .delays_for(link.to, FrameKind::payload, 1, seconds)
              .empty();
}

TEST(Injector, DropsRepeatsAndDelaysAtTheStatedRates) {
  Injector injector =
      injector_of(0,
                  "{kind='drop',probability=0.2},{kind='duplicate',probability=0.1},"
                  "{kind='delay',ms=5,jitter_ms=3}");
  std::array<int, 3> counts{};
  std::vector<double> delays;
  for (int frame = 0; frame < 10000; ++frame) {
    const auto fate = injector.delays_for(1, FrameKind::payload, 100, 0);
    ++counts.at(fate.size());
    for (const Time delay : fate) {
      delays.push_back(1000 * delay.count());
    }
  }
  EXPECT_NEAR(counts[0], 2000, 150);
  EXPECT_NEAR(counts[2], 800, 100);
  EXPECT_NEAR(std::ranges::min(delays), 2, 0.01);
  EXPECT_NEAR(std::ranges::max(delays), 8, 0.01);
}

TEST(Injector, KeepsToItsTimeItsNodesAndItsLinks) {
  const std::string window = "{kind='drop',probability=1,from=1,until=2}";
  EXPECT_TRUE(gets_through(window, {0, 1}, 0.99));
  EXPECT_FALSE(gets_through(window, {0, 1}, 1));
  EXPECT_TRUE(gets_through(window, {0, 1}, 2));

  const std::string nodes = "{kind='drop',probability=1,nodes=[2]}";
  EXPECT_FALSE(gets_through(nodes, {2, 0}));
  EXPECT_FALSE(gets_through(nodes, {0, 2}));
  EXPECT_TRUE(gets_through(nodes, {0, 1}));

  EXPECT_FALSE(gets_through("{kind='partition',links=[[1,3]]}", {3, 1}));
  EXPECT_TRUE(gets_through("{kind='partition',links=[[1,3]]}", {3, 2}));
  EXPECT_TRUE(gets_through("{kind='partition',links=[[1,3]],one_way=true}", {3, 1}));
}

TEST(Injector, APartitionCutsBetweenGroupsAndTheUnlistedAreTheLast) {
  const std::string both = "{kind='partition',groups=[[1,0],[2,3]]}";
  EXPECT_TRUE(gets_through(both, {0, 1}));
  EXPECT_TRUE(gets_through(both, {4, 5}));
  EXPECT_FALSE(gets_through(both, {2, 1}));
  EXPECT_FALSE(gets_through(both, {4, 3}));
  const std::string one = "{kind='partition',groups=[[1,0],[2,3]],one_way=true}";
  EXPECT_FALSE(gets_through(one, {1, 2}));
  EXPECT_TRUE(gets_through(one, {2, 1}));
}

TEST(Injector, ANarrowLinkQueuesFramesWithinABoundAndLetsHeartbeatsPass) {
  Injector injector = injector_of(0, "{kind='bandwidth',mbit=8}");
  EXPECT_DOUBLE_EQ(injector.delays_for(1, FrameKind::payload, 1'000'000, 0)[0].count(), 1);
  EXPECT_DOUBLE_EQ(injector.delays_for(1, FrameKind::payload, 1'000'000, 0.5)[0].count(), 1.5);
  EXPECT_DOUBLE_EQ(injector.delays_for(2, FrameKind::payload, 1'000'000, 0.5)[0].count(), 1);
  EXPECT_DOUBLE_EQ(injector.delays_for(1, FrameKind::heartbeat, 100, 0.5)[0].count(), 0);
  EXPECT_FALSE(injector.delays_for(1, FrameKind::payload, 100'000'000, 0.5).empty());
  EXPECT_TRUE(injector.delays_for(1, FrameKind::payload, 1, 0.5).empty());
}

TEST(Injector, HaltsANodeOnceForEachFaultThatItHasNotOutlived) {
  const std::string faults =
      "{kind='crash',from=5},{kind='pause',from=1,until=2,nodes=[0]},{kind='slow',factor=4,until="
      "1}";
  Injector injector = injector_of(0, faults);
  EXPECT_EQ(injector.slowdown(0.5), 4);
  EXPECT_EQ(injector.slowdown(1), 1);
  EXPECT_FALSE(injector.take_node_fault(0.9));
  EXPECT_EQ(injector.take_node_fault(1.1).value().until, 2);
  EXPECT_FALSE(injector.take_node_fault(1.2));
  EXPECT_TRUE(injector.take_node_fault(5).value().is_crash);
  EXPECT_EQ(injector_of(0, faults, 2).next_node_fault_at(), 5);
  EXPECT_EQ(injector_of(1, faults).next_node_fault_at(), 5);
}

}  // namespace
}  // namespace hearsay::internal::test
