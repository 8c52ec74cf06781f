#pragma once

#include <atomic>
#include <future>
#include <limits>
#include <memory>
#include <stop_token>
#include <thread>

#include <asio/io_context.hpp>

#include "net/connection.h"
#include "runtime/cluster/worker_protocol.h"

namespace hearsay::internal {

/// The worker's end of the worker protocol: this process's standard input and output, served by a
/// thread of its own. When the launcher goes away, the process exits: at once if it has no nodes,
/// and otherwise after they have had time to leave.
class ControlChannel {
 public:
  /// Requests `stop_job` when the launcher sends StopJob, and `leave` when the launcher goes away.
  ControlChannel(std::stop_source stop_job, std::stop_source leave);
  ControlChannel(const ControlChannel&) = delete;
  ControlChannel& operator=(const ControlChannel&) = delete;
  ~ControlChannel();

  // Each of these waits for one message, and may be called once.
  WorkerConfig await_config() { return config_.get_future().get(); }
  void await_start() { start_.get_future().get(); }
  Evaluate await_evaluate() { return evaluate_.get_future().get(); }

  /// Waits for the launcher to disconnect, which ends the process.
  void await_end() { thread_.join(); }

  /// Progress, logs and heartbeats are dropped while the launcher is not reading. Nothing else is.
  void send(const FromWorker& message);

  void set_max_silence(Time time) { max_silence_ = time.count(); }
  void set_has_nodes(bool has_nodes);

 private:
  asio::awaitable<void> listen();
  asio::awaitable<void> send_heartbeats();
  void disconnect();

  asio::io_context io_;
  std::shared_ptr<net::Connection> input_;
  std::shared_ptr<net::Connection> output_;
  std::promise<WorkerConfig> config_;
  std::promise<void> start_;
  std::promise<Evaluate> evaluate_;
  std::stop_source stop_job_;
  std::stop_source leave_;
  std::atomic<double> max_silence_ = 60;
  std::atomic<bool> has_nodes_ = false;
  std::atomic<bool> is_disconnected_ = false;
  Time silence_{};
  std::thread thread_;
};

}  // namespace hearsay::internal
