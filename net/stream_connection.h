#pragma once

#include <algorithm>
#include <array>
#include <deque>
#include <utility>

#include <asio/read.hpp>
#include <asio/use_awaitable.hpp>
#include <asio/write.hpp>

#include "net/connection.h"

namespace hearsay::internal::net {

/// Frames over a socket, a pipe or TLS.
template <class Stream>
class StreamConnection final : public Connection {
 public:
  explicit StreamConnection(Stream stream) : stream_(std::move(stream)) {}

  /// Use it only before the first frame is sent or received.
  Stream& stream() { return stream_; }

  void send(Frame frame) override {
    if (queue_.size() == max_queued_frames) {
      close();
    }
    if (stream_.lowest_layer().is_open()) {
      queue_.push_back(std::move(frame));
      if (queue_.size() == 1) {
        write_front();
      }
    }
  }

  [[nodiscard]] std::size_t queued_frames() const override { return queue_.size(); }

  void close() override {
    std::error_code ignored;
    stream_.lowest_layer().close(ignored);
  }

 private:
  // Asio's transfer_all stops at 64 KB a system call.
  static std::size_t transfer_at_once(const std::error_code& error, std::size_t /*transferred*/) {
    return error ? 0 : largest_frame.body;
  }

  asio::awaitable<Frame> next_frame(FrameSizes limit,
                                    const std::function<void()>* on_bytes) override {
    Prefix prefix{};
    co_await asio::async_read(stream_, asio::buffer(prefix), asio::use_awaitable);
    const FrameSizes sizes = parse_prefix(prefix, limit);

    const auto read_on = [on_bytes](const std::error_code& error, std::size_t transferred) {
      if (on_bytes != nullptr && transferred > 0) {
        (*on_bytes)();
      }
      return transfer_at_once(error, transferred);
    };

    // The body grows as it arrives, so a false length costs little memory.
    constexpr std::size_t initial_body_bytes = std::size_t{1} << 20U;
    Frame frame;
    frame.head.resize(sizes.head);
    Bytes body(std::min<std::size_t>(sizes.body, initial_body_bytes));
    const std::array parts{asio::buffer(frame.head), asio::buffer(body)};
    co_await asio::async_read(stream_, parts, read_on, asio::use_awaitable);
    while (body.size() < sizes.body) {
      const std::size_t filled = body.size();
      body.resize(std::min<std::size_t>(sizes.body, 8 * filled));
      co_await asio::async_read(stream_, asio::buffer(body) + filled, read_on, asio::use_awaitable);
    }
    frame.body = std::make_shared<const Bytes>(std::move(body));
    co_return frame;
  }

  void write_front() {
    const Frame& frame = queue_.front();
    prefix_being_written_ = make_prefix(frame);
    const std::array<asio::const_buffer, 3> parts{
        asio::buffer(prefix_being_written_), asio::buffer(frame.head),
        frame.body ? asio::buffer(*frame.body) : asio::const_buffer()};
    asio::async_write(stream_, parts, transfer_at_once,
                      [this, self = shared_from_this()](std::error_code error, std::size_t) {
                        queue_.pop_front();
                        if (error) {
                          // The reader gets the same error once it has read the remaining data.
                          queue_.clear();
                        } else if (!queue_.empty()) {
                          write_front();
                        }
                      });
  }

  Stream stream_;
  std::deque<Frame> queue_;
  Prefix prefix_being_written_{};
};

template <class Stream>
std::shared_ptr<StreamConnection<Stream>> connection_over(Stream stream) {
  return std::make_shared<StreamConnection<Stream>>(std::move(stream));
}

}  // namespace hearsay::internal::net
