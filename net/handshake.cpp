#include "net/handshake.h"

#include "net/codec.h"

namespace hearsay::internal::net {

Frame to_frame(const HandshakeMessage& message) { return {encode(message), nullptr}; }

HandshakeMessage from_frame(const Frame& frame) {
  if (frame.head.empty()) {
    throw WireError("it needs the cluster key, and none is given here");  // See TlsContext.
  }
  return decode<HandshakeMessage>(frame.head);
}

asio::awaitable<HandshakeMessage> receive_handshake(Connection& connection) {
  const Frame frame = co_await connection.receive(largest_handshake);
  co_return from_frame(frame);
}

}  // namespace hearsay::internal::net
