#pragma once

#include <cstdint>
#include <string>

#include "hearsay/basics.h"

namespace hearsay::internal {

/// One line of a simulation's trace.
struct TraceEvent {
  enum class Kind : std::uint8_t {
    // A message from `node` to `to`:
    delivered,
    dropped,  ///< By the fault plan.
    lost,     ///< Because one of the two crashed.
    // What happened to `node`:
    fault,
    note,
    // These concern no node:
    failure,
    gap,  ///< Stands for events that are left out.
  };

  Kind kind = Kind::note;
  double seconds = 0;
  NodeId node = 0;
  NodeId to = 0;
  std::string text;
};

}  // namespace hearsay::internal
