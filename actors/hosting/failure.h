#pragma once

#include <exception>

#include <caf/error.hpp>
#include <caf/make_message.hpp>

#include "actors/hosting/actor_types.h"
#include "actors/learner/learner.h"

// An exception ends the actor that threw it. These functions carry its cause, as the exit
// reason, to the actor that monitors it.
namespace hearsay::internal {

inline caf::error to_exit_reason(const std::exception_ptr& exception) {
  return {1, caf::atom("hearsay"), caf::make_message(explain_failure(exception))};
}

inline LearnerFailed from_exit_reason(const caf::error& reason) {
  if (reason && reason.context().match_elements<LearnerFailed>()) {
    return reason.context().get_as<LearnerFailed>(0);
  }
  return {false, "an actor ended unexpectedly: " + to_string(reason)};
}

}  // namespace hearsay::internal
