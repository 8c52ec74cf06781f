#pragma once

#include <functional>
#include <memory>
#include <utility>  // Asio 1.22's awaitable.hpp needs it.

#include <asio/awaitable.hpp>

#include "net/frame.h"

namespace hearsay::internal::net {

/// Carries frames both ways, in order. Use it only on the thread that runs its io_context.
class Connection : public std::enable_shared_from_this<Connection> {
 public:
  static constexpr std::size_t max_queued_frames = 256;

  Connection() = default;
  Connection(const Connection&) = delete;
  Connection& operator=(const Connection&) = delete;
  virtual ~Connection() = default;

  /// Throws WireError for a bad frame, and std::system_error when the connection ends.
  /// Calls `on_bytes`, if it is given, whenever part of the frame arrives.
  asio::awaitable<Frame> receive(FrameSizes limit,
                                 const std::function<void()>* on_bytes = nullptr) {
    return next_frame(limit, on_bytes);
  }

  /// Queues a frame. A full queue means that the other end has stopped reading, and closes the
  /// connection.
  virtual void send(Frame frame) = 0;

  [[nodiscard]] virtual std::size_t queued_frames() const = 0;

  /// Drops whatever is queued, and makes receive() throw.
  virtual void close() = 0;

 private:
  virtual asio::awaitable<Frame> next_frame(FrameSizes limit,
                                            const std::function<void()>* on_bytes) = 0;
};

}  // namespace hearsay::internal::net
