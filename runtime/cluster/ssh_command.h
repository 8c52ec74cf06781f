#pragma once

#include <string>

#include "runtime/cluster/backend.h"
#include "runtime/system/child_process.h"

namespace hearsay::internal {

/// Throws InputError for a destination that ssh would take for an option, or that its
/// configuration could pass to a shell.
void check_destination(const std::string& destination);

/// The command that starts a worker on one host, with the system's ssh.
ChildProcess::Command ssh_command(const std::string& destination, const SshOptions& options,
                                  Time max_silence);

}  // namespace hearsay::internal
