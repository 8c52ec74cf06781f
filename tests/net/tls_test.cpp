#include <asio/ssl.hpp>
#include <gmock/gmock.h>

#include "net/spawn.h"
#include "tests/support/mesh_peer.h"

// Who gets a link: in each direction, a peer with the key, with another, with none, and with a
// certificate.
namespace hearsay::internal::net {
namespace {

using test::Peer;
using test::run_until;
using testing::HasSubstr;
using TlsSocket = asio::ssl::stream<asio::ip::tcp::socket>;

/// It has a self-signed certificate, and accepts anyone.
asio::ssl::context self_signed_context() {
  asio::ssl::context context(asio::ssl::context::tls);
  const std::shared_ptr<EVP_PKEY> key(EVP_EC_gen("P-256"), EVP_PKEY_free);
  const std::shared_ptr<X509> certificate(X509_new(), X509_free);
  X509_gmtime_adj(X509_getm_notBefore(certificate.get()), 0);
  X509_gmtime_adj(X509_getm_notAfter(certificate.get()), 3600);
  X509_set_pubkey(certificate.get(), key.get());
  X509_sign(certificate.get(), key.get(), EVP_sha256());
  EXPECT_EQ(SSL_CTX_use_certificate(context.native_handle(), certificate.get()), 1);
  EXPECT_EQ(SSL_CTX_use_PrivateKey(context.native_handle(), key.get()), 1);
  return context;
}

class TlsLinks : public testing::Test {
 protected:
  Peer& server(const Security& security) {
    return peers.emplace_back(Identity{0, 0}, test::listen(io),
                              Peer::Options{{}, {1}, {}, security});
  }

  Peer& client(const Address& address, const Security& security) {
    return peers.emplace_back(Identity{1, 0}, test::listen(io),
                              Peer::Options{{address}, {0}, {}, security});
  }

  std::string first_warning_of(const Peer& peer) {
    run_until(io, [&] { return !peer.warnings.empty() || !peer.ups.empty(); });
    return peer.ups.empty() && !peer.warnings.empty() ? peer.warnings.front() : "no complaint";
  }

  const Security ours{{ClusterKey{{1}}}};
  const Security theirs{{ClusterKey{{2}}}};
  asio::io_context io;
  std::deque<Peer> peers;
};

TEST_F(TlsLinks, TheKeyLinksAndCarriesFrames) {
  for (const bool encrypts : {true, false}) {
    Peer& accepting = server({ours.keys, encrypts});
    Peer& dialing = client(accepting.address, {ours.keys, encrypts});
    ASSERT_TRUE(run_until(io, [&] { return !accepting.ups.empty() && !dialing.ups.empty(); }));
    const Bytes body(300'000, std::byte{7});
    dialing.mesh->send(0, 0, {Bytes(1), std::make_shared<Bytes>(body)});
    ASSERT_TRUE(run_until(io, [&] { return !accepting.frames.empty(); }));
    EXPECT_TRUE(*accepting.frames[0].body == body);
  }
}

TEST_F(TlsLinks, AnotherKeyIsRefusedAtBothEnds) {
  const Peer& accepting = server(ours);
  const Peer& dialing = client(accepting.address, theirs);
  EXPECT_THAT(first_warning_of(accepting), HasSubstr("a different cluster key"));
  EXPECT_THAT(first_warning_of(dialing), HasSubstr("a different cluster key"));
}

TEST_F(TlsLinks, OneCommonKeyIsEnough) {
  const ClusterKey common{{3}};
  const Peer& accepting = server({{ClusterKey{{4}}, common, ClusterKey{{5}}}});
  const Peer& dialing = client(accepting.address, {{ClusterKey{{6}}, common, ClusterKey{{7}}}});
  EXPECT_TRUE(run_until(io, [&] { return !accepting.ups.empty() && !dialing.ups.empty(); }));
  EXPECT_THAT(dialing.warnings, testing::IsEmpty());
}

TEST_F(TlsLinks, RetiringAKeyEndsItsConnections) {
  Peer& accepting = server(ours);
  Peer& dialing = client(accepting.address, ours);
  ASSERT_TRUE(run_until(io, [&] { return !accepting.ups.empty() && !dialing.ups.empty(); }));
  accepting.transport.replace_keys(theirs.keys);
  ASSERT_TRUE(run_until(io, [&] { return dialing.downs == 1 && !dialing.warnings.empty(); }));
  EXPECT_THAT(dialing.warnings.front(), HasSubstr("a different cluster key"));
  dialing.transport.replace_keys({ours.keys.front(), theirs.keys.front()});
  EXPECT_TRUE(run_until(io, [&] { return dialing.ups.size() == 2; }));
}

TEST_F(TlsLinks, AClientWithoutAKeyIsRefused) {
  const Peer& accepting = server(ours);
  const Peer& dialing = client(accepting.address, {});
  EXPECT_THAT(first_warning_of(accepting), HasSubstr("it has no cluster key"));
  EXPECT_THAT(first_warning_of(dialing), HasSubstr("cluster key"));
}

TEST_F(TlsLinks, AServerWithoutAKeyIsRefused) {
  const Peer& accepting = server({});
  const Peer& dialing = client(accepting.address, ours);
  EXPECT_THAT(first_warning_of(dialing), HasSubstr("it has no cluster key"));
  EXPECT_THAT(first_warning_of(accepting), HasSubstr("this node has none"));
}

TEST_F(TlsLinks, AClientWithACertificateIsRefused) {
  const Peer& accepting = server(ours);
  asio::ssl::context context = self_signed_context();
  TlsSocket impostor(io, context);
  impostor.next_layer().connect(accepting.endpoint);
  std::optional<std::error_code> result;
  impostor.async_handshake(TlsSocket::client, [&](std::error_code error) { result = error; });
  EXPECT_THAT(first_warning_of(accepting), HasSubstr("did not prove that it has the cluster key"));
  ASSERT_TRUE(run_until(io, [&] { return result.has_value(); }));
  EXPECT_TRUE(*result);
}

TEST_F(TlsLinks, AServerWithACertificateIsRefused) {
  asio::ssl::context context = self_signed_context();
  auto listener = test::listen(io);
  TlsSocket impostor(io, context);
  std::optional<std::error_code> result;
  listener.async_accept(impostor.next_layer(), [&](std::error_code /*error*/) {
    impostor.async_handshake(TlsSocket::server, [&](std::error_code error) { result = error; });
  });
  EXPECT_THAT(first_warning_of(client(test::address_of(listener), ours)),
              HasSubstr("it offered a certificate"));
  ASSERT_TRUE(run_until(io, [&] { return result.has_value(); }));
  EXPECT_TRUE(*result);
}

TEST(Addresses, AreNamesOrNumbersWithAPort) {
  for (const char* text : {"a-b.example:1", "10.0.0.1:65535", "[::1]:7", "[fe80::1%eth0]:7"}) {
    EXPECT_EQ(to_string(parse_address(text).value()), text);
  }
  EXPECT_EQ(parse_address("::", 9), (Address{"::", 9}));
  for (const char* text :
       {"a", "a:", ":1", "a:65536", "a:1x", "::1:7", "[::1]7", "-oX:1", "a;b:1"}) {
    EXPECT_EQ(parse_address(text), std::nullopt) << text;
  }
}

}  // namespace
}  // namespace hearsay::internal::net
