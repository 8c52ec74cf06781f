#pragma once

#include <stdexcept>

namespace hearsay {

/// Thrown by an algorithm whose numbers are no longer finite. It ends the job.
class Divergence : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// Thrown by a handler that refuses a message, before it changes any state.
class BadMessage : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace hearsay
