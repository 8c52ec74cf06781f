#include "net/pending_connection.h"

#include <vector>

#include <netinet/tcp.h>

#include "net/resolver.h"
#include "net/sockets.h"

namespace hearsay::internal::net {
namespace {

using asio::ip::tcp;

// A socket that is already dead fails its first read, so errors here do not matter.
void tune(tcp::socket& socket) {
  const auto set = [&](int level, int name, int value) {
    setsockopt(socket.native_handle(), level, name, &value, sizeof value);
  };
  set(IPPROTO_TCP, TCP_NODELAY, 1);
  // Nodes send no heartbeats while they wait for the others to start, and a firewall may drop an
  // idle connection.
  set(SOL_SOCKET, SO_KEEPALIVE, 1);
  set(IPPROTO_TCP, TCP_KEEPIDLE, 10);
  set(IPPROTO_TCP, TCP_KEEPINTVL, 3);
}

std::string host_of(const tcp::endpoint& endpoint) {
  const asio::ip::address address = endpoint.address();
  const bool is_mapped = address.is_v6() && address.to_v6().is_v4_mapped();
  return is_mapped ? make_address_v4(asio::ip::v4_mapped, address.to_v6()).to_string()
                   : address.to_string();
}

}  // namespace

PendingConnection::PendingConnection(const asio::any_io_executor& executor,
                                     std::shared_ptr<Connection> connection,
                                     std::string remote_name)
    : connection_(std::make_shared<std::shared_ptr<Connection>>(std::move(connection))),
      remote_name_(std::move(remote_name)),
      deadline_(executor) {
  set_deadline(setup_timeout);
}

PendingConnection::~PendingConnection() {
  if (const auto connection = complete()) {
    connection->close();
  }
}

asio::awaitable<std::shared_ptr<PendingConnection>> PendingConnection::dial(Address address) {
  const auto executor = co_await asio::this_coro::executor;
  const std::vector<tcp::endpoint> endpoints = co_await resolve(address);
  std::error_code error = asio::error::host_not_found;
  for (const tcp::endpoint& endpoint : endpoints) {
    tcp::socket socket(executor);
    try {
      socket.assign(endpoint.protocol(), open_socket(endpoint.protocol()));
    } catch (const std::system_error& unsupported) {
      error = unsupported.code();
      continue;
    }
    auto pending = std::make_shared<PendingConnection>(executor, connection_over(std::move(socket)),
                                                       to_string(address));
    // If packets are silently dropped, the kernel would keep trying for minutes.
    pending->set_deadline(connect_timeout);
    co_await pending->socket().async_connect(endpoint,
                                             asio::redirect_error(asio::use_awaitable, error));
    // A socket that dials an unused local port can be given that same port, and connect to itself.
    if (!error && pending->socket().local_endpoint(error) == endpoint) {
      pending->socket().set_option(tcp::socket::linger(true, 0), error);
      error = asio::error::connection_refused;
    }
    if (!error) {
      tune(pending->socket());
      pending->local_host_ = host_of(pending->socket().local_endpoint(error));
      pending->set_deadline(setup_timeout);
      co_return pending;
    }
  }
  throw std::system_error(error == asio::error::operation_aborted ? asio::error::timed_out : error);
}

std::shared_ptr<PendingConnection> PendingConnection::accept(tcp::socket socket) {
  std::error_code ignored;
  const std::string remote = host_of(socket.remote_endpoint(ignored));
  const std::string local = host_of(socket.local_endpoint(ignored));
  tune(socket);
  const auto executor = socket.get_executor();
  auto pending =
      std::make_shared<PendingConnection>(executor, connection_over(std::move(socket)), remote);
  pending->local_host_ = local;
  return pending;
}

tcp::socket& PendingConnection::socket() const {
  return dynamic_cast<TcpConnection&>(connection()).stream();
}

void PendingConnection::set_deadline(Seconds time) {
  deadline_.expires_after(to_ticks(time));
  deadline_.async_wait([connection = connection_](std::error_code cancelled) {
    if (!cancelled && *connection) {
      (*connection)->close();
    }
  });
}

}  // namespace hearsay::internal::net
