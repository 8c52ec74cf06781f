#include "net/http_server.h"

#include <asio/read.hpp>
#include <asio/write.hpp>
#include <gmock/gmock.h>

#include "tests/support/loopback.h"

namespace hearsay::internal::net {
namespace {

using testing::EndsWith;
using testing::StartsWith;

class Http : public testing::Test {
 protected:
  asio::ip::tcp::socket send(const std::string& request) {
    asio::ip::tcp::socket socket(io);
    socket.connect({asio::ip::address_v4::loopback(), server.port()});
    asio::write(socket, asio::buffer(request));
    return socket;
  }

  static std::string read_to_end(asio::ip::tcp::socket socket) {
    std::string reply;
    std::error_code end;
    asio::read(socket, asio::dynamic_buffer(reply), end);
    return reply;
  }

  asio::io_context io;
  HttpServer server{[](asio::io_context& own) {
                      std::vector<asio::ip::tcp::acceptor> listeners;
                      listeners.push_back(test::listen(own));
                      return listeners;
                    },
                    [](std::string_view path) {
                      return HttpServer::Response{"200 OK", std::string(path)};
                    }};
};

TEST_F(Http, AnswersGetAndHeadOnly) {
  EXPECT_THAT(read_to_end(send("GET /a?b=c HTTP/1.1\r\nHost: x\r\n\r\n")), EndsWith("\r\n\r\n/a"));
  EXPECT_THAT(read_to_end(send("HEAD /a HTTP/1.1\r\n\r\n")), EndsWith("\r\n\r\n"));
  EXPECT_THAT(read_to_end(send("PUT /a HTTP/1.1\r\n\r\n")), StartsWith("HTTP/1.1 405"));
  EXPECT_THAT(read_to_end(send("\r\n\r\n")), StartsWith("HTTP/1.1 405"));
}

TEST_F(Http, RefusesALongRequestWithoutReadingOn) {
  EXPECT_THAT(read_to_end(send(std::string(HttpServer::max_request_bytes, 'x'))),
              StartsWith("HTTP/1.1 431"));
}

TEST_F(Http, SlowClientsDisplaceEachOtherAndBlockNobody) {
  std::vector<asio::ip::tcp::socket> slow;
  while (slow.size() < HttpServer::max_clients + 1) {
    slow.push_back(send("GET /slow HTTP/1.1\r\n"));
  }
  EXPECT_THAT(read_to_end(send("GET /a HTTP/1.1\r\n\r\n")), EndsWith("/a"));
  const auto finish = [](asio::ip::tcp::socket socket) {
    std::error_code closed;
    asio::write(socket, asio::buffer("\r\n", 2), closed);
    return read_to_end(std::move(socket));
  };
  EXPECT_EQ(finish(std::move(slow.front())), "");
  EXPECT_THAT(finish(std::move(slow.back())), EndsWith("/slow"));
}

TEST_F(Http, ASilentClientIsDisconnected) { EXPECT_EQ(read_to_end(send("GET /")), ""); }

}  // namespace
}  // namespace hearsay::internal::net
