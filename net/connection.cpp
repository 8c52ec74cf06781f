#include "net/connection.h"

#include <algorithm>
#include <array>

#include <asio/read.hpp>
#include <asio/use_awaitable.hpp>
#include <asio/write.hpp>

namespace hearsay::net {
namespace {

// Asio's transfer_all stops at 64 KB a system call.
std::size_t transfer_at_once(const std::error_code& error, std::size_t /*transferred*/) {
  return error ? 0 : largest_frame.body;
}

}  // namespace

asio::awaitable<Frame> Connection::receive(FrameSizes limit,
                                           const std::function<void()>* on_bytes) {
  Prefix prefix{};
  co_await asio::async_read(socket_, asio::buffer(prefix), asio::use_awaitable);
  const FrameSizes sizes = parse_prefix(prefix, limit);

  const auto read_on = [on_bytes](const std::error_code& error, std::size_t transferred) {
    if (on_bytes != nullptr && transferred > 0) {
      (*on_bytes)();
    }
    return transfer_at_once(error, transferred);
  };

  // The body grows as it arrives, so a false length costs little memory.
  constexpr std::size_t taken_on_trust = std::size_t{1} << 20U;
  Frame frame;
  frame.head.resize(sizes.head);
  Bytes body(std::min<std::size_t>(sizes.body, taken_on_trust));
  const std::array parts{asio::buffer(frame.head), asio::buffer(body)};
  co_await asio::async_read(socket_, parts, read_on, asio::use_awaitable);
  while (body.size() < sizes.body) {
    const std::size_t filled = body.size();
    body.resize(std::min<std::size_t>(sizes.body, 8 * filled));
    co_await asio::async_read(socket_, asio::buffer(body) + filled, read_on, asio::use_awaitable);
  }
  frame.body = std::make_shared<const Bytes>(std::move(body));
  co_return frame;
}

void Connection::send(Frame frame) {
  if (queue_.size() == most_queued_frames) {
    close();
  }
  if (socket_.is_open()) {
    queue_.push_back(std::move(frame));
    if (queue_.size() == 1) {
      write_front();
    }
  }
}

void Connection::close() {
  std::error_code ignored;
  socket_.close(ignored);
}

void Connection::write_front() {
  const Frame& frame = queue_.front();
  prefix_being_written_ = make_prefix(frame);
  const std::array<asio::const_buffer, 3> parts{
      asio::buffer(prefix_being_written_), asio::buffer(frame.head),
      frame.body ? asio::buffer(*frame.body) : asio::const_buffer()};
  asio::async_write(socket_, parts, transfer_at_once,
                    [self = shared_from_this()](std::error_code error, std::size_t /*written*/) {
                      self->queue_.pop_front();
                      if (error) {
                        // The reader meets the same error, after whatever is still unread.
                        self->queue_.clear();
                      } else if (!self->queue_.empty()) {
                        self->write_front();
                      }
                    });
}

}  // namespace hearsay::net
