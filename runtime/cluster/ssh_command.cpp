#include "runtime/cluster/ssh_command.h"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "data/text/input_file.h"
#include "hearsay/error.h"
#include "runtime/cluster/worker_protocol.h"

namespace hearsay::internal {
namespace {

constexpr std::string_view uri_scheme = "ssh://";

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

/// OpenSSH 9.2 refuses an IPv6 address in brackets, so it is passed bare, with its port as an
/// option.
std::vector<std::string> destination_arguments(std::string destination) {
  const std::size_t open = destination.find('[');
  const std::size_t close = destination.find(']', open);
  std::vector<std::string> arguments;
  if (close != std::string::npos) {
    if (destination.compare(close, 2, "]:") == 0) {
      arguments = {"-p", destination.substr(close + 2, destination.find('/', close) - close - 2)};
    }
    destination.erase(close).erase(open, 1);
    destination.erase(0, destination.starts_with(uri_scheme) ? uri_scheme.size() : 0);
  }
  arguments.insert(arguments.end(), {"--", destination});
  return arguments;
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
      destination.find("[-") != std::string::npos || !std::ranges::all_of(destination, is_plain)) {
    throw InputError(fmt::format("network.ssh: {} is not [user@]host, or ssh://[user@]host[:port]",
                                 quote(destination)));
  }
}

ChildProcess::Command ssh_command(const std::string& destination, const SshOptions& options,
                                  Time max_silence) {
  // BatchMode, because nobody could answer a prompt. As with scp, what the user has configured for
  // interactive logins is switched off. The timeouts end an ssh whose launcher was killed while the
  // network was down.
  std::vector<std::string> arguments{
      "ssh",
      "-T",
      "-oBatchMode=yes",
      "-oRemoteCommand=none",
      "-oClearAllForwardings=yes",
      "-oPermitLocalCommand=no",
      "-oConnectTimeout=30",
      "-oServerAliveInterval=10",
      fmt::format("-oServerAliveCountMax={:.0f}", 1 + std::ceil(max_silence.count() / 10))};
  if (!options.config.empty()) {
    arguments.insert(arguments.end(), {"-F", options.config});
  }
  const std::string program =
      options.program.starts_with('-') ? "./" + options.program : options.program;
  std::ranges::move(destination_arguments(destination), std::back_inserter(arguments));
  arguments.push_back(fmt::format("exec {} {}", shell_word(program), worker_argument));
  return {.program = "ssh", .arguments = std::move(arguments), .leaves_terminal = true};
}

}  // namespace hearsay::internal
