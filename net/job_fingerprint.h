#pragma once

#include <optional>
#include <string>
#include <vector>

namespace hearsay::internal::net {

/// Something that two parties must agree on.
struct FingerprintEntry {
  std::string name;
  std::string value;

  bool operator==(const FingerprintEntry&) const = default;
  void serialize(auto& archive) { archive(name, value); }
};

/// Such as "model.l2 is 0.1 there, and the default here". A fact that one side lacks has its
/// default.
std::optional<std::string> first_difference(const std::vector<FingerprintEntry>& there,
                                            const std::vector<FingerprintEntry>& here);

}  // namespace hearsay::internal::net
