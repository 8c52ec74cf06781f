#include <algorithm>
#include <deque>
#include <future>
#include <numeric>
#include <set>

#include <asio/io_context.hpp>
#include <asio/post.hpp>
#include <fmt/format.h>

#include "hearsay/error.h"
#include "net/pause.h"
#include "net/spawn.h"
#include "runtime/cluster/backend.h"
#include "runtime/cluster/run_monitor.h"
#include "runtime/cluster/ssh_command.h"
#include "runtime/cluster/worker_process.h"
#include "runtime/job/job_files.h"
#include "runtime/node/addresses.h"

namespace hearsay::internal {
namespace {

constexpr std::ptrdiff_t max_logins_at_once = 8;  // By default, sshd starts refusing them at ten.
constexpr std::size_t max_hosts = 256;
constexpr Time max_login_time{60};
constexpr double default_wait_seconds = 60;

/// The job's key if it has one. Otherwise a key for this run alone, which travels over ssh.
Credentials credentials_to_send(const JobConfig& job) {
  return job.network.key_file.empty() && !job.network.insecure
             ? Credentials{{net::ClusterKey::random()}}
             : credentials_of(job);
}

class SshBackend final : public Backend {
 public:
  /// Returns once every host has read its data.
  SshBackend(JobConfig& job, const RunContext& context, SshOptions options)
      : job_(job), context_(context), options_(std::move(options)) {
    const std::vector<net::Address> addresses = addresses_of(job);
    for (const NodeRange nodes : processes_for(addresses)) {
      const auto& logins = job.network.ssh;
      hosts_.push_back({nodes, logins.empty() ? addresses[nodes.first].host : logins[nodes.first]});
      check_destination(hosts_.back().name);
    }
    if (hosts_.size() > max_hosts) {
      throw InputError(fmt::format("the job has {} addresses, and launch opens at most {} sessions",
                                   hosts_.size(), max_hosts));
    }
    data_ = load_without_shards(job);
    config_ = {pack_for_workers(job, default_wait_seconds),
               {},
               credentials_to_send(job),
               context.resume_from.has_value(),
               options_.out,
               options_.metrics};
    start_workers();
  }

  [[nodiscard]] const JobData& data() const override { return data_; }

  // Every host is sent all the snapshots, to evaluate them on its own rows.
  [[nodiscard]] std::size_t max_snapshot_weights() const override {
    return (std::size_t{1} << 23U) / hosts_.size();
  }

  [[nodiscard]] std::string host_of(NodeId id) const override {
    return std::ranges::find_if(hosts_, [id](const Host& host) { return host.nodes.contains(id); })
        ->name;
  }

  void run(RunMonitor& monitor, const OutputDirectory& /*out*/) override {
    monitor_ = &monitor;
    for (WorkerReport& early : std::exchange(early_reports_, {})) {
      pass_on(std::move(early));
    }
    send_to_all(StartNodes{});
    const std::stop_callback on_interrupt(
        context_.interrupt, [this] { asio::post(io_, [this] { send_to_all(StopJob{}); }); });
    run_until([&] { return monitor.running() == 0; });
  }

  Evaluation evaluate(const LinearModel& model, const std::vector<NodeOutcome>& /*outcomes*/,
                      const std::vector<ModelSnapshots>& snapshots) override {
    send_to_all(Evaluate{model, snapshots});
    run_until([this] { return all_are_past(Step::running); });
    return evaluation_;
  }

  void shut_down() override { disconnect_all(); }

 private:
  enum class Step { queued, logging_in, loading, running, evaluated, gone };

  struct Host {
    NodeRange nodes;
    std::string name;
    Step step = Step::queued;
    std::optional<WorkerProcess> worker;
    Time silence{};
    std::optional<WorkerError> error;
  };

  void start_workers() {
    for (Host& host : hosts_) {
      net::spawn(io_.get_executor(), follow(host));
    }
    net::spawn(io_.get_executor(), send_heartbeats());
    run_until([this] {
      return all_are_past(Step::loading) || start_error_ || context_.interrupt.stop_requested();
    });
    throw_if_start_failed();
    // On another thread, because the hosts must go on getting heartbeats meanwhile.
    auto reading = std::async(std::launch::async, [this] { read_test_file(job_, data_); });
    while (reading.wait_for(std::chrono::seconds(0)) != std::future_status::ready) {
      io_.run_for(std::chrono::milliseconds(5));
    }
    reading.get();
    throw_if_start_failed();
  }

  void throw_if_start_failed() {
    if (start_error_ || context_.interrupt.stop_requested()) {
      const auto error = start_error_.value_or(WorkerError{"interrupted before training began"});
      disconnect_all();
      if (error.is_bad_input) {
        throw InputError(error.cause);
      }
      throw std::runtime_error(error.cause);
    }
  }

  /// Logs in to a host, and handles its messages until the connection ends.
  asio::awaitable<void> follow(Host& host) {
    while (!is_disconnected_ &&
           std::ranges::count(hosts_, Step::logging_in, &Host::step) >= max_logins_at_once) {
      co_await net::pause(Time(0.01));
    }
    if (is_disconnected_) {
      host.step = Step::gone;
      co_return;
    }
    host.step = Step::logging_in;
    WorkerProcess& worker = host.worker.emplace(
        io_.get_executor(), ssh_command(host.name, options_, max_worker_silence(job_)),
        [this, &host](std::string line) {
          handle(host, HostLog{Level::warning, std::move(line)});
        });
    const std::function<void()> on_bytes = [&host] { host.silence = {}; };
    while (!host.error) {
      std::optional<FromWorker> message = co_await worker.receive(&on_bytes);
      if (!message) {
        break;
      }
      on_bytes();
      std::visit([this, &host](auto& content) { this->handle(host, std::move(content)); },
                 *message);
    }
    const std::string end = co_await worker.end();
    const char* what =
        host.step == Step::logging_in ? "cannot start hearsay there" : "the connection was lost";
    lose(host, host.error.value_or(WorkerError{fmt::format("{}: ssh {}", what, end)}));
    host.step = Step::gone;
  }

  // The configuration holds the key, so it is sent only once a worker is known to be listening.
  void handle(Host& host, Heartbeat /*heartbeat*/) {
    if (host.step == Step::logging_in) {
      host.step = Step::loading;
      config_.nodes = host.nodes;
      host.worker->send(config_);
    }
  }

  static void handle(Host& host, WorkerError error) { host.error = std::move(error); }

  void handle(Host& host, const WorkerReady& ready) {
    if (host.step != Step::loading || ready.shard_rows.size() != host.nodes.size()) {
      host.error = {"it broke the worker protocol, with an unexpected WorkerReady"};
      return;
    }
    host.step = Step::running;
    if (ready.width > 0) {
      data_.encoding = data_.width == 0 ? ready.encoding : merge(data_.encoding, ready.encoding);
      data_.first_index = std::min(data_.first_index, ready.first_index);
    }
    if (!data_.encoding->conflict.empty()) {
      host.error = {data_.encoding->conflict, true};
      lose(host, *host.error);
    }
    take_labels(host, ready);
    for (NodeId id = host.nodes.first; const std::uint64_t rows : ready.shard_rows) {
      data_.shard_rows[id++] = rows;
      data_.rows += rows;
    }
    data_.width = std::max(data_.width, ready.width);
    data_.load_seconds = std::max(data_.load_seconds, ready.load_seconds);
  }

  /// Adds a host's classes to the job's. If the loss is open, each host has chosen it from its own
  /// labels.
  void take_labels(Host& host, const WorkerReady& ready) {
    if (std::exchange(job_.is_loss_open, false) && ready.is_regression) {
      job_.model.loss = Loss::squared;
    }
    if (ready.is_regression != (task_of(job_.model.loss) == Task::regression)) {
      host.error = {"the labels look like a quantity on some hosts and not on others; give --loss",
                    true};
      lose(host, *host.error);
    }
    std::set<double> classes(data_.classes.begin(), data_.classes.end());
    classes.insert(ready.classes.begin(), ready.classes.end());
    data_.classes.assign(classes.begin(), classes.end());
    if (const std::size_t names = data_.encoding->class_names.size(); names > 0) {
      data_.classes.resize(names);
      std::iota(data_.classes.begin(), data_.classes.end(), 0);
    }
  }

  void handle(Host& host, WorkerReport report) {
    if (!host.nodes.contains(report.node)) {
      host.error = {fmt::format("it reported on node {}, which it does not run", report.node)};
    } else if (monitor_ == nullptr) {
      early_reports_.push_back(std::move(report));
    } else {
      pass_on(std::move(report));
    }
  }

  void handle(Host& host, HostLog log) const {
    context_.log({std::min(log.level, Level::error), std::move(log.text), {}, host.name});
  }

  void handle(Host& host, const Evaluation& evaluation) {
    host.step = Step::evaluated;
    evaluation_.add(evaluation);
  }

  void pass_on(WorkerReport report) {
    if (auto* outcome = std::get_if<NodeOutcome>(&report.report)) {
      // The hosts' clocks have nothing in common, so the times are moved to ours.
      const Time now = std::chrono::steady_clock::now().time_since_epoch();
      outcome->began_at += now.count() - outcome->ended_at;
      outcome->ended_at = now.count();
    }
    monitor_->on_report(report.node, std::move(report.report));
  }

  void lose(const Host& host, const WorkerError& error) {
    if (monitor_ != nullptr) {
      monitor_->lose(host.nodes, error.cause);
    } else if (!start_error_) {
      start_error_ = {fmt::format("{} ({}): {}", host.name, name_of(host.nodes), error.cause),
                      error.is_bad_input};
    }
  }

  asio::awaitable<void> send_heartbeats() {
    for (;;) {
      co_await net::pause(worker_heartbeat_interval);
      send_to_all(Heartbeat{});
      for (Host& host : hosts_) {
        const Time limit =
            host.step == Step::logging_in ? max_login_time : max_worker_silence(job_);
        if (host.worker && !host.error && (host.silence += worker_heartbeat_interval) > limit) {
          host.error = {fmt::format("its host was silent for {:g} s", limit.count())};
          host.worker->disconnect();
        }
      }
    }
  }

  void disconnect_all() {
    is_disconnected_ = true;
    for (Host& host : hosts_) {
      if (host.worker) {
        host.worker->disconnect();
      }
    }
    run_until([this] { return all_are_past(Step::evaluated); });
  }

  void send_to_all(const ToWorker& message) {
    for (Host& host : hosts_) {
      if (host.worker && host.step > Step::logging_in) {
        host.worker->send(message);
      }
    }
  }

  /// The heartbeat timer makes this check `is_done` at least twice a second.
  void run_until(const std::function<bool()>& is_done) {
    while (!is_done()) {
      io_.run_one();
    }
  }

  [[nodiscard]] bool all_are_past(Step step) const {
    return std::ranges::all_of(hosts_, [step](const Host& host) { return host.step > step; });
  }

  JobConfig& job_;
  const RunContext& context_;
  SshOptions options_;
  JobData data_;
  WorkerConfig config_;
  asio::io_context io_;
  std::deque<Host> hosts_;
  std::optional<WorkerError> start_error_;  ///< The first, if any came before the job ran.
  RunMonitor* monitor_ = nullptr;           ///< Set once the job runs.
  std::vector<WorkerReport> early_reports_;
  Evaluation evaluation_;
  bool is_disconnected_ = false;
};

}  // namespace

std::unique_ptr<Backend> make_ssh_backend(JobConfig& job, const RunContext& context,
                                          const SshOptions& options) {
  if (job.model.custom || job.data.examples || job.data.read_views) {
    throw InputError(
        "launch starts a program on each host, which cannot use this program's examples or "
        "objective; call run_nodes() on each host instead");
  }
  return std::make_unique<SshBackend>(job, context, options);
}

}  // namespace hearsay::internal
