#pragma once

#include <cstdint>
#include <limits>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "net/connection.h"
#include "net/job_fingerprint.h"

// The messages that set up a connection. The dialer sends a Hello and receives one, and then each
// end sends its Admission. Alternatively, the dialer sends a StatusRequest and receives one frame.
namespace hearsay::internal::net {

using PeerId = std::uint32_t;

/// Addresses whichever node of an open cluster listens at an address.
inline constexpr PeerId any_peer = std::numeric_limits<PeerId>::max();

struct Identity {
  PeerId node = 0;
  std::uint64_t incarnation = 0;  ///< Different each time the node starts.

  void serialize(auto& archive) { archive(node, incarnation); }
};

struct Hello {
  Identity from;
  PeerId to = 0;
  std::vector<FingerprintEntry> fingerprint;

  void serialize(auto& archive) { archive(from, to, fingerprint); }
};

struct Admission {
  std::optional<std::string> refusal;
  bool is_duplicate = false;  ///< Another process already runs as the receiver's node.

  void serialize(auto& archive) { archive(refusal, is_duplicate); }
};

struct StatusRequest {
  PeerId about = 0;

  void serialize(auto& archive) { archive(about); }
};

using HandshakeMessage = std::variant<Hello, Admission, StatusRequest>;

inline constexpr FrameSizes largest_handshake{.head = 1U << 14U, .body = 0};

Frame to_frame(const HandshakeMessage& message);

/// Throws WireError.
HandshakeMessage from_frame(const Frame& frame);

/// Throws WireError, or std::system_error if the connection ends.
asio::awaitable<HandshakeMessage> receive_handshake(Connection& connection);

/// Returns the message if it is a `Kind`. Otherwise throws WireError, with the other end's reason
/// if the message is a refusal.
template <class Kind>
Kind expect(HandshakeMessage message) {
  if (auto* expected = std::get_if<Kind>(&message)) {
    return std::move(*expected);
  }
  const auto* admission = std::get_if<Admission>(&message);
  throw WireError(admission != nullptr && admission->refusal
                      ? *admission->refusal
                      : "it sent an unexpected handshake message");
}

}  // namespace hearsay::internal::net
