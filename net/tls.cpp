#include "net/tls.h"

#include <algorithm>
#include <array>
#include <string>

#include <asio/ssl.hpp>
#include <fmt/format.h>

namespace hearsay::internal::net {
namespace {

using TlsStream = asio::ssl::stream<asio::ip::tcp::socket>;

constexpr const char* suite_name = "TLS_AES_128_GCM_SHA256";
constexpr std::array<unsigned char, 2> suite_number{0x13, 0x01};
constexpr char first_byte_of_tls = 0x16;
constexpr const char* has_no_key =
    "it does not speak TLS: it has no cluster key, or is not a Hearsay node";

class DifferentKey : public WireError {
 public:
  DifferentKey() : WireError("it has a different cluster key") {}
};

[[noreturn]] void throw_tls_failure(const std::error_code& error) {
  switch (ERR_GET_REASON(static_cast<unsigned long>(error.value()))) {
    case SSL_R_BINDER_DOES_NOT_VERIFY:
    case SSL_R_SSLV3_ALERT_ILLEGAL_PARAMETER:
    case SSL_R_TLSV1_ALERT_DECRYPT_ERROR:
      throw DifferentKey();
    case SSL_R_CERTIFICATE_VERIFY_FAILED:
      throw WireError("it offered a certificate in place of the cluster key");
    case SSL_R_SSLV3_ALERT_HANDSHAKE_FAILURE:
      throw WireError("it knows no key by name, so it runs Hearsay 0.1 or is not a Hearsay node");
    case SSL_R_WRONG_VERSION_NUMBER:
      throw WireError(has_no_key);
    default:
      throw WireError(
          fmt::format("it did not prove that it has the cluster key ({})", error.message()));
  }
}

/// Sends an empty, unencrypted frame, from which the other end can tell which protocol this end
/// uses.
void send_plain_frame(PendingConnection& pending) { pending.connection().send({}); }

}  // namespace

class TlsContext::Tls {
 public:
  Tls(std::vector<ClusterKey> keys, bool encrypts) : keys_(std::move(keys)), encrypts_(encrypts) {
    SSL_CTX* native = context_.native_handle();
    if (SSL_CTX_set_ciphersuites(native, suite_name) != 1) {
      throw std::runtime_error("OpenSSL cannot set up TLS 1.3");
    }
    SSL_CTX_set_num_tickets(native, 0);
    SSL_CTX_set_psk_use_session_callback(native, offer_key);
    SSL_CTX_set_psk_find_session_callback(native, find_key);
  }

  [[nodiscard]] const std::vector<ClusterKey>& keys() const { return keys_; }

  void replace_keys(std::vector<ClusterKey> keys) {
    keys_ = std::move(keys);
    for (const auto& [weak, key] : secured_) {
      if (const auto connection = weak.lock(); connection && !has(key)) {
        connection->close();
      }
    }
  }

  /// A client offers the last of `keys`, and a server accepts any of them.
  asio::awaitable<void> secure(PendingConnection& pending, TlsStream::handshake_type role,
                               std::vector<ClusterKey> keys) {
    const auto secured = connection_over(TlsStream(std::move(pending.socket()), context_));
    pending.replace_connection(secured);
    Choice choice{keys, keys.back(), keys.back().name()};
    SSL_set_ex_data(secured->stream().native_handle(), slot(), &choice);
    if (role == TlsStream::client) {
      // No certificate authority is trusted, so this rejects every certificate. A server never
      // requests one.
      secured->stream().set_verify_mode(asio::ssl::verify_peer);
    }
    std::error_code error;
    co_await secured->stream().async_handshake(role,
                                               asio::redirect_error(asio::use_awaitable, error));
    if (error.category() == asio::error::get_ssl_category()) {
      throw_tls_failure(error);
    }
    if (error) {
      throw std::system_error(error);
    }
    if (SSL_session_reused(secured->stream().native_handle()) != 1) {
      throw WireError("it did not prove that it has the cluster key");
    }
    if (!has(choice.key)) {
      throw DifferentKey();  // It was retired during the handshake.
    }
    std::erase_if(secured_, [](const auto& entry) { return entry.first.expired(); });
    secured_.emplace_back(secured, choice.key);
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
  /// The key of one handshake, for OpenSSL's callbacks.
  struct Choice {
    const std::vector<ClusterKey>& among;
    ClusterKey key;
    std::string name_to_offer;
  };

  [[nodiscard]] bool has(const ClusterKey& key) const { return std::ranges::count(keys_, key) > 0; }

  /// The index of the Choice in a connection's ex_data. Asio uses index 0 itself.
  static int slot() {
    static const int index = SSL_get_ex_new_index(0, nullptr, nullptr, nullptr, nullptr);
    return index;
  }

  static Choice& choice_of(SSL* ssl) { return *static_cast<Choice*>(SSL_get_ex_data(ssl, slot())); }

  /// Wraps the key in a session, which is how OpenSSL takes a pre-shared key. Null on failure.
  static SSL_SESSION* new_session(SSL* ssl) {
    const ClusterKey& key = choice_of(ssl).key;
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
    const std::string& offered = choice_of(ssl).name_to_offer;
    *name = reinterpret_cast<const unsigned char*>(offered.data());
    *name_size = offered.size();
    *session = new_session(ssl);
    return *session != nullptr ? 1 : 0;
  }

  /// An unknown name gets the newest key, so that both ends learn that their keys differ.
  static int find_key(SSL* ssl, const unsigned char* name, std::size_t name_size,
                      SSL_SESSION** session) {
    Choice& choice = choice_of(ssl);
    const auto named =
        std::ranges::find(choice.among, std::string(name, name + name_size), &ClusterKey::name);
    choice.key = named != choice.among.end() ? *named : choice.key;
    *session = new_session(ssl);
    return 1;
  }

  std::vector<ClusterKey> keys_;
  std::vector<std::pair<std::weak_ptr<Connection>, ClusterKey>> secured_;
  bool encrypts_;
  asio::ssl::context context_{asio::ssl::context::tlsv13};
};

TlsContext::TlsContext(const Security& security)
    : tls_(security.keys.empty() ? nullptr
                                 : std::make_shared<Tls>(security.keys, security.encrypts)) {}

void TlsContext::replace_keys(std::vector<ClusterKey> keys) { tls_->replace_keys(std::move(keys)); }

asio::awaitable<std::shared_ptr<PendingConnection>> TlsContext::dial(Address address) const {
  for (std::vector<ClusterKey> untried = tls_ ? tls_->keys() : std::vector<ClusterKey>();;
       untried.pop_back()) {
    auto pending = co_await PendingConnection::dial(address);
    try {
      if (tls_) {
        co_await tls_->secure(*pending, TlsStream::client, untried);
      }
      co_return pending;
    } catch (const DifferentKey&) {
      if (untried.size() == 1) {
        throw;
      }
    }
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
    co_await tls_->secure(pending, TlsStream::server, tls_->keys());
  }
}

}  // namespace hearsay::internal::net
