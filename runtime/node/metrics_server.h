#pragma once

#include <string_view>

#include "net/address.h"
#include "net/http_server.h"
#include "runtime/node/node_status.h"

namespace hearsay::internal {

/// Reads "PORT", which is on loopback, or "HOST:PORT". Throws InputError.
net::Address parse_metrics_address(std::string_view text);

/// Serves /metrics and /healthz over plain HTTP.
class MetricsServer {
 public:
  /// `board` must outlive this object. Port 0 is any free one. Throws InputError.
  MetricsServer(const net::Address& address, const StatusBoard& board);

  [[nodiscard]] net::Address address() const { return {host_, server_.port()}; }

 private:
  std::string host_;
  net::HttpServer server_;
};

}  // namespace hearsay::internal
