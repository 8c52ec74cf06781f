#pragma once

#include <filesystem>
#include <functional>
#include <memory>
#include <string>
#include <utility>

#include <asio/local/stream_protocol.hpp>

#include "net/stream_connection.h"
#include "runtime/cluster/worker_protocol.h"
#include "runtime/system/child_process.h"

namespace hearsay::internal::remote {

struct SshOptions {
  std::string program = "hearsay";  ///< On the hosts: a path, or a name on their PATH.
  std::filesystem::path config;     ///< In place of the user's own; may be empty.
};

/// Throws InputError for what ssh would take for an option, or pass to a shell by way of its
/// config.
void check_destination(const std::string& destination);

/// The system's ssh, running this program on one host. It is killed when this object goes.
class SshSession {
 public:
  /// `on_line` hears what ssh and the remote shell print. Throws std::system_error.
  SshSession(const asio::any_io_executor& executor, const std::string& destination,
             const SshOptions& options, Time longest_silence,
             std::function<void(std::string)> on_line);

  /// Waits for the program's first line. Throws std::system_error if the session ends first.
  asio::awaitable<void> greet();

  void send(const Order& order);

  /// Throws net::WireError or std::system_error.
  asio::awaitable<Dispatch> receive(const std::function<void()>& on_bytes);

  /// The program then ends, and greet() and receive() throw.
  void hang_up() { connection_->close(); }

  /// Hangs up, gives ssh a moment to end, and says how it did.
  asio::awaitable<std::string> end();

 private:
  using Socket = asio::local::stream_protocol::socket;

  asio::awaitable<void> log_errors();

  std::function<void(std::string)> on_line_;
  std::shared_ptr<net::StreamConnection<Socket>> connection_;
  Socket errors_;
  std::unique_ptr<ChildProcess> ssh_;
};

}  // namespace hearsay::internal::remote
