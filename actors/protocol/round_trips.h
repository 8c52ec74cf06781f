#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <vector>

namespace hearsay::internal {

/// A histogram of round-trip times, with logarithmic bins. A sample is the transit time of one
/// message plus that of the last message in the other direction, so the offset between the two
/// nodes' clocks cancels out.
struct RoundTrips {
  static constexpr double min_seconds = 1e-6;
  static constexpr int bins_per_decade = 4;
  static constexpr std::size_t max_bins = 36;

  std::vector<std::uint64_t> counts;

  /// The lower edge of a bin. The first and last bins also count the samples beyond them.
  static double seconds_at(std::size_t bin) {
    return min_seconds * std::pow(10.0, static_cast<double>(bin) / bins_per_decade);
  }

  void count(double seconds) {
    const double decades = std::log10(std::max(seconds / min_seconds, 1.0));
    const auto bin =
        static_cast<std::size_t>(std::min(decades * bins_per_decade, double{max_bins - 1}));
    counts.resize(std::max(counts.size(), bin + 1));
    ++counts[bin];
  }

  void add(const RoundTrips& other) {
    counts.resize(std::clamp(other.counts.size(), counts.size(), max_bins));
    for (std::size_t bin = 0; bin < std::min(counts.size(), other.counts.size()); ++bin) {
      counts[bin] += other.counts[bin];
    }
  }

  void serialize(auto& archive) { archive(counts); }
};

}  // namespace hearsay::internal
