#include "runtime/launch/child_process.h"

#include <csignal>
#include <cstring>

#include <fcntl.h>
#include <fmt/format.h>
#include <spawn.h>
#include <sys/wait.h>

#include "runtime/descriptor.h"

namespace hearsay {

ChildProcess::ChildProcess(const std::string& program, std::vector<std::string> arguments,
                           const std::vector<int>& descriptors) {
  // Copied out of the way first: a descriptor might already sit where another is to go.
  constexpr int first_place = 3;
  const int first_free = first_place + static_cast<int>(descriptors.size());
  std::vector<Descriptor> copies;
  copies.reserve(descriptors.size());
  for (const int descriptor : descriptors) {
    copies.emplace_back(
        checked(fcntl(descriptor, F_DUPFD_CLOEXEC, first_free), "cannot start a node"));
  }
  std::vector<char*> argv;
  argv.reserve(arguments.size() + 1);
  for (std::string& argument : arguments) {
    argv.push_back(argument.data());
  }
  argv.push_back(nullptr);

  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  for (int place = first_place; const Descriptor& copy : copies) {
    posix_spawn_file_actions_adddup2(&actions, copy.get(), place++);
  }
  posix_spawn_file_actions_addclosefrom_np(&actions, first_free);

  sigset_t blocked;
  sigemptyset(&blocked);
  sigaddset(&blocked, SIGINT);
  sigaddset(&blocked, SIGTERM);
  posix_spawnattr_t attributes;
  posix_spawnattr_init(&attributes);
  posix_spawnattr_setsigmask(&attributes, &blocked);
  posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSIGMASK);

  const int error =
      posix_spawn(&pid_, program.c_str(), &actions, &attributes, argv.data(), environ);
  posix_spawnattr_destroy(&attributes);
  posix_spawn_file_actions_destroy(&actions);
  if (error != 0) {
    throw std::system_error(error, std::generic_category(), "cannot start " + program);
  }
}

ChildProcess::~ChildProcess() {
  if (!reaped_) {
    reap();
  }
}

void ChildProcess::signal(int number) const {
  if (!reaped_) {  // Once reaped, the id may be another process's.
    kill(pid_, number);
  }
}

std::string ChildProcess::reap() {
  signal(SIGKILL);
  int status = 0;
  while (waitpid(pid_, &status, 0) < 0 && errno == EINTR) {
  }
  reaped_ = true;
  return WIFSIGNALED(status) ? fmt::format("was killed by signal {} ({})", WTERMSIG(status),
                                           sigdescr_np(WTERMSIG(status)))
                             : fmt::format("exited with code {}", WEXITSTATUS(status));
}

}  // namespace hearsay
