#pragma once

#include <optional>
#include <stdexcept>
#include <string>

#include "data/edge_list.h"

namespace hearsay::internal {

/// Thrown by an algorithm whose numbers are no longer finite. It ends the job.
class Divergence : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// Thrown by a handler that refuses a message, before it changes any state.
class BadMessage : public std::runtime_error {
 public:
  /// `sender` is needed only if the fault shows later than in the message's own handler.
  explicit BadMessage(const std::string& cause, std::optional<NodeId> sender = std::nullopt)
      : std::runtime_error(cause), sender_(sender) {}

  [[nodiscard]] std::optional<NodeId> sender() const { return sender_; }

 private:
  std::optional<NodeId> sender_;
};

}  // namespace hearsay::internal
