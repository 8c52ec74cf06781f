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

/// A process's way to the other nodes of a job. It takes the calls for all the nodes that the
/// process hosts and places theirs: over TCP, or in memory between two of them.
///
/// It runs on its executor's thread, and that must not run again once this is gone.
class Transport {
 public:
  struct Options {
    std::vector<Address> addresses;  ///< Of every node of the job.
    std::set<PeerId> hosted;
    std::vector<FingerprintEntry> fingerprint;     ///< A peer must have the same.
    std::vector<FingerprintKey> fingerprint_keys;  ///< For the message if a peer does not.
    Security security;
    bool reaches_all = false;  ///< Every node can dial every other, so one end of a link will do.
    bool links_in_memory = true;  ///< Between hosted nodes; otherwise they too use TCP.
    std::function<Bytes(PeerId)> answer_status_request;  ///< May be empty.
    std::function<void(Level, const std::string&)> on_log = [](Level /*level*/,
                                                               const std::string& /*text*/) {};
  };

  /// Takes over a call whose Hello has been heard.
  using AcceptHandler = std::function<void(std::shared_ptr<PendingConnection>, Hello)>;

  static constexpr std::size_t max_unauthenticated = 512;

  Transport(asio::any_io_executor executor, Options options);

  /// For a fact that is not known at first. Call it before any node has a line.
  void add_to_fingerprint(FingerprintEntry entry) {
    options_.fingerprint.push_back(std::move(entry));
  }

  void listen(asio::ip::tcp::acceptor listener);

  /// Calls for a hosted node that has no line are ended without a word.
  void register_node(PeerId node, AcceptHandler handler) { handlers_[node] = std::move(handler); }
  void unregister_node(PeerId node) { handlers_.erase(node); }

  /// A call that is ready for a Hello. Throws WireError or std::system_error.
  asio::awaitable<std::shared_ptr<PendingConnection>> dial(PeerId to);

  /// False for a remark that was made within the last minute, or when there have been too many.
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
  std::deque<std::shared_ptr<PendingConnection>>
      unauthenticated_;  ///< That have yet to say who they are, oldest first.
  std::set<std::string> recent_log_texts_;
  std::chrono::steady_clock::time_point log_window_end_;
};

/// Asks the process at `address` about one of its nodes. Throws WireError or std::system_error.
asio::awaitable<Bytes> request_status(const TlsContext& tls, Address address, PeerId about);

}  // namespace hearsay::internal::net
