#pragma once

#include <optional>
#include <string>
#include <vector>

#include "actors/protocol/events.h"
#include "runtime/results/trace_event.h"

// Puts what a simulated node does into the words of a trace.

namespace hearsay::internal {

/// Empty for a heartbeat or a bare ack. `names` are those of the algorithm's messages.
std::optional<std::string> describe_frame(const net::Frame& frame,
                                          const std::vector<std::string>& names);

/// Empty for an effect that a trace leaves out. The caller sets the event's time and node.
std::optional<TraceEvent> describe_effect(const Effect& effect);

}  // namespace hearsay::internal
