#include <algorithm>
#include <csignal>
#include <deque>
#include <utility>

#include <asio/io_context.hpp>
#include <asio/ip/tcp.hpp>
#include <asio/post.hpp>
#include <asio/steady_timer.hpp>
#include <fmt/format.h>

#include "actors/faults/restart_policy.h"
#include "hearsay/error.h"
#include "net/pause.h"
#include "net/spawn.h"
#include "runtime/cluster/local_backend.h"
#include "runtime/cluster/run_monitor.h"
#include "runtime/cluster/shard_transfer.h"
#include "runtime/cluster/worker_process.h"

namespace hearsay::internal {
namespace {

// A training node reports several times a second, however long its gradients take. Once the job is
// ending, a node that is silent for this long is frozen, or waits for a schema that cannot come.
constexpr int max_silent_seconds = 10;
// Until then a frozen node is left alone, because it may wake, unless all are silent for this long.
constexpr int max_seconds_all_silent = 150;
constexpr double max_start_seconds = 120;

/// Starts a worker for each node, passes on their reports, and sends them the signals that the
/// fault plan asks for. It takes no part in training.
class LocalWorkers : private NodeControl {
 public:
  // Every port is bound before any node starts, so that no other program can take one in between.
  LocalWorkers(const LocalRun& run, std::filesystem::path program)
      : run_(run),
        program_(std::move(program)),
        config_{pack_for_workers(run.job, max_start_seconds), {}, {{net::ClusterKey::random()}}},
        policy_(0, run.job.network.nodes, *this) {
    for (NodeId id = 0; id < run.job.network.nodes; ++id) {
      const asio::ip::tcp::endpoint any_port(asio::ip::address_v4::loopback(), 0);
      nodes_.push_back({asio::ip::tcp::acceptor(io_, any_port, false), asio::steady_timer(io_)});
      ports_.push_back(nodes_.back().listener.local_endpoint().port());
    }
  }

  void run() {
    for (NodeId id = 0; id < nodes_.size(); ++id) {
      start(id, std::nullopt);
    }
    const std::stop_callback on_interrupt(run_.interrupt,
                                          [this] { asio::post(io_, [this] { interrupt(); }); });
    net::spawn(io_.get_executor(), end_frozen_nodes());
    while (!policy_.all_have_ended()) {
      io_.run_one();
    }
  }

 private:
  struct Incarnation {
    std::future<void> shard_writer;  ///< Its destructor waits, so the process must end first.
    WorkerProcess worker;
  };

  struct Node {
    asio::ip::tcp::acceptor listener;  ///< Stays open if the node may restart, to keep its port.
    asio::steady_timer fault_timer;
    std::shared_ptr<Incarnation> incarnation;  ///< Null once its process has been killed.
    int silent_seconds = 0;
  };

  void start(NodeId id, std::optional<double> restarted_at) {
    Node& node = nodes_[id];
    ShardTransfer shard = send_shard(run_.data.shards[id]);
    ChildProcess::Command command{
        .program = program_,
        .arguments = {program_ == "/proc/self/exe" ? program_invocation_name : program_.c_str(),
                      std::string(worker_argument)},
        .descriptors = {{shard_descriptor, shard.reading_end.get()},
                        {listener_descriptor, node.listener.native_handle()}},
        .blocks_interrupts = true};
    WorkerProcess worker(io_.get_executor(), std::move(command), [this, id](std::string line) {
      run_.monitor.on_report(id, NodeLog{"printed: " + std::move(line)});
    });
    node.incarnation =
        std::make_shared<Incarnation>(Incarnation{std::move(shard.writer), std::move(worker)});
    node.silent_seconds = 0;
    if (!may_restart(run_.job.faults, id)) {
      node.listener.close();
    }

    config_.nodes = {id, id + 1};
    config_.resumes = run_.resume_points[id] != nullptr;
    config_.local = {ports_, run_.checkpoints.of(id), restarted_at};
    node.incarnation->worker.send(config_);
    run_.monitor.on_process_started(id, node.incarnation->worker.process().pid());
    net::spawn(io_.get_executor(), follow(id, node.incarnation));
  }

  asio::awaitable<void> follow(NodeId id, std::shared_ptr<Incarnation> incarnation) {
    const auto is_current = [&] { return nodes_[id].incarnation == incarnation; };
    while (is_current()) {
      std::optional<FromWorker> message = co_await incarnation->worker.receive();
      if (!is_current()) {
        break;
      }
      if (!message) {
        end(id, {StopReason::failed, "its process " + incarnation->worker.process().reap()});
      } else if (auto* error = std::get_if<WorkerError>(&*message)) {
        end(id, {StopReason::failed, std::move(error->cause)});
      } else if (auto* report = std::get_if<WorkerReport>(&*message)) {
        on_report(id, std::move(report->report));
      }
    }
  }

  void on_report(NodeId id, NodeReport report) {
    nodes_[id].silent_seconds = 0;
    has_trained_ = has_trained_ || std::holds_alternative<NodeProgress>(report);
    if (auto* outcome = std::get_if<NodeOutcome>(&report)) {
      end(id, std::move(*outcome));
    } else if (const auto* fault = std::get_if<InjectedFault>(&report)) {
      run_.monitor.on_report(id, report);
      policy_.on_fault(id, *fault);
    } else {
      run_.monitor.on_report(id, std::move(report));
    }
  }

  void end(NodeId id, NodeOutcome outcome) {
    const bool has_model = outcome.model.has_value();
    is_ending_ = is_ending_ || outcome.reason != StopReason::failed;
    kill(id);
    run_.monitor.on_report(id, std::move(outcome));
    policy_.on_end(id, has_model);
  }

  void interrupt() {
    is_ending_ = true;
    for (const Node& node : nodes_) {
      if (node.incarnation) {
        node.incarnation->worker.send(StopJob{});
      }
    }
    policy_.interrupt();
  }

  /// Ends nodes that something other than the fault plan has frozen, once they hold up the job.
  asio::awaitable<void> end_frozen_nodes() {
    for (int seconds_all_silent = 0;;) {
      co_await net::pause(Time(1));
      ++seconds_all_silent;
      for (NodeId id = 0; id < nodes_.size(); ++id) {
        if (policy_.is_due_back(id) || (policy_.is_running(id) && nodes_[id].silent_seconds == 0)) {
          seconds_all_silent = 0;
        }
      }
      const bool lacks_schema = !has_trained_ && run_.monitor.running() < nodes_.size();
      const bool is_held_up =
          is_ending_ || lacks_schema || seconds_all_silent >= max_seconds_all_silent;
      for (NodeId id = 0; id < nodes_.size(); ++id) {
        int& silent_seconds = nodes_[id].silent_seconds;
        silent_seconds = is_held_up ? silent_seconds + 1 : 1;
        if (silent_seconds >= max_silent_seconds && policy_.is_running(id)) {
          end(id, {StopReason::failed,
                   fmt::format("it was silent for {} s, frozen or waiting for a lost node",
                               max_silent_seconds)});
        }
      }
    }
  }

  void kill(NodeId id) override {
    std::exchange(nodes_[id].incarnation, nullptr)->worker.process().reap();
  }

  void restart(NodeId id, double seconds) override { start(id, seconds); }

  void pause(NodeId id) override { nodes_[id].incarnation->worker.process().signal(SIGSTOP); }

  void resume(NodeId id) override {
    nodes_[id].silent_seconds = 0;
    nodes_[id].incarnation->worker.process().signal(SIGCONT);
  }

  void set_timer(NodeId id, Time delay) override {
    nodes_[id].fault_timer.expires_after(net::to_ticks(delay));
    nodes_[id].fault_timer.async_wait([this, id](std::error_code cancelled) {
      if (!cancelled) {
        policy_.on_timer(id);
      }
    });
  }

  void report_lost(NodeId id, std::string cause) override {
    run_.monitor.lose({id, id + 1}, cause);
  }

  const LocalRun& run_;
  std::filesystem::path program_;
  WorkerConfig config_;
  std::vector<std::uint16_t> ports_;
  RestartPolicy policy_;
  asio::io_context io_;
  std::deque<Node> nodes_;
  bool has_trained_ = false;  ///< Some node has reported progress.
  bool is_ending_ = false;    ///< Some node has finished, or the job was interrupted.
};

class ProcessBackend final : public LocalBackend {
 public:
  ProcessBackend(JobConfig& job, const RunContext& context, std::filesystem::path program)
      : LocalBackend(job, context, load_for_one_machine(job)), program_(std::move(program)) {}

 private:
  void run_nodes(const LocalRun& run) override { LocalWorkers(run, program_).run(); }

  std::filesystem::path program_;
};

}  // namespace

std::unique_ptr<Backend> make_process_backend(JobConfig& job, const RunContext& context,
                                              const std::filesystem::path& program) {
  if (job.model.custom) {
    throw InputError(
        "RunOptions::program is set, but another program cannot run this one's objective; leave it "
        "empty");
  }
  return std::make_unique<ProcessBackend>(job, context, program);
}

}  // namespace hearsay::internal
