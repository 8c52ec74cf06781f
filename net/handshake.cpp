#include "net/handshake.h"

#include "net/codec.h"

namespace hearsay::internal::net {

Frame to_frame(const Greeting& greeting) { return {encode(greeting), nullptr}; }

Greeting from_frame(const Frame& frame) {
  if (frame.head.empty()) {
    throw WireError("it needs the cluster key, and none is given here");  // See Guard.
  }
  return decode<Greeting>(frame.head);
}

asio::awaitable<Greeting> hear_greeting(Connection& connection) {
  const Frame frame = co_await connection.receive(largest_greeting);
  co_return from_frame(frame);
}

}  // namespace hearsay::internal::net
