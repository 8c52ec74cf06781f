#pragma once

#include <functional>
#include <list>
#include <memory>
#include <string>
#include <string_view>
#include <thread>
#include <utility>
#include <vector>

#include <asio/awaitable.hpp>
#include <asio/io_context.hpp>
#include <asio/ip/tcp.hpp>

#include "net/pause.h"

namespace hearsay::internal::net {

/// Answers GET and HEAD requests, one on each connection, on a thread of its own. No client can
/// delay another, and each costs a bounded amount of memory and time. cpp-httplib cannot bound a
/// header line, and gives each slow client a thread.
class HttpServer {
 public:
  static constexpr std::size_t max_request_bytes = 8192;
  static constexpr std::size_t max_clients = 64;  ///< A further one displaces the oldest.
  static constexpr Seconds max_client_time{5};

  struct Response {
    std::string status;  ///< Such as "200 OK".
    std::string body;
    std::string content_type = "text/plain";
  };
  using Handler = std::function<Response(std::string_view path)>;
  using Listen = std::function<std::vector<asio::ip::tcp::acceptor>(asio::io_context&)>;

  /// `listen` is called at once, and must return at least one listener.
  HttpServer(const Listen& listen, Handler handler);
  HttpServer(const HttpServer&) = delete;
  HttpServer& operator=(const HttpServer&) = delete;
  ~HttpServer();

  [[nodiscard]] std::uint16_t port() const { return port_; }

 private:
  using Client = std::shared_ptr<asio::ip::tcp::socket>;

  asio::awaitable<void> accept_loop(asio::ip::tcp::acceptor listener);
  asio::awaitable<void> serve(Client client);
  [[nodiscard]] std::string reply_to(std::string_view request) const;

  Handler handler_;
  asio::io_context io_;
  std::list<Client> clients_;  ///< Oldest first.
  std::uint16_t port_ = 0;
  std::thread thread_;
};

}  // namespace hearsay::internal::net
