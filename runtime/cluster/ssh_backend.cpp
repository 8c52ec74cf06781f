#include "runtime/cluster/ssh_backend.h"

#include <algorithm>
#include <deque>
#include <future>

#include <asio/io_context.hpp>
#include <asio/post.hpp>
#include <fmt/format.h>

#include "hearsay/error.h"
#include "net/pause.h"
#include "net/spawn.h"
#include "runtime/cluster/run_monitor.h"
#include "runtime/job/job_files.h"
#include "runtime/node/addresses.h"

namespace hearsay::internal::remote {
namespace {

constexpr std::ptrdiff_t most_logins_at_once = 8;  // sshd turns some away at ten.
constexpr std::size_t most_sessions = 256;
constexpr Time longest_login{60};
constexpr double usual_wait_seconds = 60;  // The nodes start together.

/// The launcher's key, or one for this run alone, which the hosts get over ssh.
Credentials credentials_to_send(const JobConfig& job) {
  return job.network.key_file.empty() && !job.network.insecure
             ? Credentials{net::ClusterKey::random()}
             : credentials_of(job);
}

PackedJob job_to_send(JobConfig job) {
  job.network.wait_seconds = job.network.wait_seconds.value_or(usual_wait_seconds);
  return PackedJob(std::move(job));
}

}  // namespace

class RemoteCluster::Launcher {
 public:
  Launcher(const JobConfig& job, const LaunchOptions& options)
      : job_(job), options_(options), run_options_(options.run), outcomes_(job.network.nodes) {
    const std::vector<net::Address> addresses = addresses_of(job);
    for (const NodeRange nodes : processes_for(addresses)) {
      const auto& logins = job.network.ssh;
      hosts_.push_back({nodes, logins.empty() ? addresses[nodes.first].host : logins[nodes.first]});
      check_destination(hosts_.back().name);
    }
    if (hosts_.size() > most_sessions) {
      throw InputError(fmt::format("the job has {} addresses, and launch opens at most {} sessions",
                                   hosts_.size(), most_sessions));
    }
    data_ = load_without_shards(job);
    briefing_ = {job_to_send(job), {}, credentials_to_send(job), options.out, options.resumes,
                 options.metrics};
    run_options_.log.write = [this](LogRecord record) {
      record.host = record.node ? host_of(*record.node).name : "";
      options_.run.log(record);
    };
  }

  void prepare() {
    for (Host& host : hosts_) {
      net::spawn(io_.get_executor(), follow(host));
    }
    net::spawn(io_.get_executor(), pulse());
    run_until([this] {
      return all_past(Step::loading) || first_trouble_ || options_.run.interrupt.stop_requested();
    });
    give_up_if_troubled();
    // The hosts must go on hearing from the launcher meanwhile.
    auto reading = std::async(std::launch::async, [this] { read_test_file(job_, data_); });
    while (reading.wait_for(std::chrono::seconds(0)) != std::future_status::ready) {
      io_.run_for(std::chrono::milliseconds(5));
    }
    reading.get();
    give_up_if_troubled();
  }

  [[nodiscard]] const JobData& data() const { return data_; }

  RunResult run(OutputDirectory& out) {
    // Every host is sent the models of the history, to score them on its own rows.
    constexpr std::size_t most_weights_sent = std::size_t{1} << 23U;
    RunMonitor log(data_, out, run_options_,
                   History(job_.report.points, most_weights_sent / hosts_.size()));
    events_ = log.events();
    for (const Report& report : std::exchange(early_reports_, {})) {
      hear(host_of(report.node), report);
    }
    tell_all(Go{});
    const std::stop_callback on_interrupt(
        options_.run.interrupt, [this] { asio::post(io_, [this] { tell_all(StopJob{}); }); });
    run_until([this] {
      return std::ranges::all_of(outcomes_,
                                 [](const auto& outcome) { return outcome.has_value(); });
    });
    RunResult summary = summarise(job_, data_, take_outcomes(), log.latest(), log.take_history(),
                                  [this](const LinearModel& model, const auto& /*outcomes*/,
                                         const std::vector<ModelSnapshots>& moments) {
                                    return examine({model, moments});
                                  });
    write_results(summary, job_, data_, out);
    dismiss();
    return summary;
  }

 private:
  enum class Step { queued, logging_in, loading, running, marked, gone };

  struct Host {
    NodeRange nodes;
    std::string name;
    Step step = Step::queued;
    std::unique_ptr<SshSession> session;
    Time silence{};
    std::optional<Trouble> trouble;
  };

  void give_up_if_troubled() {
    if (first_trouble_ || options_.run.interrupt.stop_requested()) {
      const Trouble trouble = first_trouble_.value_or(Trouble{"interrupted before training began"});
      dismiss();
      if (trouble.is_bad_input) {
        throw InputError(trouble.cause);
      }
      throw std::runtime_error(trouble.cause);
    }
  }

  asio::awaitable<void> follow(Host& host) {
    while (!is_dismissed_ &&
           std::ranges::count(hosts_, Step::logging_in, &Host::step) >= most_logins_at_once) {
      co_await net::pause(Time(0.01));
    }
    if (!is_dismissed_) {
      host.step = Step::logging_in;
      host.session = std::make_unique<SshSession>(
          io_.get_executor(), host.name, options_.ssh, longest_silence(job_),
          [this, &host](std::string line) {
            options_.run.log({Level::warning, std::move(line), {}, host.name});
          });
      co_await converse(host);
      const std::string end = co_await host.session->end();
      const char* what =
          host.step == Step::logging_in ? "cannot start hearsay there" : "the connection was lost";
      lose(host, host.trouble.value_or(Trouble{fmt::format("{}: ssh {}", what, end)}));
    }
    host.step = Step::gone;
  }

  /// Until the session ends.
  asio::awaitable<void> converse(Host& host) {
    const std::function<void()> on_bytes = [&host] { host.silence = {}; };
    try {
      co_await host.session->greet();
      on_bytes();
      host.step = Step::loading;
      briefing_.nodes = host.nodes;
      host.session->send(briefing_);
      while (!host.trouble) {
        Dispatch dispatch = co_await host.session->receive(on_bytes);
        std::visit([this, &host](auto& news) { this->hear(host, std::move(news)); }, dispatch);
      }
    } catch (const net::WireError& error) {
      host.trouble = {
          fmt::format("it is not understood, and may be another version: {}", error.what())};
    } catch (const std::system_error&) {
      // How ssh ended says more.
    }
  }

  static void hear(Host& /*host*/, Pulse /*pulse*/) {}

  static void hear(Host& host, Trouble trouble) { host.trouble = std::move(trouble); }

  void hear(Host& host, const Ready& ready) {
    if (host.step != Step::loading || ready.shard_rows.size() != host.nodes.size()) {
      throw net::WireError("it spoke out of turn");
    }
    host.step = Step::running;
    if (ready.width > 0) {
      data_.encoding = data_.width == 0 ? ready.encoding : merge(data_.encoding, ready.encoding);
      data_.first_index = std::min(data_.first_index, ready.first_index);
    }
    if (!data_.encoding->conflict.empty()) {
      host.trouble = {data_.encoding->conflict, true};
      lose(host, *host.trouble);
    }
    for (NodeId id = host.nodes.first; const std::uint64_t rows : ready.shard_rows) {
      data_.shard_rows[id++] = rows;
      data_.rows += rows;
    }
    data_.width = std::max(data_.width, ready.width);
    data_.load_seconds = std::max(data_.load_seconds, ready.load_seconds);
  }

  void hear(Host& host, Report report) {
    if (!host.nodes.contains(report.node) || outcomes_[report.node]) {
      throw net::WireError("it spoke for a node that it does not run");
    }
    if (!events_) {
      early_reports_.push_back(std::move(report));
    } else if (auto outcome = events_->pass_on(report.node, std::move(report.report))) {
      // The hosts' own clocks have nothing in common.
      const Time now = std::chrono::steady_clock::now().time_since_epoch();
      outcome->began_at += now.count() - outcome->ended_at;
      outcome->ended_at = now.count();
      end_node(report.node, std::move(*outcome));
    }
  }

  void hear(Host& host, Aside aside) const {
    options_.run.log({std::min(aside.level, Level::error), std::move(aside.text), {}, host.name});
  }

  void hear(Host& host, const Evaluation& evaluation) {
    host.step = Step::marked;
    evaluation_.add(evaluation);
  }

  void end_node(NodeId id, NodeOutcome outcome) {
    events_->note_end(id, outcomes_[id].emplace(std::move(outcome)));
  }

  void lose(const Host& host, const Trouble& trouble) {
    if (!events_ && !first_trouble_) {
      first_trouble_ = {fmt::format("{} ({}): {}", host.name, name_of(host.nodes), trouble.cause),
                        trouble.is_bad_input};
    }
    for (NodeId id = host.nodes.first; events_ && id < host.nodes.end; ++id) {
      if (!outcomes_[id]) {
        end_node(id, {StopReason::failed, trouble.cause});
      }
    }
  }

  asio::awaitable<void> pulse() {
    for (;;) {
      co_await net::pause(pulse_interval);
      tell_all(Pulse{});
      for (Host& host : hosts_) {
        const Time limit = host.step == Step::logging_in ? longest_login : longest_silence(job_);
        if (host.session && !host.trouble && (host.silence += pulse_interval) > limit) {
          host.trouble = {fmt::format("its host was silent for {:g} s", limit.count())};
          host.session->hang_up();
        }
      }
    }
  }

  Evaluation examine(Examine order) {
    tell_all(std::move(order));
    run_until([this] { return all_past(Step::running); });
    return evaluation_;
  }

  std::vector<NodeOutcome> take_outcomes() {
    std::vector<NodeOutcome> all;
    for (std::optional<NodeOutcome>& outcome : outcomes_) {
      all.push_back(std::move(outcome.value()));
    }
    return all;
  }

  void dismiss() {
    is_dismissed_ = true;
    for (Host& host : hosts_) {
      if (host.session) {
        host.session->hang_up();
      }
    }
    run_until([this] { return all_past(Step::marked); });
  }

  void tell_all(const Order& order) {
    for (Host& host : hosts_) {
      if (host.session && host.step > Step::logging_in) {
        host.session->send(order);
      }
    }
  }

  /// The pulse wakes it often enough.
  void run_until(auto is_done) {
    while (!is_done()) {
      io_.run_one();
    }
  }

  [[nodiscard]] bool all_past(Step step) const {
    return std::ranges::all_of(hosts_, [step](const Host& host) { return host.step > step; });
  }

  Host& host_of(NodeId id) {
    return *std::ranges::find_if(hosts_,
                                 [id](const Host& host) { return host.nodes.contains(id); });
  }

  const JobConfig& job_;
  const LaunchOptions& options_;
  RunContext run_options_;
  JobData data_;
  Briefing briefing_;
  asio::io_context io_;
  std::deque<Host> hosts_;
  std::optional<Trouble> first_trouble_;
  std::optional<NodeObserver> events_;  ///< Once the job runs.
  std::vector<Report> early_reports_;
  std::vector<std::optional<NodeOutcome>> outcomes_;
  Evaluation evaluation_;
  bool is_dismissed_ = false;
};

RemoteCluster::RemoteCluster(const JobConfig& job, const LaunchOptions& options)
    : launcher_(std::make_unique<Launcher>(job, options)) {
  launcher_->prepare();
}

RemoteCluster::~RemoteCluster() = default;

const JobData& RemoteCluster::data() const { return launcher_->data(); }

RunResult RemoteCluster::run(OutputDirectory& out) { return launcher_->run(out); }

}  // namespace hearsay::internal::remote
