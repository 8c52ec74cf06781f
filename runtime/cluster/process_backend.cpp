#include "runtime/cluster/process_backend.h"

#include <algorithm>
#include <csignal>
#include <deque>
#include <utility>

#include <asio/io_context.hpp>
#include <asio/ip/tcp.hpp>
#include <asio/local/connect_pair.hpp>
#include <asio/local/stream_protocol.hpp>
#include <asio/post.hpp>
#include <asio/redirect_error.hpp>
#include <asio/steady_timer.hpp>
#include <asio/use_awaitable.hpp>
#include <fmt/format.h>

#include "data/limits.h"
#include "hearsay/error.h"
#include "net/codec_eigen.h"
#include "net/spawn.h"
#include "net/stream_connection.h"
#include "runtime/cluster/assignment.h"
#include "runtime/cluster/node_process.h"
#include "runtime/system/child_process.h"

namespace hearsay::internal {
namespace {

using asio::ip::tcp;

// A node that trains reports several times a second, however long its gradients take. Once the job
// is ending, one that is silent for this long is frozen, or waits for a schema that cannot come.
constexpr int longest_silence_seconds = 10;
// Until then the others go on without it, and it may yet wake. Unless they are all frozen.
constexpr int longest_common_silence_seconds = 150;
constexpr double longest_start_seconds = 120;

class LocalCluster {
 public:
  // Every port is bound before any node starts, so no other program can take one in between.
  LocalCluster(const ClusterRun& run, std::filesystem::path program)
      : run_(run), program_(std::move(program)) {
    JobConfig job = run.job;
    job.network.wait_seconds = job.network.wait_seconds.value_or(longest_start_seconds);
    common_ = {PackedJob(job), net::ClusterKey::random(), 0, {}, getpid()};
    for (NodeId id = 0; id < job.network.nodes; ++id) {
      const tcp::endpoint any_port(asio::ip::address_v4::loopback(), 0);
      nodes_.push_back({tcp::acceptor(io_, any_port, false), asio::steady_timer(io_)});
      common_.ports.push_back(nodes_.back().listener.local_endpoint().port());
    }
    for (NodeId id = 0; id < nodes_.size(); ++id) {
      launch(id, {id < run.resume_points.size() ? run.resume_points[id] : nullptr});
    }
  }

  std::vector<NodeOutcome> watch() {
    const std::stop_callback on_interrupt(run_.interrupt,
                                          [this] { asio::post(io_, [this] { interrupt_all(); }); });
    for (NodeId id = 0; id < nodes_.size(); ++id) {
      net::spawn(io_.get_executor(), follow(id));
    }
    net::spawn(io_.get_executor(), end_frozen_nodes());
    io_.run();

    std::vector<NodeOutcome> outcomes;
    for (Node& node : nodes_) {
      outcomes.push_back(std::move(node.outcome));
    }
    return outcomes;
  }

 private:
  struct Node {
    tcp::acceptor listener;  ///< Kept open only if the node may restart, to keep its port.
    asio::steady_timer end_of_halt;
    std::future<void> handing_over;  ///< It is waited for, so it must outlast the process.
    std::unique_ptr<ChildProcess> process;
    std::shared_ptr<net::Connection> reports;
    std::optional<InjectedFault> halt;
    NodeOutcome outcome{StopReason::failed};
    bool has_trained = false;
    bool has_ended = false;
    int silent_seconds = 0;
  };

  void launch(NodeId id, const StartState& origin) {
    Assignment assignment = common_;
    assignment.id = id;
    assignment.checkpoints = run_.checkpoints.of(id);
    assignment.restarted_at = origin.restarted_at;
    if (origin.checkpoint) {
      assignment.checkpoint = *origin.checkpoint;
    }
    asio::local::stream_protocol::socket ours(io_);
    asio::local::stream_protocol::socket theirs(io_);
    asio::local::connect_pair(ours, theirs);
    Handover handover = hand_over(std::move(assignment), run_.data.shards[id]);
    Node& node = nodes_[id];
    node.process = std::make_unique<ChildProcess>(ChildProcess::Command{
        .program = program_,
        .arguments = {program_ == "/proc/self/exe" ? program_invocation_name : program_.c_str(),
                      std::string(node_process_argument)},
        .descriptors = {{assignment_descriptor, handover.reading_end.get()},
                        {listener_descriptor, node.listener.native_handle()},
                        {reports_descriptor, theirs.native_handle()}},
        .blocks_interrupts = true});
    node.handing_over = std::move(handover.writing);
    node.reports = net::connection_over(std::move(ours));
    node.halt.reset();
    node.silent_seconds = 0;
    if (!may_restart(run_.job.faults, id)) {
      node.listener.close();
    }
    run_.events.started(id, node.process->pid());
  }

  /// Through all its incarnations.
  asio::awaitable<void> follow(NodeId id) {
    Node& node = nodes_[id];
    std::optional<NodeOutcome> outcome;
    std::string end;
    for (;;) {
      outcome = co_await hear_out(id);
      end = node.process->reap();
      if (outcome || !node.halt || !node.halt->is_crash || !node.halt->until) {
        break;
      }
      std::error_code cancelled;
      co_await node.end_of_halt.async_wait(asio::redirect_error(asio::use_awaitable, cancelled));
      if (interrupted_ || is_over()) {
        break;
      }
      const auto warn = [&](const std::string& text) { run_.events.remark(id, {"finds " + text}); };
      launch(id, {run_.checkpoints.of(id).read(warn), node.halt->until});
    }
    if (outcome) {
      node.outcome = std::move(*outcome);
    } else if (node.outcome.cause.empty()) {
      node.outcome.cause = node.halt ? why_lost(*node.halt) : "its process " + end;
    }
    note_end_of(id, outcome.has_value());
  }

  /// Returns none if the process ends first.
  asio::awaitable<std::optional<NodeOutcome>> hear_out(NodeId id) {
    Node& node = nodes_[id];
    std::optional<NodeOutcome> outcome;
    while (!outcome) {
      net::Frame frame;
      try {
        frame = co_await node.reports->receive(net::largest_frame);
      } catch (const std::system_error&) {
        break;
      }
      auto report = net::decode<NodeReport>(*frame.body);
      node.silent_seconds = 0;
      node.has_trained = node.has_trained || std::holds_alternative<NodeProgress>(report);
      if (const auto* wish = std::get_if<InjectedFault>(&report)) {
        halt(node, *wish);
      }
      outcome = run_.events.pass_on(id, std::move(report));
    }
    co_return outcome;
  }

  void halt(Node& node, const InjectedFault& wish) {
    node.halt = wish;
    node.process->signal(wish.is_crash ? SIGKILL : SIGSTOP);
    const Time length(wish.until.value_or(wish.at) - wish.at);
    node.end_of_halt.expires_after(std::chrono::ceil<asio::steady_timer::duration>(length));
    if (wish.until && !wish.is_crash) {
      node.end_of_halt.async_wait([&node](std::error_code cancelled) {
        if (!cancelled) {
          wake(node);
        }
      });
    }
    end_halted_nodes_if_over();
  }

  static void wake(Node& node) {
    if (node.halt && !node.halt->is_crash && node.halt->until) {
      node.halt.reset();
      node.silent_seconds = 0;
      node.process->signal(SIGCONT);
    }
  }

  /// Whether only halted nodes are left, and none that is worth waiting for.
  [[nodiscard]] bool is_over() const {
    const bool waits = !interrupted_ && std::ranges::none_of(nodes_, [](const Node& node) {
      return node.outcome.model.has_value();
    });
    return std::ranges::all_of(nodes_, [waits](const Node& node) {
      return node.has_ended || (node.halt && !(waits && node.halt->until));
    });
  }

  void end_halted_nodes_if_over() {
    if (is_over()) {
      for (Node& node : nodes_) {
        node.process->signal(SIGKILL);
        node.end_of_halt.expires_after({});
      }
    }
  }

  void note_end_of(NodeId id, bool by_itself) {
    nodes_[id].has_ended = true;
    is_ending_ = is_ending_ || (by_itself && nodes_[id].outcome.reason != StopReason::failed);
    run_.events.note_end(id, nodes_[id].outcome);
    end_halted_nodes_if_over();
    if (std::ranges::all_of(nodes_, &Node::has_ended)) {
      io_.stop();
    }
  }

  asio::awaitable<void> end_frozen_nodes() {
    asio::steady_timer second(io_);
    for (int common_silence = 0;;) {
      second.expires_after(std::chrono::seconds(1));
      co_await second.async_wait(asio::use_awaitable);
      const bool is_anyone_heard = std::ranges::any_of(nodes_, [](const Node& node) {
        return !node.has_ended && (node.silent_seconds == 0 || (node.halt && node.halt->until));
      });
      common_silence = is_anyone_heard ? 0 : common_silence + 1;
      const bool lacks_schema = std::ranges::any_of(nodes_, &Node::has_ended) &&
                                std::ranges::none_of(nodes_, &Node::has_trained);
      const bool is_impatient = is_ending_ || interrupted_ || lacks_schema ||
                                common_silence >= longest_common_silence_seconds;
      for (Node& node : nodes_) {
        node.silent_seconds = is_impatient ? node.silent_seconds + 1 : 1;
        if (node.silent_seconds == longest_silence_seconds && !node.has_ended && !node.halt) {
          node.outcome.cause = fmt::format(
              "it was silent for {} s, frozen or waiting for a lost node", longest_silence_seconds);
          node.process->signal(SIGKILL);
        }
      }
    }
  }

  void interrupt_all() {
    interrupted_ = true;
    for (Node& node : nodes_) {
      wake(node);
      node.end_of_halt.expires_after({});
      node.process->signal(SIGINT);
    }
    end_halted_nodes_if_over();
  }

  const ClusterRun& run_;
  std::filesystem::path program_;
  Assignment common_;
  asio::io_context io_;
  std::deque<Node> nodes_;
  bool is_ending_ = false;
  bool interrupted_ = false;
};

}  // namespace

void check_fits_machine(const JobConfig& job) {
  constexpr NodeId most_processes = 256;
  if (job.network.nodes > most_processes) {
    throw InputError(
        fmt::format("network.nodes is {}, and train starts at most {} processes; "
                    "simulate runs up to {} nodes",
                    job.network.nodes, most_processes, limits::nodes));
  }
}

std::vector<NodeOutcome> run_local_cluster(const ClusterRun& cluster,
                                           const std::filesystem::path& program) {
  return LocalCluster(cluster, program).watch();
}

}  // namespace hearsay::internal
