#pragma once

#include <chrono>
#include <deque>
#include <functional>
#include <map>
#include <memory>
#include <set>
#include <string>
#include <vector>

#include "hearsay/basics.h"
#include "net/handshake.h"
#include "net/tls.h"

namespace hearsay::internal::net {

/// Accepts and dials connections for all the nodes that one process hosts. Connections use TCP, or
/// memory between two nodes of the same process.
///
/// It runs on its executor's thread. The executor must not run after this object is destroyed.
class Transport {
 public:
  struct Options {
    std::vector<Address> addresses;  ///< One for each node of the job.
    std::set<PeerId> hosted;
    std::vector<FingerprintEntry> fingerprint;     ///< A peer must have the same.
    std::vector<FingerprintKey> fingerprint_keys;  ///< Used to describe a mismatch.
    Security security;
    bool reaches_all = false;     ///< Every node can dial every other, so only one end dials.
    bool links_in_memory = true;  ///< Between hosted nodes; otherwise they too use TCP.
    std::function<Bytes(PeerId)> answer_status_request;  ///< May be empty.
    std::function<void(Level, const std::string&)> on_log = [](Level /*level*/,
                                                               const std::string& /*text*/) {};
    /// Nodes of any id may join. There are then no `addresses`, and one hosted node.
    bool is_open = false;
  };

  /// Takes over an incoming connection once its Hello has been received.
  using AcceptHandler = std::function<void(std::shared_ptr<PendingConnection>, Hello)>;

  static constexpr std::size_t max_unauthenticated = 512;

  Transport(asio::any_io_executor executor, Options options);

  /// Adds an entry that was not known at construction. Call it before register_node().
  void add_to_fingerprint(FingerprintEntry entry) {
    options_.fingerprint.push_back(std::move(entry));
  }

  /// See TlsContext::replace_keys().
  void replace_keys(std::vector<ClusterKey> keys) { tls_.replace_keys(std::move(keys)); }

  void listen(asio::ip::tcp::acceptor listener);

  /// Connections for a hosted node that is not registered are closed without a reply.
  void register_node(PeerId node, AcceptHandler handler) { handlers_[node] = std::move(handler); }
  void unregister_node(PeerId node) { handlers_.erase(node); }

  /// Returns a connection that is ready for a Hello. Throws WireError or std::system_error.
  asio::awaitable<std::shared_ptr<PendingConnection>> dial(PeerId to, Address address);

  /// Rate-limits the log: false if `text` was logged in the current minute, or too many texts were.
  bool should_log(const std::string& text);

  [[nodiscard]] const asio::any_io_executor& executor() const { return executor_; }
  [[nodiscard]] const Options& options() const { return options_; }

 private:
  asio::awaitable<void> accept_loop(asio::ip::tcp::acceptor listener);
  asio::awaitable<void> serve_handshake(std::shared_ptr<PendingConnection> pending,
                                        bool is_in_memory);
  void route(const std::shared_ptr<PendingConnection>& pending, HandshakeMessage message,
             bool is_in_memory);

  asio::any_io_executor executor_;
  Options options_;
  TlsContext tls_;
  std::map<PeerId, AcceptHandler> handlers_;
  /// Incoming connections that have not identified themselves yet, oldest first.
  std::deque<std::shared_ptr<PendingConnection>> unauthenticated_;
  std::set<std::string> recent_log_texts_;
  std::chrono::steady_clock::time_point log_window_end_;
};

/// Asks the process at `address` about one of its nodes. Throws WireError or std::system_error.
asio::awaitable<Bytes> request_status(const TlsContext& tls, Address address, PeerId about);

}  // namespace hearsay::internal::net
