#include "net/job_fingerprint.h"

#include <algorithm>
#include <map>
#include <utility>

#include <fmt/format.h>

namespace hearsay::internal::net {
namespace {

/// The text may be anyone's.
std::string shown(std::string text) {
  constexpr std::size_t longest = 80;
  if (text.size() > longest) {
    text = text.substr(0, longest) + "...";
  }
  std::ranges::replace_if(
      text, [](unsigned char letter) { return letter < ' ' || letter > '~'; }, ' ');
  return text.empty() ? "the default" : text;
}

}  // namespace

std::optional<std::string> first_difference(const std::vector<FingerprintEntry>& there,
                                            const std::vector<FingerprintEntry>& here) {
  std::map<std::string, std::pair<std::string, std::string>> values;
  for (const FingerprintEntry& fact : there) {
    values[fact.name].first = fact.value;
  }
  for (const FingerprintEntry& fact : here) {
    values[fact.name].second = fact.value;
  }
  for (const auto& [name, both] : values) {
    if (both.first != both.second) {
      return fmt::format("{} is {} there, and {} here", shown(name), shown(both.first),
                         shown(both.second));
    }
  }
  return std::nullopt;
}

}  // namespace hearsay::internal::net
