#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>

#include <asio/local/stream_protocol.hpp>

#include "net/stream_connection.h"
#include "runtime/cluster/worker_protocol.h"
#include "runtime/system/child_process.h"

namespace hearsay::internal {

/// The launcher's end of the worker protocol: a child process, which is either the worker itself
/// or an ssh that runs it. The process is killed when this object is destroyed.
class WorkerProcess {
 public:
  using OnLine = std::function<void(std::string)>;

  /// `on_line` gets the text that the process prints before the protocol begins. If the process
  /// leaves the terminal, it also gets its standard error. Throws std::system_error.
  WorkerProcess(const asio::any_io_executor& executor, ChildProcess::Command command,
                OnLine on_line);

  ChildProcess& process() { return *process_; }

  void send(const ToWorker& message);

  /// Returns the next message, or none once the connection has ended. Bytes that cannot be
  /// understood become a WorkerError. `on_bytes` is called as the parts of a long message arrive.
  asio::awaitable<std::optional<FromWorker>> receive(
      const std::function<void()>* on_bytes = nullptr);

  /// Makes the worker exit.
  void disconnect() { connection_->close(); }

  /// Disconnects, gives the process two seconds to exit, and describes how it ended.
  asio::awaitable<std::string> end();

 private:
  asio::awaitable<void> read_greeting();

  OnLine on_line_;
  std::shared_ptr<net::StreamConnection<asio::local::stream_protocol::socket>> connection_;
  std::unique_ptr<ChildProcess> process_;
  bool has_greeted_ = false;
};

}  // namespace hearsay::internal
