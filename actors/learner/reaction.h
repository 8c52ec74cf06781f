#pragma once

#include <optional>
#include <utility>
#include <variant>
#include <vector>

#include "actors/learner/messages.h"
#include "net/codec_eigen.h"

// Converts between an algorithm's typed messages and their bytes.
namespace hearsay::internal {

template <class Message>
std::vector<Outgoing> encode_outbox(const Outbox<Message>& outbox) {
  std::vector<Outgoing> outgoing;
  outgoing.reserve(outbox.addresses.size());
  for (std::size_t encoded = 0; const auto [to, message] : outbox.addresses) {
    const bool is_new = std::exchange(encoded, message + 1) <= message;
    outgoing.push_back(
        {to, is_new ? net::encode_shared(outbox.messages[message]) : outgoing.back().body});
  }
  return outgoing;
}

/// Calls `handler` with an outbox, and returns what it sent or whose message it refused.
template <class Method>
Reaction react(Method& method, std::optional<NodeId> sender, auto handler) {
  Outbox<typename Method::Message> outbox;
  try {
    handler(outbox);
  } catch (const BadMessage& error) {
    if (!error.sender() && !sender) {
      throw;
    }
    return {{}, method.state(), Refusal{error.sender() ? *error.sender() : *sender, error.what()}};
  }
  return {encode_outbox(outbox), method.state(), std::nullopt};
}

/// Decodes a message, and passes it to the handler for its type.
template <class Method>
Reaction react_to(Method& method, const Deliver& deliver) {
  using Message = typename Method::Message;
  const auto decode = [&] {
    try {
      return net::decode<Message>(*deliver.body);
    } catch (const net::WireError& error) {
      throw BadMessage(error.what());
    }
  };
  return react(method, deliver.from, [&](Outbox<Message>& outbox) {
    Message message = decode();
    std::visit([&](auto& content) { method.on(deliver.from, std::move(content), outbox); },
               message);
  });
}

}  // namespace hearsay::internal
