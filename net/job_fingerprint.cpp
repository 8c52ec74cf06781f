#include "net/job_fingerprint.h"

#include <algorithm>
#include <map>

#include <fmt/format.h>

namespace hearsay::internal::net {
namespace {

/// The text may come from a peer or a file, so it is cut short and limited to printable ASCII.
std::string sanitised(std::string text) {
  constexpr std::size_t max_length = 80;
  if (text.size() > max_length) {
    text = text.substr(0, max_length) + "...";
  }
  std::ranges::replace_if(
      text, [](unsigned char character) { return character < ' ' || character > '~'; }, ' ');
  return text;
}

/// A value is empty if its fingerprint has no such entry.
struct EntryValues {
  std::string there;
  std::string here;
};

std::string describe_mismatch(const std::string& name, const EntryValues& values,
                              const std::string& default_value) {
  const std::string if_absent =
      default_value.empty() ? "not set" : default_value + " (the default)";
  const auto shown = [&](const std::string& value) {
    return value.empty() ? if_absent : sanitised(value);
  };
  return fmt::format("{} is {} there, and {} here", sanitised(name), shown(values.there),
                     shown(values.here));
}

}  // namespace

std::optional<std::string> first_difference(const std::vector<FingerprintEntry>& there,
                                            const std::vector<FingerprintEntry>& here,
                                            const std::vector<FingerprintKey>& keys) {
  std::map<std::string, EntryValues> entries;
  for (const FingerprintEntry& entry : there) {
    entries[entry.name].there = entry.value;
  }
  for (const FingerprintEntry& entry : here) {
    entries[entry.name].here = entry.value;
  }
  for (const FingerprintKey& key : keys) {
    if (const EntryValues& values = entries[key.stored_name]; values.there != values.here) {
      return describe_mismatch(key.name, values, key.default_value);
    }
  }
  for (const auto& [name, values] : entries) {
    if (values.there != values.here) {
      return describe_mismatch(name, values, "");
    }
  }
  return std::nullopt;
}

}  // namespace hearsay::internal::net
