#pragma once

#include <string_view>

#include "runtime/run.h"

namespace hearsay::cli {

/// Progress on stderr: one line redrawn in place on a terminal, and plain lines elsewhere.
/// A stderr that cannot be written to does not stop the job.
class ProgressLine {
 public:
  ProgressLine();
  ProgressLine(const ProgressLine&) = delete;
  ProgressLine& operator=(const ProgressLine&) = delete;
  ~ProgressLine() { clear(); }

  void show(const Progress& progress);

  /// Prints a line that stays.
  void say(std::string_view text);

  void clear();

 private:
  bool on_terminal_;
  bool drawn_ = false;
  double next_at_seconds_ = 0;
};

}  // namespace hearsay::cli
