#include "net/cluster_key.h"

#include <stdexcept>

#include <openssl/rand.h>

namespace hearsay::internal::net {

ClusterKey ClusterKey::random() {
  ClusterKey key;
  if (RAND_priv_bytes(key.bytes.data(), static_cast<int>(key.bytes.size())) != 1) {
    throw std::runtime_error("cannot generate a key: the system's random number generator failed");
  }
  return key;
}

}  // namespace hearsay::internal::net
