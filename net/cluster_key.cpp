#include "net/cluster_key.h"

#include <stdexcept>

#include <openssl/evp.h>
#include <openssl/rand.h>

namespace hearsay::internal::net {

ClusterKey ClusterKey::random() {
  ClusterKey key;
  if (RAND_priv_bytes(key.bytes.data(), static_cast<int>(key.bytes.size())) != 1) {
    throw std::runtime_error("cannot generate a key: the system's random number generator failed");
  }
  return key;
}

std::string ClusterKey::name() const {
  constexpr std::ptrdiff_t name_bytes = 8;
  std::string labelled = "hearsay key name";
  labelled.append(bytes.begin(), bytes.end());
  std::array<unsigned char, EVP_MAX_MD_SIZE> hash{};
  if (EVP_Digest(labelled.data(), labelled.size(), hash.data(), nullptr, EVP_sha256(), nullptr) !=
      1) {
    throw std::runtime_error("OpenSSL cannot compute SHA-256");
  }
  return {hash.begin(), hash.begin() + name_bytes};
}

}  // namespace hearsay::internal::net
