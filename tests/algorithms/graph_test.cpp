#include <cmath>
#include <numbers>

#include <gmock/gmock.h>

#include "algorithms/graph/network.h"
#include "algorithms/graph/topology.h"
#include "tests/support/files.h"

namespace hearsay::internal::test {
namespace {

using testing::DoubleNear;
using testing::ElementsAre;
using testing::HasSubstr;

TEST(Topology, FixedShapesHaveTheirEdges) {
  EXPECT_THAT(make_graph({Topology::complete}, 4, 1).neighbours(2), ElementsAre(0, 1, 3));
  EXPECT_THAT(make_graph({Topology::cycle}, 5, 1).neighbours(0), ElementsAre(1, 4));
  EXPECT_THAT(make_graph({Topology::path}, 5, 1).neighbours(0), ElementsAre(1));
  EXPECT_THAT(make_graph({Topology::star}, 4, 1).neighbours(3), ElementsAre(0));
  EXPECT_THAT(make_graph({Topology::grid}, 9, 1).neighbours(4), ElementsAre(1, 3, 5, 7));
  EXPECT_THAT(make_graph({Topology::grid}, 8, 1).neighbours(5), ElementsAre(2, 4));
  EXPECT_THAT(make_graph({Topology::tree}, 7, 1).neighbours(1), ElementsAre(0, 3, 4));
  EXPECT_THAT(make_graph({.topology = Topology::tree, .branching = 3}, 7, 1).neighbours(1),
              ElementsAre(0, 4, 5, 6));
}

TEST(Topology, KConnectedShapesReachKSteps) {
  const auto neighbours = [](Topology topology, NodeId nodes, NodeId k) {
    return make_graph({.topology = topology, .k = k}, nodes, 1).neighbours(1);
  };
  EXPECT_THAT(neighbours(Topology::cycle, 8, 2), ElementsAre(0, 2, 3, 7));
  EXPECT_THAT(neighbours(Topology::path, 8, 2), ElementsAre(0, 2, 3));
  EXPECT_THAT(neighbours(Topology::grid, 16, 2), ElementsAre(0, 2, 3, 5, 9));
  EXPECT_THAT(neighbours(Topology::cycle, 4, 99), ElementsAre(0, 2, 3));
}

TEST(Topology, EveryFamilyIsConnectedAtEverySize) {
  for (int family = 0; family <= static_cast<int>(Topology::tree); ++family) {
    for (NodeId nodes = 1; nodes < 30; ++nodes) {
      const Graph graph = make_graph({static_cast<Topology>(family)}, nodes, nodes);
      EXPECT_THAT(cut_off_nodes(graph), ElementsAre()) << family << " with " << nodes;
    }
  }
}

TEST(Topology, ExpandersAreRegularAndSeeded) {
  for (const NodeId degree : {3, 4, 6}) {
    for (NodeId nodes = 2; nodes < 40; nodes += 1 + degree % 2) {
      const Graph graph = make_graph({.degree = degree}, nodes, nodes);
      EXPECT_EQ(graph.largest_degree(), std::min(nodes - 1, degree));
      EXPECT_EQ(2 * graph.edges().size(), nodes * graph.largest_degree());
    }
  }
  const auto neighbours = [](int seed) { return make_graph({}, 99, seed).neighbours(0); };
  EXPECT_EQ(neighbours(1), neighbours(1));
  EXPECT_NE(neighbours(1), neighbours(2));
  EXPECT_THAT(refusal([] { make_graph({.degree = 3}, 7, 1); }), HasSubstr("must be even"));
}

TEST(Topology, RandomGraphsHaveTheDensityAskedFor) {
  const auto density = [](const Shape& shape) {
    double edges = 0;
    for (int seed = 0; seed < 20; ++seed) {
      edges += static_cast<double>(make_graph(shape, 300, seed).edges().size());
    }
    return edges / (20 * 300 * 299 / 2.0);
  };
  EXPECT_NEAR(density({.topology = Topology::erdos_renyi, .probability = 0.1}), 0.1, 0.003);
  EXPECT_EQ(density({.topology = Topology::erdos_renyi, .probability = 1}), 1);
  // Two points of the unit square are within r with probability pi r^2 - 8 r^3 / 3 + r^4 / 2.
  EXPECT_NEAR(density({.topology = Topology::geometric, .radius = 0.2}), 0.1051, 0.003);
}

TEST(Topology, TooManyEdgesAreRefusedBeforeTheyAreMade) {
  EXPECT_THAT(refusal([] { make_graph({Topology::complete}, 100000, 1); }), HasSubstr("limit"));
}

TEST(Paths, TheTreeIsBreadthFirstFromNodeZero) {
  const auto tree = spanning_tree(make_graph({Topology::cycle}, 5, 1));
  EXPECT_THAT(tree[0].children, ElementsAre(1, 4));
  EXPECT_EQ(tree[2].parent, 1);
  EXPECT_EQ(tree[3].parent, 4);
  EXPECT_EQ(tree[3].depth, 2);
}

TEST(Paths, TheDiameterIsExactOrBounded) {
  EXPECT_EQ(diameter_of(make_graph({Topology::cycle}, 11, 1)).most, 5);
  EXPECT_EQ(diameter_of(make_graph({Topology::grid}, 49, 1)).most, 12);
  EXPECT_EQ(diameter_of(make_graph({Topology::star}, 9, 1)).least, 2);
  const Diameter large = diameter_of(make_graph({Topology::grid}, 40000, 1));
  EXPECT_EQ(large.least, 398);
  EXPECT_GE(large.most, 398);
}

TEST(Mixing, EachRuleGivesItsWeights) {
  const Graph graph(5, {{0, 1}, {0, 2}, {0, 3}, {3, 4}});
  const auto weight_of_last_edge = [&](WeightRule rule) {
    return Mixing(graph, rule, {}).row(4)[0].weight;
  };
  EXPECT_DOUBLE_EQ(weight_of_last_edge(WeightRule::max_degree), 1.0 / 4);
  EXPECT_DOUBLE_EQ(weight_of_last_edge(WeightRule::metropolis), 1.0 / 3);
  EXPECT_DOUBLE_EQ(weight_of_last_edge(WeightRule::lazy), 1.0 / 8);
}

TEST(Mixing, TheErrorForAnInvalidMatrixNamesItsRowOrNodes) {
  const auto refusal_of = [](const Weights& weights, const Table& delays = {}) {
    return refusal([&] { Network(Graph(3, {{0, 1}, {1, 2}}), weights, delays); });
  };
  const std::vector<double> middle{0.5, 0, 0.5};
  const std::vector<double> last{0, 0.5, 0.5};
  EXPECT_THAT(refusal_of(Table{{1}}), HasSubstr("1 rows, but there are 3 nodes"));
  EXPECT_THAT(refusal_of(Table{{1, 0, 0}, {1}, last}), HasSubstr("row 1 has 1 entries"));
  EXPECT_THAT(refusal_of(Table{{0.5, 0.5, 0}, middle, {0, 0.5, 0.4}}),
              HasSubstr("row 2 sums to 0.9"));
  EXPECT_THAT(refusal_of(Table{{1.5, -0.5, 0}, middle, last}), HasSubstr("row 0 has the negative"));
  EXPECT_THAT(refusal_of(Table{middle, middle, last}), HasSubstr("row 0 gives weight to node 2"));
  EXPECT_THAT(refusal_of(Table{{1, 0, 0}, middle, last}), HasSubstr("to node 0 from nodes 1, 2"));
  EXPECT_THAT(refusal_of(Table{{0.5, 0.5, 0}, middle, {0, 0, 1}}),
              HasSubstr("from node 0 to node 2"));
  EXPECT_THAT(refusal_of(Table{{0, 1, 0}, middle, {0, 1, 0}}), HasSubstr("every 2 rounds"));
  EXPECT_THAT(refusal_of({}, {{0, 0, 0}, {0.5, 0, 0}, {0, 0, 0}}),
              HasSubstr("delays: row 1 has 0.5"));
  EXPECT_THAT(refusal_of({}, {{0, 0, 0}, {0, 0, 0}, {0, 0, 1}}),
              HasSubstr("row 2 delays the node's own"));
  EXPECT_THAT(refusal([] { Network(Graph(4, {{0, 1}, {2, 3}})); }), HasSubstr("to nodes 2, 3"));
}

double gap_of(Topology topology, NodeId nodes) {
  return Network(make_graph({topology}, nodes, 1)).spectrum().gap();
}

// The longest cycle is too slow for Lanczos, and so reaches Lanczos on the inverse.
TEST(Spectrum, MatchesTheClosedFormsAtEverySize) {
  for (const NodeId nodes : {9, 400, 10000}) {
    const double cycle = (2 - 2 * std::cos(2 * std::numbers::pi / nodes)) / 3;
    const double grid = (2 - 2 * std::cos(std::numbers::pi / std::sqrt(nodes))) / 5;
    EXPECT_NEAR(gap_of(Topology::cycle, nodes) / cycle, 1, 1e-4) << nodes;
    EXPECT_NEAR(gap_of(Topology::grid, nodes) / grid, 1, 1e-4) << nodes;
    EXPECT_NEAR(gap_of(Topology::star, nodes) * nodes, 1, 1e-4) << nodes;
  }
  EXPECT_EQ(gap_of(Topology::complete, 1), 1);
  EXPECT_EQ(gap_of(Topology::complete, 300), 1);
  // A large random 4-regular graph's second adjacency eigenvalue is close to 2 sqrt 3.
  EXPECT_NEAR(gap_of(Topology::expander, 5000), (4 - 2 * std::sqrt(3)) / 5, 0.003);
}

TEST(Spectrum, CountsANegativeEigenvalueByItsMagnitude) {
  const Network network(Graph(2, {{0, 1}}), Table{{0.1, 0.9}, {0.9, 0.1}});
  EXPECT_NEAR(network.spectrum().second_eigenvalue, 0.8, 1e-12);
}

TEST(Spectrum, TheStationaryDistributionCountsDelays) {
  const Graph pair(2, {{0, 1}});
  const Table weights{{0.9, 0.1}, {0.3, 0.7}};
  const Network plain(pair, weights);
  EXPECT_NEAR(plain.spectrum().second_eigenvalue, 0.6, 1e-12);
  EXPECT_THAT(plain.stationary(), ElementsAre(DoubleNear(0.75, 1e-12), DoubleNear(0.25, 1e-12)));
  // Any chain of two states is reversible, so only laziness changes its eigenvalue.
  EXPECT_NEAR(plain.delayed_second_eigenvalue(), 0.8, 1e-12);

  const Network delayed(pair, weights, {{0, 4}, {2, 0}});
  EXPECT_NEAR(delayed.stationary()[0], 0.75 / (1 + 0.75 * 0.1 * 4 + 0.25 * 0.3 * 2), 1e-12);

  // With one relay this is a directed triangle with two lazy corners, whose eigenvalues are 1, 1/4
  // and -1/4 once it is reversibilised.
  const Network relayed(pair, Table{{0.5, 0.5}, {0.5, 0.5}}, {{0, 1}, {0, 0}});
  EXPECT_NEAR(relayed.delayed_second_eigenvalue(), (1 + 0.25) / 2, 1e-12);
}

}  // namespace
}  // namespace hearsay::internal::test
