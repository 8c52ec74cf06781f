#include "runtime/cluster/ssh_session.h"

#include <cmath>

#include <asio/local/connect_pair.hpp>
#include <fmt/format.h>

#include "data/text/input_file.h"
#include "hearsay/error.h"
#include "net/codec_eigen.h"
#include "net/pause.h"
#include "net/spawn.h"

namespace hearsay::internal::remote {
namespace {

/// The same to sh, csh and fish: only a quote, a backslash and "!" differ in their single quotes.
std::string shell_word(std::string_view text) {
  std::string word = "'";
  for (const char letter : text) {
    const bool is_special = letter == '\'' || letter == '\\' || letter == '!';
    word += is_special ? fmt::format("'\\{}'", letter) : std::string(1, letter);
  }
  return word + "'";
}

std::vector<std::string> ssh_arguments(const std::string& destination, const SshOptions& options,
                                       Time longest_silence) {
  // No prompt could be answered. The rest ends an ssh whose launcher was killed while the network
  // was down.
  std::vector<std::string> arguments{
      "ssh",
      "-T",
      "-oBatchMode=yes",
      "-oConnectTimeout=30",
      "-oServerAliveInterval=10",
      fmt::format("-oServerAliveCountMax={:.0f}", 1 + std::ceil(longest_silence.count() / 10))};
  if (!options.config.empty()) {
    arguments.insert(arguments.end(), {"-F", options.config});
  }
  const std::string program =
      options.program.starts_with('-') ? "./" + options.program : options.program;
  arguments.insert(
      arguments.end(),
      {"--", destination, fmt::format("exec {} {}", shell_word(program), host_argument)});
  return arguments;
}

/// A byte at a time, so as to take nothing of the frames that may follow. A long one comes in
/// parts.
asio::awaitable<std::string> read_line(asio::local::stream_protocol::socket& socket) {
  constexpr std::size_t longest_line = 1000;
  std::string line;
  for (char letter = 0; line.size() < longest_line; line += letter) {
    co_await asio::async_read(socket, asio::buffer(&letter, 1), asio::use_awaitable);
    if (letter == '\n') {
      break;
    }
  }
  co_return line.ends_with('\r') ? line.substr(0, line.size() - 1) : line;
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

SshSession::SshSession(const asio::any_io_executor& executor, const std::string& destination,
                       const SshOptions& options, Time longest_silence,
                       std::function<void(std::string)> on_line)
    : on_line_(std::move(on_line)),
      connection_(net::connection_over(Socket(executor))),
      errors_(executor) {
  Socket their_frames(executor);
  Socket their_errors(executor);
  asio::local::connect_pair(connection_->stream(), their_frames);
  asio::local::connect_pair(errors_, their_errors);
  ssh_ = std::make_unique<ChildProcess>(
      ChildProcess::Command{.program = "ssh",
                            .arguments = ssh_arguments(destination, options, longest_silence),
                            .descriptors = {{STDIN_FILENO, their_frames.native_handle()},
                                            {STDOUT_FILENO, their_frames.native_handle()},
                                            {STDERR_FILENO, their_errors.native_handle()}},
                            .leaves_terminal = true});
  net::spawn(executor, log_errors());
}

asio::awaitable<void> SshSession::greet() {
  for (;;) {
    std::string line = co_await read_line(connection_->stream());
    if (line == first_line) {
      co_return;
    }
    if (!line.empty()) {
      on_line_(std::move(line));
    }
  }
}

void SshSession::send(const Order& order) {
  if (!std::holds_alternative<Pulse>(order) || connection_->queued_frames() == 0) {
    connection_->send({{}, net::encode_shared(order)});
  }
}

asio::awaitable<Dispatch> SshSession::receive(const std::function<void()>& on_bytes) {
  const net::Frame frame = co_await connection_->receive(net::largest_frame, &on_bytes);
  on_bytes();
  co_return net::decode<Dispatch>(*frame.body);
}

asio::awaitable<std::string> SshSession::end() {
  constexpr int most_pauses = 400;
  hang_up();
  // Not the end of its errors: a shared connection's master may keep those open.
  int pauses = 0;
  do {
    co_await net::pause(Time(0.005));
  } while (!ssh_->has_exited() && ++pauses < most_pauses);
  co_return ssh_->reap();
}

asio::awaitable<void> SshSession::log_errors() {
  try {
    for (;;) {
      std::string line = co_await read_line(errors_);
      on_line_(std::move(line));
    }
  } catch (const std::system_error&) {
    // It has ended.
  }
}

}  // namespace hearsay::internal::remote
