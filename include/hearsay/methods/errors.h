#pragma once

#include <optional>
#include <stdexcept>
#include <string>

#include "hearsay/basics.h"
#include "hearsay/error.h"

namespace hearsay::methods {

/// Thrown by an algorithm whose numbers are no longer finite. It ends the job.
class HEARSAY_API Divergence : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// Thrown by a handler that refuses a message, before it changes any state. The sender then counts
/// as lost until it restarts.
class HEARSAY_API BadMessage : public std::runtime_error {
 public:
  /// `sender` is needed only if the fault shows later than in the message's own handler.
  explicit BadMessage(const std::string& cause, std::optional<NodeId> sender = std::nullopt)
      : std::runtime_error(cause), sender_(sender) {}

  [[nodiscard]] std::optional<NodeId> sender() const { return sender_; }

 private:
  std::optional<NodeId> sender_;
};

}  // namespace hearsay::methods
