#pragma once

#include <deque>
#include <functional>
#include <memory>
#include <utility>  // Asio 1.22's awaitable.hpp needs it.

#include <asio/awaitable.hpp>
#include <asio/generic/stream_protocol.hpp>

#include "net/frame.h"

namespace hearsay::net {

/// Frames over a stream socket. Use it only on the thread that runs its io_context.
class Connection : public std::enable_shared_from_this<Connection> {
 public:
  using Socket = asio::generic::stream_protocol::socket;

  static constexpr std::size_t most_queued_frames = 256;

  explicit Connection(Socket socket) : socket_(std::move(socket)) {}

  /// Throws WireError for a bad frame, and std::system_error when the connection ends.
  /// Calls `on_bytes`, if it is given, whenever part of the frame has come.
  asio::awaitable<Frame> receive(FrameSizes limit, const std::function<void()>* on_bytes = nullptr);

  /// Queues a frame. If the queue is full the other end has stopped reading, and is closed.
  void send(Frame frame);

  [[nodiscard]] std::size_t queued_frames() const { return queue_.size(); }

  /// Drops whatever is queued, and makes receive() throw.
  void close();

 private:
  void write_front();

  Socket socket_;
  std::deque<Frame> queue_;
  Prefix prefix_being_written_{};
};

}  // namespace hearsay::net
