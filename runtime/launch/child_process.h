#pragma once

#include <string>
#include <vector>

#include <sys/types.h>

namespace hearsay {

/// A process that is killed, if need be, and reaped when this object goes.
class ChildProcess {
 public:
  /// The child inherits `descriptors` as 3, 4 and so on. It starts with SIGINT and SIGTERM blocked,
  /// so that one sent early waits for its handler. Throws std::system_error.
  ChildProcess(const std::string& program, std::vector<std::string> arguments,
               const std::vector<int>& descriptors);
  ChildProcess(const ChildProcess&) = delete;
  ChildProcess& operator=(const ChildProcess&) = delete;
  ~ChildProcess();

  [[nodiscard]] pid_t pid() const { return pid_; }
  [[nodiscard]] bool is_running() const { return !reaped_; }

  void signal(int number) const;

  /// Ends the process if it has not ended, and says how it did, such as "exited with code 1".
  std::string reap();

 private:
  pid_t pid_ = 0;
  bool reaped_ = false;
};

}  // namespace hearsay
