#pragma once

#include <array>
#include <cstdint>
#include <string>

namespace hearsay::internal::net {

/// The secret that all the nodes of a cluster share.
struct ClusterKey {
  std::array<std::uint8_t, 32> bytes{};

  /// Throws std::runtime_error if the system's random number generator fails.
  static ClusterKey random();

  /// Tells a peer which of its keys is meant, and reveals nothing about the key.
  [[nodiscard]] std::string name() const;

  bool operator==(const ClusterKey&) const = default;
  void serialize(auto& archive) {
    for (std::uint8_t& byte : bytes) {
      archive(byte);
    }
  }
};

}  // namespace hearsay::internal::net
