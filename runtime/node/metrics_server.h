#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <thread>

#include "net/address.h"
#include "runtime/node/node_status.h"

namespace httplib {
class Server;
}

namespace hearsay::internal {

/// Reads "PORT", which is on loopback, or "HOST:PORT". Throws InputError.
net::Address parse_metrics_address(std::string_view text);

/// Serves /metrics and /healthz over plain HTTP, on three threads of its own.
class MetricsServer {
 public:
  /// `board` must outlive this object. Port 0 is any free one. Throws InputError.
  MetricsServer(net::Address address, const StatusBoard& board);
  MetricsServer(const MetricsServer&) = delete;
  MetricsServer& operator=(const MetricsServer&) = delete;
  ~MetricsServer();

  [[nodiscard]] const net::Address& address() const { return address_; }

 private:
  net::Address address_;
  std::unique_ptr<httplib::Server> server_;
  std::thread thread_;
};

}  // namespace hearsay::internal
