#include "runtime/system/child_process.h"

#include <algorithm>
#include <csignal>
#include <cstring>

#include <fcntl.h>
#include <fmt/format.h>
#include <spawn.h>
#include <sys/wait.h>

#include "runtime/system/descriptor.h"

namespace hearsay::internal {

ChildProcess::ChildProcess(Command command) {
  const std::string action = "cannot start " + command.program;
  const int first_free = std::max(command.descriptors.rbegin()->first, STDERR_FILENO) + 1;
  // Duplicate the descriptors above all the target numbers first. Otherwise, installing one could
  // overwrite another that happens to have its target number.
  std::map<int, Descriptor> copies;
  for (const auto& [target, ours] : command.descriptors) {
    copies[target] = Descriptor(checked(fcntl(ours, F_DUPFD_CLOEXEC, first_free), action));
  }
  std::vector<char*> argv;
  argv.reserve(command.arguments.size() + 1);
  for (std::string& argument : command.arguments) {
    argv.push_back(argument.data());
  }
  argv.push_back(nullptr);

  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  for (const auto& [target, copy] : copies) {
    posix_spawn_file_actions_adddup2(&actions, copy.get(), target);
  }
  posix_spawn_file_actions_addclosefrom_np(&actions, first_free);

  sigset_t blocked;
  sigemptyset(&blocked);
  if (command.blocks_interrupts) {
    sigaddset(&blocked, SIGINT);
    sigaddset(&blocked, SIGTERM);
  }
  posix_spawnattr_t attributes;
  posix_spawnattr_init(&attributes);
  posix_spawnattr_setsigmask(&attributes, &blocked);
  posix_spawnattr_setflags(&attributes,
                           static_cast<short>(POSIX_SPAWN_SETSIGMASK |
                                              (command.leaves_terminal ? POSIX_SPAWN_SETSID : 0)));

  const int error =
      posix_spawnp(&pid_, command.program.c_str(), &actions, &attributes, argv.data(), environ);
  posix_spawnattr_destroy(&attributes);
  posix_spawn_file_actions_destroy(&actions);
  if (error != 0) {
    throw std::system_error(error, std::generic_category(), action);
  }
}

ChildProcess::~ChildProcess() { reap(); }

bool ChildProcess::has_exited() const {
  siginfo_t exit{};
  return reaped_ ||
         waitid(P_PID, static_cast<id_t>(pid_), &exit, WEXITED | WNOHANG | WNOWAIT) != 0 ||
         exit.si_pid != 0;
}

void ChildProcess::signal(int number) const {
  if (!reaped_) {  // After reaping, the pid may belong to another process.
    kill(pid_, number);
  }
}

std::string ChildProcess::reap() {
  signal(SIGKILL);
  while (!reaped_ && waitpid(pid_, &status_, 0) < 0 && errno == EINTR) {
  }
  reaped_ = true;
  return WIFSIGNALED(status_) ? fmt::format("was killed by signal {} ({})", WTERMSIG(status_),
                                            sigdescr_np(WTERMSIG(status_)))
                              : fmt::format("exited with code {}", WEXITSTATUS(status_));
}

}  // namespace hearsay::internal
