#pragma once

#include <filesystem>
#include <functional>
#include <string>
#include <vector>

#include <sys/types.h>

#include "tests/support/files.h"

namespace hearsay::internal::test {

struct Result {
  int code = -1;  ///< The exit code, or 128 + the signal.
  std::string out;
  std::string err;
};

/// The hearsay program in a process group of its own, working in a scratch directory.
class Program {
 public:
  /// `environment` holds "NAME=value" entries, which override those of this process.
  Program(const Scratch& directory, std::vector<std::string> arguments,
          std::vector<std::string> environment = {});
  Program(const Program&) = delete;
  Program& operator=(const Program&) = delete;
  ~Program();

  [[nodiscard]] pid_t pid() const { return pid_; }
  [[nodiscard]] std::string out_so_far() const { return read_file(streams_ / "out"); }
  [[nodiscard]] std::string err_so_far() const { return read_file(streams_ / "err"); }
  /// Waits until `text` appears on the program's stderr. Returns false on a timeout.
  [[nodiscard]] bool says(const std::string& text) const;
  Result wait();

 private:
  Scratch streams_;
  pid_t pid_ = 0;
  bool ended_ = false;
};

inline Result run(const Scratch& directory, std::vector<std::string> arguments) {
  return Program(directory, std::move(arguments)).wait();
}

/// Polls for up to a minute. Returns whether the condition came true.
bool eventually(const std::function<bool()>& condition);

/// False for a process that has ended, reaped or not.
bool is_alive(pid_t pid);

}  // namespace hearsay::internal::test
