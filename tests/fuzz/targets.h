#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace hearsay::internal::test {

/// Something that reads bytes from outside. libFuzzer drives each under scripts/fuzz, and seeded
/// mutations do in the test suite.
struct FuzzTarget {
  std::string_view name;
  /// Returns whether the input was accepted. Anything but a clean refusal throws or crashes.
  bool (*run)(std::string_view input);
  std::vector<std::string> (*seeds)();
};

std::span<const FuzzTarget> fuzz_targets();

}  // namespace hearsay::internal::test
