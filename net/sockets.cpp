#include "net/sockets.h"

#include <asio/redirect_error.hpp>
#include <asio/use_awaitable.hpp>
#include <sys/socket.h>

namespace hearsay::internal::net {

int open_socket(const asio::ip::tcp& protocol) {
  const int descriptor = socket(protocol.family(), SOCK_STREAM | SOCK_CLOEXEC, 0);
  return descriptor >= 0 ? descriptor
                         : throw std::system_error(errno, asio::error::get_system_category());
}

asio::awaitable<asio::ip::tcp::socket> accept_from(asio::ip::tcp::acceptor& listener) {
  asio::ip::tcp::socket accepted(listener.get_executor());
  std::error_code error;
  listener.native_non_blocking(true, error);
  while (!error) {
    if (const int descriptor = accept4(listener.native_handle(), nullptr, nullptr, SOCK_CLOEXEC);
        descriptor >= 0) {
      accepted.assign(listener.local_endpoint().protocol(), descriptor);
      break;
    }
    if (errno != EAGAIN && errno != EINTR && errno != ECONNABORTED) {
      break;
    }
    co_await listener.async_wait(asio::socket_base::wait_read,
                                 asio::redirect_error(asio::use_awaitable, error));
  }
  co_return accepted;
}

}  // namespace hearsay::internal::net
