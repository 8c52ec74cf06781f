#include "runtime/cluster/control_channel.h"

#include <cstdlib>

#include <asio/posix/stream_descriptor.hpp>
#include <asio/post.hpp>
#include <fmt/format.h>

#include "actors/node/node_logic.h"
#include "net/codec.h"
#include "net/pause.h"
#include "net/spawn.h"
#include "net/stream_connection.h"
#include "runtime/system/replace_file.h"

namespace hearsay::internal {
namespace {

/// A message is dropped if this many are already waiting to be sent.
std::size_t max_queue_for(const FromWorker& message) {
  if (const auto* report = std::get_if<WorkerReport>(&message)) {
    return longest_queue_for(report->report);
  }
  return std::holds_alternative<Heartbeat>(message) || std::holds_alternative<HostLog>(message)
             ? longest_queue_for(NodeLog{})
             : std::numeric_limits<std::size_t>::max();
}

}  // namespace

ControlChannel::ControlChannel(std::stop_source stop_job, std::stop_source leave)
    : stop_job_(std::move(stop_job)), leave_(std::move(leave)) {
  const std::string action = "cannot talk to the launcher";
  Descriptor output(checked(dup(STDOUT_FILENO), action));
  // Stray output must not get in among the frames.
  checked(dup2(STDERR_FILENO, STDOUT_FILENO), action);
  write_all(output, fmt::format("\n{}\n", worker_greeting), "standard output");
  input_ =
      net::connection_over(asio::posix::stream_descriptor(io_, checked(dup(STDIN_FILENO), action)));
  output_ = net::connection_over(asio::posix::stream_descriptor(io_, output.release()));
  net::spawn(io_.get_executor(), listen());
  net::spawn(io_.get_executor(), send_heartbeats());
  thread_ = std::thread([this] { io_.run(); });
}

ControlChannel::~ControlChannel() {
  io_.stop();
  if (thread_.joinable()) {
    thread_.join();
  }
}

void ControlChannel::send(const FromWorker& message) {
  asio::post(io_, [this, max_queue = max_queue_for(message), body = net::encode_shared(message)] {
    // The connection's own limit leaves room for the outcomes of all of a worker's nodes.
    if (output_->queued_frames() < max_queue) {
      output_->send({{}, body});
    }
  });
}

void ControlChannel::set_has_nodes(bool has_nodes) {
  has_nodes_ = has_nodes;
  if (!has_nodes && is_disconnected_) {
    std::_Exit(EXIT_SUCCESS);
  }
}

asio::awaitable<void> ControlChannel::listen() {
  const std::function<void()> on_bytes = [this] { silence_ = {}; };
  try {
    for (;;) {
      const net::Frame frame = co_await input_->receive(net::largest_frame, &on_bytes);
      on_bytes();
      auto message = net::decode<ToWorker>(*frame.body);
      if (auto* config = std::get_if<WorkerConfig>(&message)) {
        config_.set_value(std::move(*config));
      } else if (std::holds_alternative<StartNodes>(message)) {
        start_.set_value();
      } else if (std::holds_alternative<StopJob>(message)) {
        stop_job_.request_stop();
      } else if (auto* evaluate = std::get_if<Evaluate>(&message)) {
        evaluate_.set_value(std::move(*evaluate));
      }
    }
  } catch (const std::exception&) {
    disconnect();
  }
}

asio::awaitable<void> ControlChannel::send_heartbeats() {
  for (; !is_disconnected_ && silence_.count() < max_silence_;
       silence_ += worker_heartbeat_interval) {
    send(Heartbeat{});
    co_await net::pause(worker_heartbeat_interval);
  }
  disconnect();
  co_await net::pause(NodeLogic::max_disk_wait + NodeLogic::max_linger);
  std::_Exit(EXIT_FAILURE);
}

void ControlChannel::disconnect() {
  is_disconnected_ = true;
  leave_.request_stop();
  if (!has_nodes_) {
    std::_Exit(EXIT_SUCCESS);
  }
}

}  // namespace hearsay::internal
