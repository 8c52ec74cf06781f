#include "runtime/cluster/ssh_command.h"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "data/text/input_file.h"
#include "hearsay/error.h"
#include "runtime/cluster/worker_protocol.h"

namespace hearsay::internal {
namespace {

/// Quotes a word for sh, csh and fish alike. Inside single quotes they differ only on a quote, a
/// backslash and "!", so those are escaped outside the quotes.
std::string shell_word(std::string_view text) {
  std::string word = "'";
  for (const char letter : text) {
    const bool is_special = letter == '\'' || letter == '\\' || letter == '!';
    word += is_special ? fmt::format("'\\{}'", letter) : std::string(1, letter);
  }
  return word + "'";
}

}  // namespace

void check_destination(const std::string& destination) {
  const auto is_plain = [](unsigned char letter) {
    return letter < 128 && (std::isalnum(letter) != 0 ||
                            std::string_view("._-@:/[]%+").find(static_cast<char>(letter)) !=
                                std::string_view::npos);
  };
  if (destination.empty() || destination.starts_with('-') ||
      destination.find("@-") != std::string::npos || destination.find("/-") != std::string::npos ||
      !std::ranges::all_of(destination, is_plain)) {
    throw InputError(fmt::format("network.ssh: {} is not [user@]host, or ssh://[user@]host[:port]",
                                 quote(destination)));
  }
}

ChildProcess::Command ssh_command(const std::string& destination, const SshOptions& options,
                                  Time max_silence) {
  // BatchMode, because nobody could answer a prompt. The timeouts end an ssh whose launcher was
  // killed while the network was down.
  std::vector<std::string> arguments{
      "ssh",
      "-T",
      "-oBatchMode=yes",
      "-oConnectTimeout=30",
      "-oServerAliveInterval=10",
      fmt::format("-oServerAliveCountMax={:.0f}", 1 + std::ceil(max_silence.count() / 10))};
  if (!options.config.empty()) {
    arguments.insert(arguments.end(), {"-F", options.config});
  }
  const std::string program =
      options.program.starts_with('-') ? "./" + options.program : options.program;
  arguments.insert(
      arguments.end(),
      {"--", destination, fmt::format("exec {} {}", shell_word(program), worker_argument)});
  return {.program = "ssh", .arguments = std::move(arguments), .leaves_terminal = true};
}

}  // namespace hearsay::internal
