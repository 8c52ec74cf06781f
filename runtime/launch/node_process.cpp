#include "runtime/launch/node_process.h"

#include <chrono>
#include <csignal>
#include <utility>

#include <asio/io_context.hpp>
#include <asio/local/stream_protocol.hpp>
#include <asio/signal_set.hpp>
#include <malloc.h>
#include <sched.h>
#include <sys/prctl.h>

#include "actors/hosting/hosted_node.h"
#include "actors/learner/registry.h"
#include "net/codec_eigen.h"
#include "net/connection.h"
#include "runtime/job/job_network.h"
#include "runtime/launch/assignment.h"

namespace hearsay {
namespace {

using asio::ip::tcp;

NodeId usable_cores() {
  cpu_set_t cores;
  const bool known = sched_getaffinity(0, sizeof cores, &cores) == 0;
  return known ? static_cast<NodeId>(CPU_COUNT(&cores)) : CPU_SETSIZE;
}

HostedNode::Options options_for(const Assignment& assignment) {
  Job job = from_toml(assignment.job);
  job.network.edge_list = assignment.edge_list;
  const auto started = std::chrono::system_clock::now().time_since_epoch();
  HostedNode::Options options{
      setup_of(job, network_to_run(job), assignment.id),
      {assignment.job_id, assignment.id, static_cast<std::uint64_t>(started.count())},
      {},
      job.network.nodes > usable_cores(),
      {}};
  for (const NodeId neighbour : options.setup.neighbours()) {
    options.addresses[neighbour] = {asio::ip::address_v4::loopback(), assignment.ports[neighbour]};
  }
  return options;
}

// Messages are freed and allocated thousands of times a second. Left alone, glibc hands their pages
// back to the kernel each time, and the page faults cost as much as the training.
void keep_freed_memory() {
  mallopt(M_MMAP_THRESHOLD, 32 << 20);
  mallopt(M_TRIM_THRESHOLD, 128 << 20);
  mallopt(M_TOP_PAD, 1 << 20);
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
  const auto launcher = std::make_shared<net::Connection>(
      asio::local::stream_protocol::socket(io, asio::local::stream_protocol(), reports_descriptor));
  bool reported_outcome = false;
  HostedNode::Options options = options_for(assignment);
  options.on_report = [&](const NodeReport& report) {
    reported_outcome = reported_outcome || std::holds_alternative<NodeOutcome>(report);
    // A launcher that has stopped reading misses some progress, but never the outcome.
    if (std::holds_alternative<NodeOutcome>(report) ||
        launcher->queued_frames() < net::Connection::most_queued_frames / 2) {
      launcher->send({{}, net::encode_shared(report)});
    }
  };

  Schema own = describe(shard, task_of(options.setup.model.loss));
  auto learner = make_learner(options.setup, std::move(shard));
  HostedNode node(std::move(options), tcp::acceptor(io, tcp::v4(), listener_descriptor),
                  std::move(own), std::move(learner));

  asio::signal_set signals(io, SIGINT, SIGTERM);
  signals.async_wait([&](std::error_code /*error*/, int /*number*/) { node.interrupt(); });
  unblock_signals();

  while (!reported_outcome || launcher->queued_frames() > 0) {
    io.run_one();
  }
}

}  // namespace hearsay
