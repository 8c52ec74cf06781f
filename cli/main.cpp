#include <exception>
#include <span>

#include <fcntl.h>
#include <unistd.h>

#include "cli/command_line.h"
#include "data/text/out_of_memory.h"
#include "hearsay/job.h"

namespace hearsay::internal::cli {
namespace {

/// Opens /dev/null for each standard stream that is closed. Otherwise an output file could take the
/// stream's number, and receive what is printed there.
void reopen_closed_streams() {
  for (int stream = 0; stream <= STDERR_FILENO; ++stream) {
    if (fcntl(stream, F_GETFD) < 0) {
      open("/dev/null", O_RDWR);
    }
  }
}

ExitCode run(std::span<char*> words, Console& console) {
  reopen_closed_streams();
  run_if_worker(static_cast<int>(words.size()), words.data(), {});
  return run_command_line(words, console);
}

}  // namespace
}  // namespace hearsay::internal::cli

int main(int argc, char** argv) {
  using namespace hearsay::internal::cli;
  Console console;
  const auto complain = [&](const char* message, ExitCode code) {
    console.say({hearsay::Level::error, message});
    return static_cast<int>(code);
  };
  try {
    return static_cast<int>(run({argv, static_cast<std::size_t>(argc)}, console));
  } catch (const hearsay::InputError& error) {
    return complain(error.what(), ExitCode::bad_input);
  } catch (const hearsay::internal::OutOfMemory& error) {
    return complain(error.what(), ExitCode::failed);
  } catch (const std::bad_alloc&) {
    return complain("out of memory", ExitCode::failed);
  } catch (const std::exception& error) {
    return complain(error.what(), ExitCode::failed);
  }
}
