#include "runtime/node/metrics_server.h"

#include <fmt/format.h>
#include <httplib.h>

#include "data/text/input_file.h"
#include "hearsay/error.h"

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
    if (status.is_isolated() || status.state.stage == Stage::halted) {
      text +=
          fmt::format("node {} is {}\n", status.node, status.is_isolated() ? "isolated" : "halted");
    }
  }
  return text;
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

MetricsServer::MetricsServer(net::Address address, const StatusBoard& board)
    : address_(std::move(address)), server_(std::make_unique<httplib::Server>()) {
  server_->new_task_queue = [] { return new httplib::ThreadPool(2); };
  server_->set_keep_alive_max_count(1).set_keep_alive_timeout(1).set_payload_max_length(0);
  server_->set_read_timeout(1).set_write_timeout(1);
  // The library's default would let two processes share the port.
  server_->set_socket_options([](int socket) {
    const int yes = 1;
    setsockopt(socket, SOL_SOCKET, SO_REUSEADDR, &yes, sizeof yes);
  });
  server_->Get(
      "/metrics", [&board](const httplib::Request& /*request*/, httplib::Response& response) {
        response.set_content(MetricsPage(board.all()).write(), "text/plain; version=0.0.4");
      });
  server_->Get("/healthz",
               [&board](const httplib::Request& /*request*/, httplib::Response& response) {
                 const std::string unhealthy = ailments(board.all());
                 response.status = unhealthy.empty() ? 200 : 503;
                 response.set_content(unhealthy.empty() ? "ok\n" : unhealthy, "text/plain");
               });

  const int port = address_.port == 0 ? server_->bind_to_any_port(address_.host) : address_.port;
  if (port <= 0 || (address_.port != 0 && !server_->bind_to_port(address_.host, port))) {
    throw InputError(fmt::format(
        "cannot serve metrics on {}: the port is in use, or the address is not this machine's",
        to_string(address_)));
  }
  address_.port = static_cast<std::uint16_t>(port);
  thread_ = std::thread([this] { server_->listen_after_bind(); });
  // The server would miss a stop() that came before it was running.
  while (!server_->is_running()) {
    std::this_thread::yield();
  }
}

MetricsServer::~MetricsServer() {
  server_->stop();
  thread_.join();
}

}  // namespace hearsay::internal
