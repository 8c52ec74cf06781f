#pragma once

#include <map>
#include <string>
#include <vector>

#include <sys/types.h>

namespace hearsay::internal {

/// Owns a child process. The destructor kills the process if it is still running, and reaps it.
class ChildProcess {
 public:
  struct Command {
    std::string program;  ///< Searched for on the PATH unless it contains a slash.
    std::vector<std::string> arguments;
    /// Maps a descriptor number in the child to a descriptor of ours. The child inherits no others
    /// except the standard streams.
    std::map<int, int> descriptors;
    /// Start with SIGINT and SIGTERM blocked, so that an early signal waits for the child's
    /// handler.
    bool blocks_interrupts = false;
    /// Start in a new session, so that Ctrl-C at the terminal does not reach the child.
    bool leaves_terminal = false;
  };

  /// Throws std::system_error.
  explicit ChildProcess(Command command);
  ChildProcess(const ChildProcess&) = delete;
  ChildProcess& operator=(const ChildProcess&) = delete;
  ~ChildProcess();

  [[nodiscard]] pid_t pid() const { return pid_; }
  [[nodiscard]] bool is_running() const { return !reaped_; }

  /// Whether the process has already exited, so that reap() will report its own exit status.
  [[nodiscard]] bool has_exited() const;

  void signal(int number) const;

  /// Kills the process if it is still running, waits for it, and describes how it ended: for
  /// example, "exited with code 1".
  std::string reap();

 private:
  pid_t pid_ = 0;
  bool reaped_ = false;
  int status_ = 0;
};

}  // namespace hearsay::internal
