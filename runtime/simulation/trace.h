#pragma once

#include <deque>
#include <string>
#include <vector>

#include "runtime/results/trace_event.h"

namespace hearsay::internal {

/// Keeps a bounded record of a simulation: as text, its start and its end; and for the report, the
/// events around each of its first faults, around a failure, and at the end.
class Trace {
 public:
  void add(const TraceEvent& event);

  [[nodiscard]] std::string text() const;
  [[nodiscard]] std::vector<TraceEvent> excerpt() const;

 private:
  void add_to_excerpt(const TraceEvent& event);

  std::uint64_t count_ = 0;
  std::string head_;
  std::deque<std::string> tail_;

  std::vector<TraceEvent> excerpt_;
  std::deque<TraceEvent> recent_;  ///< The latest that are not in the excerpt.
  std::uint64_t skipped_ = 0;      ///< Between those two.
  std::size_t to_follow_ = 0;      ///< How many more go straight into the excerpt.
  bool has_dropped_ = false;
};

}  // namespace hearsay::internal
