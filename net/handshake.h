#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "net/connection.h"
#include "net/job_fingerprint.h"

// What the two ends of a call say before it becomes a link. The caller says Hello and is answered
// with one; then each gives its Admission. Or the caller makes an Inquiry, and gets one frame.
namespace hearsay::internal::net {

using PeerId = std::uint32_t;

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
  bool is_duplicate = false;  ///< Another process is already the node that the receiver claims.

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

/// The same, and std::system_error if the connection ends.
asio::awaitable<HandshakeMessage> receive_handshake(Connection& connection);

/// The greeting as the kind that is due. Throws WireError, with the cause if it is a refusal.
template <class Kind>
Kind expect(HandshakeMessage message) {
  if (auto* expected = std::get_if<Kind>(&message)) {
    return std::move(*expected);
  }
  const auto* admission = std::get_if<Admission>(&message);
  throw WireError(admission != nullptr && admission->refusal ? *admission->refusal
                                                             : "it spoke out of turn");
}

}  // namespace hearsay::internal::net
