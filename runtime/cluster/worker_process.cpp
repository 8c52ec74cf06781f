#include "runtime/cluster/worker_process.h"

#include <utility>

#include <asio/local/connect_pair.hpp>
#include <fmt/format.h>

#include "net/codec.h"
#include "net/pause.h"
#include "net/spawn.h"

namespace hearsay::internal {
namespace {

using LocalSocket = asio::local::stream_protocol::socket;

/// Reads one byte at a time, so as to take nothing from the frames that may follow. A very long
/// line is returned in parts.
asio::awaitable<std::string> read_line(LocalSocket& socket) {
  constexpr std::size_t max_length = 1000;
  std::string line;
  for (char letter = 0; line.size() < max_length; line += letter) {
    co_await asio::async_read(socket, asio::buffer(&letter, 1), asio::use_awaitable);
    if (letter == '\n') {
      break;
    }
  }
  co_return line.ends_with('\r') ? line.substr(0, line.size() - 1) : line;
}

asio::awaitable<void> pass_on_lines(LocalSocket socket, WorkerProcess::OnLine on_line) {
  try {
    for (;;) {
      std::string line = co_await read_line(socket);
      on_line(std::move(line));
    }
  } catch (const std::system_error&) {
    // The process has closed its end.
  }
}

}  // namespace

WorkerProcess::WorkerProcess(const asio::any_io_executor& executor, ChildProcess::Command command,
                             OnLine on_line)
    : on_line_(std::move(on_line)), connection_(net::connection_over(LocalSocket(executor))) {
  LocalSocket their_channel(executor);
  asio::local::connect_pair(connection_->stream(), their_channel);
  command.descriptors[STDIN_FILENO] = their_channel.native_handle();
  command.descriptors[STDOUT_FILENO] = their_channel.native_handle();
  LocalSocket their_errors(executor);
  if (command.leaves_terminal) {
    LocalSocket errors(executor);
    asio::local::connect_pair(errors, their_errors);
    command.descriptors[STDERR_FILENO] = their_errors.native_handle();
    net::spawn(executor, pass_on_lines(std::move(errors), on_line_));
  }
  process_ = std::make_unique<ChildProcess>(std::move(command));
}

void WorkerProcess::send(const ToWorker& message) {
  if (!std::holds_alternative<Heartbeat>(message) || connection_->queued_frames() == 0) {
    connection_->send({{}, net::encode_shared(message)});
  }
}

asio::awaitable<std::optional<FromWorker>> WorkerProcess::receive(
    const std::function<void()>* on_bytes) {
  try {
    if (!has_greeted_) {
      co_await read_greeting();
    }
    const net::Frame frame = co_await connection_->receive(net::largest_frame, on_bytes);
    co_return net::decode<FromWorker>(*frame.body);
  } catch (const net::WireError& error) {
    co_return WorkerError{fmt::format(
        "its messages cannot be read, perhaps because it is another version of hearsay: {}",
        error.what())};
  } catch (const std::system_error&) {
    co_return std::nullopt;  // How the process ended says more than this error.
  }
}

asio::awaitable<std::string> WorkerProcess::end() {
  constexpr int max_pauses = 400;
  disconnect();
  // The end of its standard error is no sign, because the master of a shared ssh connection may
  // keep that open.
  int pauses = 0;
  do {
    co_await net::pause(Time(0.005));
  } while (!process_->has_exited() && ++pauses < max_pauses);
  co_return process_->reap();
}

asio::awaitable<void> WorkerProcess::read_greeting() {
  const std::string_view any_version = worker_greeting.substr(0, worker_greeting.rfind('-') + 1);
  while (!has_greeted_) {
    std::string line = co_await read_line(connection_->stream());
    if (line == worker_greeting) {
      has_greeted_ = true;
    } else if (line.starts_with(any_version)) {
      throw net::WireError(fmt::format("it speaks {}, not {}", line, worker_greeting));
    } else if (!line.empty()) {
      on_line_(std::move(line));
    }
  }
}

}  // namespace hearsay::internal
