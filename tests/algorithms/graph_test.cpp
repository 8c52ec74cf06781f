#include <gmock/gmock.h>

#include "algorithms/graph/topology.h"

namespace hearsay::test {
namespace {

using testing::ElementsAre;

TEST(Topology, FixedShapesHaveTheirEdges) {
  EXPECT_THAT(make_graph(Topology::complete, 4, 1).neighbours(2), ElementsAre(0, 1, 3));
  EXPECT_THAT(make_graph(Topology::cycle, 5, 1).neighbours(0), ElementsAre(1, 4));
  EXPECT_THAT(make_graph(Topology::path, 5, 1).neighbours(0), ElementsAre(1));
  EXPECT_THAT(make_graph(Topology::star, 4, 1).neighbours(3), ElementsAre(0));
  EXPECT_THAT(make_graph(Topology::cycle, 1, 1).neighbours(0), ElementsAre());
}

TEST(Topology, ExpandersAreRegularConnectedAndSeeded) {
  for (NodeId nodes = 1; nodes < 40; ++nodes) {
    const Graph graph = make_graph(Topology::expander, nodes, nodes);
    const auto tree = spanning_tree(graph);
    for (NodeId node = 0; node < nodes; ++node) {
      EXPECT_EQ(graph.neighbours(node).size(), std::min(nodes - 1, 4U));
      EXPECT_EQ(tree[node].parent.has_value(), node != 0);
    }
  }
  const auto neighbours = [](int seed) {
    return make_graph(Topology::expander, 99, seed).neighbours(0);
  };
  EXPECT_EQ(neighbours(1), neighbours(1));
  EXPECT_NE(neighbours(1), neighbours(2));
}

TEST(SpanningTree, IsBreadthFirstFromNodeZero) {
  const auto tree = spanning_tree(make_graph(Topology::cycle, 5, 1));
  EXPECT_THAT(tree[0].children, ElementsAre(1, 4));
  EXPECT_EQ(tree[2].parent, 1);
  EXPECT_EQ(tree[3].parent, 4);
}

}  // namespace
}  // namespace hearsay::test
