#pragma once

#include <optional>
#include <utility>
#include <variant>

#include "actors/learner/messages.h"
#include "hearsay/detail/handlers_of.h"
#include "net/codec.h"

namespace hearsay::internal {

/// Calls `handler` with an empty list of mail, and returns what it sent or whose message it
/// refused.
Reaction collect_mail(std::optional<NodeId> sender, auto handler) {
  Reaction reaction;
  try {
    handler(reaction.outgoing);
  } catch (const BadMessage& error) {
    if (!error.sender() && !sender) {
      throw;
    }
    return {.refusal = Refusal{error.sender() ? *error.sender() : *sender, error.what()}};
  }
  return reaction;
}

/// The same, for a handler that takes an outbox.
template <class Method>
Reaction react(Method& method, std::optional<NodeId> sender, auto handler) {
  Reaction reaction = collect_mail(sender, [&](detail::Mail& mail) {
    Outbox<typename Method::Message> outbox(mail);
    handler(outbox);
  });
  reaction.state = method.state();
  return reaction;
}

/// Decodes a message, and passes it to the handler for its type.
template <class Method>
Reaction react_to(Method& method, const Deliver& deliver) {
  using Message = typename Method::Message;
  return react(method, deliver.from, [&](Outbox<Message>& outbox) {
    auto message = detail::decode_message<Message>(*deliver.body);
    std::visit([&](auto& content) { method.on(deliver.from, std::move(content), outbox); },
               message);
  });
}

}  // namespace hearsay::internal
