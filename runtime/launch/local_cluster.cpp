#include "runtime/launch/local_cluster.h"

#include <algorithm>
#include <csignal>
#include <deque>
#include <random>
#include <utility>

#include <asio/io_context.hpp>
#include <asio/ip/tcp.hpp>
#include <asio/local/connect_pair.hpp>
#include <asio/local/stream_protocol.hpp>
#include <asio/post.hpp>
#include <asio/steady_timer.hpp>
#include <asio/use_awaitable.hpp>
#include <fmt/format.h>

#include "data/input_error.h"
#include "data/limits.h"
#include "net/codec_eigen.h"
#include "net/connection.h"
#include "net/spawn.h"
#include "runtime/launch/assignment.h"
#include "runtime/launch/child_process.h"
#include "runtime/launch/node_process.h"

namespace hearsay {
namespace {

using asio::ip::tcp;

// A node that trains reports several times a second, however long its gradients take. Once any node
// has ended, one that is silent for this long is frozen, or waits for a schema that cannot come.
constexpr int longest_silence_seconds = 10;

std::uint64_t new_job_id() {
  std::random_device source;
  return std::uint64_t{source()} << 32U | source();
}

class LocalCluster {
 public:
  explicit LocalCluster(const ClusterEvents& events) : events_(events) {}

  // Every port is bound before any node starts, so no other program can take one in between.
  void launch(Job job, const std::vector<Dataset>& shards) {
    job.data.train = job.data.test = job.network.edges = "";
    Assignment assignment{to_toml(job), job.network.edge_list, new_job_id(), 0, {}, getpid()};
    std::deque<tcp::acceptor> listeners;
    for (std::size_t count = 0; count < shards.size(); ++count) {
      listeners.emplace_back(io_, tcp::endpoint(asio::ip::address_v4::loopback(), 0), false);
      assignment.ports.push_back(listeners.back().local_endpoint().port());
    }
    for (; !listeners.empty(); listeners.pop_front(), ++assignment.id) {
      launch_node(assignment, shards[assignment.id], listeners.front());
    }
  }

  std::vector<NodeOutcome> watch(const std::stop_token& interrupt) {
    const std::stop_callback on_interrupt(interrupt,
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
    std::unique_ptr<ChildProcess> process;
    std::shared_ptr<net::Connection> reports;
    NodeOutcome outcome{StopReason::failed};
    int silent_seconds = 0;
  };

  void launch_node(const Assignment& assignment, const Dataset& shard, tcp::acceptor& listener) {
    asio::local::stream_protocol::socket ours(io_);
    asio::local::stream_protocol::socket theirs(io_);
    asio::local::connect_pair(ours, theirs);
    const Descriptor packed = pack(assignment, shard);
    Node& node = nodes_.emplace_back();
    node.process = std::make_unique<ChildProcess>(
        "/proc/self/exe",
        std::vector<std::string>{program_invocation_name, std::string(node_process_argument)},
        std::vector<int>{packed.get(), listener.native_handle(), theirs.native_handle()});
    node.reports = std::make_shared<net::Connection>(std::move(ours));
    events_.started(assignment.id, node.process->pid());
  }

  asio::awaitable<void> follow(NodeId id) {
    Node& node = nodes_[id];
    std::optional<NodeOutcome> outcome;
    while (!outcome) {
      net::Frame frame;
      try {
        frame = co_await node.reports->receive(net::largest_frame);
      } catch (const std::system_error&) {
        break;
      }
      node.silent_seconds = 0;
      outcome = events_.pass_on(id, net::decode<NodeReport>(*frame.body));
    }
    const std::string end = node.process->reap();
    if (outcome) {
      node.outcome = std::move(*outcome);
    } else if (node.outcome.cause.empty()) {
      node.outcome.cause = "its process " + end;
    }
    note_end_of(id);
  }

  void note_end_of(NodeId id) {
    events_.note_end(id, nodes_[id].outcome);
    if (++ended_ == nodes_.size()) {
      io_.stop();
    }
  }

  asio::awaitable<void> end_frozen_nodes() {
    asio::steady_timer second(io_);
    for (;;) {
      second.expires_after(std::chrono::seconds(1));
      co_await second.async_wait(asio::use_awaitable);
      if (ended_ == 0 && !interrupted_) {
        continue;
      }
      for (Node& node : nodes_) {
        if (++node.silent_seconds == longest_silence_seconds && node.process->is_running()) {
          node.outcome.cause = fmt::format(
              "it was silent for {} s, frozen or waiting for a lost node", longest_silence_seconds);
          node.process->signal(SIGKILL);
        }
      }
    }
  }

  void interrupt_all() {
    interrupted_ = true;
    for (const Node& node : nodes_) {
      node.process->signal(SIGINT);
    }
  }

  const ClusterEvents& events_;
  asio::io_context io_;
  std::vector<Node> nodes_;
  std::size_t ended_ = 0;
  bool interrupted_ = false;
};

}  // namespace

void check_fits_machine(const Job& job) {
  constexpr NodeId most_processes = 256;
  if (job.network.nodes > most_processes) {
    throw InputError(
        fmt::format("network.nodes is {}, and train starts at most {} processes; "
                    "simulate runs up to {} nodes",
                    job.network.nodes, most_processes, limits::nodes));
  }
}

std::vector<NodeOutcome> run_local_cluster(const Job& job, const std::vector<Dataset>& shards,
                                           const ClusterEvents& events,
                                           const std::stop_token& interrupt) {
  LocalCluster cluster(events);
  cluster.launch(job, shards);
  return cluster.watch(interrupt);
}

}  // namespace hearsay
