#include "runtime/cluster/node_process.h"

#include <csignal>
#include <utility>

#include <asio/io_context.hpp>
#include <asio/local/stream_protocol.hpp>
#include <asio/signal_set.hpp>
#include <sys/prctl.h>

#include "actors/hosting/hosted_node.h"
#include "actors/learner/registry.h"
#include "net/codec_eigen.h"
#include "net/stream_connection.h"
#include "runtime/cluster/assignment.h"
#include "runtime/job/job_network.h"
#include "runtime/system/machine.h"

namespace hearsay::internal {
namespace {

using asio::ip::tcp;

net::Transport::Options links_for(const Assignment& assignment) {
  net::Transport::Options options{
      .hosted = {assignment.id}, .security = {assignment.key, false}, .reaches_all = true};
  for (const std::uint16_t port : assignment.ports) {
    options.addresses.push_back({"127.0.0.1", port});
  }
  return options;
}

HostedNode::Options options_for(Assignment assignment) {
  const JobConfig job = assignment.job.unpack();
  HostedNode::Options options{setup_of(job, network_to_run(job), assignment.id),
                              policy_of(job),
                              {nullptr, assignment.restarted_at}};
  if (assignment.checkpoint) {
    options.origin.checkpoint = std::make_shared<Checkpoint>(std::move(*assignment.checkpoint));
  }
  options.policy.snapshots = snapshot_policy_of(job);
  options.owns_thread = true;
  options.shares_core = job.network.nodes > usable_cores();
  options.write_checkpoint = [store = assignment.checkpoints](const Checkpoint& checkpoint) {
    store.write(checkpoint, Durability::machine);
  };
  return options;
}

void unblock_signals() {
  sigset_t none;
  sigemptyset(&none);
  pthread_sigmask(SIG_SETMASK, &none, nullptr);
}

}  // namespace

void run_node_process() {
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  prctl(PR_SET_NAME, "hearsay");
  Assignment assignment;
  Dataset shard;
  unpack(Descriptor(assignment_descriptor), assignment, shard);
  if (getppid() != assignment.launcher_pid) {
    return;  // The launcher died before the kernel was asked to watch it.
  }

  keep_freed_memory();
  asio::io_context io;
  const auto launcher = net::connection_over(
      asio::local::stream_protocol::socket(io, asio::local::stream_protocol(), reports_descriptor));
  bool reported_outcome = false;
  const auto report = [&](const NodeReport& news) {
    reported_outcome = reported_outcome || std::holds_alternative<NodeOutcome>(news);
    // A launcher that has stopped reading misses some progress, but never a halt or the outcome.
    if (launcher->queued_frames() < longest_queue_for(news)) {
      launcher->send({{}, net::encode_shared(news)});
    }
  };

  net::Transport::Options links = links_for(assignment);
  links.on_log = [&](Level level, const std::string& text) { report(NodeLog{text, level}); };
  net::Transport transport(io.get_executor(), std::move(links));
  transport.listen(tcp::acceptor(io, tcp::v4(), listener_descriptor));

  HostedNode::Options options = options_for(std::move(assignment));
  options.on_report = report;
  Schema own = describe(shard, task_of(options.setup.model.loss));
  auto learner = make_learner(options.setup, std::move(shard));
  const auto node = std::make_unique<HostedNode>(std::move(options), transport, std::move(own),
                                                 std::move(learner));

  asio::signal_set signals(io, SIGINT, SIGTERM);
  signals.async_wait([&](std::error_code /*error*/, int /*number*/) { node->interrupt(); });
  unblock_signals();

  while (!reported_outcome || launcher->queued_frames() > 0) {
    HostedNode::serve(io, node);
  }
}

}  // namespace hearsay::internal
