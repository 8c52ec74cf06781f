#include "net/address.h"

#include <algorithm>
#include <charconv>

#include <fmt/format.h>

namespace hearsay::internal::net {
namespace {

constexpr std::size_t max_host_length = 255;

bool is_host(std::string_view host, bool may_be_ipv6) {
  const auto is_allowed = [may_be_ipv6](char character) {
    return (character >= '0' && character <= '9') || (character >= 'a' && character <= 'z') ||
           (character >= 'A' && character <= 'Z') || character == '.' || character == '-' ||
           character == '_' || (may_be_ipv6 && (character == ':' || character == '%'));
  };
  return !host.empty() && host.size() <= max_host_length && !host.starts_with('-') &&
         std::ranges::all_of(host, is_allowed);
}

std::optional<std::uint16_t> parse_port(std::string_view digits) {
  std::uint16_t port = 0;
  const auto parsed = std::from_chars(digits.begin(), digits.end(), port);
  return parsed.ec == std::errc{} && parsed.ptr == digits.end() ? std::optional(port)
                                                                : std::nullopt;
}

}  // namespace

std::optional<Address> parse_address(std::string_view text,
                                     std::optional<std::uint16_t> default_port) {
  const bool is_bracketed = text.starts_with('[') && text.find(']') != std::string_view::npos;
  const bool is_bare_ipv6 = !is_bracketed && std::ranges::count(text, ':') > 1;
  std::string_view host = text;
  std::string_view rest;
  if (is_bracketed) {
    host = text.substr(1, text.find(']') - 1);
    rest = text.substr(host.size() + 2);
  } else if (!is_bare_ipv6) {
    host = text.substr(0, text.find(':'));
    rest = text.substr(host.size());
  }
  if (!is_host(host, is_bracketed || is_bare_ipv6) || (!rest.empty() && !rest.starts_with(':'))) {
    return std::nullopt;
  }
  const auto port = rest.empty() ? default_port : parse_port(rest.substr(1));
  return port ? std::optional(Address{std::string(host), *port}) : std::nullopt;
}

std::string to_string(const Address& address) {
  return address.host.find(':') == std::string::npos
             ? fmt::format("{}:{}", address.host, address.port)
             : fmt::format("[{}]:{}", address.host, address.port);
}

}  // namespace hearsay::internal::net
