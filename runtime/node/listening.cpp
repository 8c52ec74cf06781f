#include "runtime/node/listening.h"

#include <algorithm>
#include <set>

#include <asio/ip/v6_only.hpp>
#include <fmt/format.h>

#include "data/text/input_file.h"
#include "hearsay/error.h"
#include "net/sockets.h"
#include "runtime/job/open_cluster.h"
#include "runtime/node/addresses.h"
#include "runtime/node/status_client.h"

namespace hearsay::internal {
namespace {

using asio::ip::tcp;

const std::error_code no_such_address(EADDRNOTAVAIL, asio::error::get_system_category());

net::Address listen_address(const JobConfig& job, const net::Address& advertised) {
  const std::string& text = job.network.listen;
  const auto address = text.empty() ? advertised : net::parse_address(text, advertised.port);
  if (!address || address->port == 0) {
    throw InputError(fmt::format("network.listen: {} is not a host, or host:port", quote(text)));
  }
  return *address;
}

[[noreturn]] void fail_to_listen(const std::error_code& error, const std::string& message) {
  if (error == asio::error::host_not_found_try_again || error == no_such_address) {
    throw AddressNotReady(message);
  }
  throw InputError(message);
}

tcp::resolver::results_type look_up(asio::io_context& io, const net::Address& address,
                                    std::error_code& error) {
  return tcp::resolver(io).resolve(address.host, std::to_string(address.port),
                                   tcp::resolver::numeric_service, error);
}

std::set<tcp::endpoint> endpoints_of(asio::io_context& io, const net::Address& address,
                                     const Credentials& credentials) {
  std::error_code error;
  const auto entries = look_up(io, address, error);
  if (error) {
    fail_to_listen(error,
                   fmt::format("cannot listen on {}: {}; network.listen can name another address",
                               to_string(address), error.message()));
  }
  std::set<tcp::endpoint> endpoints;
  for (const auto& entry : entries) {
    tcp::endpoint endpoint = entry.endpoint();
    // Debian resolves a machine's own name to this address. Other machines use a real one.
    if (endpoint.address() == asio::ip::make_address("127.0.1.1") && address.host != "127.0.1.1" &&
        !credentials.is_for_loopback_only) {
      endpoint.address(asio::ip::address_v4::any());
    }
    if (credentials.is_for_loopback_only && !endpoint.address().is_loopback()) {
      throw InputError(fmt::format(
          "{} is not a loopback address, so the job needs network.key_file; hearsay keygen writes "
          "one. To run without a key, set network.insecure = true",
          to_string(address)));
    }
    endpoints.insert(endpoint);
  }
  return endpoints;
}

tcp::acceptor open_port(asio::io_context& io, const tcp::endpoint& endpoint) {
  tcp::acceptor listener(io, endpoint.protocol(), net::open_socket(endpoint.protocol()));
  listener.set_option(tcp::acceptor::reuse_address(true));
  if (endpoint.address().is_v6()) {
    listener.set_option(asio::ip::v6_only(!endpoint.address().is_unspecified()));
  }
  listener.bind(endpoint);
  listener.listen();
  return listener;
}

std::string who_has(const tcp::endpoint& endpoint, NodeId id, const Credentials& credentials) {
  const std::string host =
      endpoint.address().is_unspecified() ? "localhost" : endpoint.address().to_string();
  const auto status = ask_node({host, endpoint.port()}, id, credentials).status;
  return status ? fmt::format("another process is already running there as node {}", status->node)
                : "another program is using that port";
}

/// A name may also have addresses that this machine cannot use, such as IPv6 ones.
void open_ports(asio::io_context& io, const net::Address& address, NodeId id,
                const Credentials& credentials, std::vector<tcp::acceptor>& listeners) {
  const std::size_t before = listeners.size();
  std::error_code cause;
  for (tcp::endpoint endpoint : endpoints_of(io, address, credentials)) {
    if (listeners.size() > before) {
      endpoint.port(listeners.back().local_endpoint().port());  // It may have been any free one.
    }
    try {
      listeners.push_back(open_port(io, endpoint));
    } catch (const std::system_error& error) {
      if (error.code() == asio::error::address_in_use) {
        throw InputError(fmt::format("cannot listen on {}: {}", to_string(address),
                                     who_has(endpoint, id, credentials)));
      }
      cause = error.code();
    }
  }
  if (listeners.size() == before) {
    const std::string misplaced = fmt::format(
        "this machine does not have that address. Check that node {} should run here; if peers "
        "reach it through another address, such as a NAT, set network.listen",
        id);
    fail_to_listen(cause, fmt::format("cannot listen on {}: {}", to_string(address),
                                      cause == no_such_address ? misplaced : cause.message()));
  }
}

}  // namespace

net::Address member_listen_address(const JobConfig& job, const Credentials& credentials) {
  if (job.network.listen.empty()) {
    const bool uses_ipv6 = seeds_of(job).at(0).host.find(':') != std::string::npos;
    if (credentials.is_for_loopback_only) {
      return {uses_ipv6 ? "::1" : "127.0.0.1"};
    }
    return {uses_ipv6 ? "::" : "0.0.0.0"};
  }
  const auto address = net::parse_address(job.network.listen, 0);
  return address ? *address
                 : throw InputError(fmt::format("network.listen: {} is not a host, or host:port",
                                                quote(job.network.listen)));
}

std::vector<tcp::acceptor> listen_for(asio::io_context& io, const JobConfig& job, NodeRange hosted,
                                      const Credentials& credentials) {
  std::vector<tcp::acceptor> listeners;
  if (job.network.is_open) {
    open_ports(io, member_listen_address(job, credentials), hosted.first, credentials, listeners);
    return listeners;
  }
  const std::vector<net::Address> advertised = addresses_of(job);
  check_hosted(advertised, hosted);
  std::vector<net::Address> opened;
  for (NodeId id = hosted.first; id < hosted.end; ++id) {
    if (const auto address = listen_address(job, advertised[id]);
        std::ranges::count(opened, address) == 0) {
      open_ports(io, opened.emplace_back(address), id, credentials, listeners);
    }
  }
  return listeners;
}

std::vector<tcp::acceptor> listen_for_metrics(asio::io_context& io, const net::Address& address) {
  std::error_code cause;
  std::vector<tcp::acceptor> listeners;
  for (const auto& entry : look_up(io, address, cause)) {
    try {
      listeners.push_back(open_port(io, entry.endpoint()));
      return listeners;
    } catch (const std::system_error& error) {
      cause = error.code();
    }
  }
  fail_to_listen(cause, fmt::format("cannot serve metrics on {}: {}", to_string(address),
                                    cause == asio::error::address_in_use ? "the port is in use"
                                                                         : cause.message()));
}

}  // namespace hearsay::internal
