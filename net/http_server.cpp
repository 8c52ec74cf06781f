#include "net/http_server.h"

#include <asio/co_spawn.hpp>
#include <asio/detached.hpp>
#include <asio/read_until.hpp>
#include <asio/write.hpp>
#include <fmt/format.h>

#include "net/sockets.h"

namespace hearsay::internal::net {
namespace {

std::string to_text(const HttpServer::Response& response, bool with_body = true) {
  return fmt::format(
      "HTTP/1.1 {}\r\nContent-Type: {}\r\nContent-Length: {}\r\nAllow: GET, HEAD\r\nConnection: "
      "close\r\n\r\n{}",
      response.status, response.content_type, response.body.size(), with_body ? response.body : "");
}

void hang_up(asio::ip::tcp::socket& socket) {
  std::error_code ignored;
  socket.close(ignored);
}

}  // namespace

HttpServer::HttpServer(const Listen& listen, Handler handler) : handler_(std::move(handler)) {
  std::vector<asio::ip::tcp::acceptor> listeners = listen(io_);
  port_ = listeners.front().local_endpoint().port();
  for (asio::ip::tcp::acceptor& listener : listeners) {
    asio::co_spawn(io_, accept_loop(std::move(listener)), asio::detached);
  }
  thread_ = std::thread([this] { io_.run(); });
}

HttpServer::~HttpServer() {
  io_.stop();
  thread_.join();
}

asio::awaitable<void> HttpServer::accept_loop(asio::ip::tcp::acceptor listener) {
  for (;;) {
    asio::ip::tcp::socket socket = co_await accept_from(listener);
    if (!socket.is_open()) {
      co_await pause(Seconds(0.01));  // Most likely out of descriptors: do not spin.
      continue;
    }
    if (clients_.size() == max_clients) {
      hang_up(*clients_.front());
      clients_.pop_front();
    }
    clients_.push_back(std::make_shared<asio::ip::tcp::socket>(std::move(socket)));
    asio::co_spawn(io_, serve(clients_.back()), asio::detached);
  }
}

asio::awaitable<void> HttpServer::serve(Client client) {
  // The timer is also cancelled when this coroutine ends, so every client is closed here.
  asio::steady_timer deadline(io_, to_ticks(max_client_time));
  deadline.async_wait([this, client](std::error_code /*cancelled*/) {
    hang_up(*client);
    clients_.remove(client);
  });
  std::string text;
  std::error_code error;
  co_await asio::async_read_until(*client, asio::dynamic_buffer(text, max_request_bytes),
                                  "\r\n\r\n", asio::redirect_error(asio::use_awaitable, error));
  if (error == asio::error::not_found) {
    text = to_text({"431 Request Header Fields Too Large"});
  } else if (error) {
    co_return;
  } else {
    text = reply_to(text);
  }
  co_await asio::async_write(*client, asio::buffer(text),
                             asio::redirect_error(asio::use_awaitable, error));
}

std::string HttpServer::reply_to(std::string_view request) const {
  const std::string_view method = request.substr(0, request.find(' '));
  if (method != "GET" && method != "HEAD") {
    return to_text({"405 Method Not Allowed"});
  }
  request.remove_prefix(method.size() + 1);
  return to_text(handler_(request.substr(0, request.find_first_of(" ?\r"))), method == "GET");
}

}  // namespace hearsay::internal::net
