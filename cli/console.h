#pragma once

#include <string_view>

#include "data/text/input_file.h"
#include "runtime/system/log.h"

namespace hearsay::internal::cli {

/// The log, on stderr. On a terminal, progress is one line that is redrawn in place.
/// A stderr that cannot be written to does not stop the job.
class Console {
 public:
  Level min_level = Level::info;
  bool writes_json = false;

  Console();
  Console(const Console&) = delete;
  Console& operator=(const Console&) = delete;
  ~Console() { clear(); }

  void show(const Progress& progress);
  void say(const LogRecord& record);

  /// Erases the progress line. Call it before printing to stdout.
  void clear();

  /// The results refer to this object, so they must not outlive it.
  Log log();

 private:
  bool on_terminal_;
  bool drawn_ = false;
  double next_at_seconds_ = 0;
};

/// How a line of text on stderr begins: "warning: ", "error: ", or nothing for the lower levels.
std::string_view prefix_of(Level level);

}  // namespace hearsay::internal::cli
