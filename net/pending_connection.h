#pragma once

#include <memory>
#include <string>
#include <utility>

#include <asio/ip/tcp.hpp>

#include "net/address.h"
#include "net/pause.h"
#include "net/stream_connection.h"

namespace hearsay::internal::net {

using TcpConnection = StreamConnection<asio::ip::tcp::socket>;

/// A connection that is being set up. It is closed if setup takes too long, or if this object is
/// destroyed before complete().
class PendingConnection {
 public:
  static constexpr Seconds connect_timeout{3};
  static constexpr Seconds setup_timeout{10};

  /// `remote_name` names the other end in messages.
  PendingConnection(const asio::any_io_executor& executor, std::shared_ptr<Connection> connection,
                    std::string remote_name);
  PendingConnection(const PendingConnection&) = delete;
  PendingConnection& operator=(const PendingConnection&) = delete;
  ~PendingConnection();

  /// Resolves the host afresh, and tries each of its addresses. Throws std::system_error.
  static asio::awaitable<std::shared_ptr<PendingConnection>> dial(Address address);
  static std::shared_ptr<PendingConnection> accept(asio::ip::tcp::socket socket);

  [[nodiscard]] const std::string& remote_name() const { return remote_name_; }
  /// This end's IP address. Empty for a connection in memory.
  [[nodiscard]] const std::string& local_host() const { return local_host_; }
  [[nodiscard]] Connection& connection() const { return **connection_; }

  /// Valid only while the connection is plain TCP.
  [[nodiscard]] asio::ip::tcp::socket& socket() const;

  void replace_connection(std::shared_ptr<Connection> next) { *connection_ = std::move(next); }

  /// Hands over the connection, which from now on has no deadline.
  std::shared_ptr<Connection> complete() { return std::exchange(*connection_, nullptr); }

 private:
  void set_deadline(Seconds time);

  std::shared_ptr<std::shared_ptr<Connection>> connection_;  ///< The deadline's handler shares it.
  std::string remote_name_;
  std::string local_host_;
  asio::steady_timer deadline_;
};

}  // namespace hearsay::internal::net
