#include "net/transport.h"

#include <utility>

#include <fmt/format.h>

#include "net/memory_connection.h"
#include "net/spawn.h"

namespace hearsay::internal::net {
namespace {

constexpr Seconds time_to_hear_last_word{0.1};

}  // namespace

Transport::Transport(asio::any_io_executor executor, Options options)
    : executor_(std::move(executor)), options_(std::move(options)), guard_(options_.security) {}

void Transport::listen(asio::ip::tcp::acceptor listener) {
  spawn(executor_, accept(std::move(listener)));
}

asio::awaitable<std::shared_ptr<PendingConnection>> Transport::place_call(PeerId to) {
  if (options_.links_in_memory && options_.hosted.contains(to)) {
    const auto ends = connect_in_memory(executor_);
    spawn(executor_,
          answer(std::make_shared<PendingConnection>(executor_, ends[0], "this process"), true));
    co_return std::make_shared<PendingConnection>(executor_, ends[1], "this process");
  }
  auto call = co_await PendingConnection::place(options_.addresses.at(to));
  co_await guard_.secure_outgoing(*call);
  co_return call;
}

bool Transport::is_news(const std::string& remark) {
  constexpr std::size_t most_in_a_minute = 100;
  if (const auto now = std::chrono::steady_clock::now(); now >= remarks_forgotten_at_) {
    remarks_forgotten_at_ = now + std::chrono::minutes(1);
    recent_remarks_.clear();
  }
  return recent_remarks_.size() < most_in_a_minute && recent_remarks_.insert(remark).second;
}

asio::awaitable<void> Transport::accept(asio::ip::tcp::acceptor listener) {
  for (;;) {
    std::error_code error;
    asio::ip::tcp::socket socket =
        co_await listener.async_accept(asio::redirect_error(asio::use_awaitable, error));
    // The oldest makes way, so that a crowd of silent connections cannot keep a peer out.
    if (strangers_.size() == most_strangers || (error && !strangers_.empty())) {
      strangers_.front()->connection().close();
      strangers_.pop_front();
    }
    if (error) {
      co_await pause(Seconds(0.01));  // Most likely out of descriptors: do not spin.
    } else {
      spawn(executor_,
            answer(strangers_.emplace_back(PendingConnection::take(std::move(socket))), false));
    }
  }
}

asio::awaitable<void> Transport::answer(std::shared_ptr<PendingConnection> call,
                                        bool is_in_memory) {
  bool has_key = is_in_memory;
  try {
    if (!is_in_memory) {
      co_await guard_.secure_incoming(*call);
      has_key = true;
    }
    HandshakeMessage greeting = co_await receive_handshake(call->connection());
    const bool is_status_request = std::holds_alternative<StatusRequest>(greeting);
    route(call, std::move(greeting), is_in_memory);
    if (is_status_request) {
      co_await call->connection().receive({});  // Until the caller hangs up.
    }
    std::erase(strangers_, call);
    co_return;
  } catch (const WireError& error) {
    if (has_key) {
      call->connection().send(to_frame(Admission{error.what()}));
    }
    const auto remark = fmt::format("refused a call from {}: {}", call->far_end(), error.what());
    if (is_news(remark)) {
      options_.on_log(Level::warning, remark);
    }
  } catch (const std::system_error&) {
    // It went away, or stayed silent; there is nothing to tell the user.
  }
  co_await pause(time_to_hear_last_word);
  std::erase(strangers_, call);
}

void Transport::route(const std::shared_ptr<PendingConnection>& call, HandshakeMessage greeting,
                      bool is_in_memory) {
  const auto* inquiry =
      options_.answer_status_request ? std::get_if<StatusRequest>(&greeting) : nullptr;
  Hello hello =
      inquiry != nullptr ? Hello{.to = inquiry->about} : expect<Hello>(std::move(greeting));
  if (!options_.hosted.contains(hello.to)) {
    throw WireError(fmt::format("the call was for node {}, but that address is node {}'s", hello.to,
                                *options_.hosted.begin()));
  }
  if (inquiry != nullptr) {
    call->connection().send(
        {{}, std::make_shared<Bytes>(options_.answer_status_request(hello.to))});
  } else if (!is_in_memory && options_.links_in_memory &&
             options_.hosted.contains(hello.from.node)) {
    throw WireError(fmt::format("two processes claim to be node {}", hello.from.node));
  } else if (const auto line = lines_.find(hello.to); line != lines_.end()) {
    line->second(call, std::move(hello));
  }
}

asio::awaitable<Bytes> request_status(const TlsContext& guard, Address address, PeerId about) {
  constexpr FrameSizes largest_answer{largest_handshake.head, 1U << 22U};
  const auto call = co_await PendingConnection::place(std::move(address));
  co_await guard.secure_outgoing(*call);
  call->connection().send(to_frame(StatusRequest{about}));
  const Frame frame = co_await call->connection().receive(largest_answer);
  if (frame.body->empty()) {
    expect<StatusRequest>(from_frame(frame));  // Throws the cause.
  }
  co_return *frame.body;
}

}  // namespace hearsay::internal::net
