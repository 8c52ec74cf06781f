#pragma once

#include <memory>
#include <vector>

#include "net/cluster_key.h"
#include "net/pending_connection.h"

namespace hearsay::internal::net {

struct Security {
  /// Oldest first. A peer needs any one of them. With none, anyone may connect.
  std::vector<ClusterKey> keys;
  /// If false, TLS is used only to authenticate, and frames are then sent unencrypted. That is for
  /// links that are certain to stay within one machine. Both ends must use the same setting.
  bool encrypts = true;
};

/// Makes both ends of a TCP connection prove that they hold a cluster key, using TLS 1.3 with it
/// as the pre-shared key. A certificate is never accepted instead.
///
/// Both coroutines throw WireError, with the cause, if the other end fails to authenticate, and
/// std::system_error if it disconnects.
class TlsContext {
 public:
  explicit TlsContext(const Security& security);

  /// Offers each key in turn, newest first, on a connection of its own.
  asio::awaitable<std::shared_ptr<PendingConnection>> dial(Address address) const;
  asio::awaitable<void> secure_incoming(PendingConnection& pending) const;

  /// Closes the connections that were made with a key that is not among the new ones. There must be
  /// keys before and after.
  void replace_keys(std::vector<ClusterKey> keys);

 private:
  class Tls;
  std::shared_ptr<Tls> tls_;  ///< Null without a key.
};

}  // namespace hearsay::internal::net
