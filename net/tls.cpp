#include "net/tls.h"

#include <algorithm>
#include <array>
#include <span>
#include <string_view>

#include <asio/ssl.hpp>
#include <fmt/format.h>

namespace hearsay::internal::net {
namespace {

using TlsStream = asio::ssl::stream<asio::ip::tcp::socket>;

constexpr std::array<unsigned char, 7> key_name{'h', 'e', 'a', 'r', 's', 'a', 'y'};
constexpr const char* suite_name = "TLS_AES_128_GCM_SHA256";
constexpr std::array<unsigned char, 2> suite_number{0x13, 0x01};
constexpr char first_byte_of_tls = 0x16;
constexpr const char* has_no_key =
    "it does not speak TLS: it has no cluster key, or is not a Hearsay node";

std::string explain_tls_failure(const std::error_code& error) {
  switch (ERR_GET_REASON(static_cast<unsigned long>(error.value()))) {
    case SSL_R_BINDER_DOES_NOT_VERIFY:
    case SSL_R_SSLV3_ALERT_ILLEGAL_PARAMETER:
    case SSL_R_TLSV1_ALERT_DECRYPT_ERROR:
      return "it has a different cluster key";
    case SSL_R_CERTIFICATE_VERIFY_FAILED:
      return "it offered a certificate in place of the cluster key";
    case SSL_R_WRONG_VERSION_NUMBER:
      return has_no_key;
    default:
      return fmt::format("it did not prove that it has the cluster key ({})", error.message());
  }
}

/// Sends an empty, unencrypted frame, from which the other end can tell which protocol this end
/// uses.
void send_plain_frame(PendingConnection& pending) { pending.connection().send({}); }

}  // namespace

class TlsContext::Tls {
 public:
  Tls(const ClusterKey& key, bool encrypts) : key_(key), encrypts_(encrypts) {
    SSL_CTX* native = context_.native_handle();
    if (SSL_CTX_set_ciphersuites(native, suite_name) != 1 ||
        SSL_CTX_set_ex_data(native, slot(), this) != 1) {
      throw std::runtime_error("OpenSSL cannot set up TLS 1.3");
    }
    SSL_CTX_set_num_tickets(native, 0);
    SSL_CTX_set_psk_use_session_callback(native, offer_key);
    SSL_CTX_set_psk_find_session_callback(native, find_key);
  }

  asio::awaitable<void> secure(PendingConnection& pending, TlsStream::handshake_type role) {
    const auto secured = connection_over(TlsStream(std::move(pending.socket()), context_));
    pending.replace_connection(secured);
    if (role == TlsStream::client) {
      // No certificate authority is trusted, so this rejects every certificate. A server never
      // requests one.
      secured->stream().set_verify_mode(asio::ssl::verify_peer);
    }
    std::error_code error;
    co_await secured->stream().async_handshake(role,
                                               asio::redirect_error(asio::use_awaitable, error));
    if (error.category() == asio::error::get_ssl_category()) {
      throw WireError(explain_tls_failure(error));
    }
    if (error) {
      throw std::system_error(error);
    }
    if (SSL_session_reused(secured->stream().native_handle()) != 1) {
      throw WireError("it did not prove that it has the cluster key");
    }
    if (!encrypts_) {
      pending.replace_connection(connection_over(std::move(secured->stream().next_layer())));
      // TLS reads ahead, so the client sends nothing until the server has switched to plain TCP.
      if (role == TlsStream::server) {
        send_plain_frame(pending);
      } else {
        co_await pending.connection().receive({});
      }
    }
  }

 private:
  /// The index of this object in the context's ex_data. Asio uses index 0 itself.
  static int slot() {
    static const int index = SSL_CTX_get_ex_new_index(0, nullptr, nullptr, nullptr, nullptr);
    return index;
  }

  /// Wraps the key in a session, which is how OpenSSL takes a pre-shared key. Null on failure.
  static SSL_SESSION* new_session(SSL* ssl) {
    const auto& key = static_cast<Tls*>(SSL_CTX_get_ex_data(SSL_get_SSL_CTX(ssl), slot()))->key_;
    std::unique_ptr<SSL_SESSION, decltype(&SSL_SESSION_free)> session(SSL_SESSION_new(),
                                                                      SSL_SESSION_free);
    const bool is_ready =
        session &&
        SSL_SESSION_set1_master_key(session.get(), key.bytes.data(), key.bytes.size()) == 1 &&
        SSL_SESSION_set_cipher(session.get(), SSL_CIPHER_find(ssl, suite_number.data())) == 1 &&
        SSL_SESSION_set_protocol_version(session.get(), TLS1_3_VERSION) == 1;
    return is_ready ? session.release() : nullptr;
  }

  static int offer_key(SSL* ssl, const EVP_MD* /*digest*/, const unsigned char** name,
                       std::size_t* name_size, SSL_SESSION** session) {
    *name = key_name.data();
    *name_size = key_name.size();
    *session = new_session(ssl);
    return *session != nullptr ? 1 : 0;
  }

  static int find_key(SSL* ssl, const unsigned char* name, std::size_t name_size,
                      SSL_SESSION** session) {
    const bool is_known = std::ranges::equal(std::span(name, name_size), key_name);
    *session = is_known ? new_session(ssl) : nullptr;
    return 1;
  }

  ClusterKey key_;
  bool encrypts_;
  asio::ssl::context context_{asio::ssl::context::tlsv13};
};

TlsContext::TlsContext(const Security& security)
    : tls_(security.key ? std::make_shared<Tls>(*security.key, security.encrypts) : nullptr) {}

asio::awaitable<void> TlsContext::secure_outgoing(PendingConnection& pending) const {
  if (tls_) {
    co_await tls_->secure(pending, TlsStream::client);
  }
}

asio::awaitable<void> TlsContext::secure_incoming(PendingConnection& pending) const {
  char first = 0;
  co_await pending.socket().async_receive(asio::buffer(&first, 1), asio::socket_base::message_peek,
                                          asio::use_awaitable);
  if ((first == first_byte_of_tls) != (tls_ != nullptr)) {
    send_plain_frame(pending);
    throw WireError(tls_ ? has_no_key : "it has a cluster key, and this node has none");
  }
  if (tls_) {
    co_await tls_->secure(pending, TlsStream::server);
  }
}

}  // namespace hearsay::internal::net
