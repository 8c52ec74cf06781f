// Simulates replicas that all join within ten seconds, each through one member, and measures what
// the membership protocol costs. Times are virtual, so the figures are the same on every machine.

#include <algorithm>
#include <cstdlib>
#include <exception>
#include <memory>
#include <numeric>
#include <stdexcept>
#include <vector>

#include <fmt/format.h>

#include "algorithms/graph/network.h"
#include "runtime/api/service_job.h"
#include "runtime/simulation/simulator.h"

namespace hearsay::internal {
namespace {

constexpr double joining_seconds = 10;

class NoRows final : public RowSource {
 public:
  void take(Dataset& rows) override { rows = {}; }
  void count(const BatchStats& /*batch_stats*/) override {}
  void count_exchange() override {}
  bool publish(RawModel /*model*/) override { return true; }
};

JobConfig job_for(NodeId nodes) {
  JobConfig job = service_job({.features = 10, .listen = "node"});
  job.network.nodes = nodes;
  job.simulate.link_us = 1000;
  for (NodeId id = 1; id < nodes; ++id) {
    job.faults.push_back(
        {.kind = FaultKind::join, .from = joining_seconds * id / nodes, .nodes = {id}});
  }
  return job;
}

class Cluster {
 public:
  explicit Cluster(NodeId nodes)
      : job_(job_for(nodes)),
        shards_(nodes),
        sent_(nodes),
        simulator_(job_, nullptr, shards_, hooks()) {}

  void print_row() {
    const NodeId nodes = job_.network.nodes;
    simulator_.run_for(Time(joining_seconds));
    const double settling = seconds_until_all_count(nodes, 0);
    const double joining = mean_bytes();
    simulator_.run_for(Time(10));
    const Network overlay(linked_graph());

    constexpr double steady_seconds = 30;
    std::ranges::fill(sent_, 0);
    simulator_.run_for(Time(steady_seconds));
    const double steady = mean_bytes() / steady_seconds;
    const double busiest = std::ranges::max(sent_) / steady_seconds;

    simulator_.crash(0);
    fmt::print("{:>6} {:>9.2f} {:>10.0f} {:>10.0f} {:>8.0f} {:>7} {:>9} {:>13.3f} {:>12.1f}\n",
               nodes, settling, joining / 1000, steady, busiest, overlay.graph().largest_degree(),
               overlay.diameter().most, overlay.spectrum().gap(),
               seconds_until_all_count(nodes - 1, 1));
  }

 private:
  SimulatorHooks hooks() {
    SimulatorHooks hooks;
    hooks.observe = [this](NodeId id, const Effect& effect) {
      if (const auto* transmit = std::get_if<Transmit>(&effect)) {
        sent_[id] += static_cast<double>(transmit->frame.size_on_wire());
      }
    };
    hooks.name_server = [](NodeId /*asker*/, const std::vector<NodeId>& /*running*/) {
      return std::vector<NodeId>{0};
    };
    hooks.row_source_of = [](NodeId /*id*/) { return std::make_shared<NoRows>(); };
    return hooks;
  }

  /// Until every node from `first` on knows of exactly `live` live members.
  double seconds_until_all_count(NodeId live, NodeId first) {
    const Time start = simulator_.now();
    for (NodeId id = first; id < job_.network.nodes; ++id) {
      while (std::ranges::count(*simulator_.logic_of(id).state().members, false,
                                &MemberStatus::is_dead) != live) {
        simulator_.run_for(Time(0.05));
        if (simulator_.now() - start > Time(120)) {
          throw std::runtime_error("the members did not agree");
        }
      }
    }
    return (simulator_.now() - start).count();
  }

  [[nodiscard]] Graph linked_graph() const {
    std::vector<Edge> edges;
    for (NodeId id = 0; id < job_.network.nodes; ++id) {
      for (const PeerStatus& peer : simulator_.logic_of(id).state().peers) {
        if (peer.state == PeerState::linked) {
          edges.push_back({id, peer.node});
        }
      }
    }
    return {job_.network.nodes, std::move(edges)};
  }

  [[nodiscard]] double mean_bytes() const {
    return std::accumulate(sent_.begin(), sent_.end(), 0.0) / job_.network.nodes;
  }

  JobConfig job_;
  std::vector<Dataset> shards_;
  std::vector<double> sent_;
  Simulator simulator_;
};

}  // namespace
}  // namespace hearsay::internal

int main() try {
  fmt::print("{:>6} {:>9} {:>10} {:>10} {:>8} {:>7} {:>9} {:>13} {:>12}\n", "nodes", "agreed s",
             "joining kB", "steady B/s", "busiest", "degree", "diameter", "spectral gap",
             "dead after s");
  for (const hearsay::NodeId nodes : {10U, 30U, 100U, 300U, 1000U}) {
    hearsay::internal::Cluster(nodes).print_row();
  }
} catch (const std::exception& error) {
  fmt::print(stderr, "error: {}\n", error.what());
  return EXIT_FAILURE;
}
