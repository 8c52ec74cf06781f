#include <asio/io_context.hpp>

#include "net/sockets.h"
#include "runtime/cluster/local_backend.h"
#include "runtime/cluster/run_monitor.h"
#include "runtime/node/node_supervisor.h"

namespace hearsay::internal {
namespace {

class ThreadBackend final : public LocalBackend {
 public:
  using LocalBackend::LocalBackend;

 private:
  void run_nodes(const LocalRun& run) override {
    const NodeRange all{0, run.job.network.nodes};
    asio::io_context io;
    asio::ip::tcp::acceptor listener(io, asio::ip::tcp::v4(),
                                     net::open_socket(asio::ip::tcp::v4()));
    listener.bind({asio::ip::address_v4::loopback(), 0});
    listener.listen();
    const std::vector ports(all.size(), listener.local_endpoint().port());
    net::Transport transport(io.get_executor(),
                             loopback_transport(ports, all, net::ClusterKey::random()));
    transport.listen(std::move(listener));

    NodeSupervisor supervisor(
        run.job, io, transport,
        {.nodes = all,
         .network = run.data.network,
         .checkpoints_of = [&](NodeId id) { return run.checkpoints.of(id); },
         .shard_of = [&](NodeId id) { return run.data.shards[id]; },
         .on_report = [&](NodeId id,
                          const NodeReport& report) { run.monitor.on_report(id, report); },
         .nodes_on_machine = all.size(),
         .takes_snapshots = true});
    for (NodeId id = 0; id < all.end; ++id) {
      supervisor.start(id, {run.resume_points[id]});
    }
    const std::stop_callback on_interrupt(run.interrupt, [&] { supervisor.interrupt(); });
    supervisor.run();
  }
};

}  // namespace

std::unique_ptr<Backend> make_thread_backend(JobConfig& job, const RunContext& context) {
  return std::make_unique<ThreadBackend>(job, context, load_for_one_machine(job));
}

}  // namespace hearsay::internal
