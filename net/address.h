#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace hearsay::internal::net {

struct Address {
  std::string host;  ///< A name, or an IPv4 or IPv6 address without brackets.
  std::uint16_t port = 0;

  /// Whether the host stands for every address of a machine.
  [[nodiscard]] bool is_wildcard() const { return host == "0.0.0.0" || host == "::"; }

  // NOLINTNEXTLINE(modernize-use-nullptr): the 0 is in the comparison that the compiler writes.
  auto operator<=>(const Address&) const = default;
  void serialize(auto& archive) { archive(host, port); }
};

/// Reads "host:port" or "[IPv6]:port". With `default_port`, the port may be left out.
/// Returns none if the text has neither form, or the host contains an invalid character.
std::optional<Address> parse_address(std::string_view text,
                                     std::optional<std::uint16_t> default_port = std::nullopt);

std::string to_string(const Address& address);

}  // namespace hearsay::internal::net
