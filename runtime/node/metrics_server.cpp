#include "runtime/node/metrics_server.h"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "data/text/input_file.h"
#include "hearsay/error.h"
#include "runtime/node/listening.h"

namespace hearsay::internal {
namespace {

/// In Prometheus's text format.
class MetricsPage {
 public:
  explicit MetricsPage(std::vector<NodeStatus> statuses) : statuses_(std::move(statuses)) {}

  std::string write() {
    using Node = const NodeStatus&;
    add("progress_ratio", "The share of the job's budget that is spent.",
        [](Node node) { return node.progress.fraction_spent; });
    add("train_seconds", "The time since training began.",
        [](Node node) { return node.progress.seconds; });
    add("loss", "The mean loss on recent rows.",
        [](Node node) { return node.progress.loss.value_or(std::nan("")); });
    add("shard_rows", "The rows that the node holds.", [](Node node) { return node.rows; });
    add("isolated", "1 while the node can reach none of its neighbours.",
        [](Node node) { return node.is_isolated() ? 1 : 0; });
    add("checkpoint_failing", "1 while the last checkpoint could not be written.",
        [](Node node) { return node.state.checkpoint_error ? 1 : 0; });
    if (!statuses_.front().state.members->empty()) {
      const auto count = [](Node node, bool are_dead) {
        return std::ranges::count(*node.state.members, are_dead, &MemberStatus::is_dead);
      };
      add("members", "The live members of the cluster.",
          [&](Node node) { return count(node, false); });
      add("dead_members", "The members that are dead, and not yet forgotten.",
          [&](Node node) { return count(node, true); });
    }
    add("rows_total", "The rows that the node has processed.",
        [](Node node) { return node.progress.work.rows; });
    add("steps_total", "The steps that the node has taken.",
        [](Node node) { return node.progress.work.steps; });
    add("sent_messages_total", "The frames that the node has sent.",
        [](Node node) { return node.progress.sent.messages; });
    add("sent_bytes_total", "The bytes in those frames.",
        [](Node node) { return node.progress.sent.bytes; });
    declare("state", "1 for the state that the node is in.");
    for (Node node : statuses_) {
      text_ += fmt::format("hearsay_state{{node=\"{}\",state=\"{}\"}} 1\n", node.node,
                           name_of(node.state.stage));
    }
    declare("peer_up", "1 while the link to a peer works.");
    for (Node node : statuses_) {
      for (const PeerStatus& peer : node.state.peers) {
        text_ += fmt::format("hearsay_peer_up{{node=\"{}\",peer=\"{}\"}} {:d}\n", node.node,
                             peer.node, peer.state == PeerState::linked);
      }
    }
    return std::move(text_);
  }

 private:
  void declare(std::string_view name, std::string_view help) {
    text_ += fmt::format("# HELP hearsay_{0} {1}\n# TYPE hearsay_{0} {2}\n", name, help,
                         name.ends_with("_total") ? "counter" : "gauge");
  }

  void add(std::string_view name, std::string_view help, auto value_of) {
    declare(name, help);
    for (const NodeStatus& status : statuses_) {
      text_ += fmt::format("hearsay_{}{{node=\"{}\"}} {}\n", name, status.node, value_of(status));
    }
  }

  std::vector<NodeStatus> statuses_;
  std::string text_;
};

/// One line for each node that is not healthy.
std::string ailments(const std::vector<NodeStatus>& statuses) {
  std::string text;
  for (const NodeStatus& status : statuses) {
    if (status.state.is_joining) {
      text += fmt::format("node {} has not joined its cluster\n", status.node);
    } else if (status.is_isolated() || status.state.stage == Stage::halted) {
      text +=
          fmt::format("node {} is {}\n", status.node, status.is_isolated() ? "isolated" : "halted");
    }
  }
  return text;
}

net::HttpServer::Response respond(std::string_view path, const StatusBoard& board) {
  if (path == "/metrics") {
    return {"200 OK", MetricsPage(board.all()).write(), "text/plain; version=0.0.4"};
  }
  if (path != "/healthz") {
    return {"404 Not Found"};
  }
  const std::string unhealthy = ailments(board.all());
  return {unhealthy.empty() ? "200 OK" : "503 Service Unavailable",
          unhealthy.empty() ? "ok\n" : unhealthy};
}

}  // namespace

net::Address parse_metrics_address(std::string_view text) {
  const bool has_host = text.find(':') != std::string_view::npos;
  const auto address = net::parse_address((has_host ? "" : "127.0.0.1:") + std::string(text));
  if (!address) {
    throw InputError(fmt::format("--metrics: {} is not a port, or host:port", quote(text)));
  }
  return *address;
}

MetricsServer::MetricsServer(const net::Address& address, const StatusBoard& board)
    : host_(address.host),
      server_([&](asio::io_context& io) { return listen_for_metrics(io, address); },
              [&board](std::string_view path) { return respond(path, board); }) {}

}  // namespace hearsay::internal
