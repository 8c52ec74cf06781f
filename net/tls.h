#pragma once

#include <memory>
#include <optional>

#include "net/cluster_key.h"
#include "net/pending_connection.h"

namespace hearsay::internal::net {

struct Security {
  std::optional<ClusterKey> key;  ///< Without one, anyone may connect.
  /// Otherwise TLS only proves the key, and the frames follow in the clear. That is for links that
  /// are sure to stay within one machine. Both ends must say the same.
  bool encrypts = true;
};

/// Has the two ends of each TCP call prove to each other that they hold the cluster key, by TLS 1.3
/// with that as its pre-shared key. No certificate is ever accepted in its place.
///
/// Both methods throw WireError, with the cause, if the other end does not fit, and
/// std::system_error if it goes away.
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
