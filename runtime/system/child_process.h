#pragma once

#include <map>
#include <string>
#include <vector>

#include <sys/types.h>

namespace hearsay::internal {

/// A process that is killed, if need be, and reaped when this object goes.
class ChildProcess {
 public:
  struct Command {
    std::string program;  ///< Without a slash, it is looked for on the PATH.
    std::vector<std::string> arguments;
    /// The child's number for each of ours. It inherits no others, but for the standard streams.
    std::map<int, int> descriptors;
    bool blocks_interrupts = false;  ///< So that an early SIGINT or SIGTERM waits for its handler.
    bool leaves_terminal = false;    ///< So that Ctrl-C does not reach it.
  };

  /// Throws std::system_error.
  explicit ChildProcess(Command command);
  ChildProcess(const ChildProcess&) = delete;
  ChildProcess& operator=(const ChildProcess&) = delete;
  ~ChildProcess();

  [[nodiscard]] pid_t pid() const { return pid_; }
  [[nodiscard]] bool is_running() const { return !reaped_; }

  /// Whether it has ended by itself, so that reap() will say how.
  [[nodiscard]] bool has_exited() const;

  void signal(int number) const;

  /// Ends the process if it has not ended, and says how it did, such as "exited with code 1".
  std::string reap();

 private:
  pid_t pid_ = 0;
  bool reaped_ = false;
};

}  // namespace hearsay::internal
