#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace hearsay::internal::test {

/// A parser of untrusted bytes. scripts/fuzz runs each one under libFuzzer, and the test suite runs
/// it on seeded mutations.
struct FuzzTarget {
  std::string_view name;
  /// Returns whether the input was accepted. Anything but a clean refusal throws or crashes.
  bool (*run)(std::string_view input);
  std::vector<std::string> (*seeds)();
};

std::span<const FuzzTarget> fuzz_targets();

}  // namespace hearsay::internal::test
