#pragma once

#include <optional>
#include <string>
#include <vector>

#include "net/mesh.h"
#include "tests/support/loopback.h"

namespace hearsay::internal::test {

/// One node of a three-node mesh, with its own transport. It records the events that it receives.
struct Peer {
  struct Options {
    std::vector<net::Address> addresses;  ///< Dialling a missing or empty one fails.
    std::vector<net::PeerId> neighbours;
    std::vector<net::FingerprintEntry> fingerprint;
    net::Security security;
    bool admits_others = false;
  };

  Peer(net::Identity own, asio::ip::tcp::acceptor listener, const Options& options)
      : endpoint(listener.local_endpoint()),
        address(address_of(listener)),
        transport(listener.get_executor(), transport_options(own.node, options)),
        mesh(std::make_shared<net::Mesh>(transport, own, options.admits_others, events())) {
    transport.listen(std::move(listener));
    mesh->open(options.neighbours);
  }

  asio::ip::tcp::endpoint endpoint;
  net::Address address;
  std::vector<std::uint64_t> ups;
  int downs = 0;
  int busy = 0;
  std::vector<net::Frame> frames;
  std::vector<net::Mesh::Credit> credits;
  std::vector<std::string> warnings;
  std::optional<std::string> duplicate;
  net::Transport transport;
  std::shared_ptr<net::Mesh> mesh;

 private:
  void note(Level level, const std::string& text) {
    if (level >= Level::warning) {
      warnings.push_back(text);
    }
  }

  net::Transport::Options transport_options(net::PeerId own, Options options) {
    options.addresses.resize(3);
    for (net::Address& entry : options.addresses) {
      entry.host = entry.host.empty() ? "127.0.0.1" : entry.host;  // Nothing listens on port 0.
    }
    return {.addresses = options.addresses,
            .hosted = {own},
            .fingerprint = options.fingerprint,
            .fingerprint_keys = {{"model.l2", "model.l2", "0.0001"}},
            .security = options.security,
            .on_log = [this](Level level, const std::string& text) { note(level, text); }};
  }

  net::Mesh::Events events() {
    return {[this](net::PeerId /*peer*/, std::uint64_t incarnation) { ups.push_back(incarnation); },
            [this](net::PeerId /*peer*/) { ++downs; },
            [this](net::PeerId /*peer*/) { ++busy; },
            [this](net::PeerId /*peer*/, net::Frame frame, net::Mesh::Credit credit) {
              frames.push_back(std::move(frame));
              credits.push_back(std::move(credit));
            },
            [this](Level level, const std::string& text) { note(level, text); },
            [this](const std::string& cause) { duplicate = cause; }};
  }
};

}  // namespace hearsay::internal::test
