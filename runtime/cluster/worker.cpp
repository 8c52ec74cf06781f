#include "runtime/cluster/worker.h"

#include <algorithm>
#include <cmath>
#include <csignal>

#include <sys/prctl.h>

#include "hearsay/error.h"
#include "runtime/cluster/control_channel.h"
#include "runtime/cluster/local_backend.h"
#include "runtime/cluster/shard_transfer.h"
#include "runtime/job/job_network.h"
#include "runtime/node/metrics_server.h"
#include "runtime/node/node_group.h"
#include "runtime/node/node_supervisor.h"
#include "runtime/system/machine.h"
#include "runtime/system/signals.h"

namespace hearsay::internal {
namespace {

/// The wire format refuses infinities, but a model that has diverged must still be reported.
Evaluation made_finite(Evaluation evaluation) {
  const auto make_finite = [](double& number) { number = std::isfinite(number) ? number : 1e300; };
  for (double* number :
       {&evaluation.loss_sum, &evaluation.untrained_loss_sum, &evaluation.disagreement}) {
    make_finite(*number);
  }
  for (SnapshotEvaluation& moment : evaluation.moments) {
    make_finite(moment.disagreement);
    std::ranges::for_each(moment.loss_sums, make_finite);
  }
  return evaluation;
}

class Worker {
 public:
  void run(std::span<const hearsay::Algorithm> algorithms, const std::stop_token& interrupt,
           const std::stop_token& terminate) {
    try {
      const WorkerConfig config = channel_.await_config();
      JobConfig job = config.job.unpack(algorithms);
      const std::stop_callback on_interrupt(interrupt, [this] { stop_job_.request_stop(); });
      const std::stop_callback on_terminate(
          terminate, [&] { (config.local ? stop_job_ : leave_).request_stop(); });
      if (config.local) {
        run_local_node(job, config, *config.local);
      } else {
        run_remote_nodes(job, config);
      }
    } catch (const std::exception& error) {
      channel_.set_has_nodes(false);
      channel_.send(WorkerError{error.what(), dynamic_cast<const InputError*>(&error) != nullptr});
    }
    channel_.await_end();
  }

 private:
  void run_local_node(const JobConfig& job, const WorkerConfig& config,
                      const WorkerConfig::Local& local) {
    // The kernel watches the launcher, which works even while the fault plan has us paused.
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    prctl(PR_SET_NAME, "hearsay");
    channel_.set_max_silence(Time::max());
    const NodeId id = config.nodes.first;
    Dataset shard = receive_shard(Descriptor(shard_descriptor));
    keep_freed_memory();

    asio::io_context io;
    auto links = loopback_transport(local.ports, config.nodes, config.credentials.keys.at(0));
    links.on_log = [&](Level level, const std::string& text) { report(id, NodeLog{text, level}); };
    net::Transport transport(io.get_executor(), std::move(links));
    transport.listen(asio::ip::tcp::acceptor(io, asio::ip::tcp::v4(), listener_descriptor));

    NodeSupervisor supervisor(job, io, transport,
                              {.nodes = config.nodes,
                               .network = network_to_run(job),
                               .checkpoints_of = [&](NodeId /*id*/) { return local.checkpoints; },
                               .shard_of = [&](NodeId /*id*/) { return std::move(shard); },
                               .on_report = std::bind_front(&Worker::report, this),
                               .nodes_on_machine = job.network.nodes,
                               .takes_snapshots = true,
                               .applies_faults = false});
    StartState state{nullptr, local.restarted_at};
    if (local.restarted_at) {
      state.checkpoint = supervisor.read_checkpoint(id);
    } else if (config.resumes) {
      // The launcher has already warned of any damaged file.
      state.checkpoint = local.checkpoints.read([](const std::string& /*warning*/) {});
    }
    supervisor.start(id, std::move(state));
    const std::stop_callback on_stop(stop_job_.get_token(), [&] { supervisor.interrupt(); });
    supervisor.run();
  }

  void run_remote_nodes(JobConfig& job, const WorkerConfig& config) {
    channel_.set_max_silence(max_worker_silence(job));
    keep_freed_memory();
    NodeGroup::Options options{config.nodes, config.credentials, config.out, config.resumes};
    options.is_launched = true;
    if (config.metrics) {
      options.metrics = parse_metrics_address(*config.metrics);
    }
    options.on_report = std::bind_front(&Worker::report, this);
    options.log.write = [this](const LogRecord& record) {
      channel_.send(HostLog{record.level, record.text});
    };
    NodeGroup group(job, std::move(options));
    report_ready(job, group.data(), config.nodes);

    channel_.await_start();
    channel_.set_has_nodes(true);
    const std::vector<NodeOutcome> outcomes = group.run(stop_job_.get_token(), leave_.get_token());
    channel_.set_has_nodes(false);
    if (leave_.stop_requested()) {
      channel_.send(WorkerError{"it was told to leave"});
      return;
    }
    const Evaluate request = channel_.await_evaluate();
    channel_.send(
        made_finite(evaluate_model(job, group.data(), request.model, outcomes, request.snapshots)));
  }

  void report_ready(const JobConfig& job, const JobData& data, NodeRange nodes) {
    if (!data.reading.empty()) {
      channel_.send(HostLog{Level::info, "Read " + data.reading});
    }
    for (const std::string& warning : data.warnings) {
      // The launcher gives the warnings that concern only the job file.
      if (std::ranges::count(idle_key_warnings(job), warning) == 0) {
        channel_.send(HostLog{Level::warning, warning});
      }
    }
    const auto rows = data.shard_rows.begin();
    channel_.send(WorkerReady{{rows + nodes.first, rows + nodes.end},
                              data.width,
                              data.first_index,
                              data.encoding,
                              data.load_seconds,
                              task_of(job.model.loss) == Task::regression,
                              data.classes});
  }

  void report(NodeId id, const NodeReport& report) { channel_.send(WorkerReport{id, report}); }

  std::stop_source stop_job_;
  std::stop_source leave_;
  ControlChannel channel_{stop_job_, leave_};
};

}  // namespace

void run_worker(std::span<const hearsay::Algorithm> algorithms) {
  const Signals signals = watch_for_signals();
  Worker().run(algorithms, signals.interrupt, signals.terminate);
}

}  // namespace hearsay::internal
