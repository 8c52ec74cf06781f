#include "net/transport.h"

#include <utility>

#include <fmt/format.h>

#include "net/memory_connection.h"
#include "net/sockets.h"
#include "net/spawn.h"

namespace hearsay::internal::net {
namespace {

constexpr Seconds refusal_linger{0.1};

}  // namespace

Transport::Transport(asio::any_io_executor executor, Options options)
    : executor_(std::move(executor)), options_(std::move(options)), tls_(options_.security) {}

void Transport::listen(asio::ip::tcp::acceptor listener) {
  spawn(executor_, accept_loop(std::move(listener)));
}

asio::awaitable<std::shared_ptr<PendingConnection>> Transport::dial(PeerId to, Address address) {
  if (options_.links_in_memory && options_.hosted.contains(to)) {
    const auto ends = connect_in_memory(executor_);
    spawn(executor_,
          serve_handshake(std::make_shared<PendingConnection>(executor_, ends[0], "this process"),
                          true));
    co_return std::make_shared<PendingConnection>(executor_, ends[1], "this process");
  }
  co_return co_await tls_.dial(std::move(address));
}

bool Transport::should_log(const std::string& text) {
  constexpr std::size_t max_per_minute = 100;
  if (const auto now = std::chrono::steady_clock::now(); now >= log_window_end_) {
    log_window_end_ = now + std::chrono::minutes(1);
    recent_log_texts_.clear();
  }
  return recent_log_texts_.size() < max_per_minute && recent_log_texts_.insert(text).second;
}

asio::awaitable<void> Transport::accept_loop(asio::ip::tcp::acceptor listener) {
  for (;;) {
    asio::ip::tcp::socket socket = co_await accept_from(listener);
    // Close the oldest, so that many silent connections cannot lock a real peer out.
    if (unauthenticated_.size() == max_unauthenticated ||
        (!socket.is_open() && !unauthenticated_.empty())) {
      unauthenticated_.front()->connection().close();
      unauthenticated_.pop_front();
    }
    if (!socket.is_open()) {
      co_await pause(Seconds(0.01));  // Most likely out of descriptors: do not spin.
    } else {
      spawn(
          executor_,
          serve_handshake(
              unauthenticated_.emplace_back(PendingConnection::accept(std::move(socket))), false));
    }
  }
}

asio::awaitable<void> Transport::serve_handshake(std::shared_ptr<PendingConnection> pending,
                                                 bool is_in_memory) {
  bool has_key = is_in_memory;
  try {
    if (!is_in_memory) {
      co_await tls_.secure_incoming(*pending);
      has_key = true;
    }
    HandshakeMessage message = co_await receive_handshake(pending->connection());
    const bool is_status_request = std::holds_alternative<StatusRequest>(message);
    route(pending, std::move(message), is_in_memory);
    if (is_status_request) {
      co_await pending->connection().receive({});  // Wait for the client to disconnect.
    }
    std::erase(unauthenticated_, pending);
    co_return;
  } catch (const WireError& error) {
    if (has_key) {
      pending->connection().send(to_frame(Admission{error.what()}));
    }
    const auto text =
        fmt::format("refused a connection from {}: {}", pending->remote_name(), error.what());
    if (should_log(text)) {
      options_.on_log(Level::warning, text);
    }
  } catch (const std::system_error&) {
    // The other end disconnected or timed out, which is not worth a log message.
  }
  co_await pause(refusal_linger);
  std::erase(unauthenticated_, pending);
}

void Transport::route(const std::shared_ptr<PendingConnection>& pending, HandshakeMessage message,
                      bool is_in_memory) {
  const auto* request =
      options_.answer_status_request ? std::get_if<StatusRequest>(&message) : nullptr;
  Hello hello =
      request != nullptr ? Hello{.to = request->about} : expect<Hello>(std::move(message));
  if (options_.is_open) {
    // Addresses pass from one node to another, and the reply tells the dialer who has this one.
    hello.to = *options_.hosted.begin();
  } else if (hello.to == any_peer) {
    throw WireError("this job has a fixed list of hosts, which no other node can join");
  } else if (!options_.hosted.contains(hello.to)) {
    throw WireError(
        fmt::format("the connection was meant for node {}, but that address belongs to node {}",
                    hello.to, *options_.hosted.begin()));
  }
  if (request != nullptr) {
    pending->connection().send(
        {{}, std::make_shared<Bytes>(options_.answer_status_request(hello.to))});
  } else if (!is_in_memory && options_.links_in_memory && !options_.is_open &&
             options_.hosted.contains(hello.from.node)) {
    throw WireError(fmt::format("two processes claim to be node {}", hello.from.node));
  } else if (const auto handler = handlers_.find(hello.to); handler != handlers_.end()) {
    handler->second(pending, std::move(hello));
  }
}

asio::awaitable<Bytes> request_status(const TlsContext& tls, Address address, PeerId about) {
  constexpr FrameSizes largest_reply{largest_handshake.head, 1U << 22U};
  const auto pending = co_await tls.dial(std::move(address));
  pending->connection().send(to_frame(StatusRequest{about}));
  const Frame frame = co_await pending->connection().receive(largest_reply);
  if (frame.body->empty()) {
    expect<StatusRequest>(from_frame(frame));  // Throws the reason for the refusal.
  }
  co_return *frame.body;
}

}  // namespace hearsay::internal::net
