#include "net/memory_connection.h"

#include <deque>

#include "net/pause.h"

namespace hearsay::internal::net {
namespace {

/// One direction of a connection.
struct Pipe {
  explicit Pipe(const asio::any_io_executor& executor) : changed(executor) {}

  std::deque<Frame> frames;
  bool is_open = true;
  AsyncEvent changed;
};

class MemoryConnection final : public Connection {
 public:
  MemoryConnection(std::shared_ptr<Pipe> in, std::shared_ptr<Pipe> out)
      : in_(std::move(in)), out_(std::move(out)) {}
  MemoryConnection(const MemoryConnection&) = delete;
  MemoryConnection& operator=(const MemoryConnection&) = delete;
  // NOLINTNEXTLINE(bugprone-exception-escape): cancelling a timer cannot fail.
  ~MemoryConnection() override { close(); }

  void send(Frame frame) override {
    if (out_->frames.size() == max_queued_frames) {
      close();
    }
    if (out_->is_open) {
      frame.body = frame.body ? frame.body : std::make_shared<const Bytes>();
      out_->frames.push_back(std::move(frame));
      out_->changed.notify();
    }
  }

  [[nodiscard]] std::size_t queued_frames() const override { return 0; }

  void close() override {
    in_->frames.clear();
    for (Pipe* pipe : {in_.get(), out_.get()}) {
      pipe->is_open = false;
      pipe->changed.notify();
    }
  }

 private:
  asio::awaitable<Frame> next_frame(FrameSizes /*limit*/,
                                    const std::function<void()>* /*on_bytes*/) override {
    while (in_->frames.empty()) {
      if (!in_->is_open) {
        throw std::system_error(asio::error::eof);
      }
      co_await in_->changed.wait();
    }
    Frame frame = std::move(in_->frames.front());
    in_->frames.pop_front();
    co_return frame;
  }

  std::shared_ptr<Pipe> in_;
  std::shared_ptr<Pipe> out_;
};

}  // namespace

std::array<std::shared_ptr<Connection>, 2> connect_in_memory(
    const asio::any_io_executor& executor) {
  const auto there = std::make_shared<Pipe>(executor);
  const auto back = std::make_shared<Pipe>(executor);
  return {std::make_shared<MemoryConnection>(back, there),
          std::make_shared<MemoryConnection>(there, back)};
}

}  // namespace hearsay::internal::net
