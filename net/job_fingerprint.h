#pragma once

#include <optional>
#include <string>
#include <vector>

namespace hearsay::internal::net {

/// One thing that two nodes, or a job and a checkpoint, must agree on. A fingerprint is a list of
/// these. It leaves out the job keys that have their default values.
struct FingerprintEntry {
  std::string name;
  std::string value;

  bool operator==(const FingerprintEntry&) const = default;
  void serialize(auto& archive) { archive(name, value); }
};

/// What a message needs to know about a job key that a fingerprint may contain.
struct FingerprintKey {
  std::string stored_name;    ///< Its name in a fingerprint.
  std::string name;           ///< Its name in the documentation.
  std::string default_value;  ///< Empty if by default the key is not set.
};

/// Describes how two fingerprints differ, if they do: for example, "network.nodes is 4 (the
/// default) there, and 2 here". Compares `keys` first, in their order, and then any other entries.
std::optional<std::string> first_difference(const std::vector<FingerprintEntry>& there,
                                            const std::vector<FingerprintEntry>& here,
                                            const std::vector<FingerprintKey>& keys);

}  // namespace hearsay::internal::net
