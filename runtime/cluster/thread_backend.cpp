#include "runtime/cluster/thread_backend.h"

#include <algorithm>
#include <deque>

#include <asio/io_context.hpp>
#include <asio/post.hpp>

#include "runtime/node/node_supervisor.h"
#include "runtime/system/machine.h"

namespace hearsay::internal {

std::vector<NodeOutcome> run_threaded_cluster(const ClusterRun& cluster) {
  const NodeId nodes = cluster.job.network.nodes;
  asio::io_context io;
  asio::ip::tcp::acceptor listener(io, {asio::ip::address_v4::loopback(), 0});
  net::Transport::Options links{
      .addresses = {nodes, {"127.0.0.1", listener.local_endpoint().port()}},
      .security = {net::ClusterKey::random(), false},
      .reaches_all = true,
      .links_in_memory = false};
  for (NodeId id = 0; id < nodes; ++id) {
    links.hosted.insert(id);
  }
  net::Transport transport(io.get_executor(), std::move(links));
  transport.listen(std::move(listener));

  bool has_model = false;
  const auto on_report = [&](NodeId id, const NodeReport& report) {
    if (const auto outcome = cluster.events.pass_on(id, report)) {
      has_model = has_model || outcome->model;
      cluster.events.note_end(id, *outcome);
    }
  };
  StatusBoard board({0, nodes});
  const NodeSupervisor::Home home{
      cluster.job, cluster.data, transport, board, cluster.checkpoints, nodes > usable_cores(),
      on_report,   nullptr,      true};
  std::deque<NodeSupervisor> residents;
  for (NodeId id = 0; id < nodes; ++id) {
    residents.emplace_back(home, id).start(
        id < cluster.resume_points.size() ? cluster.resume_points[id] : nullptr);
  }

  const std::stop_callback on_interrupt(cluster.interrupt, [&] {
    asio::post(io, [&] { std::ranges::for_each(residents, &NodeSupervisor::stop_job); });
  });
  // Nodes that are halted are not waited for once the others have ended with a model.
  const auto is_over = [&](const NodeSupervisor& node) {
    return node.has_ended() || (has_model && node.is_halted());
  };
  while (!std::ranges::all_of(residents, is_over)) {
    io.run_one();
  }
  std::vector<NodeOutcome> outcomes;
  for (NodeSupervisor& resident : residents) {
    resident.give_up_if_halted();
    outcomes.push_back(resident.take_outcome());
  }
  return outcomes;
}

}  // namespace hearsay::internal
