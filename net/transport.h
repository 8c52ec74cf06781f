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
    std::vector<FingerprintEntry> fingerprint;  ///< A peer must have the same.
    Security security;
    bool reaches_all = false;  ///< Every node can dial every other, so one end of a link will do.
    bool links_in_memory = true;  ///< Between hosted nodes; otherwise they too use TCP.
    std::function<Bytes(PeerId)> answer_status_request;  ///< May be empty.
    std::function<void(Level, const std::string&)> on_log = [](Level /*level*/,
                                                               const std::string& /*text*/) {};
  };

  /// Takes over a call whose Hello has been heard.
  using Line = std::function<void(std::shared_ptr<PendingConnection>, Hello)>;

  static constexpr std::size_t most_strangers = 512;

  Transport(asio::any_io_executor executor, Options options);

  /// For a fact that is not known at first. Call it before any node has a line.
  void add_to_fingerprint(FingerprintEntry fact) {
    options_.fingerprint.push_back(std::move(fact));
  }

  void listen(asio::ip::tcp::acceptor listener);

  /// Calls for a hosted node that has no line are ended without a word.
  void plug(PeerId node, Line line) { lines_[node] = std::move(line); }
  void unplug(PeerId node) { lines_.erase(node); }

  /// A call that is ready for a Hello. Throws WireError or std::system_error.
  asio::awaitable<std::shared_ptr<PendingConnection>> place_call(PeerId to);

  /// False for a remark that was made within the last minute, or when there have been too many.
  bool is_news(const std::string& remark);

  [[nodiscard]] const asio::any_io_executor& executor() const { return executor_; }
  [[nodiscard]] const Options& options() const { return options_; }

 private:
  asio::awaitable<void> accept(asio::ip::tcp::acceptor listener);
  asio::awaitable<void> answer(std::shared_ptr<PendingConnection> call, bool is_in_memory);
  void route(const std::shared_ptr<PendingConnection>& call, HandshakeMessage greeting,
             bool is_in_memory);

  asio::any_io_executor executor_;
  Options options_;
  TlsContext guard_;
  std::map<PeerId, Line> lines_;
  std::deque<std::shared_ptr<PendingConnection>>
      strangers_;  ///< That have yet to say who they are, oldest first.
  std::set<std::string> recent_remarks_;
  std::chrono::steady_clock::time_point remarks_forgotten_at_;
};

/// Asks the process at `address` about one of its nodes. Throws WireError or std::system_error.
asio::awaitable<Bytes> request_status(const TlsContext& guard, Address address, PeerId about);

}  // namespace hearsay::internal::net
