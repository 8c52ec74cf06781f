#pragma once

#include <span>

#include "cli/commands.h"

namespace hearsay::internal::cli {

/// Parses the program's arguments, and runs the command that they name.
ExitCode run_command_line(std::span<char*> arguments, Console& console);

}  // namespace hearsay::internal::cli
