#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <vector>

namespace hearsay::internal {

/// How many letters took each time to arrive, with the time of the last letter that went the other
/// way added. That sum does not depend on how far apart the two clocks are.
struct RoundTrips {
  static constexpr double shortest_seconds = 1e-6;
  static constexpr int bins_per_decade = 4;
  static constexpr std::size_t most_bins = 36;

  std::vector<std::uint64_t> letters;

  /// Where a bin begins. The first and the last also take what is beyond them.
  static double seconds_at(std::size_t bin) {
    return shortest_seconds * std::pow(10.0, static_cast<double>(bin) / bins_per_decade);
  }

  void count(double seconds) {
    const double decades = std::log10(std::max(seconds / shortest_seconds, 1.0));
    const auto bin =
        static_cast<std::size_t>(std::min(decades * bins_per_decade, double{most_bins - 1}));
    letters.resize(std::max(letters.size(), bin + 1));
    ++letters[bin];
  }

  void add(const RoundTrips& other) {
    letters.resize(std::clamp(other.letters.size(), letters.size(), most_bins));
    for (std::size_t bin = 0; bin < std::min(letters.size(), other.letters.size()); ++bin) {
      letters[bin] += other.letters[bin];
    }
  }

  void serialize(auto& archive) { archive(letters); }
};

}  // namespace hearsay::internal
