#pragma once

#include <memory>
#include <optional>

#include "net/cluster_key.h"
#include "net/pending_connection.h"

namespace hearsay::internal::net {

struct Security {
  std::optional<ClusterKey> key;  ///< Without one, anyone may connect.
  /// If false, TLS is used only to authenticate, and frames are then sent unencrypted. That is for
  /// links that are certain to stay within one machine. Both ends must use the same setting.
  bool encrypts = true;
};

/// Makes both ends of a TCP connection prove that they hold the cluster key, using TLS 1.3 with it
/// as the pre-shared key. A certificate is never accepted instead.
///
/// Both methods throw WireError, with the cause, if the other end fails to authenticate, and
/// std::system_error if it disconnects.
class TlsContext {
 public:
  explicit TlsContext(const Security& security);

  asio::awaitable<void> secure_outgoing(PendingConnection& pending) const;
  asio::awaitable<void> secure_incoming(PendingConnection& pending) const;

 private:
  class Tls;
  std::shared_ptr<Tls> tls_;  ///< Null without a key.
};

}  // namespace hearsay::internal::net
